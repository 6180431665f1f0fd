"""PTX's integer and bitwise arithmetic as C expressions."""

from ptx_operands import raw, size

INFIX = {"add": "+", "sub": "-", "div": "/", "rem": "%", "and": "&", "or": "|", "xor": "^"}
UNARY = {"neg": "-{}", "not": "~{}", "abs": "llabs({})", "popc": "__builtin_popcountll({})"}
BITWISE = {"bfe", "bfi", "bfind", "brev", "clz", "lop3", "prmt", "shf", "shl", "shr"}


def with_carry(op, flags, kind, args):
    bits, carry = 8 * size(kind), "carry" if op.endswith("c") else "0"
    first, second = args[0], args[-1]
    if op.startswith("mad"):
        first = f"({kind})((wide){args[0]} * {args[1]} >> {bits if 'hi' in flags else 0})"
    sign = "-" if op.startswith("sub") else "+"
    total = f"(wide){first} {sign} {second} {sign} {carry}"
    return f"note_carry({total}, {bits}, &carry)" if "cc" in flags else total


def product(op, flags, kind, args, operands):
    shift = 8 * size(kind)
    if op.endswith("24"):
        args, shift = [f"(({kind})((u32){arg} << 8) >> 8)" for arg in args], 16
    result = f"((wide){args[0]} * {args[1]} >> {shift if 'hi' in flags else 0})"
    return f"{result} + {raw(operands[2])}" if op.startswith("mad") else result


def bitwise(op, flags, kind, args):
    bits = 8 * size(kind)
    if op in ("shl", "shr"):
        return f"(wide){args[0]} {'<<' if op == 'shl' else '>>'} at_most({args[1]}, 64)"
    if op == "shf":
        count = f"at_most({args[2]}, 32)" if "clamp" in flags else f"({args[2]} & 31)"
        pair = f"((u64){args[1]} << 32 | {args[0]})"
        return f"{pair} << {count} >> 32" if "l" in flags else f"{pair} >> {count}"
    if op == "clz":
        return f"{bits - 1} - highest_bit({args[0]})"
    if op == "bfind":
        place = f"highest_bit({args[0]} < 0 ? ~{args[0]} : {args[0]})"
        return f"{place} < 0 ? -1 : {bits - 1} - {place}" if "shiftamt" in flags else place
    if op in ("bfe", "brev"):
        args = [*args, str(bits), *[str(int(kind[0] == "s"))] * (op == "bfe")]
    return f"{op}({', '.join(args)})"


def integer(op, flags, kind, args, operands):
    if "sat" in flags:
        return f"saturated_s32((s64){args[0]} {INFIX[op]} {args[1]})"
    if "cc" in flags or op in ("addc", "subc", "madc"):
        return with_carry(op, flags, kind, args)
    if op in ("mul", "mad", "mul24", "mad24"):
        return product(op, flags, kind, args, operands)
    if op in ("shl", "shr"):  # The count has 32 bits, whatever the type.
        args = [args[0], raw(operands[1])]
    if op in BITWISE:
        return bitwise(op, flags, kind, args)
    if op in ("min", "max"):
        return f"{args[0]} {'<' if op == 'min' else '>'} {args[1]} ? {args[0]} : {args[1]}"
    return UNARY[op].format(*args) if op in UNARY else f" {INFIX[op]} ".join(args)
