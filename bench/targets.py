"""birk's lead over the strongest peer of each kind of work, beside the lead that it aims at.

The aims are for AVX2. With AVX-512 they are 1.7 times higher.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import chemistry
import speed
from leads import BUILDS, Choice, Row, print_times, read_choice, summary, word_for
from peers import ROSENBROCK
from problems import markdown
from race import use_one_core


class Target(NamedTuple):
    measure: Callable[[Choice], list[Row]]
    works: list[str]
    errors: list[float]
    peer: str
    aim: str


TARGETS = [
    Target(speed.measure, speed.SMALL, [1e-3, 1e-5], ROSENBROCK, "2, least 1"),
    Target(speed.measure, speed.SMALL, [1e-8], "RADAU5", "17"),
    Target(chemistry.ignitions, ["h2o2", "gri30"], [chemistry.ERROR], "CVODE-sparse", "3.5"),
]


def main() -> None:
    names = dict.fromkeys(name for target in TARGETS for name in [*target.works, target.peer])
    choice = read_choice(__doc__, names)
    use_one_core()
    builds = [name for name in choice.among(BUILDS) if name != "portable" or name in choice.words]
    works = choice.among(work for target in TARGETS for work in target.works)
    table, measured = [["Work", "Error", "Peer", *builds, "Aim with AVX2"]], []
    for target in TARGETS:
        own = [work for work in target.works if work in works]
        if not own or target.peer not in choice.among(one.peer for one in TARGETS):
            continue
        words = [word_for(name) for name in [*own, target.peer, *builds]]
        rows = target.measure(replace(choice, words=words, errors=target.errors))
        measured += rows
        classics = [row for row in rows if row.work in speed.CLASSICS]
        for part in [classics, rows] if 0 < len(classics) < len(rows) else [rows]:
            label = ", ".join(dict.fromkeys(row.work for row in part))
            errors = ", ".join(f"{error:.0e}" for error in target.errors)
            leads = (summary(part, build, [target.peer]) for build in builds)
            table.append([label, errors, target.peer, *leads, target.aim])
    print_times(measured)
    print(f"\nbirk's lead in geometric mean, with --method {choice.method}\n\n{markdown(table)}")


if __name__ == "__main__":
    main()
