"""How far ahead of its use a load is issued."""

import heapq
import re

# A load that misses L1 takes about 190 cycles, and a warp's instruction about 7.8.
FETCHED_AHEAD = 24
REGISTER = re.compile(r"%\w+")


def may_read_a_table(instruction):
    words = set(instruction.opcode.split("."))
    return "ld" in words and not words & {"shared", "local", "param", "const"}


def carried_past(instruction, held):
    """The registers that hold the loaded value after this instruction; None if it uses it."""
    sets = not instruction.opcode.startswith(("st.", "bra", "brx", "bar.warp"))
    written = set(REGISTER.findall("".join(instruction.operands[:sets])))
    read = REGISTER.findall(" ".join([instruction.guard or "", *instruction.operands[sets:]]))
    if held.intersection(read):
        return held | written if instruction.opcode.startswith("mov") else None
    return held if instruction.guard else held - written


def first_use(blocks, block, place):
    """How many instructions after a load its value is needed, on the shortest path to a use.

    A move is no use, as ptxas removes it. Returns 0 for a load that is fetched ahead.
    """
    loaded = REGISTER.findall(blocks[block].instructions[place].operands[0])
    paths, seen = [(1, block, place + 1, frozenset(loaded))], set()
    while paths:
        distance, block, place, held = heapq.heappop(paths)
        if distance >= FETCHED_AHEAD or not held or (block, place, held) in seen:
            continue
        seen.add((block, place, held))
        if place == len(blocks[block].instructions):
            for after in blocks[block].successors:
                heapq.heappush(paths, (distance, after, 0, held))
        elif (held := carried_past(blocks[block].instructions[place], held)) is None:
            return distance
        else:
            heapq.heappush(paths, (distance + 1, block, place + 1, held))
    return 0
