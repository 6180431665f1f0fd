"""Where a GPU kernel's instructions go, for one system, counted on the stand-in driver.

A function's figures include those of the functions that were inlined into it, and not those of the
ones that it really calls. Line numbers are those of `birk kernel --show source`.
"""

import argparse
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from problems import Array
from projection import CARDS
from standin import count, describe_kernel, show_kernel, skip_without_standin
from workloads import add_kernel_options, enough_systems, find_work, kernel_options

# A function and a line in it, for each level of inlining from the outermost.
Stack = tuple[tuple[str, int], ...]

FUNCTION = re.compile(r"\.(?:func|entry)\s*(?:\([^)]*\))?\s*([\w$]+)")
LOCATION = re.compile(r"\.loc\s+(\d+ (\d+) \d+)(?:, function_name (\S+), inlined_at (.*))?")
HEADER = "      warp   critical       FP64      waits       code"


def plain_name(mangled: str) -> str:
    """The last part of a C++ name, in which each part follows its length."""
    name, rest = mangled, re.sub(r"^_ZN?K?", "", mangled)
    while length := re.match(r"L?(\d+)", rest):
        end = length.end() + int(length[1])
        name, rest = rest[length.end() : end], rest[end:]
    return name


def inlined_names(ptx: str) -> dict[str, str]:
    strings = re.findall(r"^(\$L__info_string\d+):((?:\s*\.b8 [\d,]+)+)", ptx, re.M)
    return {
        label: plain_name(bytes(map(int, re.findall(r"\b\d+", text)))[:-1].decode())
        for label, text in strings
    }


def stacks(ptx: str) -> Iterator[Stack]:
    """For each line from that of `.version`. `inlined_at` means the latest .loc of that place."""
    names, function = inlined_names(ptx), ""
    latest: dict[str, Stack] = {}
    stack: Stack = ()
    for text in ptx[ptx.index(".version") :].splitlines():
        if found := FUNCTION.search(text):
            function = plain_name(found[1])
            stack = ((function, 0),)
        elif (found := LOCATION.search(text)) and found[2] != "0":
            place, line, label, caller = found.groups()
            outer = latest.get(caller, ((function, 0),)) if label else ()
            stack = latest[place] = (*outer, (names[label] if label else function, int(line)))
        yield stack


def labels(stack: Stack, arguments: argparse.Namespace, source: list[str]) -> set[str]:
    """The rows that an instruction counts in."""
    functions = [function for function, _ in stack]
    if arguments.lines:
        lines = (line for function, line in stack if function == arguments.lines)
        return {f"{line}: {source[line - 1].strip()[:80]}" for line in lines}
    if arguments.depth:
        return {" > ".join(functions[: k + 1]) for k in range(arguments.depth)}
    return {"(all)", *functions}


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", help="a file, or a name that layouts.py knows")
    parser.add_argument("--card", choices=[card.pose for card in CARDS], default=CARDS[0].pose)
    parser.add_argument("--file", help="keep the stand-in's profile here")
    parser.add_argument("--reuse", action="store_true", help="read that file, and do not count")
    parser.add_argument("--lines", metavar="FUNCTION", help="list this function's lines")
    parser.add_argument("--depth", type=int, help="list chains of inlining up to this length")
    parser.add_argument("--top", type=int, default=50, help="rows to list (default 50)")
    add_kernel_options(parser)
    return parser.parse_args()


def main() -> None:
    arguments = read_arguments()
    skip_without_standin()
    work, options = find_work(arguments.model), kernel_options(arguments)
    card = next(card for card in CARDS if card.pose == arguments.card)
    kernel = [*work.model, *options], card.architecture
    systems = arguments.systems or enough_systems(describe_kernel(*kernel))
    with tempfile.NamedTemporaryFile() as scratch:
        path = arguments.file or scratch.name
        if not arguments.reuse:
            count(work.sweep(systems, *options), systems, {"GPU": card.pose, "PROFILE": path})
        profile = np.loadtxt(path, delimiter=",", skiprows=1)
    places = list(stacks(show_kernel(*kernel, "ptx")))
    source = show_kernel(*kernel, "source").splitlines()
    totals: dict[str, Array] = defaultdict(lambda: np.zeros(5))
    for row in profile:
        for label in labels(places[int(row[0])], arguments, source):
            totals[label] += [*row[1:] / systems, 1]
    print(HEADER)
    for label in sorted(totals, key=lambda label: -totals[label][1])[: arguments.top]:
        print(*(f"{n:10,.0f}" for n in totals[label]), "", label)


if __name__ == "__main__":
    main()
