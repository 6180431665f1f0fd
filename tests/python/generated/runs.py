"""Solves a case, and keeps what is needed to repeat each run with the command."""

import shlex
import warnings

import birk
import numpy as np

from .forms import ode_text, rows

RTOL, ATOL = 1e-8, 1e-10


class Skip(Exception):
    """The relation says nothing about this case; the argument tells why."""


def table_of(records):
    names = dict.fromkeys(name for row in records for name in row)
    cells = {name: [str(row.get(name, ".")) for row in records] for name in names}
    return {"ID": ["1"] * len(records)} | cells


def spelt(value):
    if isinstance(value, dict):
        return ",".join(f"{name}={item!r}" for name, item in value.items())
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)


class Runs:
    def __init__(self):
        self.made = []

    def solve(self, case, text=None, records=None, read=None, **options):
        """Returns the columns `read`, by default the case's outputs, as [time, column]."""
        text = text or ode_text(case)
        options = {"columns": case.outputs, "rtol": RTOL, "atol": ATOL, "max_steps": 5000} | options
        options |= {"backend": "portable", "threads": 1}
        if records or case.records:
            options["records"] = table_of(records or rows(case))
        else:
            options |= {"t0": case.t0, "t1": case.times[-1], "at": case.times}
        self.made.append((text, options))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            result = birk.sweep(text, **options)
        if not result.ok.all():
            raise Skip(birk.STATUSES[result["status"].max()])
        return np.column_stack([result[name] for name in read or case.outputs])

    def write(self, folder):
        """Writes the models, the records and a script that runs them."""
        folder.mkdir(parents=True, exist_ok=True)
        commands = []
        for k, (text, options) in enumerate(self.made):
            model = f"{k}.xml" if text.startswith("<") else f"{k}.ode"
            (folder / model).write_text(text)
            if table := options.get("records"):
                lines = [table, *zip(*table.values(), strict=True)]
                (folder / f"{k}.csv").write_text("".join(",".join(line) + "\n" for line in lines))
                options = options | {"records": f"{k}.csv"}
            words = [f"--{key.replace('_', '-')}={spelt(value)}" for key, value in options.items()]
            commands.append(shlex.join(["birk", "sweep", model, *words]) + "\n")
        (folder / "run.sh").write_text("".join(commands))
