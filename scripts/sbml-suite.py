"""sbml-suite.py FOLDER [--backend NAME] [CASE]...

Runs the time courses of the SBML Test Suite: FOLDER, or an archive, with a folder for each case.
Fails if any is wrong, or if fewer than --least are right. With --biomodels TABLE it runs the models
that a table of file,t,variable,value names instead.
"""

import argparse
import csv
import io
import math
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

parser = argparse.ArgumentParser(usage=__doc__)
parser.add_argument("folder", type=Path)
parser.add_argument("cases", nargs="*")
parser.add_argument("--birk", default="build/birk")
parser.add_argument("--backend", default="portable")
parser.add_argument("--least", type=int, default=1)
parser.add_argument("--biomodels", type=Path)
arguments = parser.parse_intermixed_args()

Verdict = tuple[str, str]
Wanted = list[tuple[float, str, float]]  # time, column, value


def judge(
    model: Path, wanted: Wanted, allowed: Callable[[str, float], float], *options: str
) -> Verdict:
    """A failure status counts as a refusal: it tells the user not to trust the values."""
    times = sorted({t for t, _, _ in wanted})
    columns = list(dict.fromkeys(name for _, name, _ in wanted))
    command = [arguments.birk, "sweep", str(model), "--backend", arguments.backend, *options]
    command += ["--at", ",".join(map(repr, times)), "--columns", ",".join(columns)]
    run = subprocess.run(command, capture_output=True, text=True, timeout=600)
    if run.returncode != 0:
        kind = {2: "refused", 3: "failed"}.get(run.returncode, "wrong")
        return kind, (run.stderr.strip().splitlines() or ["a crash"])[-1]
    rows = dict(zip(times, csv.DictReader(io.StringIO(run.stdout)), strict=True))
    for t, name, value in wanted:
        got = float(rows[t][name])
        same = got == value or (math.isnan(got) and math.isnan(value))
        if not same and not (math.isfinite(value) and abs(got - value) <= allowed(name, value)):
            return "wrong", f"{name} at t={t} is {got}, not {value}"
    return "right", ""


def run_case(folder: Path) -> Verdict:
    lines = (folder / f"{folder.name}-settings.txt").read_text().splitlines()
    settings = {key.strip(): value.strip() for key, _, value in (s.partition(":") for s in lines)}
    if not settings["duration"]:
        return "no time course", ""
    forms = {n.strip(): f for f in ("amount", "concentration") for n in settings[f].split(",")}
    model = max(folder.glob(f"{folder.name}-sbml-l?v?.xml"))
    rooms = re.findall(r'<compartment [^>]*\bid="(\w+)"', model.read_text())
    names = [name.strip() for name in settings["variables"].split(",")]
    columns = [f"{forms[n]}({n})" if n in forms and n not in rooms else n for n in names]
    rows = list(csv.reader((folder / f"{folder.name}-results.csv").read_text().splitlines()))[1:]
    wanted = [
        (float(row[0]), column, float(value))
        for row in filter(None, rows)
        for column, value in zip(columns, row[1:], strict=True)
    ]
    absolute, relative = float(settings["absolute"]), float(settings["relative"])
    return judge(model, wanted, lambda _, v: absolute + relative * abs(v), "--rtol", "1e-9")


def run_biomodel(model: Path) -> Verdict:
    with arguments.biomodels.open() as table:
        rows = [row for row in csv.DictReader(table) if row["file"] == model.name]
    wanted = [(float(row["t"]), row["variable"], float(row["value"])) for row in rows]
    tight = judge(model, wanted, lambda _, v: 1e-5 * abs(v), "--rtol", "1e-9")
    return judge(model, wanted, lambda _, v: 1e-3 * abs(v)) if tight[0] == "right" else tight


def run_all(root: Path) -> Counter[str]:
    if arguments.biomodels:
        cases, run = sorted(root.rglob("*.xml")), run_biomodel
    else:
        cases = sorted(path.parent for path in root.rglob("*-settings.txt"))
        run = run_case
    cases = [case for case in cases if case.name in arguments.cases or not arguments.cases]
    counts: Counter[str] = Counter()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for case, (kind, why) in zip(cases, pool.map(run, cases), strict=True):
            counts[kind] += 1
            if why:
                print(f"{case.name} {kind}: {why.replace(f'{case}/', '')}", flush=True)
    return counts


with tempfile.TemporaryDirectory() as scratch:
    if arguments.folder.is_file():
        subprocess.run(["tar", "-xf", str(arguments.folder), "-C", scratch], check=True)
    totals = run_all(Path(scratch) if arguments.folder.is_file() else arguments.folder)
print(", ".join(f"{count} {kind}" for kind, count in totals.most_common()))
sys.exit(totals["wrong"] > 0 or totals["right"] < arguments.least)
