"""To and from Cantera's SolutionArray. Cantera is imported only by those who have it."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import InputError


def is_solution_array(table: Any) -> bool:
    return any(kind.__name__ == "SolutionArray" for kind in type(table).__mro__)


def solution_columns(states: Any) -> dict[str, Any]:
    """T, P and the mass fractions, with one row for each state."""
    fractions = np.reshape(states.Y, (-1, len(states.species_names)))
    named = {f"Y_{name}": fractions[:, k] for k, name in enumerate(states.species_names)}
    return {"T": np.ravel(states.T), "P": np.ravel(states.P), **named}


def solution_array(gas: Any, columns: Mapping[str, NDArray[Any]], own: list[str]) -> Any:
    """The states of the columns, with those in `own` as extras."""
    for kind in "XY":
        names = ["T", "P", *(f"{kind}_{name}" for name in gas.species_names)]
        if all(name in columns for name in names):
            break
    else:
        raise InputError("a SolutionArray needs the columns T, P, and X_* or Y_* for all species")
    temperature, pressure, *fractions = (columns[name] for name in names)
    if not np.isfinite(temperature).all():
        raise InputError("a SolutionArray cannot hold rows that were not reached; see Result.ok")
    states = importlib.import_module("cantera").SolutionArray(
        gas, len(temperature), extra={name: columns[name] for name in own}
    )
    setattr(states, f"TP{kind}", (temperature, pressure, np.column_stack(fractions)))
    return states
