"""Runs the cases of a range of seeds, and prints the verdicts for each relation."""

import argparse
import sys
from collections import Counter, defaultdict
from pathlib import Path

from .verdicts import FAULTS, Trial

parser = argparse.ArgumentParser(prog="python -m generated", description=__doc__)
parser.add_argument("--cases", type=int, default=1000)
parser.add_argument("--seed", type=int, default=0, help="that of the first case")
parser.add_argument("--out", type=Path, help="a folder for the faulty cases, each reduced")
parser.add_argument("--also", nargs="*", default=[], help="further verdicts to treat as faults")
arguments = parser.parse_args()

counts, faults = defaultdict(Counter), 0
for seed in range(arguments.seed, arguments.seed + arguments.cases):
    trial = Trial(seed)
    name, verdict = trial.relation.__name__, trial.verdict(trial.case)
    counts[name][verdict] += 1
    if verdict in (*FAULTS, *arguments.also):
        faults += 1
        print(f"seed {seed}: {name}: {verdict}", flush=True)
        if arguments.out:
            trial.write(verdict, arguments.out / f"{name}-{seed}")
for name, verdicts in [*counts.items(), ("all", sum(counts.values(), Counter()))]:
    print(f"{name:12}", ", ".join(f"{n} {verdict}" for verdict, n in verdicts.most_common()))
sys.exit(faults > 0)
