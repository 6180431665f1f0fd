"""Sweeps into memory."""

from __future__ import annotations

import ctypes
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._files import load_rows, load_summary, save_table
from ._model import Model, ModelLike, as_model
from ._native import Handle, InputError, encode, interruptible, lib
from ._options import as_column, describe, make_options, pass_on_warnings, table_columns
from ._result import Result
from ._scipy import in_birks_names


def _add_axis(handle: Handle, name: str, values: Any, joined: bool) -> NDArray[np.float64] | None:
    """Returns the array that the sweep now reads, which must stay alive."""
    if isinstance(values, str):
        lib.birk_sweep_vary_spec(handle, encode(name), encode(values))
        return None
    column = np.ascontiguousarray(as_column(name, values))
    lib.birk_sweep_vary(handle, encode(name), column.ctypes.data, column.size, joined)
    return column


def _add_table(handle: Handle, table: Mapping[str, Any]) -> list[NDArray[np.float64] | None]:
    if any(isinstance(values, str) for values in table.values()):
        return [_add_axis(handle, *item, joined=k > 0) for k, item in enumerate(table.items())]
    columns = {name: np.ascontiguousarray(as_column(name, table[name])) for name in table}
    for name, column in columns.items():
        lib.birk_sweep_add_column(handle, encode(name), column.ctypes.data, column.size)
    return list(columns.values())


def _collect(handle: Handle) -> dict[str, NDArray[Any]]:
    rows, count, is_integer = ctypes.c_size_t(), ctypes.c_size_t(), ctypes.c_int()
    lib.birk_sweep_layout(handle, ctypes.byref(rows), ctypes.byref(count))
    block = np.empty((count.value, rows.value))
    columns = {}
    for k, column in enumerate(block):
        name = lib.birk_sweep_column(handle, k, ctypes.byref(is_integer)).decode()
        columns[name] = column.view(np.int64) if is_integer.value else column
    pointers = (ctypes.c_void_p * count.value)(*(column.ctypes.data for column in block))
    with interruptible(lib.birk_sweep_on_progress, handle):
        lib.birk_sweep_collect(handle, pointers)
    return columns


def _with_labels(
    columns: dict[str, NDArray[Any]], labels: dict[str, Any], after: int, each: int
) -> dict[str, NDArray[Any]]:
    items = list(columns.items())
    rows = items[0][1] // each
    added = [(f"_{n}" if n in columns else n, np.asarray(v)[rows]) for n, v in labels.items()]
    return dict(items[:after] + added + items[after:])


def _grid(handle: Handle) -> list[tuple[str, int]]:
    axes: list[tuple[str, int]] = []
    name = ctypes.c_char_p()
    while length := lib.birk_sweep_axis(handle, len(axes), ctypes.byref(name)):
        axes.append(((name.value or b"").decode(), length))
    return axes


def _create(model: Model, options: Mapping[str, Any]) -> Handle:
    settings = make_options(options)
    return Handle(
        lib.birk_sweep_create, model._handle, settings, free=lib.birk_sweep_free, needs=model
    )


def _through_files(model: Model, vary: Mapping[str, Any], options: dict[str, Any]) -> Result:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for table in "params", "records":
            if options[table] is not None and not isinstance(options[table], str | os.PathLike):
                options[table] = save_table(table_columns(options[table]), folder / table)
        output = folder / ("rows.csv" if options.get("summary") else "rows.npy")
        if options.get("output") is not None:
            raise InputError("output is for the command; a sweep from Python returns its results")
        handle = _create(model, options | {"output": output})
        arrays = [_add_axis(handle, *item, joined=False) for item in vary.items()]
        try:
            with interruptible(lib.birk_sweep_on_progress, handle):
                lib.birk_sweep_run(handle, -1)
        except InputError as error:
            raise InputError(str(error).replace(f"{folder}{os.sep}", "")) from None
        del arrays
        columns = (load_summary if options.get("summary") else load_rows)(output)
    solver = lib.birk_sweep_solver(handle)
    regular = options.get("at") is not None and not options.get("summary")
    info = {key: text.replace(f"{folder}{os.sep}", "") for key, text in describe(solver).items()}
    times, grid = (lib.birk_solver_times(solver), _grid(handle)) if regular else (1, [])
    return Result(columns, times, info, grid)


def sweep(
    model: ModelLike,
    vary: Mapping[str, ArrayLike | str] | None = None,
    *,
    params: Any = None,
    keep: str | Sequence[str] = (),
    stop: str | None = None,
    records: Any = None,
    **options: Any,
) -> Result:
    """Solve a model for many inputs, as `birk sweep` does.

    `vary` maps a parameter or start value to its values, or to a spec such as "log:1:100:50" or
    "normal:0:1"; several make a grid, the last varying fastest. `params` has one system a row: a
    DataFrame, a mapping of columns, a structured array, Cantera's SolutionArray or a file. `keep`
    names columns of a table in memory to carry through. The other options are the command line's,
    with underscores for dashes:
    `method="nIRK4"`, `steps=15`, `rtol=1e-8`, `at=[0, 0.5, 1]`, `set={"mu": 10}`.

    `records` is a table in NONMEM's layout, and gives one row for each observation. With
    `summary=True`, and `by` and `quantiles` if wanted, the result is the summary's table.

    A system that fails raises nothing: see `Result.ok` and the column "status".
    """
    loaded = as_model(model, stop, options)
    options = in_birks_names(loaded, options)
    kept = [keep] if isinstance(keep, str) else list(keep)
    if records is not None or options.get("summary"):
        tables = {"params": params, "records": records, "keep": kept or None}
        result = _through_files(loaded, vary or {}, options | tables)
        pass_on_warnings(result.info["notes"])
        return result
    in_file = isinstance(params, str | os.PathLike)
    table = {} if params is None or in_file else table_columns(params)
    if missing := [name for name in kept if name not in table]:
        raise InputError(f"keep: {missing[0]!r} is not a column of a table in memory")
    labels = {name: table.pop(name) for name in kept}
    if params is not None and not in_file and not table:
        raise InputError("params: no column names a parameter or state")

    handle = _create(loaded, {**options, "params": params if in_file else None})
    arrays = _add_table(handle, table)
    arrays += [_add_axis(handle, *item, joined=False) for item in (vary or {}).items()]
    columns = _collect(handle)

    solver = lib.birk_sweep_solver(handle)
    if labels:
        each = round(lib.birk_sweep_figure(handle, b"whole") / len(next(iter(labels.values()))))
        time = [name for name in columns if name.lstrip("_") == "t"]
        after = min(1 + len(arrays), list(columns).index(max(time, key=len)))
        columns = _with_labels(columns, labels, after, each)
    result = Result(columns, lib.birk_solver_times(solver), describe(solver), _grid(handle))
    pass_on_warnings(result.info["notes"])
    return result
