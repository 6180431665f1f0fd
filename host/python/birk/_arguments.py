"""The arguments of a traced function: numbers, arrays, and bundles of them with named fields."""

from __future__ import annotations

import copy
import dataclasses
import difflib
import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import on_host
from ._native import InputError
from ._places import place_of_function, quoted

Values = NDArray[np.float64]


def as_numbers(name: str, value: Any) -> Values:
    value = on_host(name, value)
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


def _after_y(f: Any) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(f).parameters.values())[2:]
    except (TypeError, ValueError):
        return []


def own_arguments(f: Any) -> list[str]:
    """Those that follow t and y, and can be given by name."""
    return [
        one.name for one in _after_y(f) if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY)
    ]


def _likeness(key: str, name: str) -> float:
    """0 unless one may be a misspelling of the other."""
    ratio = difflib.SequenceMatcher(None, key.lower(), name.lower()).ratio()
    return 2 if key == name else ratio if ratio >= 0.6 else 0


def binds_by_name(f: Any, keys: Sequence[str]) -> bool:
    """Keys that rename the function's arguments bind by position, if that leaves no doubt."""
    own, every = own_arguments(f), _after_y(f)
    unknown = [key for key in keys if key not in own]
    if not unknown:
        return True
    slots = [one for one in every if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD)]
    if any(one.kind == one.VAR_KEYWORD for one in every) and all(
        one.name in keys or one.default is not one.empty for one in slots
    ):
        return not any(one.kind == one.VAR_POSITIONAL for one in every)
    for k, key in enumerate(keys):
        here = _likeness(key, slots[k].name) if k < len(slots) else 0
        is_optional = k < len(slots) and slots[k].default is not slots[k].empty
        if any(_likeness(key, name) > here for name in own) or (
            is_optional and key in unknown and len(keys) < len(slots)
        ):
            free = [name for name in own if name not in keys]
            near = max(free, key=lambda name: _likeness(unknown[0], name), default=None)
            raise InputError(
                f"{quoted(place_of_function(f))}params has {unknown[0]!r}, which is no argument "
                "of the function" + (f"; did you mean {near!r}?" if near else "")
            )
    return False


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
    shape = as_numbers(name, like).shape
    return as_array(items).reshape(shape) if shape else items[0]
