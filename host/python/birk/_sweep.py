"""Sweeps into memory."""

from __future__ import annotations

import ctypes
import itertools
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._model import Model, ModelLike, as_model
from ._native import Handle, InputError, Interrupts, encode, lib
from ._options import as_column, describe, make_options, pass_on_warnings, table_columns
from ._result import Result
from ._scipy import in_birks_names
from ._tables import REAL, Array, Table, label_column, texts_at

#: A name, its values or their spec, and whether they go row by row with the axis before.
Axis = tuple[str, Any, bool]
#: A name, a birk_type and the cells, which for text are pointers.
Column = tuple[str, int, Array]


def is_in_memory(table: Any) -> bool:
    return table is not None and not isinstance(table, str | os.PathLike)


def _listed(names: str | Iterable[str] | None) -> list[str]:
    return [] if names is None else [names] if isinstance(names, str) else list(names)


def _typed(cells: Array, kind: int) -> Array:
    return cells if kind == REAL else cells.view(np.int64)


class Sweep:
    """One of the library's sweeps, with the table in memory that it reads."""

    def __init__(self, model: Model, options: Mapping[str, Any]) -> None:
        self._options = options
        self._table: Table | None = None
        keep, by = _listed(options.get("keep")), _listed(options.get("by"))
        source = "params" if options.get("records") is None else "records"
        if is_in_memory(options.get(source)):
            columns = table_columns(options[source])
            spelt = bool(by or options.get("plot"))
            # A summary shows no labels, so there a kept input could only be lost.
            read = [*by, *keep] if options.get("summary") else by
            self._table = (
                Table.of_params(columns, keep, read, model, spelt)
                if source == "params"
                else Table.of_records(columns, keep)
            )
            keep = self._table.keep
        files = {name: options.get(name) for name in ("params", "records")}
        files = {name: name if is_in_memory(one) else one for name, one in files.items()}
        settings = make_options({**options, **files, "keep": None})
        for name in keep:
            lib.birk_options_set(settings, b"keep", encode(name))
        if self._table:
            lib.birk_options_set_table(settings, encode(source), self._table.handle)
        self._handle = Handle(
            lib.birk_sweep_create, model._handle, settings, free=lib.birk_sweep_free, needs=model
        )
        self._solver = lib.birk_sweep_solver(self._handle)
        self._interrupts = Interrupts(lib.birk_sweep_on_progress, self._handle)

    def prepare(self) -> dict[str, str]:
        """Read the table and compile, for many runs. Returns what `Result.info` will have."""
        lib.birk_sweep_prepare(self._handle)
        return describe(self._solver)

    def reset(self, records: Any = None) -> None:
        """Take back the axes of the last run, and replace the records if others are given."""
        if records is not None:
            self._table = Table.of_records(table_columns(records), [])
        replacement = self._table.handle if self._table and records is not None else None
        lib.birk_sweep_reset(self._handle, replacement)

    def _add_axis(self, name: str, values: Any, joined: bool) -> Array | None:
        """Returns the array that the sweep now reads, which must stay alive."""
        if isinstance(values, str):
            lib.birk_sweep_vary_spec(self._handle, encode(name), encode(values))
            return None
        column = np.ascontiguousarray(as_column(name, values))
        lib.birk_sweep_vary(self._handle, encode(name), column.ctypes.data, column.size, joined)
        return column

    def _collect(self) -> list[Column]:
        rows, count, kind = ctypes.c_size_t(), ctypes.c_size_t(), ctypes.c_int()
        lib.birk_sweep_layout(self._handle, ctypes.byref(rows), ctypes.byref(count))
        block = np.empty((count.value, rows.value))
        start = block.ctypes.data
        pointers = (ctypes.c_void_p * count.value)(
            *(start + 8 * k * rows.value for k in range(count.value))
        )
        self._interrupts.during(lib.birk_sweep_collect, self._handle, pointers)
        columns = []
        for k, cells in enumerate(block):
            name = lib.birk_sweep_column(self._handle, k, ctypes.byref(kind)).decode()
            columns.append((name, kind.value, _typed(cells, kind.value)))
        return columns

    def _with_labels(self, columns: list[Column], leading: int) -> dict[str, Array]:
        """Any of the `leading` columns may be a label."""
        named = {}
        taken = {name for name, _, _ in columns}
        for name, kind, cells in columns[:leading]:
            given = self._table.label_behind(name) if self._table else None
            own = self._table.own_names.get(name, name) if self._table else name
            named[name if own in taken else own] = label_column(name, kind, cells, given)
        return named | {name: cells for name, _, cells in columns[leading:]}

    def _rows(self) -> dict[str, Array]:
        system, *columns = self._collect()
        time = lib.birk_solver_output(self._solver, 0, None).decode()
        leading = [name for name, _, _ in columns].index(time)
        return {system[0]: system[2]} | self._with_labels(columns, leading)

    def _summary(self) -> dict[str, Array]:
        summarise = partial(self._interrupts.during, lib.birk_sweep_summarise)
        table = Handle(summarise, self._handle, free=lib.birk_table_free)
        size, kind, values = 8 * lib.birk_table_rows(table), ctypes.c_int(), ctypes.c_void_p()
        columns: list[Column] = []
        while name := lib.birk_table_column(
            table, len(columns), *map(ctypes.byref, (kind, values))
        ):
            cells = np.frombuffer(bytearray(ctypes.string_at(values, size)))
            columns.append((name.decode(), kind.value, _typed(cells, kind.value)))
        named = self._with_labels(columns, [name for name, _, _ in columns].index("variable"))
        texts, places = texts_at(named["variable"])
        return named | {"variable": np.array(texts, str)[places]}

    def _grid(self) -> list[tuple[str, int]]:
        name = ctypes.c_char_p()
        lengths = (
            lib.birk_sweep_axis(self._handle, k, ctypes.byref(name)) for k in itertools.count()
        )
        return [((name.value or b"").decode(), n) for n in itertools.takewhile(bool, lengths)]

    def run(self, axes: Iterable[Axis]) -> Result:
        arrays = [self._add_axis(*axis) for axis in axes]
        is_summary = bool(self._options.get("summary"))
        columns = self._summary() if is_summary else self._rows()
        del arrays
        has_own_times = self._options.get("records") is not None and self._options.get("at") is None
        if is_summary or has_own_times:
            return Result(columns, 1, describe(self._solver))
        times = lib.birk_solver_times(self._solver)
        return Result(columns, times, describe(self._solver), self._grid())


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
    names columns of a table to carry through. The other options are the command line's, with
    underscores for dashes: `method="nIRK4"`, `steps=15`, `rtol=1e-8`,
    `at=[0, 0.5, 1]`, `set={"mu": 10}`.

    For a population, `draws="own"` gives each row or subject its own draws, `{"a,b":
    "mvnormal:omega.csv"}` in `vary` correlates them, and `noise={"eps": "normal:0:0.1"}` gives
    `columns` a name that is drawn for each row of the results.

    `records` is a table in NONMEM's layout, and gives one row for each observation. With
    `summary=True`, and `by` and `quantiles` if wanted, the result is the summary's table.

    A system that fails raises nothing: see `Result.ok` and the column "status".
    """
    loaded = as_model(model, stop, options)
    options = in_birks_names(loaded, options)
    if options.get("output") is not None:
        raise InputError("output is for the command; a sweep from Python returns its results")
    if options.pop("resume", None):
        pass_on_warnings("warning: --resume does nothing for results in memory")
    axes: list[Axis] = [(name, values, False) for name, values in (vary or {}).items()]
    if (
        isinstance(params, Mapping)
        and not _listed(keep)
        and any(isinstance(v, str) for v in params.values())
    ):
        if str(options.get("draws")).lower() == "own":
            raise InputError("draws='own' needs a table of numbers as params; put specs in vary")
        # Specs make axes, as they do in `vary`.
        axes[:0] = [(name, values, k > 0) for k, (name, values) in enumerate(params.items())]
        params = None
    result = Sweep(loaded, options | {"params": params, "records": records, "keep": keep}).run(axes)
    pass_on_warnings(result.info["notes"])
    return result
