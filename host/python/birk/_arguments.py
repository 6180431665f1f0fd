"""The arguments of a traced function: numbers, arrays, and bundles of them with named fields."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Callable, Iterator, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import InputError

Values = NDArray[np.float64]


def as_numbers(name: str, value: Any) -> Values:
    try:
        if np.iscomplexobj(value):
            raise TypeError
        numbers = np.array(value, np.float64)
    except (TypeError, ValueError):
        raise InputError(
            f"{name}: expected real numbers; give anything else with functools.partial"
        ) from None
    if np.isnan(numbers).any():
        raise InputError(f"{name}: expected numbers, not NaN")
    return numbers


def _fields(value: Any) -> Mapping[Any, Any] | None:
    if isinstance(value, Mapping):
        return value
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return dict(zip(value._fields, value, strict=True))
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return vars(value) if isinstance(value, SimpleNamespace) else None


def _with_fields(value: Any, fields: dict[Any, Any]) -> Any:
    if isinstance(value, Mapping):
        return fields
    if isinstance(value, tuple):
        return type(value)(**fields)
    made = copy.copy(value)
    for name, field in fields.items():
        object.__setattr__(made, name, field)  # it may be frozen
    return made


def elements(name: str, value: Any) -> Iterator[tuple[str, float]]:
    """An array k has the names k_0, k_1 and so on, and a bundle those of its fields."""
    if (fields := _fields(value)) is not None:
        for key, field in fields.items():
            yield from elements(str(key), field)
        return
    for index, number in np.ndenumerate(as_numbers(name, value)):
        yield "_".join([name, *map(str, index)]), float(number)


def refilled(
    name: str, like: Any, values: Mapping[str, Any], as_array: Callable[[Any], Any]
) -> Any:
    """An argument of the same form, with these values for its elements."""
    if (fields := _fields(like)) is not None:
        return _with_fields(
            like, {k: refilled(str(k), v, values, as_array) for k, v in fields.items()}
        )
    items = [values[element] for element, _ in elements(name, like)]
    return as_array(items).reshape(np.shape(like)) if np.ndim(like) else items[0]
