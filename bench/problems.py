"""The benchmark's problems, and how their errors are measured.

Each problem is 256 systems, with every parameter multiplied by its own 2^u, u uniform in [-1, 1].
The error is the largest |y - ref| / (|ref| + 1e-6) at the end, with ref at rtol 1e-13. Every solver
runs with atol = 1e-6 rtol.
"""

from __future__ import annotations

import ctypes
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import birk
import numpy as np
from birk._native import lib
from race import Contender, Entrant, Ladder, Run, Values

ROOT = Path(__file__).resolve().parent.parent
OUT = ROOT / "bench" / "out"
SYSTEMS, FLOOR = 256, 1e-6
PATIENCE = 5.0  # seconds for a run, after which a solver is left out

Array = Values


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
        settings: dict[str, Any] = {"backend": "cpu", "threads": 1, "atol": FLOOR * rtol} | options
        return birk.Solver(self.model, rtol=rtol, t1=self.end, **settings)

    def inputs(self, copies: int = 1) -> dict[str, Array]:
        return dict(zip(self.model.parameters, np.tile(self.parameters.T, copies), strict=True))

    def ends(self, result: birk.Result) -> Array:
        states = np.stack([result[name][:SYSTEMS] for name in self.model.states], axis=1)
        return np.where(result.ok[:SYSTEMS, None], states, np.nan)

    @cached_property
    def reference(self) -> Array:
        return self.ends(self.solver(1e-13, backend="portable").solve(self.inputs()))

    def error(self, ends: Array) -> float:
        reference = self.reference[: len(ends)]
        return float(np.max(np.abs(ends - reference) / (np.abs(reference) + FLOOR)))


def example(name: str) -> str:
    return str(ROOT / "examples" / f"{name}.ode")


PROBLEMS = [
    Problem("prothero-robinson", "prothero-robinson", copies=200),
    Problem("kaps", "kaps", centre={"mu": 1e4}, copies=200),
    Problem("rober", example("rober"), t1=1e5, copies=32),
    Problem("vdpol", example("vdpol"), copies=4),
    Problem("hires", example("hires"), copies=8),
    Problem("pollu", example("pollu"), copies=16),
    Problem("neuron", example("neuron"), copies=2),
    Problem("bruss16", example("bruss16"), band=2),
    Problem("bruss50", example("bruss50"), band=2),
]


def entrant(ways: Mapping[str, Contender], systems: int) -> Entrant:
    """Its runs return the ends of the first systems."""
    return Entrant(ways, systems, atol_per_rtol=FLOOR)


def birk_run(problem: Problem, rtol: float, atol: float, **options: Any) -> Run:
    """Enough copies of the systems are solved in one call to hide Python's own time."""
    solver, inputs = problem.solver(rtol, atol=atol, **options), problem.inputs(problem.copies)
    solver.solve({name: values[:1] for name, values in inputs.items()})
    return lambda: problem.ends(solver.solve(inputs))


def birk_contender(problem: Problem, **options: Any) -> Entrant:
    return entrant({"birk": partial(birk_run, problem, **options)}, problem.copies * SYSTEMS)


def curve(ladder: Ladder, systems: int) -> list[tuple[float, float]]:
    return [(t.error, t.seconds / systems * 1e6) for _, t in sorted(ladder.trials.items())]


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
