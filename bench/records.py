"""How a run with --records grows with the records of a subject, and with the subjects."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from command import Row, command
from problems import example, markdown


def trial(subjects: int, records: int) -> str:
    """Every other record is a dose. Returns the command's words."""
    name = f"{subjects}-{records}.csv"
    with Path(name).open("w") as file:
        file.write("ID,TIME,AMT,WT\n")
        for subject in range(subjects):
            amounts = (100 * (1 - k % 2) for k in range(records))
            weight = 50 + subject % 40
            file.writelines(f"{subject},{6 * k},{a},{weight}\n" for k, a in enumerate(amounts))
    return f"sweep {example('oral')} --backend cpu --records {name} --columns conc -o rows.npy"


def measure() -> Iterator[Row]:
    runs = trial(500, 200), trial(500, 2000)
    few, many = map(min, zip(*([command(run)[0] for run in runs] for _ in range(4)), strict=True))
    yield ["500 subjects, with 2,000 records each beside 200", f"{many / few:.1f} x the time"]
    taken, memory = command(trial(100_000, 20))
    yield ["100,000 subjects with 20 records each", f"{taken:.1f} s, {memory:.0f} MB"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print(markdown([["What", "Measured"], *measure()]))
