"""Times solvers on one core, each at its fastest tolerances that reach an error."""

import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
Run = Callable[[], Values]
Contender = Callable[[float, float], Run]  # prepares a run from rtol and atol
Excess = Callable[[Values], float]  # the largest error over what is allowed
LOOSEST, TIGHTEST = 6, 44  # quarter decades of rtol


def use_one_core() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def timed(run: Run) -> tuple[float, Values]:
    start = time.perf_counter()
    values = run()
    return time.perf_counter() - start, values


def loosest(
    contender: Contender, atol: float, excess: Excess, limit: float
) -> tuple[float, Run] | None:
    """Gives up once a run takes over `limit` seconds, or two decades of rtol gain nothing."""
    quarter, least, gained = LOOSEST, np.inf, LOOSEST
    while quarter <= TIGHTEST:
        run = contender(10 ** (-quarter / 4), atol)
        try:
            seconds, values = timed(run)
            too_much = excess(values)
        except RuntimeError:
            seconds, too_much = 0, np.nan
        if too_much <= 1:
            return seconds, run
        if not too_much > 0.5 * least:
            least, gained = np.fmin(least, too_much), quarter
        if seconds > limit or (too_much < 1e3 and quarter > gained + 8):
            break
        # An error of k decades too much is not made up in k quarter decades.
        quarter += 1 + (int(np.log10(too_much)) if np.isfinite(too_much) else 1)
    return None


def fastest(ways: Iterable[Contender], atols: Sequence[float], excess: Excess) -> Run | None:
    """Tight atols go first, as they are the likeliest to set a limit for the others."""
    best: tuple[float, Run] | None = None
    for contender in ways:
        for atol in sorted(atols):
            found = loosest(contender, atol, excess, 1.3 * best[0] if best else np.inf)
            if found and (not best or found[0] < best[0]):
                best = found
    return best[1] if best else None


def best_times(runs: Mapping[str, Run | None], rounds: int = 5) -> dict[str, float]:
    """The least seconds of alternating rounds; NaN without a run."""
    seconds = [{n: timed(r)[0] if r else np.nan for n, r in runs.items()} for _ in range(rounds)]
    return {name: min(one[name] for one in seconds) for name in runs}


OURS = ("cpu", "portable", "cpu, AVX2")
AVX2 = "-mno-avx512f"


def on_backend(name: str, prepare: Callable[..., Run], rtol: float, atol: float) -> Run:
    """One of OURS. Its first run is made here, as that may compile."""
    with patch.dict(os.environ, {"BIRK_CFLAGS": AVX2} if "AVX2" in name else {}):
        run = prepare(name.split(",")[0], rtol, atol)
        run()
    return run


def race(ours: Callable[..., Run], atols: Sequence[float], excess: Excess) -> dict[str, Run | None]:
    """portable has the bits of cpu and needs no compiler, so its search serves all of OURS."""
    tolerances = {}

    def noted(rtol: float, atol: float) -> Run:
        run = on_backend("portable", ours, rtol, atol)
        tolerances[run] = rtol, atol
        return run

    best = fastest([noted], atols, excess)
    return {name: best and on_backend(name, ours, *tolerances[best]) for name in OURS}


def print_heading(*labels: str, peer: str) -> None:
    cells = *labels, peer, "cpu", f"x {peer}", "With AVX2", "portable / cpu"
    print("| " + " | ".join(cells) + " |\n" + "| --- " * len(cells) + "|")


def print_row(label: str, times: Mapping[str, float], systems: int) -> tuple[float, float]:
    """The times are the peer's and then those of OURS. Returns cpu's two leads."""
    peer, cpu, portable, narrow = times.values()
    cells = [f"{float(f'{1e3 * t / systems:.3g}'):,g}" for t in (peer, cpu)]
    cells += [f"{peer / cpu:.1f}", f"{peer / narrow:.1f}", f"{cpu / portable:.2f}"]
    print(f"| {label} | {' | '.join(cells)} |", flush=True)
    return peer / cpu, peer / narrow
