"""A call's inputs on the host: how many systems they make, and their values as rows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._names import Group, Names
from ._native import InputError
from ._options import as_column, as_doubles

Doubles = NDArray[np.float64]
_DOUBLE = np.dtype(np.float64)
_NUMBERS = frozenset({float, int, np.float64})
#: The types that are known to lie on the host, without a question to DLPack.
PLAIN = _NUMBERS | {np.ndarray, list}


def common_length(lengths: Iterable[int]) -> int:
    if len(different := set(lengths)) > 1:
        raise InputError(f"the inputs have different lengths: {sorted(different)}")
    return different.pop() if different else 1


def _converted(key: str, values: Any) -> Doubles:
    if not isinstance(key, Group):
        return as_column(key, values)
    array = as_doubles(key, values)
    key.check(array.shape)
    return array


def _are_like_columns(values: Sequence[Any]) -> bool:
    first = values[0]
    forms = {(one.shape, one.dtype) for one in values}
    return len(forms) == 1 and first.ndim == 1 and first.dtype is _DOUBLE


class Batch:
    """`values` has a number or an array of doubles for each key of `names`, and `shared` tells
    which of them serve all systems. `types` are those of the given values."""

    def __init__(
        self, names: Names, values: Sequence[Any], types: set[type], length: int | None = None
    ) -> None:
        self.names, self.values = names, values
        self.shared: tuple[bool, ...]
        self._are_alike = not names.has_groups
        lengths = [] if length is None else [length]
        # The two usual forms are told from the whole, as a look at each value would take as long
        # as a small system does.
        if self._are_alike and types <= _NUMBERS:
            self.shared = (True,) * len(values)
        elif self._are_alike and types == {np.ndarray} and _are_like_columns(values):
            self.shared = (False,) * len(values)
            lengths.append(len(values[0]))
        else:
            self._are_alike = False
            lengths += self._convert_each()
        self.count = common_length(lengths) if lengths else 1

    def _convert_each(self) -> list[int]:
        """Returns the lengths of the values that are not shared."""
        values, shared, lengths = list(self.values), [], []
        for k, key in enumerate(self.names.keys):
            one, is_name = values[k], type(key) is str
            if is_name and type(one) in _NUMBERS:
                shared.append(True)
                continue
            if not (is_name and type(one) is np.ndarray and one.ndim == 1 and one.dtype is _DOUBLE):
                one = values[k] = _converted(key, one)
            shared.append(one.ndim == (0 if is_name else 1))
            if not shared[-1]:
                lengths.append(len(one))
        self.values, self.shared = values, tuple(shared)
        return lengths

    def rows(self) -> Doubles:
        """A copy of the values as [system, name], with a single row if all are shared."""
        if self._are_alike and all(self.shared):
            return np.array(self.values, _DOUBLE, ndmin=2)
        if self._are_alike:
            return np.concatenate(self.values).reshape(len(self.values), self.count).T
        rows = np.empty((self.count, len(self.names.flat)))
        for span, values in zip(self.names.spans, self.values, strict=True):
            rows[:, span] = values
        return rows

    def columns(self, copies_groups: bool = False) -> dict[str, Doubles]:
        """An aligned array for each name, with no axis if it is shared."""
        columns = {}
        for key, values in self.names.paired(self.values).items():
            if isinstance(key, Group):
                values = values.copy("K") if copies_groups else values
                columns.update({name: values[..., k] for k, name in enumerate(key.names)})
            else:
                columns[key] = as_column(key, values)
        return columns
