"""Projects the speed of GPUs, in systems a second and in cores of this CPU.

The stand-in driver runs each kernel's real PTX with a warp's threads in lock step, and counts. The
table's counts are for one system on the first card. What lies behind it goes to standard error.
"""

import argparse
import re
import resource
import subprocess
import sys
import tempfile

from problems import markdown
from projection import CARDS, Card, bounds, projected, resident_blocks, rounded, tables_exceed_l1
from standin import Counts, Kernel, count, describe_kernel, skip_without_standin
from workloads import WORKS, Work, add_kernel_options, enough_systems, find_work, kernel_options

COLUMNS = {
    "Warp instructions": "warp_instructions",
    "FP64 among them": "warp_fp64",
    "Block barriers": "block_barriers",
}


def cpu_seconds(work: Work, systems: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        options = ["--backend", "cpu", "--threads", "1", "-o", f"{folder}/rows.npy"]
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        subprocess.run(work.sweep(systems, *options), capture_output=True, check=True)
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def core_rate(work: Work) -> float:
    """Systems a second. The first run compiles, and a short one gives the time to start."""
    few = systems = 16
    start = min(cpu_seconds(work, few) for _ in range(3))
    while (taken := cpu_seconds(work, systems)) < start + 0.5:
        systems *= 4
    return (systems - few) / (min(taken, cpu_seconds(work, systems)) - start)


def numbers(rows: str) -> list[float]:
    """All cells up to the status."""
    ends = [re.split(",(?:ok|stopped),", row)[0] for row in rows.splitlines()[1:]]
    return [float(cell) for row in ends for cell in row.split(",")]


def distance(work: Work, rows: str, systems: int) -> float:
    """From the CPU's results, in units of rtol |y| + 1e-10."""
    sweep = work.sweep(systems, "--backend", "portable")
    on_cpu = subprocess.run(sweep, capture_output=True, text=True, check=True).stdout
    pairs = zip(numbers(rows), numbers(on_cpu), strict=True)
    return max(abs(a - b) / (1e-6 * abs(b) + 1e-10) for a, b in pairs)


def explain(counts: Counts, kernel: Kernel, card: Card) -> str:
    shown = "warp_instructions lane_instructions warp_fp64 fp64 critical_instructions"
    shown += " critical_divisions critical_waits block_barriers warp_barriers"
    shown += " bytes hot_code_bytes hot_table_bytes"
    rates = sorted(bounds(counts, kernel, card).items(), key=lambda item: item[1])
    lines = [
        str(kernel),
        f"resident blocks: {resident_blocks(kernel, card)}",
        f"tables exceed L1: {tables_exceed_l1(counts, kernel, card)}",
        " ".join(f"{name}={counts[name]:,.0f}" for name in shown.split()),
        "; ".join(f"{name} allows {rounded(rate, 3)}" for name, rate in rates),
    ]
    return "".join(f"\n  {line}" for line in lines)


def measure(work: Work, card: Card, arguments: argparse.Namespace) -> tuple[Counts, Kernel]:
    options = kernel_options(arguments)
    kernel = describe_kernel([*work.model, *options], card.architecture)
    systems = arguments.systems or enough_systems(kernel)
    counts, rows = count(work.sweep(systems, *options), systems, {"GPU": card.pose})
    off = f"{distance(work, rows, systems):.1g} tolerances from the CPU"
    print(f"{work.name}, {card.name}: {off}{explain(counts, kernel, card)}", file=sys.stderr)
    return counts, kernel


def table_row(work: Work, cards: list[Card], arguments: argparse.Namespace) -> list[str]:
    results = [measure(work, card, arguments) for card in cards]
    first, layouts = results[0][0], dict.fromkeys(kernel.layout for _, kernel in results)
    row = [work.name, ", ".join(layouts), *(rounded(first[name], 3) for name in COLUMNS.values())]
    row.append(rounded(first["hot_code_bytes"] / 1024))
    core = None if arguments.no_cpu else core_rate(work)
    for card, (counts, kernel) in zip(cards, results, strict=True):
        rate = projected(counts, kernel, card)
        row += [rounded(rate), rounded(rate / core)] if core else [rounded(rate)]
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = [work.name for work in WORKS]
    parser.add_argument("models", nargs="*", help=f"files, and {', '.join(names)} (default: all)")
    parser.add_argument("--only", action="store_true", help="with files alone, add no other models")
    parser.add_argument("--card", choices=[card.pose for card in CARDS], help="(default: both)")
    parser.add_argument("--no-cpu", action="store_true", help="do not time a core")
    add_kernel_options(parser)
    arguments = parser.parse_args()
    skip_without_standin()
    models = arguments.models
    if not arguments.only and not set(names) & set(models):
        models = [*names, *models]
    cards = [card for card in CARDS if arguments.card in (None, card.pose)]
    header = ["Model", "Layout", *COLUMNS, "Hot code, estimated KB"]
    for card in cards:
        header += [
            f"{card.name}, projected systems a second",
            *["In cores"] * (not arguments.no_cpu),
        ]
    print(markdown([header, *(table_row(find_work(m), cards, arguments) for m in models)]))


if __name__ == "__main__":
    main()
