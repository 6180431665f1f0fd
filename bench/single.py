"""single.py [FOLDER] [NAME]...: one system in each call from Python.

POLLU is timed beside birk's own kernel, gri30 beside Cantera, and the SBML models in FOLDER
of 30 species and more beside libRoadRunner. Beside a peer, each call gives a dict of numbers.
"""

import sys
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import biology
import birk
import chemistry
import numpy as np
import roadrunner
from birk._native import lib
from leads import BUILDS, Choice, Contest, Row, figure, print_leads, print_times, read_choice
from problems import FLOOR, PROBLEMS, markdown
from race import Entrant, Run, Values, best_times, use_one_core

CALLS, IGNITIONS = 16, 4  # in a run, each for another system
POLLU = next(problem for problem in PROBLEMS if problem.name == "pollu")
GRI30 = next(mechanism for mechanism in chemistry.MECHANISMS if mechanism.name == "gri30")
RTOLS = 1e-2, 1e-3, 1e-5
CELLS = (1e-6, 0.0), (1e-6, 0.1), (1e-5, 0.1)  # seconds, and the share that is mixed in
FORMS: dict[str, Callable[[dict[str, Values]], Any]] = {
    "Dict of numbers": lambda one: {name: float(values[0]) for name, values in one.items()},
    "Dict of arrays": lambda one: one,
    "2-D array": lambda one: np.column_stack([*one.values()]),
}


def pollu_call(form: str, kernel_seconds: list[float], **options: Any) -> Run:
    """The call returns all states, and notes the kernel's time in that same call."""
    solver, states = POLLU.solver(**options), POLLU.model.states
    given = FORMS[form]({name: values[:1] for name, values in POLLU.inputs().items()})

    def call() -> Values:
        ends = solver.solve(given)[states]
        kernel_seconds.append(lib.birk_solver_figure(solver._handle, b"kernel_seconds"))
        return ends

    return call


def pollu_row(build: str, rtol: float, choice: Choice) -> list[str]:
    kernel: dict[str, list[float]] = {form: [] for form in FORMS}
    calls = {}
    for form, noted in kernel.items():
        entrant = choice.builds(partial(pollu_call, form, noted), Entrant({}, 1))[build]
        calls[form] = entrant.ways[choice.method](rtol, FLOOR * rtol)
    ratios = [f"{call / min(kernel[form]):.2f}" for form, call in best_times(calls, 15).items()]
    return [build, f"{rtol:.0e}", figure(1e6 * min(map(min, kernel.values()))), *ratios]


def print_pollu(choice: Choice) -> None:
    table = [["Build", "rtol", "Kernel, us", *FORMS]]
    table += [pollu_row(build, rtol, choice) for build in choice.among(BUILDS) for rtol in RTOLS]
    print(f"\nOne POLLU system: a call's time over the kernel's\n\n{markdown(table)}", flush=True)


def call_by_call(solver: birk.Solver, inputs: Mapping[str, Values], columns: list[str]) -> Run:
    """The run gives [system, time, column]."""
    rows = np.column_stack([*inputs.values()]).tolist()
    systems = [dict(zip(inputs, row, strict=True)) for row in rows]
    solver.solve(systems[0])
    return lambda: np.array([solver.solve(system)[columns] for system in systems])


class CallByCall(chemistry.Work):
    def ours(self, **options: Any) -> Run:
        solver = self.mechanism.solver(columns=self.columns, **self.options, **options)
        run = call_by_call(solver, self.inputs, self.columns)
        return lambda: run()[:, 0]


