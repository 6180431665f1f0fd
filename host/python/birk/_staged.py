"""The columns of a staged run. Each is made when it is first read, as few of them usually are."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._batch import Batch, Doubles
from ._names import Names


def system_column(*taken: Mapping[str, object]) -> str:
    name = "system"
    while any(name in names for names in taken):
        name = f"_{name}"
    return name


class Heading:
    """What all results of one solver with the same inputs have in common."""

    def __init__(self, inputs: Names, kinds: Mapping[str, type], times: int) -> None:
        self.times = times
        self.system = system_column(inputs.places, kinds)
        self.inputs = {name: k for k, name in enumerate(inputs.flat)}
        self.outputs = {name: (k, kind) for k, (name, kind) in enumerate(kinds.items())}
        self.names = dict.fromkeys([self.system, *self.inputs, *self.outputs])
        self._last: tuple[tuple[str, ...], NDArray[np.intp] | None] = (), None

    def real_outputs(self, names: tuple[str, ...]) -> NDArray[np.intp] | None:
        """Their places in a row, unless one is anything else."""
        last, places = self._last
        if names != last:
            found = [self.outputs.get(name, (0, None)) for name in names]
            are_real = all(kind is np.float64 for _, kind in found)
            places = np.array([k for k, _ in found], np.intp) if are_real else None
            self._last = names, places
        return places


class StagedColumns(Mapping[str, NDArray[Any]]):
    """`rows` has the batch's inputs and `cells` its results, and nobody else has either.

    A column is a copy, so that keeping one does not keep the memory of all.
    """

    def __init__(self, heading: Heading, batch: Batch, rows: Doubles, cells: Doubles) -> None:
        self._heading, self._batch, self._rows, self._cells = heading, batch, rows, cells
        self._made: dict[str, NDArray[Any]] = {}

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name in self._made:
            return self._made[name]
        if name not in self._heading.outputs:
            return self._made.setdefault(name, self._given(name))
        place, kind = self._heading.outputs[name]
        cells = self._cells if kind is np.float64 else self._cells.view(kind)
        return self._made.setdefault(name, cells[:, place].copy())

    def _given(self, name: str) -> NDArray[Any]:
        """As for a large batch, a name's own array shows as a view if it has all the rows."""
        heading, batch = self._heading, self._batch
        if name == heading.system:
            return np.arange(batch.count).repeat(heading.times)
        number, column = batch.names.places[name]
        if heading.times == 1 and column is None and not batch.shared[number]:
            return np.broadcast_to(batch.values[number], batch.count)
        values = np.broadcast_to(self._rows[:, heading.inputs[name]], batch.count)
        return values.repeat(heading.times)

    def side_by_side(self, names: tuple[str, ...]) -> Doubles | None:
        """Real results as [row, name]; None if one is not, or if its column may have changed."""
        places = self._heading.real_outputs(names)
        if places is None or (self._made and not self._made.keys().isdisjoint(names)):
            return None
        return self._cells.take(places, 1)

    def __contains__(self, name: object) -> bool:
        return name in self._heading.names

    def __iter__(self) -> Iterator[str]:
        return iter(self._heading.names)

    def __len__(self) -> int:
        return len(self._heading.names)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)
