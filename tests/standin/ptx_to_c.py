"""ptx_to_c.py MODULE.ptx OUTPUT.c: translates a module for the stand-in driver."""

import re
import sys
from pathlib import Path

from ptx_meetings import is_meeting, meeting
from ptx_ops import Unsupported, fp64_operations, name, size, statement
from ptx_order import ranks

VARIABLE = r"\.(?:align \d+\s+\.)?(\w+)(?:\s+\.ptr[\s.\w]*?)?\s+([\w$]+)(?:\[(\d+)\])?"
FUNCTION = re.compile(r"\.(func|entry)\s*(\([^)]*\))?\s*([\w$]+)\s*(\([^)]*\))?[^;{]*([;{])")
PIECE = re.compile(r"\s*(?:([{}])|([\w$]+):|([^;]+);)")
OPERAND = re.compile(r"\{[^}]*\}|\([^)]*\)|[^,\s][^,]*")


def byte_size(kind, count):
    return size(kind) * int(count or 1)


def declaration(text):
    if text.startswith(".pragma"):
        return ""
    if text.startswith(".reg"):
        names = []
        for word in re.split(r"[\s,]+", text.strip())[2:]:
            stem, _, count = word.rstrip(">").partition("<")
            names += [f"{stem}{k}" for k in range(int(count))] if count else [stem]
        return f"uint64_t {', '.join(map(name, names))};"
    found = re.match(rf"\.(?:param|local)\s+{VARIABLE}", text)
    if not found:
        raise Unsupported(f"unknown PTX directive: {text}")
    return f"_Alignas(16) char {name(found[2])}[{byte_size(found[1], found[3])}];"


class Block:
    def __init__(self, label=None):
        self.label, self.lines, self.instructions, self.fp64 = label, [], 0, 0
        self.target, self.falls_through = None, True


def read_body(ptx, at):
    """The blocks of the function whose opening brace ends at `at`."""
    blocks, depth = [Block()], 1
    while depth:
        piece = PIECE.match(ptx, at)
        brace, label, text = piece.groups()
        at, block = piece.end(), blocks[-1]
        if label:
            blocks.append(Block(label))
        elif brace or text[0] == ".":
            depth += {"{": 1, "}": -1, None: 0}[brace]
            block.lines.append(brace or declaration(text))
        else:
            guard, opcode, rest = re.match(r"(?:@(\S+)\s+)?(\S+)\s*(.*)", text, re.S).groups()
            operands = [word.strip() for word in OPERAND.findall(rest)]
            line = (meeting if is_meeting(opcode) else statement)(opcode, operands)
            test = guard and f"{'!' * guard.startswith('!')}{name(guard.lstrip('!'))}"
            block.lines.append(f"if ({test}) {{ {line} }}" if guard else line)
            block.instructions += 1
            block.fp64 += fp64_operations(opcode)
            if opcode.startswith(("bra", "ret")):
                block.target, block.falls_through = (operands or [None])[0], bool(guard)
                blocks.append(Block())
            elif is_meeting(opcode) or opcode.startswith("call"):
                blocks.append(Block())
    return blocks


def body_text(blocks, first_rank):
    index = {block.label: k for k, block in enumerate(blocks)}
    successors = [
        ([index[b.target]] if b.target else []) + [k + 1] * (b.falls_through and b != blocks[-1])
        for k, b in enumerate(blocks)
    ]
    rank = {place: first_rank + k for place, k in ranks(successors).items()}
    lines = ["{ uint64_t carry = 0;"]
    for k, block in enumerate(blocks):
        places = f"{rank.get(k, -1)}, {rank.get(('again', k), -1)}"
        lines.append(f"{name(block.label)}:;" if block.label else "")
        lines += [f"BLOCK({places}, {block.instructions}, {block.fp64});", *block.lines]
    return "\n".join(lines)


def translate(ptx):
    ptx = re.sub(r"//.*|^\s*\.(loc|file)\s.*", "", ptx, flags=re.M).partition(".section")[0]
    out, symbols = ['#include "kernel_runtime.h"'], []
    for kind, variable, count, values in re.findall(
        rf"^(?:\.visible )?\.(?:global|const)\s+{VARIABLE}(?:\s*=\s*\{{?([^;}}]*))?", ptx, re.M
    ):
        cell = kind.replace("f", "b")
        out.append(
            f"static _Alignas(16) {cell} {name(variable)}[{count or 1}] = {{{values or 0}}};"
        )
        symbols.append(f'{{"{variable}", {name(variable)}, sizeof {name(variable)}}}')
    for variable in re.findall(r"^\.extern \.shared .* ([\w$]+)\[\];", ptx, re.M):
        out.append(f"#define {name(variable)} 0")
    for order, found in enumerate(FUNCTION.finditer(ptx)):
        kind, result, function, parameters, ending = found.groups()
        declared = re.findall(rf"\.param\s+{VARIABLE}", f"{result or ''} {parameters or ''}")
        names = [f"char *{name(parameter)}" for _, parameter, _ in declared]
        out.append(f"static void {name(function)}({', '.join(names) or 'void'})")
        # A function comes before those that call it, so threads within it go first.
        body = ";" if ending == ";" else body_text(read_body(ptx, found.end()), order << 20)
        out.append(body)
        if kind == "entry":
            arguments = ", ".join(f"arguments[{k}]" for k in range(len(declared)))
            sizes = ", ".join(str(byte_size(cell, count)) for cell, _, count in declared)
            out.append(f"static void enter_{function}(char **arguments) {{")
            out.append(f"{function}({arguments}); }}")
            meets = int("meet(" in body)
            symbols.append(f'{{"{function}", 0, 0, enter_{function}, {meets}, {{{sizes}}}}}')
    return "\n".join([*out, f"const symbol standin_symbols[] = {{{', '.join(symbols)}, {{0}}}};\n"])


if __name__ == "__main__":
    try:
        Path(sys.argv[2]).write_text(translate(Path(sys.argv[1]).read_text()))
    except Unsupported as error:
        sys.exit(f"stand-in: {error}")
