"""Runs commands on the stand-in CUDA driver, and reads its counts and birk's kernel report."""

import os
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil
from pathlib import Path

from birk._native import FOLDER

WRAPPER, BIRK = FOLDER / "with-cuda-standin", str(FOLDER / "birk")
LONE_THREADS = 64  # in a block

Counts = dict[str, float]


@dataclass
class Kernel:
    layout: str
    team: int  # threads for each system
    teams: int  # in a block
    shared: int  # bytes for a block
    registers: int
    spilled: int  # bytes of the stores and loads in its code
    in_device_memory: str

    @property
    def warps(self) -> int:
        if self.team <= 32:
            return ceil(self.teams / (32 // self.team))
        return self.teams * ceil(self.team / 32)


def skip_without_standin() -> None:
    if not WRAPPER.exists():
        print("Skipped: this needs the stand-in driver, which 'make test' builds with CUDA.")
        sys.exit()


def on_standin(
    command: Sequence[str | Path], settings: Mapping[str, object], statuses: Sequence[int] = (0,)
) -> subprocess.CompletedProcess[str]:
    """`settings` are the BIRK_STANDIN_ variables. The command must end with one of `statuses`."""
    variables = {f"BIRK_STANDIN_{name}": str(value) for name, value in settings.items()}
    run = subprocess.run(
        [WRAPPER, *command], env=os.environ | variables, capture_output=True, text=True
    )
    if run.returncode not in statuses:
        sys.exit(run.stderr)
    return run


def count(sweep: Sequence[str], systems: int, settings: Mapping[str, object]) -> tuple[Counts, str]:
    """The counts for each system, apart from the sizes of what is hot; and the rows."""
    run = on_standin([*sweep, "--backend", "cuda"], {"COUNT": 1, "REPORT": 1, **settings})
    totals = re.findall(r"stand-in: (\w+)=(\d+)", run.stderr)
    counts = {name: int(n) / (1 if name.startswith("hot_") else systems) for name, n in totals}
    return counts, run.stdout


def show_kernel(model: Sequence[str], architecture: int, what: str) -> str:
    options = ["--arch", f"sm_{architecture}", "--show", what]
    return subprocess.check_output([BIRK, "kernel", *model, *options], text=True)


def describe_kernel(model: Sequence[str], architecture: int) -> Kernel:
    lines = dict(re.findall(r"^(.+?): (.*)", show_kernel(model, architecture, "report"), re.M))

    def number(name: str, otherwise: int | None = None) -> int:
        return int(lines[name].split()[0]) if name in lines or otherwise is None else otherwise

    teams = number("block", LONE_THREADS)
    return Kernel(
        lines["layout"],
        number("team", 1),
        teams,
        teams * number("shared memory", 0),
        number("registers"),
        number("spill stores") + number("spill loads"),
        lines.get("in device memory", "nothing" if lines.get("arrays") == "registers" else "all"),
    )
