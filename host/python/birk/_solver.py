"""A solver that is prepared once and run often."""

from __future__ import annotations

import ctypes
import itertools
import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ._arrays import is_on_device, on_host, output_on_host
from ._batch import PLAIN, Batch, Doubles, common_length
from ._binding import Binding
from ._device import borrowed, gpu_of, input_on_device, stream_for
from ._host import HostRunner
from ._libraries import can_make, filled
from ._model import Model, ModelLike, as_model
from ._names import ByName, Group, Names
from ._native import Handle, InputError, encode, lib, take_text
from ._options import describe, is_table, make_options, pass_on_warnings, table_columns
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


Out = Mapping[Any, Any]
Values = tuple[Any, ...]
_RECORD_OPTIONS = ("records", "keep", "decimal", "encoding")
_KEYWORDS = frozenset({"at", "out", "records", "parameters", "states"})


def _as_times(at: Any) -> Doubles:
    at = on_host("at", at)
    try:
        times = np.ascontiguousarray(at, np.float64)
    except (TypeError, ValueError):
        raise InputError("at: give real numbers, with NaN to fill up a shorter list") from None
    if times.ndim != 2 or not times.size or np.isinf(times).any() or np.isnan(times[:, 0]).any():
        raise InputError("at: expected [system, time], with at least one finite time for each")
    return times


def _input_name(model: Model, name: str) -> str:
    return take_text(lib.birk_model_input_name, model._handle, encode(name))


