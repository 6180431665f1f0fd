"""The whole command: start-up, memory, output, threads, calls and large inputs.

What may use several threads is timed by the wall clock.
"""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from time import perf_counter

import birk
import cantera
import numpy as np
from birk._native import FOLDER
from problems import Problem, example, markdown
from race import best_times, seconds

Row = list[str]


def command(words: str, cache: str | None = None) -> tuple[float, float]:
    """Seconds, and megabytes at the peak."""
    environment = os.environ | ({"BIRK_CACHE_DIR": cache} if cache else {})
    line = ["/usr/bin/time", "-f", "%M", "-o", "peak", str(FOLDER / "birk"), *words.split()]
    quiet = subprocess.DEVNULL
    run = partial(subprocess.check_call, line, env=environment, stdout=quiet, stderr=quiet)
    taken = seconds(run, perf_counter)
    return taken, float(Path("peak").read_text()) / 1024


def from_c(what: str) -> float:
    return float(subprocess.check_output([FOLDER / "bench" / "calls", what]))


def start_up() -> Iterator[Row]:
    built_in = ["dahlquist", "forced-mild", "forced-stiff", "flame", "prothero-robinson", "kaps"]
    built_in.append("prothero-robinson-transient")
    cold = max(command(f"sweep {name} --backend cpu", "cache")[0] for name in built_in)
    cached = max(min(command(f"sweep {n}", "cache")[0] for _ in range(5)) for n in built_in)
    yield ["Cold first run, slowest built-in model", f"{cold:.2f} s"]
    yield ["Cached run of one system, slowest built-in model", f"{cached * 1e3:.0f} ms"]
    for name in "pollu", "bruss500":
        taken = command(f"sweep {example(name)} --backend cpu", "cache")[0]
        yield [f"Cold run of {name}", f"{taken:.1f} s"]


def mechanisms() -> Iterator[Row]:
    os.environ["CANTERA_DATA"] = os.pathsep.join(cantera.get_data_directories())
    air = "--oxidizer O2:1,N2:3.76 --columns T"
    for name, fuel in ("gri30", "CH4"), ("nDodecane_Reitz", "c12h26"):
        words = f"sweep {name}.yaml --fuel {fuel} {air} --set T=1200 --t1 1"
        taken = min(command(words, f"empty-{name}-{k}")[0] for k in range(3))
        yield [f"One ignition of {name}, with an empty cache", f"{taken:.2f} s"]
    words = f"sweep gri30.yaml --fuel CH4 {air} --vary T=lin:900:1500:1e6 --t1 1e-9 -o o.npy"
    yield ["Memory for a million systems of gri30", f"{command(words)[1]:.0f} MB"]


def output() -> Iterator[Row]:
    sweep = "sweep kaps --backend cpu --vary mu=log:10:1e5"
    command(f"{sweep}:1")
    for ending in "npy", "csv":
        times, solves = [], []
        for _ in range(3):
            solves.append(from_c("solve"))
            for _ in range(3):
                Path(f"o.{ending}").unlink(missing_ok=True)
                times.append(command(f"{sweep}:1000000 -o o.{ending}")[0])
        ratio = f"{min(times) / min(solves):.2f} x the library's {min(solves):.3f} s"
        yield [f"A million Kaps systems to .{ending}", ratio]
    Path("null.npy").symlink_to("/dev/null")
    yield ["Memory for 100 million systems", f"{command(f'{sweep}:1e8 -o null.npy')[1]:.0f} MB"]


def calls() -> Iterator[Row]:
    yield ["One more call on a prepared solver, one system", f"{from_c('short') * 1e6:.1f} us"]
    mu = np.logspace(1, 5, 100_000)
    sweep = partial(birk.sweep, "kaps", {"mu": mu}, backend="cpu")
    pairs = [
        (from_c("sweep"), min(seconds(sweep, perf_counter) for _ in range(7))) for _ in range(5)
    ]
    in_c, in_python = np.min(pairs, axis=0)
    yield ["A Python sweep of 100,000 systems", f"{in_python / in_c:.2f} x the same in C"]


def threads() -> Iterator[Row]:
    ends = {"equal costs": np.full(4000, 2.0), "costs that differ 100-fold": np.full(4000, 0.5)}
    ends["costs that differ 100-fold"][-200:] = 20
    for label, t1 in ends.items():
        solvers = {n: birk.Solver(example("vdpol"), backend="cpu", threads=n) for n in (1, 2)}
        runs = {n: partial(solver.solve, t1=t1) for n, solver in solvers.items()}
        times = best_times(runs, 15, perf_counter)
        yield [f"Two threads, {label}", f"{times[1] / times[2]:.2f} x one"]


def growth() -> Iterator[Row]:
    per_state = []
    for name in "bruss50", "bruss500":
        problem = Problem(name, example(name))
        solve = partial(problem.solver(1e-6, stats=True).solve, problem.inputs())
        attempts = float((solve()["steps"] + solve()["rejected"]).sum())
        per_state.append(min(seconds(solve) for _ in range(3)) / attempts / len(problem.start))
    figures = " and ".join(f"{time * 1e9:.0f} ns" for time in per_state)
    yield ["Time for each step and state, bruss50 and bruss500", figures]
    for size in 500, 5000:
        Path("m.ode").write_text(f"x0=1\nx{size + 1}=0\nx[1..{size}]'=x[j-1]-2*x[j]+x[j+1]-x[j]^3")
        taken, memory = command("sweep m.ode --backend portable --steps 10")
        yield [f"Reading and solving {size:,} states", f"{taken:.2f} s, {memory:.0f} MB"]
    for size in 300_000, 3_000_000:
        np.savetxt("t.csv", np.linspace(1, 1e5, size), header="mu", comments="", fmt="%.9g")
        taken, memory = command("sweep kaps --backend cpu --params t.csv -o null.npy")
        yield [f"A table of {size:,} rows", f"{taken:.2f} s, {memory:.0f} MB"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        rows = [*start_up(), *mechanisms(), *output(), *calls(), *threads(), *growth()]
        print(markdown([["What", "Measured"], *rows]))
