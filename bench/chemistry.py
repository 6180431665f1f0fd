"""Ignition and operator splitting, beside Cantera and beside CVODE on birk's generated code."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import birk
import cantera as ct
import numpy as np
from generated import Generated
from leads import Choice, Contest, Row, print_leads, print_times, read_choice
from race import Entrant, Run, Values, use_one_core

AIR, RISE, ERROR = "O2:1,N2:3.76", 400, 1e-4
FLOW_STEP, MIXED_IN = 1e-5, 0.1
MOST_STEPS = 3000
STOP = f"T > T(0) + {RISE}"
PEERS = "Cantera", "CVODE-sparse"
WAYS = {False: "a dense LU", True: "preconditioned GMRES"}
# A larger mechanism takes too long to compile as straight-line code, and to split.
MOST_SPECIES = 200


@dataclass
class Mechanism:
    name: str
    file: str
    fuel: str
    pressure: float
    systems: int
    atols: tuple[float, ...]
    preconditioned: tuple[bool, ...]  # the ways in which Cantera tries
    phase: str = ""
    reference_rtol: float = 1e-10

    @property
    def their_atols(self) -> tuple[float, ...]:
        """Its preconditioned reactor counts kmol."""
        return (*self.atols, self.atols[-1] / 100)

    @cached_property
    def gas(self) -> Any:
        return ct.Solution(self.file, self.phase, transport_model=None)

    @property
    def path(self) -> str:
        paths = (Path(folder, self.file) for folder in ct.get_data_directories())
        return str(next(path for path in paths if path.exists()))

    def solver(self, **options: Any) -> birk.Solver:
        return birk.Solver(self.file, phase=self.phase or None, threads=1, **options)

    def igniter(self, **options: Any) -> birk.Solver:
        return self.solver(fuel=self.fuel, oxidizer=AIR, set={"P": self.pressure}, **options)


HIGH = 20 * ct.one_atm
DODECANE, HEXANE = "nDodecane_Reitz.yaml", "example_data/n-hexane-NUIG-2015.yaml"
MECHANISMS = [
    Mechanism("h2o2", "h2o2.yaml", "H2", ct.one_atm, 64, (1e-9, 1e-12, 1e-15), (False,)),
    Mechanism("gri30", "gri30.yaml", "CH4", ct.one_atm, 32, (1e-7, 1e-9, 1e-11), (False, True)),
    Mechanism(
        "dodecane", DODECANE, "c12h26", HIGH, 16, (1e-7, 1e-9, 1e-11), (False, True), "nDodecane_IG"
    ),
    Mechanism("hexane", HEXANE, "NC6H14", HIGH, 8, (1e-7, 1e-10), (True,), "", 1e-6),
]


class Reactor:
    """One reactor, which is reused."""

    def __init__(self, gas: Any, preconditioned: bool, rtol: float, atol: float) -> None:
        kind = (
            ct.IdealGasConstPressureMoleReactor
            if preconditioned
            else ct.IdealGasConstPressureReactor
        )
        self.gas, self.vessel = gas, kind(gas, clone=False)
        self.network = ct.ReactorNet([self.vessel])
        self.network.rtol, self.network.atol = rtol, atol
        if preconditioned:
            self.network.preconditioner = ct.AdaptivePreconditioner()
            self.network.derivative_settings = {"skip-third-bodies": True, "skip-falloff": True}

    def restart(self, temperature: float, pressure: float, fractions: Values) -> None:
        self.gas.TPY = temperature, pressure, fractions
        self.vessel.syncState()
        self.vessel.volume = 1 / self.gas.density
        self.network.initial_time = 0
        self.network.reinitialize()

    def delay(self, temperature: float, pressure: float, fractions: Values) -> float:
        self.restart(temperature, pressure, fractions)
        now = (0.0, temperature)
        for _ in range(MOST_STEPS):
            before, now = now, (self.network.step(), self.gas.T)
            if now[1] > temperature + RISE:
                return float(np.interp(temperature + RISE, *np.transpose([before, now])[::-1]))
        raise RuntimeError("no ignition")

    def advanced(self, cell: Values) -> Values:
        self.restart(cell[0], cell[1], cell[2:])
        self.network.advance(FLOW_STEP)
        return np.hstack([self.gas.T, self.gas.Y])


@dataclass
class Work:
    """A batch of one mechanism's systems, as each solver runs it."""

    label: str
    mechanism: Mechanism
    inputs: dict[str, Values]
    options: dict[str, Any]  # birk's
    columns: list[str]
    by_cantera: Callable[[Reactor], Values]
    floor: float = 0  # is added to a value's size, in its error

    def ours(self, **options: Any) -> Run:
        solver = self.mechanism.solver(columns=self.columns, **self.options, **options)
        solver.solve({name: values[:1] for name, values in self.inputs.items()})

        def run() -> Values:
            result = solver.solve(self.inputs)
            return np.column_stack([result[name] for name in self.columns])

        return run

    def cantera(self, preconditioned: bool, rtol: float, atol: float) -> Run:
        return partial(self.by_cantera, Reactor(self.mechanism.gas, preconditioned, rtol, atol))

    def compare(self, choice: Choice) -> Row:
        m = self.mechanism
        wanted = self.ours(backend="portable", rtol=m.reference_rtol, atol=1e-16)()
        like = Entrant({}, len(wanted), m.atols)
        entrants = choice.builds(self.ours, like)
        if "Cantera" in choice.among(PEERS):
            ways = {WAYS[way]: partial(self.cantera, way) for way in m.preconditioned}
            entrants["Cantera"] = like._replace(ways=ways, atols=m.their_atols)
        if "CVODE-sparse" in choice.among(PEERS) and m.gas.n_species <= MOST_SPECIES:
            columns = ",".join(self.columns)
            code = Generated(m.path, self.inputs, phase=m.phase, columns=columns, **self.options)
            entrants["CVODE-sparse"] = like._replace(ways={"BDF": code.contender("cvode_sparse")})

        def error(values: Values) -> float:
            return float(np.max(abs(values - wanted) / (abs(wanted) + self.floor)))

        return Contest(self.label, entrants, error).row(ERROR)


