"""chemistry.py [MECHANISM]...: ignition and operator splitting, beside Cantera."""

import os
import sys
from dataclasses import dataclass
from functools import partial
from typing import Any

import birk
import cantera as ct
import numpy as np
from leads import print_heading, print_row, race
from race import Contender, Run, Values, best_times, fastest, use_one_core

AIR, RISE, FLOW_STEP, ERROR = "O2:1,N2:3.76", 400, 1e-6, 1e-4
MOST_STEPS = 3000
STOP = f"T > T(0) + {RISE}"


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

    def solver(self, **options: Any) -> birk.Solver:
        return birk.Solver(self.file, phase=self.phase or None, threads=1, **options)

    def igniter(self, **options: Any) -> birk.Solver:
        return self.solver(fuel=self.fuel, oxidizer=AIR, set={"P": self.pressure}, **options)


HIGH = 20 * ct.one_atm
DODECANE, HEXANE = "nDodecane_Reitz.yaml", "example_data/n-hexane-NUIG-2015.yaml"
MECHANISMS = [
    Mechanism("h2o2", "h2o2.yaml", "H2", ct.one_atm, 64, (1e-9, 1e-11, 1e-13), (False,)),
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


def compare(m: Mechanism, label: str, ours: Any, theirs: Any, floor: float, count: int) -> None:
    wanted = ours("portable", m.reference_rtol, 1e-16)()

    def excess(values: Values) -> float:
        return float(np.max(abs(values - wanted) / (abs(wanted) + floor))) / ERROR

    ways: list[Contender] = [partial(theirs, way) for way in m.preconditioned]
    runs = {"Cantera": fastest(ways, m.their_atols, excess)} | race(ours, m.atols, excess)
    print_row(f"{label} | {m.name}", best_times(runs, 2 if m.name == "hexane" else 5), count)


def ignition(m: Mechanism, gas: Any) -> None:
    starts = np.linspace(1000, 1600, m.systems)
    gas.set_equivalence_ratio(1, m.fuel, AIR)
    fractions = gas.Y

    def ours(backend: str, rtol: float, atol: float) -> Run:
        solver = m.igniter(backend=backend, rtol=rtol, atol=atol, t1=10, stop=STOP, columns="T")
        return lambda: solver.solve(T=starts)["t"]

    def theirs(preconditioned: bool, rtol: float, atol: float) -> Run:
        reactor = Reactor(gas, preconditioned, rtol, atol)
        return lambda: np.array([reactor.delay(start, m.pressure, fractions) for start in starts])

    compare(m, "Ignition", ours, theirs, 0, m.systems)


def splitting(m: Mechanism, gas: Any) -> None:
    """The cells are 16 states, up to a little past ignition, along each of 16 runs."""
    starts, names = np.linspace(1000, 1600, 16), ["T", "P", *(f"Y_{s}" for s in gas.species_names)]
    delays = m.igniter(t1=10, stop=STOP).solve(T=starts)["t"]
    ends = np.outer(delays, np.linspace(0.1, 1.2, 16)).ravel()
    along = m.igniter(t1=1, columns="T,P,Y_*").solve(T=np.repeat(starts, 16), t1=ends)
    cells = {name: along[name] for name in names}

    def ours(backend: str, rtol: float, atol: float) -> Run:
        solver = m.solver(backend=backend, rtol=rtol, atol=atol, t1=FLOW_STEP, columns="T,Y_*")

        def run() -> Values:
            result = solver.solve(cells)
            return np.column_stack([result[name] for name in names if name != "P"])

        return run

    def theirs(preconditioned: bool, rtol: float, atol: float) -> Run:
        reactor, rows = Reactor(gas, preconditioned, rtol, atol), np.column_stack([*cells.values()])
        return lambda: np.array([reactor.advanced(row) for row in rows])

    compare(m, "Splitting", ours, theirs, 1e-6, len(ends))


def main() -> None:
    use_one_core()
    os.environ["SUNLOGGER_WARNING_FILENAME"] = os.environ["SUNLOGGER_ERROR_FILENAME"] = os.devnull
    print_heading("Work", "Mechanism", peer="Cantera")
    for m in (m for m in MECHANISMS if m.name in sys.argv or len(sys.argv) == 1):
        gas = ct.Solution(m.file, m.phase, transport_model=None)
        ignition(m, gas)
        if m.name != "hexane":
            splitting(m, gas)


if __name__ == "__main__":
    main()
