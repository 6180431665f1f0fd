"""A solver's runs on arrays of the host."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ._arrays import Interface, by_column, output_on_host
from ._batch import Batch, Doubles
from ._binding import Binding, Kinds, stage_rows
from ._names import ByName, Group, Names
from ._staged import Heading, StagedColumns, system_column

Columns = Mapping[str, Any]
_TYPES: dict[object, type] = {np.dtype(kind): kind for kind in (np.float64, np.int64)}


def _interfaces(arrays: Columns) -> dict[str, Interface]:
    return {name: values.__array_interface__ for name, values in arrays.items()}


def _plain_type(key: str, values: Any, rows: int) -> type | None:
    """None for an array whose rows need a closer look, which a run in place gives them."""
    if type(values) is not np.ndarray or not values.flags.behaved or 0 in values.strides:
        return None
    row = (len(key.names),) if isinstance(key, Group) else ()
    fits = values.shape == (rows, *row) or (rows == 1 and values.shape == row)
    return _TYPES.get(values.dtype) if fits else None


def _kinds_for(shown: Kinds, names: Names, types: tuple[type | None, ...]) -> Kinds | None:
    """The type of each result in `out`, or None unless all its arrays are plain and right."""
    kinds = {}
    for name, (number, _) in names.places.items():
        kind = types[number]
        if kind is None or shown.get(name, kind) is not kind:
            return None
        kinds[name] = kind
    return kinds


def _can_stage(batch: Batch, times: int, kinds: Kinds) -> bool:
    """Shared inputs take a row even where there is no system."""
    return (batch.count * times or 1) <= stage_rows(len(batch.names.flat) + len(kinds))


class HostRunner:
    """Stages a run if it is small, and else binds its arrays in place."""

    def __init__(self, binding: Binding) -> None:
        self._binding = binding
        self._heading = lru_cache(partial(Heading, kinds=binding.kinds, times=binding.times))
        self._kinds_for = lru_cache(partial(_kinds_for, binding.kinds))

    def run(self, batch: Batch, at: Doubles | None) -> Columns:
        """Gives the inputs and all results, in new arrays."""
        binding = self._binding
        count, times = batch.count, binding.times
        if _can_stage(batch, times, binding.kinds):
            rows = batch.rows()
            cells = binding.run_staged(batch, rows, binding.kinds, at)
            return StagedColumns(self._heading(batch.names), batch, rows, cells)
        inputs = batch.columns(copies_groups=times == 1)
        outputs: dict[str, Any] = {n: np.empty(count * times, k) for n, k in binding.kinds.items()}
        binding.run_in_place(count, _interfaces(inputs), _interfaces(outputs), at)
        given: dict[str, Any] = {system_column(inputs, outputs): np.arange(count)}
        given |= {name: np.broadcast_to(values, count) for name, values in inputs.items()}
        return {n: c.repeat(times) if times > 1 else c for n, c in given.items()} | outputs

    def fill(self, batch: Batch, at: Doubles | None, names: Names, out: Sequence[Any]) -> Columns:
        """Gives only the results of these names, in the caller's arrays."""
        binding = self._binding
        rows = batch.count * binding.times
        types = tuple([_plain_type(*pair, rows) for pair in zip(names.keys, out, strict=True)])
        kinds = self._kinds_for(names, types)
        if kinds and _can_stage(batch, binding.times, kinds):
            cells = binding.run_staged(batch, batch.rows(), kinds, at)
            for span, values, kind in zip(names.spans, out, types, strict=True):
                values[...] = (cells if kind is np.float64 else cells.view(np.int64))[:, span]
        else:
            views = {key: output_on_host(key, values) for key, values in names.paired(out).items()}
            outputs = by_column(_interfaces(views), to_write=True)
            binding.run_in_place(batch.count, _interfaces(batch.columns()), outputs, at)
        return ByName(names, out)
