"""Work and precision of birk's own methods, with adaptive steps on one core."""

from leads import Contest, figure
from problems import OUT, PATIENCE, PROBLEMS, birk_contender, curve, draw, markdown
from race import use_one_core

RADAU = ["radau-iia-3", "radau-iia-5", "radau-iia-7"]
METHODS = ["rodas5p", *RADAU, "nIRK4", "nIRK5", "nIRK4o", "gauss-3", "lobatto-iiia-4"]
ERRORS = 1e-3, 1e-5, 1e-8


def main() -> None:
    use_one_core()
    rows = [["Problem", "Error", *METHODS]]
    for problem in (p for p in PROBLEMS if p.name in ("kaps", "rober", "hires")):
        entrants = {method: birk_contender(problem, method=method) for method in METHODS}
        contest = Contest(problem.name, entrants, problem.error)
        for error in ERRORS:
            seconds = contest.row(error, PATIENCE).seconds
            rows.append(
                [problem.name, f"{error:.0e}", *(figure(1e6 * seconds[m]) for m in METHODS)]
            )
        curves = {m: curve(contest.ladders[m][0], entrants[m].systems) for m in METHODS}
        labels = problem.name, "error", "microseconds a system"
        draw(OUT / f"methods-{problem.name}.svg", labels, curves)
    print(f"Microseconds a system\n\n{markdown(rows)}")


if __name__ == "__main__":
    main()
