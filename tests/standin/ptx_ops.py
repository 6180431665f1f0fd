"""One PTX instruction as a C statement. Every register is a uint64_t that holds its bits."""

import re

SPECIAL = {"%tid.x": "run->thread", "%ntid.x": "run->threads", "%ctaid.x": "run->block"}
INFIX = {"add": "+", "sub": "-", "mul": "*", "div": "/", "rem": "%", "and": "&", "or": "|"}
INFIX |= {"xor": "^"}
FLOAT_CALLS = {"abs": "fabs", "sqrt": "sqrt", "fma": "fma", "min": "fmin", "max": "fmax"}
FLOAT_CALLS |= {"ex2": "exp2", "lg2": "log2"}
COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
COMPARISONS |= {"lo": "<", "ls": "<=", "hi": ">", "hs": ">="}
ROUNDINGS = {"rni": "rint", "rzi": "trunc", "rmi": "floor", "rpi": "ceil"}
MODIFIERS = {"rn", "ftz", "approx", "lo", "hi", "wide", "cc", "uni", "nc", "to", "v2", "v4"}
MODIFIERS |= {"global", "local", "shared", "param", "const", "add", "NaN", *ROUNDINGS}
TYPE = re.compile(r"[bsuf](8|16|32|64)|pred")


class Unsupported(Exception):
    pass


def name(word):
    return re.sub(r"\W", "_", word)


def raw(word):
    """An operand's bits. Any other name is that of an array, and stands for its address."""
    if word in SPECIAL:
        return SPECIAL[word]
    if re.fullmatch(r"0[dDfF][0-9A-Fa-f]+", word):
        return f"0x{word[2:]}ULL"
    if re.fullmatch(r"-?\d\w*", word):
        return f"({word.rstrip('U')}ULL)"
    if word.startswith("!"):
        return f"!{raw(word[1:])}"
    return f"(uint64_t){name(word)}"


def value(word, kind):
    if kind == "pred":
        return f"({raw(word)} & 1)"
    return f"as_{kind}({raw(word)})" if kind[0] == "f" else f"({kind}){raw(word)}"


def assign(target, expression, kind):
    if kind == "pred":
        return f"{name(target)} = ({expression}) & 1;"
    stored = f"of_{kind}({expression})" if kind[0] == "f" else f"({kind})({expression})"
    return f"{name(target)} = {stored};"


def size(kind):
    return int(kind[1:]) // 8


def elements(word):
    return [part.strip() for part in word.strip("{}").split(",")]


def address(word, flags, count, kind, writes):
    base, _, offset = word.strip("[]").partition("+")
    place = f"{raw(base)} + {offset or 0}"
    if {"param", "local"} & flags:
        return f"(char *)({place})"
    if "shared" in flags:
        place = f"SHARED_WINDOW + (u32)({place})"
    return f"reach({place}, {count * size(kind)}, {int(writes)})"


def transfer(op, flags, kind, operands):
    registers, where = operands if op == "ld" else operands[::-1]
    parts, cell = elements(registers), kind.replace("f", "b")
    moves = [
        f"{name(part)} = p[{k}];" if op == "ld" else f"p[{k}] = ({cell}){raw(part)};"
        for k, part in enumerate(parts)
        if part != "_"
    ]
    place = address(where, flags, len(parts), kind, op == "st")
    return f"{{ {cell} *p = ({cell} *){place}; {''.join(moves)} }}"


def move(kind, target, source):
    half = 4 * size(kind) if kind != "pred" else 0
    if source.startswith("{"):
        low, high = (value(part, f"b{half}") for part in elements(source))
        return f"{name(target)} = {low} | (uint64_t){high} << {half};"
    if target.startswith("{"):
        parts = enumerate(elements(target))
        return "".join(assign(p, f"{raw(source)} >> {k * half}", f"b{half}") for k, p in parts)
    return assign(target, value(source, kind), kind)


def compare(test, kind, a, b):
    if test in ("num", "nan"):
        return f"{'!' * (test == 'num')}isunordered({a}, {b})"
    plain = f"{a} {COMPARISONS[test[:2]]} {b}"
    if kind[0] != "f":
        return plain
    return f"isunordered({a}, {b}) || {plain}" if test[2:] else f"!isunordered({a}, {b}) && {plain}"


def convert(flags, to, source, operand):
    number = value(operand, source)
    for rounding in flags & ROUNDINGS.keys():
        number = f"{ROUNDINGS[rounding]}({number})"
    return f"saturated_{to}({number})" if source[0] == "f" and to[0] != "f" else number


