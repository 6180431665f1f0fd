"""feeding.py [OTHER_BIRK]: the host's side of a GPU sweep, on the stand-in posing as an A100.

No kernel runs and no large copy is made, so none of this is a GPU's speed. The host's cost is the
processor time that more systems add. With the path of another build's command, that is measured in
the same run.
"""

import os
import re
import sys
import tempfile
from functools import partial
from pathlib import Path

from birk._native import FOLDER
from problems import example, markdown
from race import best_times, with_children
from standin import on_standin, skip_without_standin

ROUNDS = 5
POSE: dict[str, object] = {"GPU": "A100", "SKIP": 1}
# A ROBER system takes about 80 attempts. At the projected rate, each takes 8 microseconds.
PACE: dict[str, object] = {"ATTEMPTS": 80, "REPORT": 1}
CASES: list[tuple[str, float, str, dict[str, object]]] = [
    ("1,001 output times", 2e6, "--at lin:0:1e5:1001", {}),
    # Two cores cannot make the inputs of eight devices, so these are slowed down.
    ("8 devices", 2e7, "--device all", {"DEVICES": 8, "ATTEMPT_SECONDS": 5e-4}),
    ("One in 100,000 takes 1,000 times the steps", 1e9, "", {"SLOW_EVERY": 100000}),
]


def sweep(command: Path, systems: float, options: str, settings: dict[str, object]) -> str:
    words = f"sweep {example('rober')} --backend cuda --t1 1e5 --vary k1=log:0.01:1:{systems}"
    # Rows that were never copied may read as failed systems, which is status 3.
    return on_standin([command, *words.split(), *options.split()], POSE | settings, (0, 3)).stderr


def host_costs(commands: list[Path], output: str, systems: float) -> list[float]:
    """Nanoseconds a system for each command, from the best of alternating rounds."""
    few = systems / 4
    runs = {
        (command, count): partial(sweep, command, count, f"-o {output}", {})
        for command in commands
        for count in (few, systems)
    }
    best = best_times(runs, ROUNDS, with_children)
    return [(best[one, systems] - best[one, few]) / (systems - few) * 1e9 for one in commands]


def main() -> None:
    skip_without_standin()
    commands = [FOLDER / "birk", *(Path(path).resolve() for path in sys.argv[1:])]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.symlink(os.devnull, "nowhere.npy")
        costs = [["Host's nanoseconds a system", "birk", *sys.argv[1:]]]
        for name, output, systems in ("Unwritten", "nowhere.npy", 4e7), ("To a file", "o.npy", 1e7):
            costs.append([name, *(f"{c:.1f}" for c in host_costs(commands, output, systems))])
        shares = [["Sweep", "Systems", "Threads with work"]]
        for name, systems, options, settings in CASES:
            report = sweep(commands[0], systems, f"{options} -o nowhere.npy", PACE | settings)
            share = float(re.findall(r"threads_at_work=(\S+)", report)[0])
            shares.append([name, f"{systems:,.0f}", f"{share:.1%}"])
    print(f"{markdown(costs)}\n\n{markdown(shares)}")


if __name__ == "__main__":
    main()
