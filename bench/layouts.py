"""layouts.py [SBML FILE]: one thread beside a team for each system, counted on the stand-in driver.

It poses as an A100, and runs each kernel's real PTX with a warp's threads in lock step. The speeds
that follow from the counts are projections.
"""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import cantera
from birk._native import FOLDER
from problems import example, markdown
from standin import on_standin, skip_without_standin

ARCHITECTURES = 75, 80, 89, 90, 120
# An A100, by NVIDIA's nominal figures. A multiprocessor starts four warp instructions a cycle, one
# of them in FP64, and moves 128 bytes of shared memory.
CYCLES, MULTIPROCESSORS, BANDWIDTH = 1.41e9, 108, 1555e9
REGISTERS, SHARED, RESERVED, MOST_BLOCKS = 65536, 164 << 10, 1 << 10, 32
# Assumed, in cycles: from one of a warp's instructions to its next, and the wait at a barrier.
LATENCY, BARRIER = 4, 30


@dataclass
class Work:
    name: str
    model: list[str]  # what decides the kernel
    axis: str

    def sweep(self, systems: int, *options: str) -> list[str]:
        vary = ["--vary", f"{self.axis}:{systems}"]
        return [str(FOLDER / "birk"), "sweep", *self.model, *vary, *options]


def ignition(name: str, fuel: str) -> Work:
    mixture = ["--fuel", fuel, "--oxidizer", "O2:1,N2:3.76", "--set", "P=101325"]
    run = ["--t1", "10", "--stop", "T>T(0)+400", "--columns", "T,X_OH"]
    return Work(name, [f"{name}.yaml", *mixture, *run], "T=lin:1000:1600")


WORKS = [
    Work("hires", [example("hires")], "kp=log:140:560"),
    Work("pollu", [example("pollu")], "k1=log:0.175:0.7"),
    Work("bruss50", [example("bruss50")], "b=lin:2:4"),
    ignition("h2o2", "H2"),
    ignition("gri30", "CH4"),
]


def figures(text: str) -> dict[str, float]:
    return {name: float(n) for name, n in re.findall(r"(\w[\w ]*?)(?:=|: )(\d+)", text)}


def report(work: Work, layout: str, architecture: int) -> dict[str, float]:
    options = f"--layout {layout} --arch sm_{architecture} --show report".split()
    return figures(
        subprocess.check_output([FOLDER / "birk", "kernel", *work.model, *options], text=True)
    )


def count(work: Work, layout: str, systems: int) -> tuple[dict[str, float], str]:
    """For each system; and the rows."""
    settings = {"GPU": "A100", "COUNT": 1, "REPORT": 1}
    run = on_standin(work.sweep(systems, "--layout", layout), settings)
    return {name: n / systems for name, n in figures(run.stderr).items()}, run.stdout


def resident_threads(kernel: dict[str, float]) -> float:
    threads = kernel.get("team", 1) * kernel.get("block", 64)
    shared = kernel.get("shared memory", 0) * kernel.get("block", 0) + RESERVED
    registers = -(-kernel["registers"] // 8) * 8 * max(threads, 32)
    return threads * min(REGISTERS // registers, SHARED // shared, MOST_BLOCKS)


def bounds(counts: dict[str, float], kernel: dict[str, float]) -> dict[str, float]:
    """Systems a second. Each spill is taken to be run once a Newton iteration, in the cache."""
    warps, team = max(resident_threads(kernel) / 32, 1), kernel.get("team", 1)
    spills = (kernel["spill stores"] + kernel["spill loads"]) * team * counts["iterations"]
    instructions = counts["warp_instructions"] + spills / (8 * 32)
    cycles = {
        "issue": instructions / 4,
        "FP64": counts["warp_fp64"],
        "shared memory": (counts["shared_bytes"] + spills) / 128,
        "latency": (LATENCY * instructions + BARRIER * counts["barriers"] * team / 32) / warps,
    }
    rates = {name: CYCLES * MULTIPROCESSORS / n for name, n in cycles.items() if n}
    return rates | {"device memory": BANDWIDTH / counts["bytes"]}


def numbers(rows: str) -> list[float]:
    """All cells up to the status."""
    ends = [re.split(",(?:ok|stopped),", row)[0] for row in rows.splitlines()[1:]]
    return [float(cell) for row in ends for cell in row.split(",")]


def distance(work: Work, rows: str, systems: int) -> float:
    """From the CPU's results, in units of rtol |y| + 1e-10."""
    on_cpu = subprocess.check_output(work.sweep(systems, "--backend", "portable"), text=True)
    pairs = zip(numbers(rows), numbers(on_cpu), strict=True)
    return max(abs(a - b) / (1e-6 * abs(b) + 1e-10) for a, b in pairs)


def rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.0f}"


def measure(work: Work) -> tuple[list[list[str]], list[str]]:
    """One warp of lone threads. Large teams cost the stand-in much, and one is like another."""
    table, results = [], {}
    kernels = {layout: report(work, layout, 80) for layout in ("thread", "team")}
    for layout, kernel in kernels.items():
        systems = 32 if kernel.get("team", 1) <= 32 else 4
        counts, rows = count(work, layout, systems)
        stats = subprocess.check_output(work.sweep(systems, "--backend", "portable", "--stats"))
        iterations = [float(row.split(b",")[-2]) for row in stats.splitlines()[1:]]
        rates = bounds(counts | {"iterations": sum(iterations) / systems}, kernel)
        at_issue = min(rate for name, rate in rates.items() if name != "latency")
        limit = min(rates, key=lambda name: rates[name])
        results[layout] = counts["bytes"], rates[limit], distance(work, rows, systems)
        cells = (counts[name] for name in ("warp_instructions", "barriers", "warp_fp64", "bytes"))
        size = [f"{kernel.get('team', 1):.0f}", f"{resident_threads(kernel):.0f}"]
        table.append(
            [
                work.name,
                *size,
                *map(rounded, cells),
                limit,
                rounded(rates[limit]),
                rounded(at_issue),
            ]
        )
        print(*table[-1], rates, file=sys.stderr, flush=True)
    teams = [report(work, "team", architecture) for architecture in ARCHITECTURES]
    spills = sum(kernel["spill stores"] + kernel["spill loads"] for kernel in teams)
    (many, slow, _), (few, fast, off) = results.values()
    return table, [
        work.name,
        f"{few / many:.2%}",
        f"{spills:.0f}",
        f"{off:.1g}",
        f"{fast / slow:.1f}",
    ]


def main() -> None:
    skip_without_standin()
    os.environ["CANTERA_DATA"] = os.pathsep.join(cantera.get_data_directories())
    works = [*WORKS, *(Work(Path(a).stem, [a, "--t1", "60"], "t0=lin:0:30") for a in sys.argv[1:])]
    each = [["Model", "Threads a system", "Resident threads", "Warp instructions", "Barriers"]]
    each[0] += [
        "FP64 warp instructions",
        "Bytes",
        "Bound by",
        "Projected systems a second",
        "Without latency",
    ]
    both = [["Model", "Team's bytes", "Team's spills", "From the CPU", "Projected gain"]]
    for table, row in map(measure, works):
        each += table
        both.append(row)
    print(f"{markdown(each)}\n\n{markdown(both)}")


if __name__ == "__main__":
    main()
