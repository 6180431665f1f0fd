"""biology.py FOLDER [NAME]...: the SBML models there of 30 species and more, beside libRoadRunner
and beside CVODE on birk's generated code.

A model runs to its last time in the table FOLDER/biomodels.csv (file,t,...), or else to 100.
"""

import csv
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import birk
import numpy as np
import roadrunner
from generated import Generated
from leads import Choice, Contest, Row, print_leads, print_times, read_choice
from race import Contender, Entrant, Run, Values, use_one_core

SYSTEMS, TIMES, ERROR, FEWEST_SPECIES = 32, 101, 1e-5, 30
PEERS = "libRoadRunner", "CVODE-sparse"


def last_time(path: Path) -> float:
    table = path.with_name("biomodels.csv")
    rows = csv.DictReader(table.read_text().splitlines() if table.exists() else [])
    return max((float(row["t"]) for row in rows if row["file"] == path.name), default=100)


def draw_constants(model: birk.Model, text: str, peer: Any, end: float) -> dict[str, Values]:
    """Each parameter of a kinetic law gets its own factor, from 1/2 to 2. Whole numbers up to 4 are
    taken for exponents, and stay. Draws with which the model blows up are left out."""
    in_laws = ElementTree.fromstring(text).iterfind(".//{*}kineticLaw//{*}ci")
    own = set(peer.model.getGlobalParameterIds()) - set(peer.getInitialAssignmentIds())
    own &= {(one.text or "").strip() for one in in_laws}
    names = [n for n in model.parameters if n in own and model.default(n) not in range(5)]
    factors = 2 ** np.random.default_rng(0).uniform(-1, 1, (len(names), 3 * SYSTEMS))
    inputs = {name: model.default(name) * row for name, row in zip(names, factors, strict=True)}
    ok = birk.Solver(model, backend="portable", t1=end).solve(inputs).ok
    return {name: values[ok][:SYSTEMS] for name, values in inputs.items()}


def one_by_one(peer: Any, system: Callable[[Any], Values], rows: Values) -> Contender:
    """libRoadRunner, where `system` solves one row on the loaded model `peer`."""

    def prepare(rtol: float, atol: float) -> Run:
        def run() -> Values:
            peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = rtol, atol
            return np.array([system(row) for row in rows])

        return run

    return prepare


def by_roadrunner(peer: Any, inputs: dict[str, Values], end: float) -> Contender:
    species, known = peer.model.getFloatingSpeciesIds(), peer.model.getGlobalParameterIds()
    places = np.array([known.index(name) for name in inputs], np.int32)
    rows = np.column_stack([*inputs.values()])

    def system(row: Values) -> Values:
        peer.resetAll()
        peer.model.setGlobalParameterValues(places, row)
        return np.array(peer.simulate(0, end, TIMES, species))

    return one_by_one(peer, system, rows)


def compare(name: str, file: Path, peer: Any, end: float, choice: Choice) -> list[Row]:
    model, at = birk.Model(file), np.linspace(0, end, TIMES)
    inputs = draw_constants(model, file.read_text(), peer, end)
    columns = [f"amount({species})" for species in peer.model.getFloatingSpeciesIds()]

    def ours(atol: float, **options: Any) -> Run:
        solver = birk.Solver(
            model, at=at, t1=end, columns=columns, threads=1, atol=atol or None, **options
        )
        solver.solve({name: values[:1] for name, values in inputs.items()})

        def run() -> Values:
            result = solver.solve(inputs)
            return np.stack([result.by_time(name) for name in columns], axis=-1)

        return run

    wanted = ours(0, backend="portable", rtol=1e-11)()
    peaks = abs(wanted).max(axis=1, keepdims=True)
    sizes = peaks + 1e-9 * peaks.max()
    atols = [peaks.max() * share for share in (1e-6, 1e-8, 1e-10, 1e-12, 1e-15)]
    entrants = choice.builds(ours, Entrant({}, len(wanted), [0, *atols]))
    ways = {}
    if "libRoadRunner" in choice.among(PEERS):
        ways["libRoadRunner"] = by_roadrunner(peer, inputs, end)
    if "CVODE-sparse" in choice.among(PEERS):
        code = Generated(str(file), inputs, t1=end, columns=",".join(columns))
        if not code.size("ALGEBRAIC"):
            ways["CVODE-sparse"] = code.contender("cvode_sparse", at=at)
    entrants |= {name: Entrant({"BDF": way}, len(wanted), atols) for name, way in ways.items()}
    label = f"{name}, {len(columns)} species"
    contest = Contest(label, entrants, lambda values: float(np.max(abs(values - wanted) / sizes)))
    return [contest.row(error) for error in choice.errors]


def main() -> None:
    if len(sys.argv) < 2 or not Path(sys.argv[1]).is_dir():
        raise SystemExit(__doc__)
    paths = {path.stem: path for path in sorted(Path(sys.argv.pop(1)).glob("*.xml"))}
    choice = read_choice(__doc__, [*paths, *PEERS], [ERROR])
    use_one_core()
    roadrunner.Logger.disableLogging()
    rows = []
    for name in choice.among(paths):
        # libRoadRunner can set a reaction's parameters only once they are global.
        text = roadrunner.RoadRunner.getParamPromotedSBML(paths[name].read_text())
        peer = roadrunner.RoadRunner(text)
        if peer.model.getNumFloatingSpecies() >= FEWEST_SPECIES or name in choice.words:
            with tempfile.TemporaryDirectory() as folder:
                file = Path(folder, paths[name].name)
                file.write_text(text)
                rows += compare(name, file, peer, last_time(paths[name]), choice)
    print_times(rows)
    print_leads("SBML", rows)


if __name__ == "__main__":
    main()
