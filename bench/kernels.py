"""What the stepper does for each system, counted on the stand-in driver from the kernel's real PTX.

Beside the CPU's measured times, the counts give the share of that core's peak rate which goes into
work that a system needs.
"""

import tempfile

import numpy as np
from command import from_c
from problems import PROBLEMS, SYSTEMS, Problem, markdown
from projection import CARDS, projected, rounded
from race import best_times
from standin import BIRK, Counts, count, describe_kernel, skip_without_standin

RTOL = 1e-6
CARD = CARDS[0]
COLUMNS = {
    "FP64 operations": "fp64",
    "Instructions": "lane_instructions",
    "FP64 warp instructions": "warp_fp64",
    "Warp instructions": "warp_instructions",
    "Bytes": "bytes",
    "Bytes copied": "copied",
}


def model_words(problem: Problem) -> list[str]:
    tolerances = f"--t1 {problem.end} --rtol {RTOL} --atol {1e-6 * RTOL}".split()
    return [problem.source, *tolerances]


def count_problem(problem: Problem, *options: str) -> Counts:
    """The stand-in's own device is a small A100, so its threads take several systems each."""
    with tempfile.NamedTemporaryFile(suffix=".csv") as table:
        header = ",".join(problem.model.parameters)
        np.savetxt(table.name, problem.parameters, delimiter=",", header=header)
        sweep = [BIRK, "sweep", *model_words(problem), "--params", table.name, *options]
        return count(sweep, SYSTEMS, {})[0]


def on_gpu(problem: Problem, counts: Counts) -> list[str]:
    active = counts["lane_instructions"] / counts["warp_instructions"] / 32
    rate = projected(counts, describe_kernel(model_words(problem), CARD.architecture), CARD)
    figures = (rounded(counts[name], 3) for name in COLUMNS.values())
    return [problem.name, *figures, f"{active:.0%}", rounded(rate / 1e6)]


def on_cpu(problem: Problem, operations: float, peak: float) -> list[str]:
    """With one system in all lanes, none waits. What that saves is the lanes' idle time."""
    solver, copies = problem.solver(RTOL), 8 * max(1, problem.copies // 8)
    mixed = problem.inputs(copies)
    alike = {name: np.repeat(values, copies) for name, values in problem.inputs().items()}
    times = best_times({"mixed": lambda: solver.solve(mixed), "alike": lambda: solver.solve(alike)})
    share = operations * peak * SYSTEMS * copies / times["mixed"]
    busy = times["alike"] / times["mixed"]
    return [problem.name, f"{share:.0%}", f"{busy:.0%}"]


def main() -> None:
    skip_without_standin()
    peak = from_c("peak")
    gpu = [["Problem", *COLUMNS, "Active lanes", f"{CARD.name}, projected millions a second"]]
    cpu = [["Problem", "Share of peak", "Busy lanes"]]
    for problem in (
        p for p in PROBLEMS if p.name in ("prothero-robinson", "kaps", "rober", "hires")
    ):
        counts = count_problem(problem)
        gpu.append(on_gpu(problem, counts))
        cpu.append(on_cpu(problem, count_problem(problem, "--precision", "double")["fp64"], peak))
    print(f"For each system\n\n{markdown(gpu)}\n")
    print(f"One core's peak: {1e-9 / peak:.1f} billion multiply-adds a second\n\n{markdown(cpu)}")


if __name__ == "__main__":
    main()
