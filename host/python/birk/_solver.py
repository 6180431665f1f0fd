"""A solver that is prepared once and run often."""

from __future__ import annotations

import ctypes
import itertools
import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Interface, column_of, is_on_device, kind_of, on_host, output_on_host
from ._device import borrowed, gpu_of, input_on_device, stream_for
from ._libraries import can_make, filled
from ._model import ModelLike, as_model
from ._native import Handle, InputError, encode, interruptible, lib, take_text
from ._options import as_column, describe, make_options, pass_on_warnings, table_columns
from ._result import Result
from ._scipy import in_birks_names
from ._sweep import Sweep, is_in_memory


def _solver_options() -> Iterator[str]:
    group = ctypes.c_char_p()
    for k in itertools.count():
        name = lib.birk_options_list(k, None, ctypes.byref(group), None)
        if name is None:
            return
        if group.value == b"solver":
            yield name.decode().replace("-", "_")


Times = NDArray[np.float64]
Arrays = Mapping[str, Any]
Interfaces = Mapping[str, Interface]
_RECORD_OPTIONS = ("records", "keep", "decimal", "encoding")


def _as_times(at: Any) -> Times:
    at = on_host("at", at)
    try:
        times = np.ascontiguousarray(at, np.float64)
    except (TypeError, ValueError):
        raise InputError("at: give real numbers, with NaN to fill up a shorter list") from None
    if times.ndim != 2 or not times.size or np.isinf(times).any() or np.isnan(times[:, 0]).any():
        raise InputError("at: expected [system, time], with at least one finite time for each")
    return times


def _interfaces(arrays: Arrays) -> Interfaces:
    return {name: values.__array_interface__ for name, values in arrays.items()}


def _columns(inputs: Arrays) -> Arrays:
    return {name: as_column(name, values) for name, values in inputs.items()}


def _count(inputs: Interfaces, at: Times | None) -> int:
    lengths = {length for about in inputs.values() for length in about["shape"][:1]}
    if len(lengths := lengths | (set() if at is None else {len(at)})) > 1:
        raise InputError(f"the inputs have different lengths: {sorted(lengths)}")
    return max(lengths, default=1)


def _copied_into(out: Arrays, result: Result) -> Result:
    for name, given in out.items():
        if name not in result:
            raise InputError(f"out: the results have no column {name!r}")
        values = output_on_host(name, given)
        if values.size != result[name].size:
            raise InputError(f"out: {name} is no array of {result[name].size} values")
        np.copyto(values, result[name].reshape(values.shape), "equiv")
    return Result(dict(out), result.times, result.info)