def ignition(m: Mechanism) -> Work:
    starts = np.linspace(1000, 1600, m.systems)
    m.gas.set_equivalence_ratio(1, m.fuel, AIR)
    fractions = m.gas.Y

    def by_cantera(reactor: Reactor) -> Values:
        return np.array([[reactor.delay(start, m.pressure, fractions)] for start in starts])

    options = {"fuel": m.fuel, "oxidizer": AIR, "set": f"P={m.pressure}", "t1": 10, "stop": STOP}
    return Work(f"{m.name} ignition", m, {"T": starts}, options, ["t"], by_cantera)


def splitting(m: Mechanism) -> Work:
    """The cells are 16 states, up to a little past ignition, along each of 16 runs.

    Each is then mixed with another, as transport would do. That takes it off its slow manifold, so
    the chemistry has a transient to follow. The label has the steps that birk takes at rtol 1e-4.
    """
    starts, fractions = np.linspace(1000, 1600, 16), [f"Y_{s}" for s in m.gas.species_names]
    delays = m.igniter(backend="portable", t1=10, stop=STOP).solve(T=starts)["t"]
    ends = np.outer(delays, np.linspace(0.1, 1.2, 16)).ravel()
    along = m.igniter(backend="portable", t1=1, columns="T,P,Y_*").solve(
        T=starts.repeat(16), t1=ends
    )
    names = ["T", "P", *fractions]
    rows = np.column_stack([along[name] for name in names])
    rows += MIXED_IN * (np.random.default_rng(0).permutation(rows) - rows)
    cells = dict(zip(names, rows.T.copy(), strict=True))
    counted = m.solver(backend="portable", t1=FLOW_STEP, rtol=ERROR, columns="steps").solve(cells)

    def by_cantera(reactor: Reactor) -> Values:
        return np.array([reactor.advanced(row) for row in rows])

    label = f"{m.name} splitting, {counted['steps'].mean():.0f} steps"
    return Work(label, m, cells, {"t1": FLOW_STEP}, ["T", *fractions], by_cantera, 1e-6)


def chosen(choice: Choice) -> list[Mechanism]:
    return [m for m in MECHANISMS if m.name in choice.among(one.name for one in MECHANISMS)]


def ignitions(choice: Choice) -> list[Row]:
    return [ignition(m).compare(choice) for m in chosen(choice)]


def splittings(choice: Choice) -> list[Row]:
    return [splitting(m).compare(choice) for m in chosen(choice) if m.gas.n_species <= MOST_SPECIES]


def main() -> None:
    kinds = {"ignition": ignitions, "splitting": splittings}
    choice = read_choice(__doc__, [*kinds, *(m.name for m in MECHANISMS), *PEERS])
    use_one_core()
    rows = {kind: kinds[kind](choice) for kind in choice.among(kinds)}
    print_times([row for own in rows.values() for row in own])
    for kind, own in rows.items():
        print_leads(kind.capitalize(), own)


if __name__ == "__main__":
    main()
