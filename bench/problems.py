"""The benchmark's problems, and its method of comparing at equal achieved error.

Each problem is 256 systems, with every parameter multiplied by its own 2^u, u uniform in [-1, 1].
The error is the largest |y - ref| / (|ref| + 1e-6) at the end, with ref at rtol 1e-13. A solver's
rtol is lowered by quarter decades, with atol = 1e-6 rtol, until its error is below the target.
"""

from __future__ import annotations

import ctypes
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import birk
import numpy as np
from birk._native import lib
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
OUT = ROOT / "bench" / "out"
SYSTEMS, FEW = 256, 16
PATIENCE = 4.0  # seconds for the few, after which a solver is left out
TARGETS = (1e-5, 1e-8)

Array = NDArray[np.float64]


class Run(NamedTuple):
    solve: Callable[[], Array]  # returns the ends of the first systems
    systems: int  # that one call solves

    def microseconds(self) -> float:
        return seconds(self.solve) / self.systems * 1e6


# Prepares a run from rtol and the number of systems that are wanted.
Contender = Callable[[float, int], Run]


@dataclass
class Problem:
    name: str
    source: str
    t1: float | None = None
    centre: dict[str, float] = field(default_factory=dict)
    copies: int = 1  # of the systems, for birk to fill some milliseconds
    band: int | None = None  # the Jacobian's half bandwidth, where that helps a peer

    @cached_property
    def model(self) -> birk.Model:
        return birk.Model(self.source)

    @property
    def end(self) -> float:
        return self.t1 or self.model.default("t1")

    @cached_property
    def start(self) -> Array:
        return np.array([self.model.default(name) for name in self.model.states])

    @cached_property
    def parameters(self) -> Array:
        centre = [self.centre.get(n, self.model.default(n)) for n in self.model.parameters]
        spread = np.random.default_rng(1).uniform(-1, 1, (SYSTEMS, len(centre)))
        return np.asarray(np.array(centre) * 2.0**spread)

    def solver(self, rtol: float, **options: Any) -> birk.Solver:
        settings: dict[str, Any] = {"backend": "cpu", "threads": 1, "atol": 1e-6 * rtol} | options
        return birk.Solver(self.model, rtol=rtol, t1=self.end, **settings)

    def inputs(self, copies: int = 1) -> dict[str, Array]:
        return dict(zip(self.model.parameters, np.tile(self.parameters.T, copies), strict=True))

    def ends(self, result: birk.Result) -> Array:
        states = np.stack([result[name][:SYSTEMS] for name in self.model.states], axis=1)
        return np.where(result.ok[:SYSTEMS, None], states, np.nan)

    @cached_property
    def reference(self) -> Array:
        return self.ends(self.solver(1e-13).solve(self.inputs()))

    def error(self, ends: Array) -> float:
        reference = self.reference[: len(ends)]
        return float(np.max(np.abs(ends - reference) / (np.abs(reference) + 1e-6)))


def example(name: str) -> str:
    return str(ROOT / "examples" / f"{name}.ode")


PROBLEMS = [
    Problem("prothero-robinson", "prothero-robinson", copies=200),
    Problem("kaps", "kaps", centre={"mu": 1e4}, copies=200),
    Problem("rober", example("rober"), t1=1e5, copies=16),
    Problem("vdpol", example("vdpol"), copies=4),
    Problem("hires", example("hires"), copies=4),
    Problem("pollu", example("pollu"), copies=4),
    Problem("neuron", example("neuron")),
    Problem("bruss16", example("bruss16"), band=2),
    Problem("bruss50", example("bruss50"), band=2),
]


def seconds(run: Callable[[], object]) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def birk_contender(problem: Problem, **options: Any) -> Contender:
    """Enough copies of the systems are solved in one call to hide Python's own time."""

    def prepare(rtol: float, count: int) -> Run:
        solver = problem.solver(rtol, **options)
        copies = problem.copies if count == SYSTEMS else max(1, problem.copies // 4)
        inputs = problem.inputs(copies)
        return Run(lambda: problem.ends(solver.solve(inputs))[:count], copies * SYSTEMS)

    return prepare


class Search:
    """Finds, for each target, the loosest rtol that meets it.

    A tolerance is first tried on a few systems: if they miss the target, all would.
    """

    def __init__(self, problem: Problem, contender: Contender, targets: Any = TARGETS) -> None:
        self.found: dict[float, tuple[float, Run]] = {}
        self.curve: list[tuple[float, float]] = []  # error and microseconds, on the few
        left, quarter = list(targets), 8
        problem.error(contender(1e-2, FEW).solve())  # compiles, and makes the reference
        while left and quarter <= 52:
            rtol = 10 ** (-quarter / 4)
            few = contender(rtol, FEW)
            before = time.perf_counter()
            error = problem.error(few.solve())
            self.curve.append((error, (time.perf_counter() - before) / few.systems * 1e6))
            if time.perf_counter() - before > PATIENCE:
                break
            if error < left[0]:
                run = contender(rtol, SYSTEMS)
                error = problem.error(run.solve())
                while left and error < left[0]:
                    self.found[left.pop(0)] = rtol, run
            # An error of k decades too much cannot be made up in k quarter decades.
            far = left and np.isfinite(error) and error > 10 * left[0]
            quarter += int(np.log10(error / left[0])) if far else 1


def best_times(runs: dict[str, Run], rounds: int = 5) -> dict[str, float]:
    """Microseconds a system: the best of alternating rounds. A slow run gets fewer of them."""
    best = {name: run.microseconds() for name, run in runs.items()}
    for name, run in [*runs.items()] * (rounds - 1):
        if best[name] * run.systems < 5e5 or name == "RADAU5":
            best[name] = min(best[name], run.microseconds())
    return best


def markdown(rows: list[list[str]]) -> str:
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def draw(path: Path, labels: tuple[str, str, str], curves: dict[str, Any]) -> None:
    """A log-log plot, by birk's own plotter."""
    plot = ctypes.c_void_p()
    lib.birk_plot_create(*map(str.encode, labels), 3, ctypes.byref(plot))
    for name, points in curves.items():
        x, y = np.array(points).T.copy()
        lib.birk_plot_add(plot, name.encode(), 1, x.ctypes, y.ctypes, ctypes.c_size_t(len(x)))
    path.parent.mkdir(exist_ok=True)
    if lib.birk_plot_save(plot, bytes(path)):
        raise OSError(lib.birk_error_message())
    lib.birk_plot_free(plot)
