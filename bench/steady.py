"""A dose-response curve of Huang and Ferrell's MAP kinase cascade, beside libRoadRunner.

The constants are those of C.-Y. Huang and J. Ferrell, PNAS 93, 10078 (1996), in micromoles a litre.
The peer is given the best guess: the shortest end time, to a factor of 2, that reaches every state.
"""

import tempfile
from pathlib import Path
from typing import Any

import birk
import numpy as np
import roadrunner
from biology import one_by_one
from leads import Contest, print_times, read_choice
from race import Contender, Entrant, Run, Values, use_one_core

DOSES, ERROR, FLOOR = np.geomspace(1e-7, 1e-3, 1000), 1e-5, 1e-6
STARTS = {"E1": 3e-5, "E2": 3e-4, "KKK": 3e-3, "KK": 1.2, "K": 1.2, "KKPase": 3e-4, "KPase": 0.12}
# Each enzyme with its substrate and its product.
STEPS = [
    ("E1", "KKK", "KKKP"),
    ("E2", "KKKP", "KKK"),
    *(
        step
        for kinase, phosphatase, tier in (("KKKP", "KKPase", "KK"), ("KKPP", "KPase", "K"))
        for less, more in ((tier, f"{tier}P"), (f"{tier}P", f"{tier}PP"))
        for step in ((kinase, less, more), (phosphatase, more, less))
    ),
]
SPECIES = list(dict.fromkeys(n for e, s, p in STEPS for n in (e, s, p, f"{e}_{s}")))


def cascade() -> str:
    made = roadrunner.RoadRunner()
    made.addCompartment("cell", 1, False)
    for name in SPECIES:
        made.addSpeciesConcentration(name, "cell", STARTS.get(name, 0), False, False, "", False)
    for enzyme, substrate, product in STEPS:
        bound = f"{enzyme}_{substrate}"
        binding = f"1000 * {enzyme} * {substrate} - 150 * {bound}"
        made.addReaction(f"bind_{bound}", [enzyme, substrate], [bound], binding, False)
        made.addReaction(f"turn_{bound}", [bound], [enzyme, product], f"150 * {bound}", False)
    made.regenerateModel()
    return str(made.getSBML())


def by_roadrunner(text: str, end: float) -> Contender:
    peer = roadrunner.RoadRunner(text)

    def system(dose: float) -> Values:
        peer.reset()
        peer["E1"] = dose
        return np.array(peer.simulate(0, end, 2, SPECIES)[-1])

    return one_by_one(peer, system, DOSES)


def main() -> None:
    choice = read_choice(__doc__, [])
    use_one_core()
    roadrunner.Logger.disableLogging()
    text = cascade()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cascade.xml").write_text(text)
        model = birk.Model(Path(folder, "cascade.xml"))

    def solve(**options: Any) -> birk.Result:
        return birk.Solver(model, backend="portable", **options).solve({"E1": DOSES})

    def states(result: birk.Result) -> Values:
        return np.where(result.ok[:, None], np.column_stack([result[n] for n in SPECIES]), np.nan)

    def ours(**options: Any) -> Run:
        solver = birk.Solver(model, steady=True, threads=1, **options)
        solver.solve({"E1": DOSES[:1]})
        return lambda: states(solver.solve({"E1": DOSES}))

    def error(values: Values) -> float:
        return float(np.max(abs(values - wanted) / (abs(wanted) + FLOOR)))

    wanted, end = states(solve(t1=1e6, rtol=1e-11)), 150.0
    while not error(states(solve(t1=end))) <= ERROR / 2:
        end *= 2
    steady, guessed = solve(steady=True), solve(t1=end)
    print(
        f"At the default tolerances: {steady['steps'].mean():.1f} steps a system with --steady and "
        f"an error of {error(states(steady)):.1e}, and {guessed['steps'].mean():.1f} to t = {end:g}"
    )
    like = Entrant({}, len(DOSES), [1e-10, 1e-13])
    entrants = choice.builds(ours, like)
    entrants["libRoadRunner"] = like._replace(ways={"BDF": by_roadrunner(text, end)})
    print_times([Contest("cascade", entrants, error).row(ERROR)])


if __name__ == "__main__":
    main()
