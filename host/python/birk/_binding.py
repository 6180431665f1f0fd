"""Runs the library's solver, and keeps track of the memory that is bound to it.

Binding a name takes microseconds, and a small system not many more. So a small batch is staged: it
is copied through rows that stay bound from call to call. A large one is bound where it lies.
"""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ._arrays import Column, Interface, column_of, kind_of
from ._batch import Batch, Doubles
from ._native import Handle, InputError, Interrupts, encode, lib

# Up to about this many rows, a column is copied in less time than it takes to bind. The limit on
# cells bounds the memory that a solver keeps.
_STAGED_ROWS, _STAGED_CELLS = 2048, 1 << 19
_CELL = 8  # bytes of a double, and of a count

Bind = Callable[[Any, bytes, int | None, int], object]
Kinds = Mapping[str, type]


def stage_rows(columns: int) -> int:
    """The most rows of this width that are staged."""
    return _STAGED_ROWS if columns * _STAGED_ROWS <= _STAGED_CELLS else _STAGED_CELLS // columns


class _Side:
    """The bound inputs, or the bound outputs. `layout` tells what the rows of `stage` hold, and is
    None unless exactly those are bound."""

    def __init__(self, handle: Handle) -> None:
        self.layout: object = None
        self.stage = np.empty((0, 0))
        self._handle = handle
        self._bound: list[tuple[Bind, bytes]] = []

    def release(self) -> None:
        """A name stays listed until it is unbound, so that Ctrl-C cannot leave one behind."""
        self.layout = None
        while self._bound:
            bind, name = self._bound[-1]
            bind(self._handle, name, None, 0)
            self._bound.pop()

    def bind(self, columns: Iterable[tuple[Bind, str, Column]]) -> None:
        self.release()
        for bind, name, column in columns:
            spelt = encode(name)
            self._bound.append((bind, spelt))
            try:
                bind(self._handle, spelt, *column)
            except InputError:  # The name may be one that cannot be unbound either.
                self._bound.pop()
                raise

    def bind_stage(self, layout: object, columns: list[tuple[Bind, str, bool]]) -> None:
        """Each column comes with whether its first row serves all systems."""
        self.release()
        self.stage = np.empty((stage_rows(len(columns)), len(columns)))
        start, pitch = self.stage.ctypes.data, _CELL * len(columns)
        self.bind(
            (bind, name, Column(start + _CELL * k, 0 if is_shared else pitch))
            for k, (bind, name, is_shared) in enumerate(columns)
        )
        self.layout = layout


def _binder(kind: type) -> Bind:
    return lib.birk_solver_bind_count if kind is np.int64 else lib.birk_solver_bind_output


class Binding:
    """`kinds` has the type of each result that a sweep would show, and `times` is the number of
    rows for each system. Threads take turns."""

    def __init__(self, handle: Handle) -> None:
        self.times: int = lib.birk_solver_times(handle)
        self.kinds: dict[str, type] = {}
        is_count = ctypes.c_int()
        while name := lib.birk_solver_output(handle, len(self.kinds), ctypes.byref(is_count)):
            self.kinds[name.decode()] = np.int64 if is_count else np.float64
        self._handle = handle
        self._inputs, self._outputs = _Side(handle), _Side(handle)
        self._interrupts = Interrupts(lib.birk_solver_on_progress, handle)
        self._lock = threading.Lock()

    def _run(self, count: int, at: Doubles | None) -> None:
        if at is None:
            return self._interrupts.during(lib.birk_solver_run, self._handle, count)
        try:
            lib.birk_solver_bind_times(self._handle, at.ctypes.data)
            self._run(count, None)
        finally:
            lib.birk_solver_bind_times(self._handle, None)

    def run_staged(self, batch: Batch, rows: Doubles, kinds: Kinds, at: Doubles | None) -> Doubles:
        """Solves the batch's `rows`. Returns new cells as [row, result], in which a count has the
        bits of its integer."""
        inputs, outputs, layout = self._inputs, self._outputs, (batch.names, batch.shared)
        with self._lock:
            if inputs.layout != layout:
                bind, places = lib.birk_solver_bind_input, batch.names.places
                inputs.bind_stage(layout, [(bind, n, batch.shared[places[n][0]]) for n in places])
            if outputs.layout is not kinds:
                outputs.bind_stage(kinds, [(_binder(kinds[n]), n, False) for n in kinds])
            inputs.stage[: len(rows)] = rows
            self._run(batch.count, at)
            return outputs.stage[: batch.count * self.times].copy()

    def run_in_place(
        self,
        count: int,
        inputs: Mapping[str, Interface],
        outputs: Mapping[str, Interface],
        at: Doubles | None = None,
        stream: int | None = None,
    ) -> None:
        """With a stream, the arrays are a GPU's. None stays bound, as its owner may free it."""
        read = [
            (lib.birk_solver_bind_input, name, column_of(name, about, np.float64))
            for name, about in inputs.items()
        ]
        written = []
        for name, about in outputs.items():
            kind = self.kinds.get(name) or kind_of(about)
            written.append((_binder(kind), name, column_of(name, about, kind, count * self.times)))
        with self._lock:
            try:
                self._inputs.bind(read)
                self._outputs.bind(written)
                if stream is None:
                    self._run(count, at)
                else:
                    run = lib.birk_solver_run_on_device
                    self._interrupts.during(run, self._handle, count, stream)
            finally:
                self._inputs.release()
                self._outputs.release()
