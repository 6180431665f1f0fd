"""speed.py [PROBLEM | PEER]...: birk beside its peers on one core, at equal achieved error."""

import os
import sys
from statistics import geometric_mean

from peers import PEERS
from problems import (
    OUT,
    PROBLEMS,
    TARGETS,
    Problem,
    Search,
    best_times,
    birk_contender,
    draw,
    markdown,
)
from race import use_one_core

Times = dict[str, float]


def chosen(names: list[str]) -> list[str]:
    return [name for name in names if name in sys.argv] or names


def measure(problem: Problem) -> dict[float, Times]:
    contenders = {"birk": birk_contender(problem)}
    # diffrax has no banded solver.
    names = [name for name in chosen(list(PEERS)) if not (problem.band and name == "diffrax")]
    contenders |= {name: PEERS[name](problem) for name in names}
    searches = {name: Search(problem, contender) for name, contender in contenders.items()}
    labels = problem.name, "error of the first systems", "microseconds a system"
    draw(OUT / f"{problem.name}.svg", labels, {name: s.curve for name, s in searches.items()})
    return {
        target: best_times(
            {n: s.found[target][1] for n, s in searches.items() if target in s.found}
        )
        for target in TARGETS
    }


def ratios(times: Times) -> tuple[float, float]:
    """Against RADAU5, and against the fastest peer."""
    fastest = min(time for name, time in times.items() if name != "birk")
    return times.get("RADAU5", float("nan")) / times["birk"], fastest / times["birk"]


def main() -> None:
    os.environ["SUNLOGGER_ERROR_FILENAME"] = os.devnull  # CVODE fails at the loosest tolerances
    use_one_core()
    columns = ["birk", *PEERS]
    rows = [["Problem", "Error", *columns, "x RADAU5", "x fastest peer"]]
    small = []
    for problem in (p for p in PROBLEMS if p.name in chosen([p.name for p in PROBLEMS])):
        for target, times in measure(problem).items():
            cells = [f"{float(f'{times[n]:.3g}'):,g}" if n in times else "-" for n in columns]
            rows.append(
                [problem.name, f"{target:.0e}", *cells, *map("{:.1f}".format, ratios(times))]
            )
            small += [] if problem.band else [ratios(times)[0]]
            print(*rows[-1], file=sys.stderr, flush=True)
    print(f"Microseconds a system\n\n{markdown(rows)}\n\nPlots: {OUT}")
    if small:
        print(f"Up to 20 states: geometric mean {geometric_mean(small):.1f} x RADAU5")


if __name__ == "__main__":
    main()
