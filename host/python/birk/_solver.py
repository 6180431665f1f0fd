"""A solver that is prepared once and run often."""

from __future__ import annotations

import ctypes
import itertools
import os
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._model import ModelLike, as_model
from ._native import Handle, InputError, encode, interruptible, lib, take_text
from ._options import as_column, describe, make_options, pass_on_warnings, table_columns
from ._result import Result


def _solver_options() -> Iterator[str]:
    group = ctypes.c_char_p()
    for k in itertools.count():
        name = lib.birk_options_list(k, None, ctypes.byref(group), None)
        if name is None:
            return
        if group.value == b"solver":
            yield name.decode().replace("-", "_")


Times = NDArray[np.float64]


def _as_times(at: Any) -> Times:
    try:
        times = np.ascontiguousarray(at, np.float64)
    except (TypeError, ValueError):
        raise InputError("at: give real numbers, with NaN to fill up a shorter list") from None
    if times.ndim != 2 or not times.size or np.isinf(times).any() or np.isnan(times[:, 0]).any():
        raise InputError("at: expected [system, time], with at least one finite time for each")
    return times


class Solver:
    """Solves batch after batch of one model. The options are those of `sweep`.

    A solver can be pickled, and used in the child of a fork. Threads that share one take turns.
    """

    def __init__(self, model: ModelLike, *, stop: str | None = None, **options: Any) -> None:
        self.model = as_model(model, stop, options)
        self.options = options
        self._prepare()
        pass_on_warnings(self.info["notes"])

    def _prepare(self) -> None:
        settings = make_options(self.options)
        if others := self.options.keys() - {*_solver_options(), "stats"}:
            raise InputError(f"{min(others)} is an option of birk.sweep, not of a Solver")
        self._process = os.getpid()
        self._lock = threading.Lock()
        self._timed: dict[int, Solver] = {}
        self._handle = Handle(
            lib.birk_solver_create,
            self.model._handle,
            settings,
            free=lib.birk_solver_free,
            needs=self.model,
        )
        self.info = describe(self._handle)

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "options": self.options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.model, self.options = state["model"], state["options"]
        self._prepare()

    def _inputs(
        self, given: list[tuple[str, Any]], *counts: int
    ) -> dict[str, NDArray[np.float64]]:
        inputs = {}
        for name, values in given:
            spelt = take_text(lib.birk_model_input_name, self.model._handle, encode(name))
            if spelt in inputs:
                raise InputError(f"{spelt} is given twice")
            inputs[spelt] = as_column(name, values)
        if len(lengths := {column.size for column in inputs.values() if column.ndim} | {*counts}) > 1:
            raise InputError(f"the inputs have different lengths: {sorted(lengths)}")
        return {name: np.broadcast_to(c, max(lengths, default=1)) for name, c in inputs.items()}

    def _bind_outputs(self, rows: int) -> dict[str, NDArray[Any]]:
        outputs, is_count = {}, ctypes.c_int()
        for k in itertools.count():
            name = lib.birk_solver_output(self._handle, k, ctypes.byref(is_count))
            if name is None:
                break
            column = outputs[name.decode()] = np.empty(rows, np.int64 if is_count else np.float64)
            bind = lib.birk_solver_bind_count if is_count else lib.birk_solver_bind_output
            bind(self._handle, name, column.ctypes.data, column.itemsize)
        return outputs

    def _run(self, inputs: dict[str, NDArray[np.float64]], count: int, at: Times | None) -> None:
        try:
            if at is not None:
                lib.birk_solver_bind_times(self._handle, at.ctypes.data)
            for name, c in inputs.items():
                lib.birk_solver_bind_input(self._handle, encode(name), c.ctypes.data, c.strides[0])
            with interruptible(lib.birk_solver_on_progress, self._handle):
                lib.birk_solver_run(self._handle, count)
        finally:
            if at is not None:
                lib.birk_solver_bind_times(self._handle, None)
            for name in inputs:
                lib.birk_solver_bind_input(self._handle, encode(name), None, 0)

    def solve(self, params: Any = None, /, **inputs: Any) -> Result:
        """Solve one system for each row of the inputs.

        They come as a DataFrame, mapping or structured array, or as keywords: parameters, start
        values, `t0`, `t1` and `first_step`. A scalar serves all systems. Arrays of doubles are
        read in place, whatever their stride.

        `at` gives each system its own output times, as [system, time], with NaN to fill up a
        shorter list. Unless `t1` is given, a system ends at the last of them.
        """
        if self._process != os.getpid():
            self._prepare()
        at = inputs.pop("at", None) if "at" not in (*self.model.parameters, *self.model.states) else None
        table = {} if params is None else table_columns(params)
        given = [*table.items(), *inputs.items()]
        if at is None:
            return self._solve(self._inputs(given), None)
        times = _as_times(at)
        last = times[np.arange(len(times)), np.isfinite(times).sum(axis=1) - 1]
        if "t1" not in self.options and not any(name == "t1" for name, _ in given):
            given.append(("t1", last))
        if times.shape[1] not in self._timed:
            end = self.options.get("t1", last[0])
            options = self.options | {"at": np.full(times.shape[1], end)}
            self._timed[times.shape[1]] = Solver(self.model, **options)
        timed = self._timed[times.shape[1]]
        return timed._solve(timed._inputs(given, len(times)), times)

    def _solve(self, columns: dict[str, NDArray[np.float64]], at: Times | None) -> Result:
        count = max((column.size for column in columns.values()), default=1 if at is None else len(at))
        times = lib.birk_solver_times(self._handle)
        with self._lock:
            outputs = self._bind_outputs(count * times)
            self._run(columns, count, at)
        system = "system"
        while system in columns or system in outputs:
            system = f"_{system}"
        given = {system: np.arange(count), **columns}
        repeated = {name: np.repeat(c, times) if times > 1 else c for name, c in given.items()}
        return Result({**repeated, **outputs}, times, self.info)

    __call__ = solve
