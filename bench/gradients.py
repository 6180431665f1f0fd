"""What sensitivities cost in a batch and in few systems, and gri30's reactions beside Cantera."""

from functools import partial

import birk
import cantera as ct
import numpy as np
from birk._native import lib
from chemistry import AIR, MECHANISMS, STOP, Reactor
from problems import Problem, example, markdown
from race import Run, Values, best_times, fastest, use_one_core

PARAMETERS, NUDGE, ERROR = 10, 0.01, 1e-3


def added(
    name: str, source: str, inputs: dict[str, Values], names: list[str], **options: object
) -> list[str]:
    def run_with(sensitivity: list[str] | None) -> Run:
        solver = birk.Solver(
            source, backend="cpu", threads=1, stop=None, sensitivity=sensitivity, **options
        )
        return lambda: solver.solve(inputs)["steps"]

    plain, both = run_with(None), run_with(names[:PARAMETERS])
    times = best_times({"plain": plain, "both": both}, 9)
    share = (times["both"] / times["plain"] - 1) / PARAMETERS
    return [name, f"{share:.2f}", f"{both().sum() / plain().sum():.2f}"]


def costs() -> list[list[str]]:
    rows = [["Model", "Solves that a parameter adds", "Steps, beside a plain run"]]
    for name in "hires", "pollu":
        inputs = Problem(name, example(name)).inputs()
        rows.append(added(name, example(name), inputs, list(inputs)))
    rates = [f"r{k + 1}" for k in range(PARAMETERS)]
    for m in MECHANISMS[:2]:
        starts = {"T": np.linspace(1200, 1600, m.systems)}
        rows.append(
            added(m.name, m.file, starts, rates, fuel=m.fuel, oxidizer=AIR, t1=0.01, columns="T")
        )
    return rows


def few_systems() -> list[list[str]]:
    """The kernel's time alone, from one system up to one in each lane."""
    pollu = Problem("pollu", example("pollu"))
    inputs = pollu.inputs()
    solver = birk.Solver(pollu.source, backend="cpu", threads=1, sensitivity=list(inputs)[:24])
    lanes = int(lib.birk_solver_figure(solver._handle, b"lanes"))
    kernel_seconds = 0.0

    def run(count: int) -> None:
        nonlocal kernel_seconds
        solver.solve({name: values[:count] for name, values in inputs.items()})
        kernel_seconds += lib.birk_solver_figure(solver._handle, b"kernel_seconds")

    runs = {count: partial(run, count) for count in sorted({1, 2, 3, lanes})}
    times = best_times(runs, 9, lambda: kernel_seconds)
    return [
        [f"Systems, on {lanes} lanes", *map(str, times)],
        ["pollu with 24 parameters (ms)", *(f"{1e3 * t:.2f}" for t in times.values())],
    ]


def ranking() -> list[list[str]]:
    """d log(delay) / d log(rate), to ERROR. Cantera takes central differences."""
    m, starts = MECHANISMS[1], np.linspace(1200, 1550, 8)
    gas = ct.Solution(m.file, transport_model=None)
    gas.set_equivalence_ratio(1, m.fuel, AIR)
    fractions = gas.Y

    def ours(count: int, rtol: float, atol: float) -> Run:
        solver = m.igniter(
            backend="cpu", rtol=rtol, atol=atol, t1=10, stop=STOP, columns="T", sensitivity="r*"
        )

        def run() -> Values:
            result = solver.solve(T=starts[:count])
            return np.asarray(result.sensitivities[:, 0, -1] / result["t"][:, None])

        return run

    def theirs(rtol: float, atol: float) -> Run:
        reactor = Reactor(gas, False, rtol, atol)

        def delay(reaction: int, factor: float) -> float:
            gas.set_multiplier(1)
            gas.set_multiplier(np.exp(factor), reaction)
            return float(np.log(reactor.delay(starts[0], m.pressure, fractions)))

        each = range(gas.n_reactions)
        return lambda: np.array([[delay(k, NUDGE) - delay(k, -NUDGE) for k in each]]) / (2 * NUDGE)

    wanted = ours(len(starts), 1e-7, 1e-14)()

    def excess(values: Values) -> float:
        return float(abs(values - wanted[: len(values)]).max() / ERROR)

    runs = {"Cantera": fastest([lambda rtol, atol: theirs(rtol * 1e-4, atol)], [1e-14], excess)}
    runs["birk"] = fastest([partial(ours, len(starts))], [1e-11], excess)
    seconds = best_times(runs, 1)
    cells = f"{seconds['Cantera']:.1f}", f"{seconds['birk']:.2f}"
    return [["Cantera, one temperature (s)", "birk, 1 to 8 temperatures (s)"], [*cells]]


if __name__ == "__main__":
    use_one_core()
    print("\n\n".join(markdown(table()) for table in (costs, few_systems, ranking)))
