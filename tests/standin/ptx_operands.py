"""PTX operands as C expressions. Every register is a uint64_t that holds its bits."""

import re

SPECIAL = {"%tid.x": "run->thread", "%ntid.x": "run->threads", "%ctaid.x": "run->block"}
SPECIAL |= {"%laneid": "(run->thread % 32)"}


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
