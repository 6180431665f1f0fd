"""The PTX instructions at which threads wait for each other."""

import itertools

from ptx_operands import Unsupported, assign, name, raw, value

SITES = itertools.count(1)
VOTES = {"ballot": "{}", "any": "{} != 0", "all": "{} == (u32){}"}
REDUCTIONS = ("add", "min", "max", "and", "or", "xor")


def is_meeting(opcode):
    return opcode.startswith(("bar.", "barrier.", "vote.", "shfl.", "redux."))


def meet(kind, members="0", given="0", source="0"):
    return f"meet({next(SITES)}, MEET_{kind}, {members}, {given}, {source})"


def shuffle(mode, target, given, lane, control, members):
    lanes = f"shuffled_lane(SHUFFLE_{mode.upper()}, {raw(lane)}, {raw(control)})"
    result, _, in_range = target.partition("|")
    taken = meet("SHUFFLE", raw(members), raw(given), "source < 0 ? run->thread % 32 : source")
    flag = f"{name(in_range)} = source >= 0;" if in_range else ""
    return f"{{ int source = {lanes}; {assign(result, taken, 'b32')} {flag} }}"


def reduction(op, kind, target, given, members):
    """Flipping the sign bit puts signed numbers in the order of unsigned ones."""
    flip = " ^ 0x80000000" * (kind == "s32" and op != "add")
    result = meet("REDUCE", raw(members), raw(given) + flip, f"REDUCE_{op.upper()}")
    return assign(target, result + flip, kind)


def meeting(opcode, operands):
    """Of a block's barriers there is only the first, and for all of its threads."""
    match [word for word in opcode.split(".") if word not in ("aligned", "cta")], operands:
        case ["bar" | "barrier", "sync"], ["0"]:
            return f"{meet('BLOCK')};"
        case ["bar" | "barrier", "red", "popc", "u32"], [target, "0", given]:
            return assign(target, meet("BLOCK", given=value(given, "pred")), "u32")
        case ["bar" | "barrier", "red", "or" | "and" as op, "pred"], [target, "0", given]:
            count = meet("BLOCK", given=value(given, "pred"))
            return assign(target, f"{count} {'> 0' if op == 'or' else '== run->threads'}", "pred")
        case ["bar", "warp", "sync"], [members]:
            return f"{meet('WARP', raw(members))};"
        case ["vote", "sync", mode, kind], [target, given, members] if mode in VOTES:
            votes = meet("VOTE", raw(members), value(given, "pred"))
            return assign(target, VOTES[mode].format(votes, raw(members)), kind)
        case ["shfl", "sync", "up" | "down" | "bfly" | "idx" as mode, "b32"], _:
            return shuffle(mode, *operands)
        case ["redux", "sync", op, "u32" | "s32" | "b32" as kind], _ if op in REDUCTIONS:
            return reduction(op, kind, *operands)
    raise Unsupported(f"unknown PTX instruction: {opcode} {', '.join(operands)}")
