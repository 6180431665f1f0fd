"""Work and precision of birk's own methods, with adaptive steps on one core."""

from problems import OUT, PROBLEMS, TARGETS, Search, best_times, birk_contender, draw, markdown

RADAU = ["radau-iia-3", "radau-iia-5", "radau-iia-7"]
METHODS = [*RADAU, "nIRK4", "nIRK5", "nIRK4o", "gauss-3", "lobatto-iiia-4"]


def main() -> None:
    rows = [["Problem", "Error", *METHODS]]
    for problem in (p for p in PROBLEMS if p.name in ("kaps", "rober", "hires")):
        searches = {m: Search(problem, birk_contender(problem, method=m)) for m in METHODS}
        labels = problem.name, "error of the first systems", "microseconds a system"
        draw(OUT / f"methods-{problem.name}.svg", labels, {m: s.curve for m, s in searches.items()})
        for target in TARGETS:
            runs = {m: s.found[target][1] for m, s in searches.items() if target in s.found}
            times = best_times(runs)
            cells = [f"{times[m]:.3g}" if m in times else "-" for m in METHODS]
            rows.append([problem.name, f"{target:.0e}", *cells])
    print(f"Microseconds a system\n\n{markdown(rows)}")


if __name__ == "__main__":
    main()
