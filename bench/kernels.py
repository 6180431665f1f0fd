"""What the stepper does for each system, counted on the stand-in driver from the kernel's real PTX.

The counts bound a GPU's speed, which is a projection. Beside the CPU's measured times they give the
share of that core's peak rate which goes into work that a system needs.
"""

import re
import tempfile

import numpy as np
from birk._native import FOLDER
from command import from_c
from problems import PROBLEMS, SYSTEMS, Problem, Run, best_times, markdown
from standin import on_standin, skip_without_standin

RTOL = 1e-6
# FP64 instructions a second, from multiprocessors, FP64 units in each and boost clock; then bytes
# a second. These are nominal figures.
GPUS = {"A100": (108 * 32 * 1.41e9, 1555e9), "RTX 4070 SUPER": (56 * 2 * 2.475e9, 504e9)}


def count(problem: Problem) -> dict[str, float]:
    """For each system."""
    with tempfile.NamedTemporaryFile(suffix=".csv") as table:
        header = ",".join(problem.model.parameters)
        np.savetxt(table.name, problem.parameters, delimiter=",", header=header)
        options = f"--backend cuda --t1 {problem.end} --rtol {RTOL} --atol {1e-6 * RTOL}".split()
        sweep = [str(FOLDER / "birk"), "sweep", problem.source, "--params", table.name, *options]
        run = on_standin(sweep, {"COUNT": 1, "REPORT": 1})
    return {name: int(n) / SYSTEMS for name, n in re.findall(r"stand-in: (\w+)=(\d+)", run.stderr)}


def on_gpus(problem: Problem, counts: dict[str, float]) -> list[str]:
    active = counts["lane_instructions"] / counts["warp_instructions"] / 32
    bounds = [
        f"{min(rate * active / counts['fp64'], bandwidth / counts['bytes']) / 1e6:.2g}"
        for rate, bandwidth in GPUS.values()
    ]
    figures = (f"{float(f'{counts[name]:.3g}'):,.0f}" for name in ("fp64", "bytes", "copied"))
    return [problem.name, *figures, f"{active:.0%}", *bounds]


def on_cpu(problem: Problem, operations: float, peak: float) -> list[str]:
    """With one system in all lanes, none waits. What that saves is the lanes' idle time."""
    solver, copies = problem.solver(RTOL), 8 * max(1, problem.copies // 8)
    mixed = problem.inputs(copies)
    alike = {name: np.repeat(values, copies) for name, values in problem.inputs().items()}
    times = best_times(
        {
            "mixed": Run(lambda: solver.solve(mixed)["t"], SYSTEMS * copies),
            "alike": Run(lambda: solver.solve(alike)["t"], SYSTEMS * copies),
        }
    )
    share, busy = operations * peak / (times["mixed"] * 1e-6), times["alike"] / times["mixed"]
    return [problem.name, f"{share:.0%}", f"{busy:.0%}"]


def main() -> None:
    skip_without_standin()
    peak = from_c("peak")
    gpu = [["Problem", "FP64 operations", "Bytes", "Bytes copied", "Active lanes", *GPUS]]
    cpu = [["Problem", "Share of peak", "Busy lanes"]]
    for problem in (
        p for p in PROBLEMS if p.name in ("prothero-robinson", "kaps", "rober", "hires")
    ):
        counts = count(problem)
        gpu.append(on_gpus(problem, counts))
        cpu.append(on_cpu(problem, counts["fp64"], peak))
    print(f"For each system; projected bounds in millions of systems a second\n\n{markdown(gpu)}\n")
    print(f"One core's peak: {1e-9 / peak:.1f} billion multiply-adds a second\n\n{markdown(cpu)}")


if __name__ == "__main__":
    main()
