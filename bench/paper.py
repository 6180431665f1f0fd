"""paper.py BIRK: Experiments 1 to 5 of Mizerova and Tvrda's paper, through the command line.

Writes each figure as SVG and each data set as CSV to bench/out/paper, and prints the tables with
the paper's own figures in parentheses.
"""

import csv
import io
import math
import subprocess
import sys
from pathlib import Path

OUT = Path(__file__).resolve().parent / "out" / "paper"
CLOSED4, OPEN4 = "nIRK4,nIRK4c,sIRK4", "nIRK4o,nIRK4oc,sIRK4o"
CLOSED5, OPEN3 = "nIRK5,nIRK5c,sIRK5", "nIRK3o,nIRK3oc,sIRK3o"
GROUPS = {"closed4": CLOSED4, "open4": OPEN4, "closed5": CLOSED5, "open3": OPEN3}

# The paper's printed errors. Experiment 1: at N = 2, 4, ..., 128.
PRINTED_1 = {
    "nIRK4": "4.67e-02 1.75e-04 2.04e-06 2.89e-08 4.40e-10 6.84e-12 1.07e-13",
    "nIRK4c": "1.41e-01 4.78e-04 5.45e-05 3.09e-06 1.87e-07 1.16e-08 7.25e-10",
    "sIRK4": "6.50e-02 3.46e-04 1.13e-05 5.44e-07 3.17e-08 1.94e-09 1.21e-10",
    "nIRK4o": "7.24e-03 9.57e-06 2.82e-08 1.27e-10 1.81e-12 8.30e-14 5.00e-15",
    "nIRK4oc": "2.77e-01 3.77e-02 1.27e-04 2.39e-06 8.86e-08 4.20e-09 2.26e-10",
    "sIRK4o": "7.82e-02 7.12e-04 1.57e-05 7.45e-07 4.33e-08 2.66e-09 1.66e-10",
    "nIRK5": "7.24e-03 9.55e-06 2.76e-08 1.00e-10 3.83e-13 1.00e-15 0.00",
    "nIRK5c": "4.33e-02 2.04e-04 2.09e-06 2.99e-08 4.58e-10 7.12e-12 1.11e-13",
    "sIRK5": "1.96e-02 6.79e-05 6.56e-07 9.09e-09 1.38e-10 2.14e-12 3.30e-14",
    "nIRK3o": "4.67e-02 1.75e-04 2.04e-06 2.89e-08 4.40e-10 6.84e-12 1.07e-13",
    "nIRK3oc": "1.63e-01 2.81e-04 6.95e-05 4.04e-06 2.46e-07 1.52e-08 9.51e-10",
    "sIRK3o": "1.63e-01 2.81e-04 6.95e-05 4.04e-06 2.46e-07 1.52e-08 9.50e-10",
}
# Experiment 2B: e_a, e_x, e_b, e_m, e_n.
PRINTED_2B = {
    "nIRK4": "5.43e-04 2.17e-06 3.15e-22 4.60e-06 6.45e-04",
    "sIRK4": "5.71e-04 3.64e-06 1.40e-22 5.17e-06 6.96e-04",
    "nIRK4o": "3.61e-04 3.66e-08 1.68e-18 2.20e-06 3.87e-04",
    "sIRK4o": "5.89e-04 4.95e-06 4.31e-21 5.57e-06 7.28e-04",
    "nIRK-L4": "5.43e-04 2.17e-06 1.25e-22 4.60e-06 6.45e-04",
    "nIRK5": "3.61e-04 3.69e-08 1.96e-23 2.20e-06 3.87e-04",
    "sIRK5": "4.29e-04 2.07e-07 2.03e-24 2.92e-06 4.75e-04",
}
# Experiment 5: at mu = 10, 100, ..., 1e5.
PRINTED_5 = {
    "nIRK3o": "0.4181 10056 885.6 9305.7 9325.7",
    "sIRK3o": "0.4374 5.9732 2.6611 19.206 19.083",
    "nIRK4": "1.52e-08 1.41e-08 4.39e-11 6.18e-11 7.04e-12",
    "sIRK4": "5.15e-09 2.34e-09 1.19e-09 1.09e-09 1.06e-09",
    "nIRK-L4": "2.09e-10 1.41e-09 5.44e-10 6.42e-11 6.59e-12",
    "nIRK5": "0.8771 1.2711 1.6602 1.6206 1.6142",
    "sIRK5": "0.8760 1.2836 1.6415 1.5592 1.5479",
}