def floating(op, flags, kind, args):
    if op in ("rcp", "rsqrt"):
        exact = f"1 / {args[0]}" if op == "rcp" else f"1 / sqrt({args[0]})"
        # These give only the upper word, and the code that follows must make up the rest.
        return f"upper_word({exact})" if kind == "f64" and "ftz" in flags else exact
    if op == "copysign":
        return f"copysign({args[1]}, {args[0]})"
    if op in FLOAT_CALLS:
        return f"{FLOAT_CALLS[op]}{'f' * (kind == 'f32')}({', '.join(args)})"
    return f"-{args[0]}" if op == "neg" else f" {INFIX[op]} ".join(args)


def with_carry(op, flags, kind, args):
    bits, carry = 8 * size(kind), "carry" if op.endswith("c") else "0"
    first, second = args[0], args[-1]
    if op.startswith("mad"):
        first = f"({kind})((wide){args[0]} * {args[1]} >> {bits if 'hi' in flags else 0})"
    sign = "-" if op.startswith("sub") else "+"
    total = f"(wide){first} {sign} {second} {sign} {carry}"
    return f"note_carry({total}, {bits}, &carry)" if "cc" in flags else total


def integer(op, flags, kind, args, operands):
    if "cc" in flags or op in ("addc", "subc", "madc"):
        return with_carry(op, flags, kind, args)
    if op in ("mul", "mad"):
        product = f"((wide){args[0]} * {args[1]} >> {8 * size(kind) if 'hi' in flags else 0})"
        return f"{product} + {raw(operands[2])}" if op == "mad" else product
    if op in ("shl", "shr"):
        return f"(wide){args[0]} {'<<' if op == 'shl' else '>>'} up_to_64({raw(operands[1])})"
    if op in ("min", "max"):
        return f"{args[0]} {'<' if op == 'min' else '>'} {args[1]} ? {args[0]} : {args[1]}"
    if op in ("bfe", "bfi"):
        return f"{op}({', '.join(map(raw, operands))}, {int(kind[0] == 's')})"
    if op == "clz":
        return f"{args[0]} ? __builtin_clzll({args[0]}) - {64 - 8 * size(kind)} : {8 * size(kind)}"
    unary = {"neg": "-{}", "not": "~{}", "abs": "llabs({})", "popc": "__builtin_popcountll({})"}
    return unary[op].format(*args) if op in unary else f" {INFIX[op]} ".join(args)


def compute(op, words, flags, kinds, operands):
    target, *sources = operands
    kind = kinds[-1]
    args = [value(word, kind) for word in sources if word[0] != "["]
    if op == "cvta" and "shared" in flags:
        return assign(target, f"{args[0]} {'-' if 'to' in flags else '+'} SHARED_WINDOW", kind)
    if op in ("mov", "cvta"):
        return move(kind, target, sources[0])
    if op == "setp" and len(sources) == 2:
        return assign(target, compare(words[0], kind, *args), "pred")
    if op == "selp":
        return assign(target, f"{value(sources[2], 'pred')} ? {args[0]} : {args[1]}", kind)
    if op == "cvt":
        return assign(target, convert(flags, *kinds, sources[0]), kinds[0])
    if op == "atom" and "add" in flags:
        cell = f"({kind} *){address(sources[0], flags, 1, kind, True)}"
        return assign(target, f"__atomic_fetch_add({cell}, {args[0]}, __ATOMIC_RELAXED)", kind)
    if kind[0] == "f":
        return assign(target, floating(op, flags, kind, args), kind)
    result = f"{kind[0]}{16 * size(kind)}" if "wide" in flags else kind
    return assign(target, integer(op, flags, kind, args, sources), result)


def statement(opcode, operands):
    """An opcode or a modifier that is not known here is an error, never a guess."""
    op, *words = opcode.split(".")
    kinds = [word for word in words if TYPE.fullmatch(word)]
    flags = set(words[op == "setp" :]) - set(kinds)
    try:
        if not flags <= MODIFIERS:
            raise KeyError(flags)
        if op == "bra":
            return f"goto {name(operands[0])};"
        if op == "ret":
            return "return;"
        if op == "call":
            lists = [w for o in operands if o[0] == "(" for w in re.findall(r"\w+", o)]
            function = next(o for o in operands if o[0] != "(")
            return f"{name(function)}({', '.join(lists)});"
        if op in ("ld", "st"):
            return transfer(op, flags, kinds[0], operands)
        return compute(op, words, flags, kinds, operands)
    except (KeyError, IndexError) as error:
        raise Unsupported(f"unknown PTX instruction: {opcode} {', '.join(operands)}") from error


def fp64_operations(opcode):
    """How many instructions of the FP64 pipe this counts as.

    ptxas expands a division, a reciprocal or a root into about eight.
    """
    op = opcode.split(".")[0]
    if "f64" not in opcode or op in ("mov", "ld", "st", "selp", "abs", "neg", "copysign"):
        return 0
    return 8 if op in ("div", "rcp", "sqrt") and "approx" not in opcode else 1