def _copied_into(out: Out, result: Result) -> Result:
    names, arrays = Names(out), (*out.values(),)
    views = [*map(output_on_host, names.keys, arrays)]
    for key, values in names.paired(views).items():
        if isinstance(key, Group):
            key.check(values.shape, 3)
    for name, values in ByName(names, views).items():
        if name not in result:
            raise InputError(f"out: the results have no column {name!r}")
        if values.size != result[name].size:
            raise InputError(f"out: {name} is no array of {result[name].size} values")
        np.copyto(values, result[name].reshape(values.shape), "equiv")
    return Result(ByName(names, arrays), result.times, result.info)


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
        self._groups = {"parameters": self.model.parameters, "states": self.model.states}
        self._keywords = _KEYWORDS - {n.lower() for names in self._groups.values() for n in names}
        self._input_names = lru_cache(partial(Names, spell=partial(_input_name, self.model)))
        self._output_names = lru_cache(Names)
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
        self._binding = Binding(self._handle)
        self._on_host = HostRunner(self._binding)

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "options": self.options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.model, self.options = state["model"], state["options"]
        self._prepare()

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

    def _on_device(self, names: Names, values: Values, out: Out, like: Any) -> Result:
        """`like` is the pattern for the arrays that are missing."""
        inputs = {key: input_on_device(key, one, like) for key, one in names.paired(values).items()}
        kinds, times = self._binding.kinds, self._binding.times
        status = next(name for name, kind in kinds.items() if kind is np.int64)
        given = self._output_names((*out,)).places
        missing = [name for name in ([status] if out else kinds) if name not in given]
        wanted = self._output_names((*out, *missing))
        stream = stream_for([*inputs.values(), *out.values()])
        with ExitStack() as loans:
            read = borrowed(inputs, stream, loans)
            count = common_length(n for about in read.values() for n in about["shape"][:1])
            made = [filled(like, name, (count * times,), kinds[name], 0) for name in missing]
            arrays = [*out.values(), *made]
            written = borrowed(wanted.paired(arrays), stream, loans, to_write=True)
            self._binding.run_in_place(count, read, written, stream=stream)
        return Result(ByName(wanted, arrays), times, self.info)

    def _if_on_device(self, names: Names, values: Values, out: Out) -> Result | None:
        """A run stays on the GPU if its results can: in `out`, or in arrays that birk makes."""
        outputs = self._output_names((*out,)).paired(out.values())
        arrays = [*names.paired(values).items(), *outputs.items()]
        arrays = [(key, one) for key, one in arrays if is_on_device(one)]
        like = next((one for _, one in arrays if can_make(one)), None)
        if not (any(map(is_on_device, out.values())) if out else like is not None):
            return None
        for key, one in outputs.items():
            if not is_on_device(one):
                raise InputError(f"out: {key} is on the host, and other arrays are on the device")
        return self._beside(arrays)._on_device(names, values, out, like)

    def _solve(self, keys: Values, values: Values, out: Out | None, at: Doubles | None) -> Result:
        names, types = self._input_names(keys), {*map(type, values)}
        is_plain = types <= PLAIN and (not out or PLAIN.issuperset(map(type, out.values())))
        if not is_plain and at is None:
            result = self._if_on_device(names, values, out or {})
            if result is not None:
                return result
        batch = Batch(names, values, types, None if at is None else len(at))
        if out:
            columns = self._on_host.fill(batch, at, self._output_names((*out,)), (*out.values(),))
        else:
            columns = self._on_host.run(batch, at)
        return Result(columns, self._binding.times, self.info)

    def _solve_at(self, keys: Values, values: Values, out: Out | None, at: Doubles) -> Result:
        """A solver is prepared for a number of times, so each number has its own."""
        width, last = at.shape[1], at[np.arange(len(at)), np.isfinite(at).sum(axis=1) - 1]
        if "t1" not in self.options and "t1" not in self._input_names(keys).places:
            keys, values = (*keys, "t1"), (*values, last)
        if width not in self._timed:
            stand_ins = np.full(width, self.options.get("t1", last[0]))
            options: dict[str, Any] = self.options | {"at": stand_ins}
            self._timed[width] = Solver(self.model, **options)
        return self._timed[width]._solve(keys, values, out, at)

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

    def _solve_records(self, keys: Values, values: Values, out: Out | None, records: Any) -> Result:
        batch = Batch(self._input_names(keys), values, {*map(type, values)})
        axes = [
            (name, np.broadcast_to(column, batch.count), k > 0)
            for k, (name, column) in enumerate(batch.columns().items())
        ]
        with self._lock:
            result = self._study_of(records).run(axes)
        return _copied_into(out, result) if out else result

    def _as_mapping(self, params: Any) -> Mapping[Any, Any]:
        if isinstance(params, Mapping):
            return params
        if is_table(params):
            return table_columns(params)
        if isinstance(params, str | os.PathLike):
            raise InputError("params must be a DataFrame, a mapping or an array; sweep reads files")
        return {self._groups["parameters"]: params}

    def solve(self, params: Any = None, /, **inputs: Any) -> Result:
        """Solve one system for each row of the inputs.

        They come as a DataFrame, mapping or structured array, or as keywords: parameters, start
        values, `t0`, `t1` and `first_step`. A scalar serves all systems. In a mapping, a tuple of
        names takes one array as [system, name], or as [name] for all systems. A plain array in
        place of the mapping has all of `model.parameters` in that way.

        With CuPy's or PyTorch's arrays on a GPU, the results are such arrays too, and stay there.
        Any array with DLPack works, such as JAX's; the results are then NumPy's.

        More keywords work unless the model has taken their names. `parameters` and `states` take an
        array for all of `model.parameters` and `model.states`. `out` maps the results that are
        wanted, or tuples of them, to the arrays that they fill. `at` gives each system its own
        output times, as [system, time], with NaN to fill up a shorter list; unless `t1` is given, a
        system ends at the last of them. `records` takes the place of the solver's own records for
        this call.
        """
        if self._process != os.getpid():
            self._prepare()
        if type(params) is not dict:
            params = {} if params is None else self._as_mapping(params)
        keys, values = (*params,), (*params.values(),)
        if not inputs and not self._study:
            return self._solve(keys, values, None, None)
        own = {name: inputs.pop(name) for name in self._keywords.intersection(inputs)}
        for keyword, names in self._groups.items():
            if own.get(keyword) is not None:
                keys, values = (*keys, names), (*values, own[keyword])
        keys, values = (*keys, *inputs), (*values, *inputs.values())
        at, out, records = own.get("at"), own.get("out"), own.get("records")
        if self._study or records is not None:
            if at is not None:
                raise InputError(
                    "at: records give each system its times; or give at= to the Solver"
                )
            return self._solve_records(keys, values, out, records)
        if at is not None:
            return self._solve_at(keys, values, out, _as_times(at))
        return self._solve(keys, values, out, None)

    __call__ = solve
