"""Correct digits on the test set: the least, over states and times, of -log10(error / size)."""

import csv
import math
from typing import Any

import birk
from problems import ROOT, example, markdown

RTOLS = 1e-4, 1e-6, 1e-8, 1e-10
# atol as a multiple of rtol: below the smallest state that matters.
FLOORS = {"rober": 1e-10, "e5": 1e-18}


def digits(name: str, rows: list[dict[str, str]], rtol: float) -> float:
    times = sorted({float(row["t"]) for row in rows})
    floor = FLOORS.get(name, 1e-4)
    tolerances: dict[str, Any] = {"rtol": rtol, "atol": floor * rtol}
    result = birk.sweep(example(name), t1=times[-1], at=times, backend="portable", **tolerances)
    errors = (
        abs(result[row["variable"]][times.index(float(row["t"]))] - float(row["value"]))
        / (abs(float(row["value"])) + floor)
        for row in rows
    )
    return -math.log10(max(errors))


def main() -> None:
    with (ROOT / "tests" / "reference" / "test-set.csv").open() as file:
        rows = list(csv.DictReader(file))
    table = [["Problem", *(f"rtol {rtol:.0e}" for rtol in RTOLS)]]
    for name in dict.fromkeys(row["problem"] for row in rows):
        own = [row for row in rows if row["problem"] == name]
        table.append([name, *(f"{digits(name, own, rtol):.1f}" for rtol in RTOLS)])
    print(markdown(table))


if __name__ == "__main__":
    main()
