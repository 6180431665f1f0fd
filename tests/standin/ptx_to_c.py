"""ptx_to_c.py MODULE.ptx OUTPUT.c: translates a module for the stand-in driver."""

import itertools
import math
import re
import sys
from graphlib import TopologicalSorter
from pathlib import Path

from ptx_blocks import Instruction, callee, read_body
from ptx_loads import first_use, may_read_a_table
from ptx_meetings import is_meeting, meeting
from ptx_operands import Unsupported, elements, name, raw, size
from ptx_ops import fp64_operations, is_division, statement
from ptx_order import ranks

VARIABLE = r"\.(?:align \d+\s+\.)?(\w+)(?:\s+\.ptr(?:\s*\.\w+|\s+\d+)*)?\s+([\w$]+)(?:\[(\d+)\])?"
FUNCTION = re.compile(r"\.(func|entry)\s*(\([^)]*\))?\s*([\w$]+)\s*(\([^)]*\))?[^;{]*([;{])")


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


def instruction_text(instruction, number):
    guard, opcode, operands = instruction.guard, instruction.opcode, instruction.operands
    text = meeting(opcode, operands) if is_meeting(opcode) else statement(opcode, operands, number)
    test = guard and f"{'!' * guard.startswith('!')}{name(guard.lstrip('!'))}"
    return f"if ({test}) {{ {text} }}" if guard else text


class Listing:
    """Numbers the module's blocks and instructions, and describes them for counting."""

    def __init__(self):
        self.pieces, self.instructions = [], []

    def add(self, blocks, k, rank, again_rank):
        code = blocks[k].instructions
        fp64 = [fp64_operations(instruction.opcode) for instruction in code]
        for place, instruction in enumerate(code):
            use = first_use(blocks, k, place) if may_read_a_table(instruction) else 0
            fields = len(self.pieces), instruction.line, len(code) - 1 - place, fp64[place], use
            self.instructions.append(fields)
        divisions = sum(is_division(instruction.opcode) for instruction in code)
        self.pieces.append((rank, again_rank, len(code), sum(fp64), divisions))

    def text(self):
        pieces, instructions = (
            str(rows)[1:-1].replace("(", "{").replace(")", "}")
            for rows in (self.pieces, self.instructions)
        )
        return (
            f"#ifdef COUNTING\nconst listing standin_listing = {{(const piece[]){{{pieces}}},\n"
            f"(const instruction[]){{{instructions}}},\n"
            f"{len(self.pieces)}, {len(self.instructions)}}};\n#endif"
        )


def body_text(blocks, first_rank, listing):
    successors = [block.successors for block in blocks]
    rank = {place: first_rank + k for place, k in ranks(successors).items()}
    lines = ["{ uint64_t carry = 0;"]
    for k, block in enumerate(blocks):
        lines.append(f"{name(block.label)}:;" if block.label else "")
        if block.instructions or ("again", k) in rank:
            lines.append(f"BLOCK({len(listing.pieces)});")
        numbers = itertools.count(len(listing.instructions))
        listing.add(blocks, k, rank.get(k, -1), rank.get(("again", k), -1))
        for item in block.items:
            if isinstance(item, Instruction):
                lines.append(instruction_text(item, next(numbers)))
            else:
                lines.append(item if item in "{}" else declaration(item))
    return "\n".join(lines)


def called_by(blocks):
    code = (instruction for block in blocks for instruction in block.instructions)
    return sorted({callee(i) for i in code if i.opcode.startswith("call")})


def without_tables(ptx):
    """Gives each indexed branch its targets as operands. All lines keep their numbers.

    Functions reuse the names of tables, so a branch takes the last one of that name.
    """
    targets = {}

    def replace(found):
        table, labels, branch, used = found.groups()
        if branch:
            return branch + targets[used]
        targets[table] = " ".join(labels.split())
        return "\n" * found[0].count("\n")

    return re.sub(r"([\w$]+):\s*\.branchtargets([^;]*);|(brx\.idx[^,]*,\s*)([\w$]+)", replace, ptx)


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
    """Lines are numbered from that of `.version`, which is 0."""
    ptx = ptx[max(ptx.find(".version"), 0) :]
    ptx = re.sub(r"//.*|^[ \t]*\.(loc|file)\s.*", "", ptx, flags=re.M).partition(".section")[0]
    ptx = without_tables(ptx)
    offsets, shared = shared_offsets(ptx)
    out = ['#include "kernel_runtime.h"', *(f"#define {name(v)} {k}" for v, k in offsets.items())]
    out += [definition for definition, _ in variables(ptx)]
    symbols = [symbol for _, symbol in variables(ptx)]
    headers = {found[3]: found for found in FUNCTION.finditer(ptx) if found[5] == "{"}
    bodies = {function: read_body(ptx, found.end()) for function, found in headers.items()}
    callees = {f: called_by(body) for f, body in bodies.items()}
    meets, listing = {}, Listing()
    # A function comes before those that call it, so threads within it go first.
    for order, function in enumerate(TopologicalSorter(callees).static_order()):
        if function not in headers:
            raise Unsupported(f"unknown function: {function}")
        kind, result, _, parameters, _ = headers[function].groups()
        declared = re.findall(rf"\.param\s+{VARIABLE}", f"{result or ''} {parameters or ''}")
        names = [f"char *{name(parameter)}" for _, parameter, _ in declared]
        body = body_text(bodies[function], order << 20, listing)
        out += [f"static void {name(function)}({', '.join(names) or 'void'})", body]
        meets[function] = "meet(" in body or any(meets[f] for f in callees[function])
        if kind == "entry":
            definition, symbol = entry(headers[function], declared, meets[function], shared)
            out.append(definition)
            symbols.append(symbol)
    out.append(listing.text())
    return "\n".join([*out, f"const symbol standin_symbols[] = {{{', '.join(symbols)}, {{0}}}};\n"])


if __name__ == "__main__":
    try:
        Path(sys.argv[2]).write_text(translate(Path(sys.argv[1]).read_text()))
    except Unsupported as error:
        sys.exit(f"stand-in: {error}")
