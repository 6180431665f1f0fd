"""birk's lead over a peer, for each way in which birk is built."""

import os
from collections.abc import Callable, Mapping, Sequence
from unittest.mock import patch

from race import Error, Run, fastest

OURS = ("cpu", "portable", "cpu, AVX2")
AVX2 = "-mno-avx512f"


def on_backend(name: str, prepare: Callable[..., Run], rtol: float, atol: float) -> Run:
    """One of OURS. Its first run is made here, as that may compile."""
    with patch.dict(os.environ, {"BIRK_CFLAGS": AVX2} if "AVX2" in name else {}):
        run = prepare(name.split(",")[0], rtol, atol)
        run()
    return run


def race(ours: Callable[..., Run], atols: Sequence[float], excess: Error) -> dict[str, Run | None]:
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
