"""biology.py FOLDER: the SBML models there of 30 species and more, beside libRoadRunner.

A model runs to its last time in the table FOLDER/biomodels.csv (file,t,...), or else to 100.
"""

import csv
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean
from typing import Any
from xml.etree import ElementTree

import birk
import numpy as np
import roadrunner
from leads import print_heading, print_row, race
from race import Run, Values, best_times, fastest, use_one_core

SYSTEMS, TIMES, ERROR, FEWEST_SPECIES = 32, 101, 1e-5, 30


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


def compare(path: Path, text: str, peer: Any) -> tuple[float, float]:
    end, species = last_time(path), peer.model.getFloatingSpeciesIds()
    with tempfile.NamedTemporaryFile("w", suffix=".xml") as file:
        file.write(text)
        file.flush()
        model = birk.Model(file.name)
    inputs = draw_constants(model, text, peer, end)
    names, columns = list(inputs), [f"amount({name})" for name in species]

    def ours(backend: str, rtol: float, atol: float) -> Run:
        options: dict[str, Any] = {"at": f"lin:0:{end}:{TIMES}", "columns": columns, "threads": 1}
        solver = birk.Solver(model, backend=backend, rtol=rtol, atol=atol or None, **options)

        def run() -> Values:
            result = solver.solve(inputs, t1=np.full(SYSTEMS, end))
            return np.stack([result.by_time(name) for name in columns], axis=-1)

        return run

    def theirs(rtol: float, atol: float) -> Run:
        def system(k: int) -> Values:
            peer.resetAll()
            peer.model.setGlobalParameterValues(places, np.array([inputs[n][k] for n in names]))
            return np.array(peer.simulate(0, end, TIMES, species))

        def run() -> Values:
            peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = rtol, atol
            return np.array([system(k) for k in range(SYSTEMS)])

        return run

    places = np.array([peer.model.getGlobalParameterIds().index(n) for n in names], np.int32)
    wanted = ours("portable", 1e-11, 0)()
    peaks = abs(wanted).max(axis=1, keepdims=True)
    allowed = ERROR * (peaks + 1e-9 * peaks.max())

    def excess(values: Values) -> float:
        return float(np.max(abs(values - wanted) / allowed))

    atols = [peaks.max() * share for share in (1e-6, 1e-8, 1e-10, 1e-12, 1e-15)]
    runs = {"libRoadRunner": fastest([theirs], atols, excess)} | race(ours, [0, *atols], excess)
    return print_row(f"{path.stem} | {len(species)}", best_times(runs), SYSTEMS)


def main() -> None:
    use_one_core()
    roadrunner.Logger.disableLogging()
    print_heading("Model", "Species", peer="libRoadRunner")
    leads = []
    for path in sorted(Path(sys.argv[1]).glob("*.xml")):
        # libRoadRunner can set a reaction's parameters only once they are global.
        text = roadrunner.RoadRunner.getParamPromotedSBML(path.read_text())
        peer = roadrunner.RoadRunner(text)
        if peer.model.getNumFloatingSpecies() >= FEWEST_SPECIES:
            leads.append(compare(path, text, peer))
    means = (geometric_mean(x for x in all_ if np.isfinite(x)) for all_ in np.transpose(leads))
    print("\nGeometric mean: {:.1f}, and {:.1f} with AVX2".format(*means))


if __name__ == "__main__":
    main()
