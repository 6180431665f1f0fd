"""A GPU's speed, projected from the stand-in's counts and ptxas's report. Nothing here is measured.

The systems that are resident on a multiprocessor together take 7.8 I + 190 G cycles. I is the PTX
instructions on a block's critical path, with those that ptxas adds for divisions and spills. G is
that path's waits for tables, which count only if the tables exceed L1. The two constants were
fitted to a cycle-level simulator, GPGPU-Sim 4.2. The rates of issue, of FP64 and of the memories
bound the speed too.

It leaves out bank conflicts, misses of the instruction cache, launches, the bus, and the latency of
working arrays in device memory.
"""

from dataclasses import dataclass
from math import ceil

from standin import Counts, Kernel

INSTRUCTION_CYCLES, WAIT_CYCLES = 7.8, 190
DIVISION_INSTRUCTIONS = 8
# A multiprocessor has four schedulers, each with its own registers, and its L1 and shared memory
# move 128 bytes a cycle.
WARP, SCHEDULERS, SCHEDULER_REGISTERS, BYTES_A_CYCLE = 32, 4, 16384, 128
RESERVED_SHARED, INSTRUCTION_BYTES, SPILL_BYTES = 1024, 16, 8
CARVE_OUTS = [size << 10 for size in (8, 16, 32, 64, 100, 132, 164)]


@dataclass(frozen=True)
class Card:
    """NVIDIA's nominal figures. Those from `cache` on are of one multiprocessor."""

    name: str
    pose: str
    architecture: int
    multiprocessors: int
    hertz: float
    bandwidth: float  # bytes a second
    cache: int  # bytes of L1 and shared memory together
    shared: int
    most_warps: int
    most_blocks: int
    fp64_cycles: int  # for each warp instruction


CARDS = [
    Card("A100", "A100", 80, 108, 1.41e9, 1555e9, 192 << 10, 164 << 10, 64, 32, 1),
    Card("RTX 4070 SUPER", "RTX4070", 89, 56, 2.475e9, 504e9, 128 << 10, 100 << 10, 48, 24, 16),
]


def resident_blocks(kernel: Kernel, card: Card) -> int:
    warp_registers = WARP * 8 * ceil(kernel.registers / 8)
    warps = min(SCHEDULERS * (SCHEDULER_REGISTERS // warp_registers), card.most_warps)
    fitting = card.shared // (kernel.shared + RESERVED_SHARED)
    return min(warps // kernel.warps, fitting, card.most_blocks)


def tables_exceed_l1(counts: Counts, kernel: Kernel, card: Card) -> bool:
    shared = resident_blocks(kernel, card) * (kernel.shared + RESERVED_SHARED)
    return counts["hot_table_bytes"] > card.cache - min(c for c in CARVE_OUTS if c >= shared)


def spill_share(counts: Counts, kernel: Kernel) -> float:
    """Spills for each PTX instruction that is run.

    The PTX does not show them. Each is taken to move a double, to stay in L1, and to run as often
    as the average instruction of the hot code.
    """
    return kernel.spilled / SPILL_BYTES / (counts["hot_code_bytes"] / INSTRUCTION_BYTES)


def bounds(counts: Counts, kernel: Kernel, card: Card) -> dict[str, float]:
    """Systems a second, as each resource would allow. The least is the projection."""
    spills = spill_share(counts, kernel)
    paths = resident_blocks(kernel, card) * (1 if counts["block_barriers"] else kernel.warps)
    waits = counts["critical_waits"] * tables_exceed_l1(counts, kernel, card)
    instructions = (1 + spills) * counts["critical_instructions"]
    instructions += (DIVISION_INSTRUCTIONS - 1) * counts["critical_divisions"]
    path = INSTRUCTION_CYCLES * instructions + WAIT_CYCLES * waits
    spilled = spills * counts["warp_instructions"] * WARP * SPILL_BYTES
    cycles = {
        "latency": path / paths,
        "FP64": card.fp64_cycles * counts["warp_fp64"],
        "issue": (1 + spills) * counts["warp_instructions"] / SCHEDULERS,
        "shared memory": (counts["shared_bytes"] + spilled) / BYTES_A_CYCLE,
    }
    rates = {name: card.hertz * card.multiprocessors / n for name, n in cycles.items() if n}
    return rates | {"device memory": card.bandwidth / counts["bytes"]}


def projected(counts: Counts, kernel: Kernel, card: Card) -> float:
    return min(bounds(counts, kernel, card).values())


def rounded(value: float, digits: int = 2) -> str:
    return f"{float(f'{value:.{digits}g}'):,.12g}"
