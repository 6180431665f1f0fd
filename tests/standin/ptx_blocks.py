"""Reads a PTX function into basic blocks. A call or a meeting also ends one."""

import re
from dataclasses import dataclass, field

from ptx_meetings import is_meeting

PIECE = re.compile(r"\s*(?:([{}])|([\w$]+):|([^;]+);)")
OPERAND = re.compile(r"\{[^}]*\}|\([^)]*\)|[^,\s][^,]*")


@dataclass
class Instruction:
    line: int
    guard: str | None
    opcode: str
    operands: list[str]


@dataclass
class Block:
    label: str | None = None
    items: list = field(default_factory=list)  # instructions, and braces and directives as text
    instructions: list[Instruction] = field(default_factory=list)
    successors: list[int] = field(default_factory=list)


def read_instruction(text, line):
    guard, opcode, rest = re.match(r"(?:@(\S+)\s+)?(\S+)\s*(.*)", text, re.S).groups()
    return Instruction(line, guard, opcode, [word.strip() for word in OPERAND.findall(rest)])


def branches(instruction):
    return instruction.opcode.startswith(("bra", "brx", "ret", "trap"))


def callee(instruction):
    return next(word for word in instruction.operands if word[0] != "(")


def link(blocks):
    index = {block.label: k for k, block in enumerate(blocks)}
    for k, block in enumerate(blocks):
        last = block.instructions[-1] if block.instructions else None
        if last and branches(last):
            labels = last.operands[last.opcode.startswith("brx") :]
            block.successors = [index[label] for label in labels]
        if (not last or last.guard or not branches(last)) and k + 1 < len(blocks):
            block.successors.append(k + 1)


def read_body(ptx, at):
    """The blocks of the function whose opening brace ends at `at`."""
    blocks, depth, line = [Block()], 1, ptx.count("\n", 0, at)
    while depth:
        piece = PIECE.match(ptx, at)
        brace, label, text = piece.groups()
        at, block, line = piece.end(), blocks[-1], line + piece[0].count("\n")
        if label:
            blocks.append(Block(label))
        elif brace or text[0] == ".":
            depth += {"{": 1, "}": -1, None: 0}[brace]
            block.items.append(brace or text)
        else:
            instruction = read_instruction(text, line)
            block.items.append(instruction)
            block.instructions.append(instruction)
            opcode = instruction.opcode
            if branches(instruction) or is_meeting(opcode) or opcode.startswith("call"):
                blocks.append(Block())
    link(blocks)
    return blocks