def cell_work(m: chemistry.Mechanism, step: float, mixed_in: float) -> CallByCall:
    """The cells lie along runs of all temperatures, up to a little past ignition. Mixing a share
    of another into each gives its chemistry a transient to follow, in several steps."""
    names = ["T", "P", *(f"Y_{species}" for species in m.gas.species_names)]
    random, starts = np.random.default_rng(0), np.linspace(1000, 1600, CALLS)
    delays = m.igniter(backend="portable", t1=10, stop=chemistry.STOP).solve(T=starts)["t"]
    ends = delays * random.permutation(np.linspace(0.1, 1.2, CALLS))
    cells = m.igniter(backend="portable", t1=1, columns=names).solve(T=starts, t1=ends)[names]
    cells += mixed_in * (random.permutation(cells) - cells)

    def advanced(reactor: chemistry.Reactor, cell: Values) -> Values:
        reactor.restart(cell[0], cell[1], cell[2:])
        reactor.network.advance(step)
        return np.append(reactor.gas.T, reactor.gas.Y)

    return CallByCall(
        f"{m.name}, one {'mixed ' if mixed_in else ''}cell for {step:g} s",
        m,
        dict(zip(names, cells.T, strict=True)),
        {"t1": step},
        [name for name in names if name != "P"],
        lambda reactor: np.array([advanced(reactor, cell) for cell in cells]),
        floor=1e-6,
    )


def mechanism_rows(m: chemistry.Mechanism, choice: Choice) -> list[Row]:
    works = [cell_work(m, step, mixed_in) for step, mixed_in in CELLS]
    ignition = chemistry.ignition(replace(m, systems=IGNITIONS))
    works.append(replace(CallByCall(**vars(ignition)), label=f"{m.name}, one ignition"))
    return [work.compare(replace(choice, words=[*choice.words, "Cantera"])) for work in works]


def sbml_row(file: Path, peer: Any, end: float, choice: Choice) -> Row:
    model, at = birk.Model(file), np.linspace(0, end, biology.TIMES)
    drawn = biology.draw_constants(model, file.read_text(), peer, end)
    inputs = {name: values[:CALLS] for name, values in drawn.items()}
    columns = [f"amount({species})" for species in peer.model.getFloatingSpeciesIds()]

    def ours(atol: float, **options: Any) -> Run:
        solver = birk.Solver(model, at=at, t1=end, columns=columns, atol=atol or None, **options)
        return call_by_call(solver, inputs, columns)

    def error(values: Values) -> float:
        return float(np.max(abs(values - wanted) / (peaks + 1e-9 * peaks.max())))

    wanted = ours(0, backend="portable", rtol=1e-11)()
    peaks = abs(wanted).max(axis=1, keepdims=True)
    atols = [peaks.max() * share for share in (1e-6, 1e-8, 1e-10, 1e-12, 1e-15)]
    entrants = choice.builds(ours, Entrant({}, len(wanted), [0, *atols]))
    ways = {"BDF": biology.by_roadrunner(peer, inputs, end)}
    entrants["libRoadRunner"] = Entrant(ways, len(wanted), atols)
    return Contest(f"{file.stem}, {len(columns)} species", entrants, error).row(biology.ERROR)


def sbml_rows(path: Path, choice: Choice) -> list[Row]:
    text = roadrunner.RoadRunner.getParamPromotedSBML(path.read_text())
    peer = roadrunner.RoadRunner(text)
    if (
        peer.model.getNumFloatingSpecies() < biology.FEWEST_SPECIES
        and path.stem not in choice.words
    ):
        return []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, path.name)
        file.write_text(text)
        return [sbml_row(file, peer, biology.last_time(path), choice)]


def main() -> None:
    has_folder = len(sys.argv) > 1 and Path(sys.argv[1]).is_dir()
    files = sorted(Path(sys.argv.pop(1)).glob("*.xml")) if has_folder else []
    names = ["pollu", "gri30", *(path.stem for path in files)]
    choice = read_choice(__doc__, names)
    chosen = choice.among(names)
    use_one_core()
    roadrunner.Logger.disableLogging()
    if "pollu" in chosen:
        print_pollu(choice)
    cells = mechanism_rows(GRI30, choice) if "gri30" in chosen else []
    runs = [row for path in files if path.stem in chosen for row in sbml_rows(path, choice)]
    if cells or runs:
        print_times(cells + runs)
    print_leads("One run of an SBML model", runs)


if __name__ == "__main__":
    main()
