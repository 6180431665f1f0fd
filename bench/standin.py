"""Runs commands on the stand-in CUDA driver."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from birk._native import FOLDER

WRAPPER = FOLDER / "with-cuda-standin"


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
