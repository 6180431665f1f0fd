"""One PTX instruction as a C statement."""

import re

from ptx_floats import DIRECTED, TO_INTEGER, compare, convert, directed, floating
from ptx_integers import integer
from ptx_operands import Unsupported, assign, elements, name, raw, size, value

MODIFIERS = {"rn", "ftz", "sat", "approx", "full", "NaN", *TO_INTEGER, *DIRECTED}
MODIFIERS |= {"lo", "hi", "wide", "cc", "l", "r", "wrap", "clamp", "shiftamt", "uni", "idx"}
MODIFIERS |= {"global", "local", "shared", "param", "const", "to", "v2", "v4", "add"}
MODIFIERS |= {"nc", "volatile", "ca", "cg", "cs"}
TYPE = re.compile(r"[bsu](8|16|32|64)|f32|f64|pred")


def address(word, flags, count, kind, writes, number=0):
    base, _, offset = word.strip("[]").partition("+")
    place = f"{raw(base)} + {offset or 0}"
    if {"param", "local"} & flags:
        return f"(char *)({place})"
    if "shared" in flags:
        place = f"SHARED_WINDOW + (u32)({place})"
    return f"standin_access({place}, {count * size(kind)}, {int(writes)}, {number})"


def transfer(op, flags, kind, operands, number):
    registers, where = operands if op == "ld" else operands[::-1]
    parts, cell = elements(registers), kind.replace("f", "b")
    moves = [
        f"{name(part)} = p[{k}];" if op == "ld" else f"p[{k}] = ({cell}){raw(part)};"
        for k, part in enumerate(parts)
        if part != "_"
    ]
    place = address(where, flags, len(parts), kind, op == "st", number)
    return f"{{ {cell} *p = ({cell} *){place}; {''.join(moves)} }}"


def move(kind, target, source):
    parts = elements(source if source[0] == "{" else target)
    if len(parts) == 1:
        return assign(target, value(source, kind), kind)
    bits = 8 * size(kind) // len(parts)
    if source[0] == "{":
        fields = (f"(u64)(b{bits}){raw(part)} << {k * bits}" for k, part in enumerate(parts))
        return f"{name(target)} = {' | '.join(fields)};"
    kept = ((k, part) for k, part in enumerate(parts) if part != "_")
    return "".join(assign(part, f"{raw(source)} >> {k * bits}", f"b{bits}") for k, part in kept)


def compute(op, words, flags, kinds, operands):
    target, *sources = operands
    kind = kinds[-1]
    args = [value(word, kind) for word in sources if word[0] != "["]
    if op == "cvta" and "shared" in flags:
        return assign(target, f"{args[0]} {'-' if 'to' in flags else '+'} SHARED_WINDOW", kind)
    if op in ("mov", "cvta"):
        return move(kind, target, sources[0])
    if op == "setp" and len(sources) == 2:
        return assign(target, compare(words[0], flags, kind, sources), "pred")
    if op == "selp":
        return assign(target, f"{value(sources[2], 'pred')} ? {args[0]} : {args[1]}", kind)
    if op == "cvt":
        return convert(flags, *kinds, target, sources[0])
    if op == "atom" and "add" in flags and kind[0] != "f":
        cell = f"({kind} *){address(sources[0], flags, 1, kind, True)}"
        return assign(target, f"__atomic_fetch_add({cell}, {args[0]}, __ATOMIC_RELAXED)", kind)
    if kind[0] == "f":
        return floating(op, flags, kind, target, sources)
    result = f"{kind[0]}{16 * size(kind)}" if "wide" in flags else kind
    return assign(target, integer(op, flags, kind, args, sources), result)


def statement(opcode, operands, number):
    """An opcode or a modifier that is not known here is an error, never a guess."""
    op, *words = opcode.split(".")
    kinds = [word for word in words if TYPE.fullmatch(word)]
    flags = set(words[op == "setp" :]) - set(kinds)
    try:
        if not flags <= MODIFIERS:
            raise KeyError(flags)
        if op == "bra":
            return f"goto {name(operands[0])};"
        if op == "brx":
            cases = (f"case {k}: goto {name(label)};" for k, label in enumerate(operands[1:]))
            return f"switch ((u32){raw(operands[0])}) {{ {' '.join(cases)} }} standin_trap();"
        if op in ("ret", "trap"):
            return "return;" if op == "ret" else "standin_trap();"
        if op == "activemask":
            return assign(operands[0], "run->active", "b32")
        if op == "call":
            lists = [w for o in operands if o[0] == "(" for w in re.findall(r"\w+", o)]
            function = next(o for o in operands if o[0] != "(")
            return f"{name(function)}({', '.join(lists)});"
        if op in ("ld", "st"):
            return transfer(op, flags, kinds[0], operands, number)
        return directed(compute(op, words, flags, kinds, operands), flags, operands)
    except (KeyError, IndexError) as error:
        raise Unsupported(f"unknown PTX instruction: {opcode} {', '.join(operands)}") from error


def is_division(opcode):
    """A rounded division, reciprocal or root, which ptxas expands into about eight instructions."""
    return bool(re.match(r"(div|rcp|sqrt)\.r[nzmp]\.", opcode))


def fp64_operations(opcode):
    """How many instructions of the FP64 pipe this counts as."""
    op = opcode.split(".")[0]
    if "f64" not in opcode or op in ("mov", "ld", "st", "selp", "abs", "neg", "copysign"):
        return 0
    return 8 if is_division(opcode) else 1
