"""Fails if the modules of kernels/ and host/ include each other in a circle.

A module is a source file together with the header of the same name.
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDERS = (ROOT / "kernels", ROOT / "host")
SUFFIXES = (".c", ".cpp", ".cu", ".h")
INCLUDE = re.compile(r'^\s*#\s*include\s+"([^"]+)"', re.MULTILINE)

Graph = dict[str, set[str]]


def module_of(file: Path) -> str:
    return str(file.resolve().relative_to(ROOT).with_suffix(""))


def included_modules(file: Path) -> Iterator[str]:
    """Leaves out the headers that are generated or public."""
    for name in INCLUDE.findall(file.read_text()):
        places = (folder / name for folder in (file.parent, *FOLDERS))
        if header := next((place for place in places if place.is_file()), None):
            yield module_of(header)


def include_graph() -> Graph:
    graph: Graph = {}
    for file in sorted(file for folder in FOLDERS for file in folder.rglob("*")):
        if file.suffix in SUFFIXES:
            module = module_of(file)
            graph.setdefault(module, set()).update(set(included_modules(file)) - {module})
    return graph


def circles(graph: Graph) -> Iterator[list[str]]:
    """Removes one edge of each circle that it yields, in order to find the next."""
    while True:
        try:
            graphlib.TopologicalSorter({one: sorted(graph[one]) for one in graph}).prepare()
            return
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
        graph[circle[0]].remove(circle[1])
        yield circle


def main() -> int:
    found = list(circles(include_graph()))
    for circle in found:
        print("circle of includes:", " -> ".join(circle), file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
