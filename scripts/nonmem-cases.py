"""nonmem-cases.py FOLDER

Compares birk with NONMEM's own predictions. FOLDER has model.ode, and the records dosing.csv and
covariate.csv, each with a column NONMEM. dosing-cases.csv names the subjects of the first.
"""

import argparse
import csv
import io
import subprocess
import sys
from pathlib import Path

parser = argparse.ArgumentParser(usage=__doc__)
parser.add_argument("folder", type=Path)
parser.add_argument("--birk", default="build/birk")
parser.add_argument("--backend", default="portable")
arguments = parser.parse_args()

ALLOWED = 2e-4  # of a case's peak; NONMEM prints five digits
Rows = list[dict[str, str]]


def read(name: str) -> Rows:
    return list(csv.DictReader(io.StringIO((arguments.folder / name).read_text())))


def solve(name: str) -> Rows:
    command = [arguments.birk, "sweep", arguments.folder / "model.ode"]
    command += ["--records", arguments.folder / name, "--covariates=next", "--columns=conc"]
    command += [f"--backend={arguments.backend}"]
    run = subprocess.run(command, capture_output=True, text=True, timeout=300)
    if run.returncode != 0:
        sys.exit(f"{name}: {run.stderr}")
    return list(csv.DictReader(io.StringIO(run.stdout)))


def count_failures(name: str, titles: dict[str, str]) -> int:
    observations = [row for row in read(name) if row["evid"] == "0"]
    results = solve(name)
    failures = 0
    for subject, title in titles.items():
        wanted = [float(row["NONMEM"]) for row in observations if row["ID"] == subject]
        got = [float(row["conc"]) for row in results if row["ID"] == subject]
        gaps = [abs(a - b) / max(wanted) for a, b in zip(got, wanted, strict=True)]
        agrees = all(gap <= ALLOWED for gap in gaps)
        failures += not agrees
        print(f"{'ok' if agrees else 'FAILED':6} {max(gaps):.1e}  {subject:>2} {title}")
    return failures


cases = {row["ID"]: row["descr"] for row in read("dosing-cases.csv")}
failed = count_failures("dosing.csv", cases)
failed += count_failures("covariate.csv", {"1": "A covariate that changes"})
print(f"{len(cases) + 1 - failed} of {len(cases) + 1} cases are within {ALLOWED} of NONMEM's peak.")
sys.exit(failed > 0)
