"""Small stiff problems: birk beside its peers on one core, at equal achieved error."""

from functools import partial

from leads import Choice, Contest, Row, print_leads, print_times, read_choice, word_for
from peers import PEERS, generate
from problems import OUT, PATIENCE, PROBLEMS, SYSTEMS, Problem, birk_run, curve, draw, entrant
from race import use_one_core

ERRORS = 1e-3, 1e-5, 1e-8
CLASSICS = "rober", "hires", "pollu", "vdpol"
SMALL = [problem.name for problem in PROBLEMS if not problem.band]


def compare(problem: Problem, choice: Choice) -> list[Row]:
    """Also draws work against precision, for the way in which each solver is first tried."""
    entrants = choice.builds(partial(birk_run, problem), entrant({}, problem.copies * SYSTEMS))
    code = generate(problem)
    entrants |= {n: peer for n in choice.among(PEERS) if (peer := PEERS[n](problem, code))}
    contest = Contest(problem.name, entrants, problem.error)
    rows = [contest.row(error, PATIENCE) for error in choice.errors]
    curves = {word_for(n): curve(contest.ladders[n][0], e.systems) for n, e in entrants.items()}
    draw(OUT / f"{problem.name}.svg", (problem.name, "error", "microseconds a system"), curves)
    return rows


def measure(choice: Choice) -> list[Row]:
    names = choice.among(problem.name for problem in PROBLEMS)
    return [row for p in PROBLEMS if p.name in names for row in compare(p, choice)]


def main() -> None:
    choice = read_choice(__doc__, [*(problem.name for problem in PROBLEMS), *PEERS], ERRORS)
    use_one_core()
    rows = measure(choice)
    print_times(rows)
    for names in CLASSICS, SMALL:
        own = [row for row in rows if row.work in names]
        print_leads(", ".join(dict.fromkeys(row.work for row in own)), own)
        if len(own) == sum(row.work in SMALL for row in rows):
            break
    print(f"\nPlots: {OUT}")


if __name__ == "__main__":
    main()
