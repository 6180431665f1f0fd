"""birk's lead over its peers at equal achieved error, for each vector width."""

import argparse
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from problems import markdown
from race import Entrant, Error, Ladder, Run, Trial, best_times, finalists

# Prepares a run of birk from its options, and solves once so that the kernel is compiled.
Ours = Callable[..., Run]


class Build(NamedTuple):
    backend: str
    flags: str = ""


def builds_here() -> dict[str, Build]:
    """The widths are those of kernels/lanes/lanes.h. portable takes the widest."""
    features = Path("/proc/cpuinfo").read_text().split()
    widths = {"AVX-512 (8 lanes)": Build("cpu")} if "avx512dq" in features else {}
    if "avx2" in features:
        widths["AVX2 (4 lanes)"] = Build("cpu", "-mno-avx512f" if widths else "")
    return (widths or {"cpu (2 lanes)": Build("cpu")}) | {"portable": Build("portable")}


BUILDS = builds_here()


def word_for(name: str) -> str:
    return name.split()[0]


@dataclass
class Choice:
    """What is to be run. Of each kind of thing, all run unless some are named."""

    words: Sequence[str] = ()
    method: str = "auto"
    errors: Sequence[float] = ()

    def among(self, names: Iterable[str]) -> list[str]:
        every = list(names)
        return [name for name in every if word_for(name) in self.words] or every

    def builds(self, ours: Ours, like: Entrant) -> dict[str, Entrant]:
        """birk's entrants, with the systems and the atols of `like`."""

        def prepare(build: Build, rtol: float, atol: float) -> Run:
            flags = f"{os.environ.get('BIRK_CFLAGS', '')} {build.flags}".strip()
            with patch.dict(os.environ, {"BIRK_CFLAGS": flags} if flags else {}):
                return ours(backend=build.backend, method=self.method, rtol=rtol, atol=atol)

        like = like._replace(changes_method=self.method == "auto")
        return {
            name: like._replace(ways={self.method: partial(prepare, BUILDS[name])})
            for name in self.among(BUILDS)
        }


def read_choice(about: str | None, names: Iterable[str], errors: Sequence[float] = ()) -> Choice:
    """From the command line. `errors` are the defaults, where the benchmark lets one choose."""
    known = [word_for(name) for name in [*names, *BUILDS]]
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("words", nargs="*", metavar="NAME", help=f"only these: {' '.join(known)}")
    parser.add_argument("--method", default="auto", help="birk's (default: auto)")
    if errors:
        parser.add_argument("--errors", nargs="+", type=float, default=errors, metavar="ERROR")
    given = parser.parse_intermixed_args()
    for word in given.words:
        if word not in known:
            parser.error(f"unknown name '{word}'; choose from {', '.join(known)}")
    return Choice(**vars(given))


class Row(NamedTuple):
    work: str
    error: float
    seconds: dict[str, float]  # a system; NaN for a solver that did not reach the error

    def lead(self, build: str, peers: Iterable[str]) -> float:
        """Over the fastest of these peers."""
        theirs = np.fmin.reduce([self.seconds.get(peer, np.nan) for peer in peers], initial=np.nan)
        return float(theirs / self.seconds[build])


class Contest:
    """Solvers on one piece of work. Each keeps its trials from one error to the next."""

    def __init__(self, work: str, entrants: Mapping[str, Entrant], error: Error) -> None:
        self.work, self.entrants = work, entrants
        self.ladders: dict[str, list[Ladder]] = {n: e.ladders(error) for n, e in entrants.items()}

    def row(self, target: float, limit: float = np.inf) -> Row:
        """Times all finalists in alternating rounds, and logs the setting at which each won."""
        found: list[tuple[str, Trial]] = [
            (name, trial)
            for name, ladders in self.ladders.items()
            for trial in finalists(ladders, target, limit)
        ]
        times = best_times({k: trial.prepare() for k, (_, trial) in enumerate(found)})
        seconds = dict.fromkeys(self.entrants, np.nan)
        for k in sorted(times, key=times.__getitem__):
            name, trial = found[k]
            if np.isnan(seconds[name]):
                entrant = self.entrants[name]
                seconds[name] = times[k] / entrant.systems
                way = next(n for n, one in entrant.ways.items() if one is trial.contender)
                print(
                    f"{self.work}, {name}: {seconds[name] * 1e6:.3g} us, error {trial.error:.1e}, "
                    f"by {way} at rtol {trial.rtol:.1e} and atol {trial.atol:.1e}",
                    file=sys.stderr,
                )
        return Row(self.work, target, seconds)


def figure(value: float) -> str:
    return "-" if np.isnan(value) else f"{float(f'{value:.3g}'):,g}"


def solvers_in(rows: Sequence[Row]) -> tuple[list[str], list[str]]:
    """birk's builds, and the peers."""
    names = dict.fromkeys(name for row in rows for name in row.seconds)
    return [name for name in names if name in BUILDS], [n for n in names if n not in BUILDS]


def summary(rows: Sequence[Row], build: str, peers: Sequence[str]) -> str:
    """The geometric mean and the least of the leads. A row that birk fails is not passed over."""
    failed = [row.work for row in rows if np.isnan(row.seconds[build])]
    leads = [lead for row in rows if np.isfinite(lead := row.lead(build, peers))]
    text = f"{figure(geometric_mean(leads))}, least {figure(min(leads))}" if leads else "-"
    return text + (f"; fails on {', '.join(failed)}" if failed else "")


def print_times(rows: Sequence[Row]) -> None:
    builds, peers = solvers_in(rows)
    table = [["Work", "Error", *builds, *peers, *(f"Lead, {word_for(b)}" for b in builds)]]
    for row in rows:
        times = [1e6 * row.seconds.get(name, np.nan) for name in [*builds, *peers]]
        leads = [row.lead(build, peers) for build in builds]
        table.append([row.work, f"{row.error:.0e}", *map(figure, [*times, *leads])])
    print(f"\nMicroseconds a system, and birk's lead over the fastest peer\n\n{markdown(table)}")


def print_leads(title: str, rows: Sequence[Row]) -> None:
    if not rows:
        return
    builds, peers = solvers_in(rows)
    table = [["Peer", "Error", *builds]]
    for peer in peers:
        for error in dict.fromkeys(row.error for row in rows):
            own = [row for row in rows if row.error == error]
            table.append([peer, f"{error:.0e}", *(summary(own, b, [peer]) for b in builds)])
    print(f"\n{title}: birk's lead in geometric mean\n\n{markdown(table)}", flush=True)