def birk(name: str, words: str, plot: bool = True) -> list[dict[str, str]]:
    line = [sys.argv[1], *words.split(), *(["--plot", str(OUT / f"{name}.svg")] if plot else [])]
    run = subprocess.run([*line, "--backend", "portable"], capture_output=True, text=True)
    if run.returncode not in (0, 3):
        raise SystemExit(run.stderr)
    (OUT / f"{name}.csv").write_text(run.stdout)
    return list(csv.DictReader(io.StringIO(run.stdout)))


def doubling(first: int, last: int) -> str:
    return ",".join(str(2**k) for k in range(first, last + 1))


def solutions(name: str, model: str, methods: str, steps: int, end: float) -> None:
    for method in methods.split(","):
        grid = f"--steps {steps} --at lin:0:{end}:{steps + 1}"
        birk(f"{name}-solution-{method}", f"sweep {model} --method {method} {grid}")


def compare(title: str, columns: list[str], ours: list[float], printed: dict[str, str]) -> None:
    print(f"\n{title}\n\n| Method | {' | '.join(columns)} |\n|{' --- |' * (len(columns) + 1)}")
    values = iter(ours)
    for method, theirs in printed.items():
        print(f"| {method} |", *(f"{next(values):.2e} ({figure}) |" for figure in theirs.split()))


def experiment_1() -> None:
    study = f"converge dahlquist --steps {doubling(1, 7)} --error-at 0.5 --norm e_x --method"
    rows = [row for name, group in GROUPS.items() for row in birk(f"1-{name}", f"{study} {group}")]
    steps = [f"N = {n}" for n in doubling(1, 7).split(",")]
    compare("Experiment 1", steps, [float(row["e_x"]) for row in rows], PRINTED_1)


def experiment_2() -> None:
    study = f"converge forced-mild --steps {doubling(2, 10)} --norm e_r --method"
    birk("2A-four", f"{study} nIRK4,sIRK4,nIRK4o,sIRK4o,nIRK-L4")
    birk("2A-three", f"{study} nIRK3o,sIRK3o,nIRK3")
    study = "converge forced-stiff --steps 256 --error-at 0.390625 --method"
    rows = birk("2B", f"{study} {','.join(PRINTED_2B)}", plot=False)
    measures = ["e_a", "e_x", "e_b", "e_m", "e_n"]
    compare("Experiment 2B", measures, [float(r[m]) for r in rows for m in measures], PRINTED_2B)
    solutions("2B", "forced-stiff", "nIRK4,sIRK4,nIRK4o,sIRK4o,nIRK5,sIRK5", 256, 10)


def experiment_3() -> None:
    methods = "nIRK4,sIRK4,nIRK5,sIRK5"
    birk("3", f"converge flame --steps {doubling(5, 10)} --norm e_r --method {methods}")
    solutions("3", "flame", methods, 32, 200)


def experiment_4() -> None:
    study = "converge prothero-robinson --norm e_r2 --method"
    print("\nExperiment 4A, order from N = 32 to 64\n")
    for name, group in (GROUPS | {"closed4": f"{CLOSED4},nIRK-L4"}).items():
        rows = birk(f"4A-{name}", f"{study} {group} --steps {doubling(2, 9)}")
        print(*(f"{r['method']} {float(r['eoc']):.1f}," for r in rows if r["steps"] == "64"))
    methods = f"{CLOSED4},{CLOSED5},{OPEN3},nIRK-L4"
    birk("4A-order", f"{study} {methods} --steps 32,64 --vary lambda=log:-1:-1e6:13")
    solutions("4A", "prothero-robinson", "nIRK4,nIRK4o,nIRK4oc,nIRK5", 8, 15)
    model = "prothero-robinson-transient"
    birk("4B", f"converge {model} --norm e_r2 --method {CLOSED5} --steps {doubling(6, 14)}")
    solutions("4B", model, "nIRK4,sIRK4,nIRK-L4,nIRK5,sIRK5", 75, 15)


def experiment_5() -> None:
    study = f"converge kaps --steps 15 --vary mu=log:10:1e5:5 --method {','.join(PRINTED_5)}"
    errors = [float(row["e_a"]) / math.sqrt(2) for row in birk("5", study, plot=False)]
    compare("Experiment 5", [f"mu = 1e{k}" for k in range(1, 6)], errors, PRINTED_5)
    birk(
        "5-order", f"converge kaps --norm e_r --method nIRK4,sIRK4,nIRK-L4 --steps {doubling(1, 8)}"
    )
    solutions("5", "kaps", "nIRK4", 15, 1)


if __name__ == "__main__":
    OUT.mkdir(parents=True, exist_ok=True)
    for experiment in experiment_1, experiment_2, experiment_3, experiment_4, experiment_5:
        experiment()
    print(f"\nFigures and data: {OUT}")
