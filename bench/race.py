"""Times solvers on one core, each at its fastest tolerances that reach an error."""

import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
Run = Callable[[], Values]
Contender = Callable[[float, float], Run]  # prepares a run from rtol and atol
RTOLS = 10.0 ** np.arange(-2, -10.1, -0.5)


def use_one_core() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def timed(run: Run) -> tuple[float, Values]:
    start = time.perf_counter()
    values = run()
    return time.perf_counter() - start, values


def loosest(
    contender: Contender, atol: float, is_right: Callable[[Values], Any], limit: float
) -> tuple[float, Run] | None:
    """Gives up once a run takes longer than `limit` seconds."""
    for rtol in RTOLS:
        run = contender(rtol, atol)
        try:
            seconds, values = timed(run)
        except RuntimeError:
            continue
        if is_right(values):
            return seconds, run
        if seconds > limit:
            break
    return None


def fastest(
    ways: Iterable[Contender], atols: Sequence[float], is_right: Callable[[Values], Any]
) -> Run | None:
    best: tuple[float, Run] | None = None
    for contender in ways:
        for atol in atols:
            found = loosest(contender, atol, is_right, 1.3 * best[0] if best else np.inf)
            if found and (not best or found[0] < best[0]):
                best = found
    return best[1] if best else None


def best_times(runs: Mapping[str, Run | None], rounds: int = 3) -> dict[str, float]:
    """The least seconds of alternating rounds; NaN without a run."""
    seconds = [{n: timed(r)[0] if r else np.nan for n, r in runs.items()} for _ in range(rounds)]
    return {name: min(one[name] for one in seconds) for name in runs}


def print_heading(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |\n" + "| --- " * len(cells) + "|")


def print_row(label: str, times: Mapping[str, float], systems: int) -> float:
    """The times of the peer, cpu and portable, in ms a system. Returns cpu's lead."""
    cells = [f"{float(f'{1e3 * t / systems:.3g}'):,g}" for t in times.values()]
    peer, cpu, portable = times.values()
    print(
        f"| {label} | {' | '.join(cells)} | {peer / cpu:.1f} | {cpu / portable:.2f} |", flush=True
    )
    return peer / cpu
