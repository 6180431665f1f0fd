"""From keyword arguments to the library's options, and from array-likes to its columns."""

from __future__ import annotations

import numbers
import os
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import on_host
from ._cantera import is_solution_array, solution_columns
from ._native import Handle, InputError, encode, in_python, lib


def _spelt(value: Any) -> str:
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, numbers.Integral | np.bool_):
        return str(int(value))
    if isinstance(value, numbers.Rational):
        return str(value)
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if np.ndim(value) == 0 and not isinstance(value, np.ndarray):
        raise InputError(f"an option's value must be a number, a text or a list, not {value!r}")
    return ",".join(map(_spelt, value if np.ndim(value) == 1 else np.ravel(value)))


def _settings(option: str, value: Any) -> Iterator[str]:
    if isinstance(value, Mapping) and option in ("mixture", "fuel", "oxidizer"):
        yield ",".join(f"{name}:{_spelt(item)}" for name, item in value.items())
    elif (option == "isothermal" and not value) or (option == "equilibrate" and value is False):
        return
    elif option == "equilibrate" and (value is True or (isinstance(value, Mapping) and not value)):
        yield ""
    elif isinstance(value, Mapping):
        for name, item in value.items():
            yield _spelt(item) if name is None else f"{name}={_spelt(item)}"
    elif value is not None:
        yield _spelt(value)


def _shape(value: Any) -> tuple[int, ...]:
    try:
        return tuple(np.shape(value))
    except ValueError:
        raise InputError("the lists in an option have different lengths") from None


def options_on_host(options: Mapping[str, Any]) -> dict[str, Any]:
    """With NumPy's arrays in place of other libraries', also inside a dict such as `set`."""
    return {
        name: options_on_host(value)
        if type(value) is dict and name not in ("params", "records")
        else on_host(name, value)
        for name, value in options.items()
    }


def make_options(options: Mapping[str, Any]) -> Handle:
    """Underscores stand for dashes, a mapping for NAME=VALUE pairs, and a sequence for a list."""
    handle = Handle(lib.birk_options_create, free=lib.birk_options_free)
    for name, value in options_on_host(options).items():
        if sum(length > 1 for length in _shape(value)) > 1:
            raise InputError(
                f"{name}: expected one list, which all systems share, not shape {_shape(value)}"
                + ("; Solver.solve(at=...) takes one for each" if name == "at" else "")
            )
        for setting in _settings(name, value):
            lib.birk_options_set(handle, encode(name.replace("_", "-")), encode(setting))
    return handle


def as_doubles(name: str, values: Any) -> NDArray[np.float64]:
    """The values as aligned doubles; the caller's own memory if that is what they are."""
    if type(values) not in (np.ndarray, list):
        values = on_host(name, values)
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        if array.dtype != np.float64:  # pandas has its own way with values that are missing.
            array = np.asarray(values, np.float64)
        return array if array.flags.aligned else array.copy()
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: the values are not real numbers: {error}") from None


def as_column(name: str, values: Any) -> NDArray[np.float64]:
    column = as_doubles(name, values)
    if column.ndim > 1:
        raise InputError(f"{name}: expected one value for each system, not shape {column.shape}")
    return column


def is_table(values: Any) -> bool:
    is_structured = getattr(getattr(values, "dtype", None), "names", None) is not None
    return is_structured or hasattr(values, "keys") or is_solution_array(values)


def table_columns(table: Any) -> dict[str, Any]:
    """The columns of a DataFrame, a mapping, a structured array or Cantera's SolutionArray."""
    if not is_table(table):
        raise InputError("params must be a DataFrame, a mapping or a structured array")
    if is_solution_array(table):
        return solution_columns(table)
    names = getattr(getattr(table, "dtype", None), "names", None)
    return {str(name): table[name] for name in (table.keys() if names is None else names)}


def describe(solver: Any) -> dict[str, str]:
    keys = ("backend", "method", "linear", "hardware", "notes")
    info = {key: lib.birk_solver_info(solver, key.encode()).decode() for key in keys}
    inputs = lib.birk_solver_info(solver, b"sensitivity").decode()
    return info | ({"sensitivity": inputs} if inputs else {})


def pass_on_warnings(notes: str) -> None:
    for line in notes.splitlines():
        if line.startswith(("warning", "not on cpu")):
            warnings.warn(in_python(line.removeprefix("warning: ")), RuntimeWarning, stacklevel=3)
