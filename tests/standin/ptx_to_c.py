"""ptx_to_c.py MODULE.ptx OUTPUT.c: translates a module for the stand-in driver."""

import math
import re
import sys
from graphlib import TopologicalSorter
from pathlib import Path

from ptx_meetings import is_meeting, meeting
from ptx_operands import Unsupported, elements, name, raw, size
from ptx_ops import fp64_operations, statement
from ptx_order import ranks

VARIABLE = r"\.(?:align \d+\s+\.)?(\w+)(?:\s+\.ptr[\s.\w]*?)?\s+([\w$]+)(?:\[(\d+)\])?"
FUNCTION = re.compile(r"\.(func|entry)\s*(\([^)]*\))?\s*([\w$]+)\s*(\([^)]*\))?[^;{]*([;{])")
PIECE = re.compile(r"\s*(?:([{}])|([\w$]+):|([^;]+);)")
OPERAND = re.compile(r"\{[^}]*\}|\([^)]*\)|[^,\s][^,]*")


def byte_size(kind, count):
    return size(kind) * int(count or 1)


def declaration(text):
    if text.startswith((".pragma", ".shared")):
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
        self.targets, self.falls_through, self.callee = [], True, None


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
            if opcode.startswith("call"):
                block.callee = next(word for word in operands if word[0] != "(")
            if opcode.startswith(("bra", "brx", "ret", "trap")):
                block.targets, block.falls_through = operands[opcode[:3] == "brx" :], bool(guard)
                blocks.append(Block())
            elif is_meeting(opcode) or opcode.startswith("call"):
                blocks.append(Block())
    return blocks


def body_text(blocks, first_rank):
    index = {block.label: k for k, block in enumerate(blocks)}
    successors = [
        [index[t] for t in b.targets] + [k + 1] * (b.falls_through and b != blocks[-1])
        for k, b in enumerate(blocks)
    ]
    rank = {place: first_rank + k for place, k in ranks(successors).items()}
    lines = ["{ uint64_t carry = 0;"]
    for k, block in enumerate(blocks):
        places = f"{rank.get(k, -1)}, {rank.get(('again', k), -1)}"
        lines.append(f"{name(block.label)}:;" if block.label else "")
        lines += [f"BLOCK({places}, {block.instructions}, {block.fp64});", *block.lines]
    return "\n".join(lines)


def without_tables(ptx):
    """Gives each indexed branch its targets as operands."""
    table = re.compile(r"([\w$]+):\s*\.branchtargets([^;]*);")
    targets = dict(table.findall(ptx))
    branch = r"(brx\.idx[^,]*,)\s*([\w$]+)"
    return re.sub(branch, lambda found: found[1] + targets[found[2]], table.sub("", ptx))


def variables(ptx):
    """Each one's definition and symbol."""
    for kind, variable, count, values in re.findall(
        rf"^(?:\.visible )?\.(?:global|const)\s+{VARIABLE}(?:\s*=\s*\{{?([^;}}]*))?", ptx, re.M
    ):
        array, cell = name(variable), kind.replace("f", "b")
        bits = values if size(kind) == 1 else ", ".join(map(raw, elements(values or "0")))
        yield (
            f"static _Alignas(16) {cell} {array}[{count or 1}] = {{{bits or 0}}};",
            f'{{"{variable}", {array}, sizeof {array}}}',
        )


def shared_offsets(ptx):
    """Of each variable in shared memory; and that of the launch's share, which follows them."""
    offsets, end = {}, 0
    for kind, variable, count in re.findall(rf"^\s*\.shared\s+{VARIABLE}", ptx, re.M):
        offsets[variable] = end
        end += -(-byte_size(kind, count) // 16) * 16
    dynamic = re.findall(r"^\.extern \.shared .* ([\w$]+)\[\];", ptx, re.M)
    return offsets | dict.fromkeys(dynamic, end), end


def entry(header, declared, meets, shared):
    """A kernel's definition for the driver, and its symbol."""
    function = header[3]
    arguments = ", ".join(f"arguments[{k}]" for k in range(len(declared)))
    sizes = ", ".join(str(byte_size(cell, count)) for cell, _, count in declared)
    bound = re.search(r"\.maxntid([\d\s,]+)", header[0])
    threads = math.prod(map(int, bound[1].split(","))) if bound else 0
    return (
        f"static void enter_{function}(char **arguments) {{ {function}({arguments}); }}",
        f'{{"{function}", 0, 0, enter_{function}, {int(meets)}, {threads}, {shared}, {{{sizes}}}}}',
    )


def translate(ptx):
    ptx = re.sub(r"//.*|^\s*\.(loc|file)\s.*", "", ptx, flags=re.M).partition(".section")[0]
    ptx = without_tables(ptx)
    offsets, shared = shared_offsets(ptx)
    out = ['#include "kernel_runtime.h"', *(f"#define {name(v)} {k}" for v, k in offsets.items())]
    out += [definition for definition, _ in variables(ptx)]
    symbols = [symbol for _, symbol in variables(ptx)]
    headers = {found[3]: found for found in FUNCTION.finditer(ptx) if found[5] == "{"}
    bodies = {function: read_body(ptx, found.end()) for function, found in headers.items()}
    callees = {f: sorted({b.callee for b in body if b.callee}) for f, body in bodies.items()}
    meets = {}
    # A function comes before those that call it, so threads within it go first.
    for order, function in enumerate(TopologicalSorter(callees).static_order()):
        if function not in headers:
            raise Unsupported(f"unknown function: {function}")
        kind, result, _, parameters, _ = headers[function].groups()
        declared = re.findall(rf"\.param\s+{VARIABLE}", f"{result or ''} {parameters or ''}")
        names = [f"char *{name(parameter)}" for _, parameter, _ in declared]
        body = body_text(bodies[function], order << 20)
        out += [f"static void {name(function)}({', '.join(names) or 'void'})", body]
        meets[function] = "meet(" in body or any(meets[f] for f in callees[function])
        if kind == "entry":
            definition, symbol = entry(headers[function], declared, meets[function], shared)
            out.append(definition)
            symbols.append(symbol)
    return "\n".join([*out, f"const symbol standin_symbols[] = {{{', '.join(symbols)}, {{0}}}};\n"])


if __name__ == "__main__":
    try:
        Path(sys.argv[2]).write_text(translate(Path(sys.argv[1]).read_text()))
    except Unsupported as error:
        sys.exit(f"stand-in: {error}")
