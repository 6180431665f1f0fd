"""sbml-gradients.py FOLDER TABLE

Compares sensitivities at the default tolerances with central differences at rtol 1e-13. FOLDER, or
an archive, has the models, and TABLE their times and variables, as for sbml-suite.py --biomodels.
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
parser.add_argument("table", type=Path)
parser.add_argument("--birk", default="build/birk")
parser.add_argument("--parameters", type=int, default=4, help="of each model")
arguments = parser.parse_args()

RTOL, NUDGE, ALLOWED = 1e-6, 1e-5, 100
Rows = list[dict[str, str]]


def birk(*words: str) -> str:
    run = subprocess.run([arguments.birk, *words], capture_output=True, text=True, timeout=120)
    if run.returncode != 0:
        sys.exit(f"birk {' '.join(words)}\n{run.stderr}")
    return run.stdout


def sweep(*words: str) -> Rows:
    return list(
        csv.DictReader(
            io.StringIO(birk("sweep", *words, "--backend=portable", "--max-steps=50000"))
        )
    )


def some_parameters(model: Path) -> dict[str, float]:
    """Evenly spread over those that are not 0."""
    line = re.search(r"^parameters \(\d+\):(.*)", birk("check", str(model)), re.M)
    pairs = re.findall(r"(\S+)=([-+.\de]+)", re.sub(r'"[^"]*"', "", line[1] if line else ""))
    usable = [(name, float(value)) for name, value in pairs if float(value)]
    return dict(usable[:: -(-len(usable) // arguments.parameters) or 1])


def error_of(got: float, low: float, middle: float, high: float, parameter: float) -> float | None:
    """In tolerances; None on a kink, where the two sides differ."""
    step = NUDGE * parameter
    wanted = (high - low) / (2 * step)
    tolerance = RTOL * (abs(wanted) + 0.1 * abs(middle / parameter))
    if abs(high - 2 * middle + low) > 0.1 * abs(high - low) + abs(step) * tolerance:
        return None
    return abs(got - wanted) / tolerance


def errors_of(model: Path) -> list[float]:
    with arguments.table.open() as table:
        cells = [(r["t"], r["variable"]) for r in csv.DictReader(table) if r["file"] == model.name]
    times = sorted({t for t, _ in cells}, key=float)
    run = str(model), f"--at={','.join(times)}", f"--columns={','.join({c for _, c in cells})}"
    chosen = some_parameters(model)
    own = sweep(*run, f"--sensitivity={','.join(chosen)}") if chosen else []
    errors = []
    for name, value in chosen.items():
        values = ",".join(repr(value * (1 + side * NUDGE)) for side in (-1, 0, 1))
        near = sweep(*run, f"--vary={name}={values}", "--rtol=1e-13")
        for t, column in cells:
            row = times.index(t)
            low, middle, high = (float(r[column]) for r in near[row :: len(times)])
            errors.append(
                error_of(float(own[row][f"d({column})/d({name})"]), low, middle, high, value)
            )
    return [error for error in errors if error is not None]


with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
    if arguments.folder.is_file():
        subprocess.run(["tar", "-xf", str(arguments.folder), "-C", scratch], check=True)
    models = sorted(
        (Path(scratch) if arguments.folder.is_file() else arguments.folder).rglob("*.xml")
    )
    found = dict(zip(models, pool.map(errors_of, models), strict=True))
wrong = {m.name: max(e) for m, e in found.items() if not all(one <= ALLOWED for one in e)}
for file, worst in wrong.items():
    print(f"{file}: off by {worst:.3g} tolerances")
compared = [error for errors in found.values() for error in errors]
print(
    f"{len(compared)} derivatives of {len(models)} models; the worst is off by {max(compared):.3g}"
)
sys.exit(bool(wrong))