class Solver:
    """Solves batch after batch of one model. The options are those of `sweep`.

    With `records`, a table in NONMEM's layout, it solves all of the table's subjects for each row
    of the inputs. The table is read once, and the rows are those that `sweep` gives.

    A solver can be pickled, and used in the child of a fork. Threads that share one take turns.
    """

    def __init__(self, model: ModelLike, *, stop: str | None = None, **options: Any) -> None:
        self.model = as_model(model, stop, options)
        self.options = in_birks_names(self.model, options)
        self._prepare()
        pass_on_warnings(self.info["notes"])

    def _prepare(self) -> None:
        own = {name: value for name, value in self.options.items() if name not in _RECORD_OPTIONS}
        settings = make_options(own)
        if others := own.keys() - {*_solver_options(), "stats"}:
            raise InputError(f"{min(others)} is an option of birk.sweep, not of a Solver")
        self._process = os.getpid()
        self._lock = threading.Lock()
        self._timed: dict[int, Solver] = {}
        self._placed: dict[int, Solver] = {}
        self._study: Sweep | None = None
        self._visiting: Sweep | None = None  # for the records that are given to solve()
        if self.options.get("records") is not None:
            self._study = Sweep(self.model, self.options)
            self.info = self._study.prepare()
            return
        self._handle = Handle(
            lib.birk_solver_create,
            self.model._handle,
            settings,
            free=lib.birk_solver_free,
            needs=self.model,
        )
        self.info = describe(self._handle)
        self._kinds = self._output_kinds()

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "options": self.options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.model, self.options = state["model"], state["options"]
        self._prepare()

    def _inputs(self, given: list[tuple[str, Any]]) -> dict[str, Any]:
        inputs = {}
        for name, values in given:
            spelt = take_text(lib.birk_model_input_name, self.model._handle, encode(name))
            if spelt in inputs:
                raise InputError(f"{spelt} is given twice")
            inputs[spelt] = values
        return inputs

    def _output_kinds(self) -> dict[str, type]:
        kinds: dict[str, type] = {}
        is_count = ctypes.c_int()
        while name := lib.birk_solver_output(self._handle, len(kinds), ctypes.byref(is_count)):
            kinds[name.decode()] = np.int64 if is_count else np.float64
        return kinds

    @contextmanager
    def _bound(
        self, inputs: Interfaces, outputs: Interfaces, rows: int, at: Times | None
    ) -> Iterator[None]:
        with self._lock, ExitStack() as undo:
            if at is not None:
                lib.birk_solver_bind_times(self._handle, at.ctypes.data)
                undo.callback(lib.birk_solver_bind_times, self._handle, None)
            binds = [
                (lib.birk_solver_bind_input, n, column_of(n, v, np.float64))
                for n, v in inputs.items()
            ]
            for name, about in outputs.items():
                kind = self._kinds.get(name) or kind_of(about)
                bind = (
                    lib.birk_solver_bind_count if kind is np.int64 else lib.birk_solver_bind_output
                )
                binds.append((bind, name, column_of(name, about, kind, rows)))
            for bind, name, column in binds:
                bind(self._handle, encode(name), *column)
                undo.callback(bind, self._handle, encode(name), None, 0)
            with interruptible(lib.birk_solver_on_progress, self._handle):
                yield

    def _on_host(self, inputs: Arrays, out: Arrays | None, at: Times | None) -> Result:
        count, times = _count(_interfaces(inputs), at), lib.birk_solver_times(self._handle)
        if out:
            outputs = {name: output_on_host(name, values) for name, values in out.items()}
        else:
            outputs = {name: np.empty(count * times, kind) for name, kind in self._kinds.items()}
        with self._bound(_interfaces(inputs), _interfaces(outputs), count * times, at):
            lib.birk_solver_run(self._handle, count)
        if out:
            return Result(dict(out), times, self.info)
        system = "system"
        while system in inputs or system in outputs:
            system = f"_{system}"
        given = {system: np.arange(count)} | {
            n: np.broadcast_to(c, count) for n, c in inputs.items()
        }
        repeated = {name: np.repeat(c, times) if times > 1 else c for name, c in given.items()}
        return Result({**repeated, **outputs}, times, self.info)

    def _beside(self, arrays: list[tuple[str, Any]]) -> Solver:
        """The solver for the GPU that holds the arrays, which it follows unless told otherwise."""
        chosen, backend = self.options.get("device"), self.options.get("backend")
        name, ordinal = gpu_of(arrays) or (None, 0)
        if name and str(chosen).isdigit() and int(str(chosen)) != ordinal:
            raise InputError(
                f"{name} is on device {ordinal} and the solver is on device {chosen}; "
                f"make the Solver with device={ordinal}"
            )
        is_there = self.info["backend"] == "cuda" and ordinal == 0
        if is_there or chosen is not None or backend not in (None, "auto", "cuda"):
            return self
        if ordinal not in self._placed:
            options: dict[str, Any] = self.options | {"device": ordinal}
            self._placed[ordinal] = Solver(self.model, **options)
        return self._placed[ordinal]

    def _on_device(self, inputs: Arrays, out: Arrays, like: Any) -> Result:
        """`like` is the pattern for the arrays that are missing."""
        inputs = {name: input_on_device(name, values, like) for name, values in inputs.items()}
        times = lib.birk_solver_times(self._handle)
        status = next(name for name, kind in self._kinds.items() if kind is np.int64)
        missing = [name for name in ([status] if out else self._kinds) if name not in out]
        stream = stream_for([*inputs.values(), *out.values()])
        with ExitStack() as loans:
            read = borrowed(inputs, stream, loans)
            count = _count(read, None)
            made = {n: filled(like, n, (count * times,), self._kinds[n], 0) for n in missing}
            outputs = {**out, **made}
            written = borrowed(outputs, stream, loans, to_write=True)
            with self._bound(read, written, count * times, None):
                lib.birk_solver_run_on_device(self._handle, count, stream)
        return Result(outputs, times, self.info)

    def _solve(self, given: list[tuple[str, Any]], out: Arrays | None, at: Times | None) -> Result:
        """A run stays on the GPU if its results can: in `out`, or in arrays that birk makes."""
        inputs = self._inputs(given)
        arrays = [(n, v) for n, v in [*inputs.items(), *(out or {}).items()] if is_on_device(v)]
        like = next((values for _, values in arrays if can_make(values)), None)
        stays = any(map(is_on_device, out.values())) if out else like is not None
        if not stays or at is not None:
            return self._on_host(_columns(inputs), out, at)
        for name, values in (out or {}).items():
            if not is_on_device(values):
                raise InputError(f"out: {name} is on the host, and other arrays are on the device")
        return self._beside(arrays)._on_device(inputs, out or {}, like)

    def _solve_at(self, given: list[tuple[str, Any]], out: Arrays | None, at: Times) -> Result:
        """A solver is prepared for a number of times, so each number has its own."""
        width, last = at.shape[1], at[np.arange(len(at)), np.isfinite(at).sum(axis=1) - 1]
        if "t1" not in self.options and not any(name == "t1" for name, _ in given):
            given.append(("t1", last))
        if width not in self._timed:
            stand_ins = np.full(width, self.options.get("t1", last[0]))
            options: dict[str, Any] = self.options | {"at": stand_ins}
            self._timed[width] = Solver(self.model, **options)
        return self._timed[width]._solve(given, out, at)

    def _study_of(self, records: Any) -> Sweep:
        """The solver's own, or one for these records. Tables in memory share one kernel."""
        if records is None and self._study:
            self._study.reset()
            return self._study
        if is_in_memory(records) and self._visiting:
            self._visiting.reset(records)
            return self._visiting
        study = Sweep(self.model, self.options | {"records": records})
        pass_on_warnings(study.prepare()["notes"])
        if is_in_memory(records):
            self._visiting = study
        return study

    def _solve_records(
        self, given: list[tuple[str, Any]], out: Arrays | None, records: Any
    ) -> Result:
        inputs = _columns(self._inputs(given))
        count = _count(_interfaces(inputs), None)
        axes = [(n, np.broadcast_to(v, count), k > 0) for k, (n, v) in enumerate(inputs.items())]
        with self._lock:
            result = self._study_of(records).run(axes)
        return _copied_into(out, result) if out else result

    def solve(self, params: Any = None, /, **inputs: Any) -> Result:
        """Solve one system for each row of the inputs.

        They come as a DataFrame, mapping or structured array, or as keywords: parameters, start
        values, `t0`, `t1` and `first_step`. A scalar serves all systems. Arrays of doubles are
        read in place, whatever their stride. With CuPy's or PyTorch's arrays on a GPU, the results
        are such arrays too, and stay there. Any array with DLPack works, such as JAX's; the results
        are then NumPy's.

        Three more keywords work unless the model has taken their names. `out` maps the results that
        are wanted to the arrays that they fill. `at` gives each system its own output times, as
        [system, time], with NaN to fill up a shorter list; unless `t1` is given, a system ends at
        the last of them. `records` takes the place of the solver's own records for this call.
        """
        if self._process != os.getpid():
            self._prepare()
        at, out, records = (
            inputs.pop(name) if name in inputs and not self._has_input(name) else None
            for name in ("at", "out", "records")
        )
        given = [*({} if params is None else table_columns(params)).items(), *inputs.items()]
        if self._study or records is not None:
            if at is not None:
                raise InputError(
                    "at: records give each system its times; or give at= to the Solver"
                )
            return self._solve_records(given, out, records)
        if at is not None:
            return self._solve_at(given, out, _as_times(at))
        return self._solve(given, out, None)

    def _has_input(self, name: str) -> bool:
        return self.model._free_name(name) != name

    __call__ = solve
