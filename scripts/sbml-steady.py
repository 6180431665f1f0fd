"""sbml-steady.py FOLDER

Runs each SBML model in FOLDER, or in an archive, with --steady. Where that ends ok, its values and
two sensitivities are compared with those of a tight run that is ten times as long.
"""

import argparse
import csv
import io
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

parser = argparse.ArgumentParser(usage=__doc__)
parser.add_argument("folder", type=Path)
parser.add_argument("--birk", default="build/birk")
parser.add_argument("--least", type=int, default=1, help="models that must have a steady state")
arguments = parser.parse_args()

RTOL, FLOOR, ALLOWED = 1e-6, 1e-4, 100
OWN = "system", "t", "status", "steps"


def birk(*words: str) -> str:
    return subprocess.run([arguments.birk, *words], capture_output=True, text=True).stdout


def sweep(model: Path, *words: str) -> dict[str, str]:
    return next(
        csv.DictReader(io.StringIO(birk("sweep", str(model), "--backend=portable", *words)))
    )


def error_of(model: Path) -> float | None:
    """In tolerances of a value, or of FLOOR times the largest; None without a steady state."""
    if (plain := sweep(model, "--steady", "--max-steps=3000"))["status"] != "ok":
        return None
    listed = re.search(r"^parameters \(\d+\):(.*)", birk("check", str(model)), re.M)
    pairs = re.findall(r"(\S+)=([-+.\de]+)", re.sub(r'"[^"]*"', "", listed[1] if listed else ""))
    chosen = dict([(name, float(value)) for name, value in pairs if float(value)][-2:])
    asked = [f"--sensitivity={','.join(chosen)}"] if chosen else []
    got = sweep(model, "--steady", *asked)
    wanted = sweep(model, f"--t1={10 * float(got['t'])}", "--rtol=1e-8", *asked)
    if got["status"] != "ok" or wanted["status"] != "ok":
        return float("inf")
    sizes = {name: abs(float(wanted[name])) for name in plain if name not in OWN}
    errors = []
    for name, size in sizes.items():
        scales = {name: 1.0} | {f"d({name})/d({p})": abs(value) for p, value in chosen.items()}
        for column, scale in scales.items():
            value = float(wanted[column])
            tolerance = RTOL * (abs(value) + (size + FLOOR * max(sizes.values())) / scale)
            errors.append(abs(float(got[column]) - value) / tolerance)
    return max(errors)


with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
    if arguments.folder.is_file():
        subprocess.run(["tar", "-xf", str(arguments.folder), "-C", scratch], check=True)
    models = sorted(
        (Path(scratch) if arguments.folder.is_file() else arguments.folder).rglob("*.xml")
    )
    found = {
        m.name: e for m, e in zip(models, pool.map(error_of, models), strict=True) if e is not None
    }
wrong = {name: error for name, error in found.items() if not error <= ALLOWED}
for name, error in wrong.items():
    print(f"{name}: off by {error:.3g} tolerances")
print(f"{len(found)} of {len(models)} models settle; the worst is off by {max(found.values()):.3g}")
sys.exit(bool(wrong) or len(found) < arguments.least)
