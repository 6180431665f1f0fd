"""Arrays of symbols, on which NumPy's functions work."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ._symbols import FORMULAS, Symbol, Untraceable, apply

#: On objects, these call Python's operators.
_NATIVE = ("add", "subtract", "multiply", "negative", "matmul")


class TracedArray(np.ndarray[Any, Any]):
    """Its objects are symbols and floats."""

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return traced_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, _: Any, arguments: Any, options: Any) -> Any:
        return traced_function(function, arguments, options)

    def __getitem__(self, key: Any) -> Any:
        if has_symbols(key):
            raise Untraceable("a traced value cannot pick elements; write np.where(mask, a, b)")
        return super().__getitem__(key)

    def __setitem__(self, key: Any, value: Any) -> None:
        if has_symbols(key):
            key, value = ..., _where(key, value, self)
        super().__setitem__(key, value)

    def astype(self, dtype: Any, *_: Any, **__: Any) -> Any:
        if np.dtype(dtype).kind not in "fO":
            raise Untraceable(f"a traced array cannot become {np.dtype(dtype)}; write np.floor")
        return self.copy()


def _leaves(value: Any) -> Iterator[Any]:
    is_objects = isinstance(value, np.ndarray) and value.dtype == object
    if is_objects or isinstance(value, list | tuple):
        for item in value.flat if is_objects else value:
            yield from _leaves(item)
    else:
        yield value


def has_symbols(value: Any) -> bool:
    return any(isinstance(leaf, Symbol) for leaf in _leaves(value))


def traced(value: Any) -> Any:
    """Any array of floats may yet be given a symbol."""
    if isinstance(value, list | tuple):
        return type(value)(map(traced, value)) if type(value) in (list, tuple) else value
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "fO":
        return value
    return np.asarray(value, object).view(TracedArray) if value.ndim else value.item()


def _plain(value: Any, kind: type) -> Any:
    """What NumPy handles by itself: arrays of objects, or of floats if there is no symbol."""
    if type(value) in (list, tuple):
        return type(value)(_plain(item, kind) for item in value)
    return np.asarray(value, kind) if isinstance(value, Symbol | TracedArray) else value


def _elementwise(name: str, count: int, on_numbers: Callable[..., Any]) -> Any:
    def on_scalars(*operands: Any) -> Any:
        return apply(name, *operands) if has_symbols(operands) else float(on_numbers(*operands))

    return np.frompyfunc(on_scalars, count, 1, identity=None)


def _on_numbers(ufunc: Any) -> Any:
    logical = {"invert": "not"}.get(ufunc.__name__, ufunc.__name__.removeprefix("bitwise_"))
    return getattr(np, f"logical_{logical}", ufunc)


def traced_ufunc(ufunc: Any, method: str, inputs: Sequence[Any], options: dict[str, Any]) -> Any:
    name, out = ufunc.__name__, options.get("out")
    if not out and method != "at" and not has_symbols(inputs):
        return traced(getattr(_on_numbers(ufunc), method)(*_plain(inputs, float), **options))
    if name not in FORMULAS and name not in _NATIVE:
        raise Untraceable(f"{name} is not among the functions that birk can trace")
    if (
        method == "__call__"
        and not out
        and all(isinstance(x, Symbol | float | int) for x in inputs)
    ):
        return apply(name, *inputs)
    if out and out[0].dtype != object:
        raise Untraceable("an array of floats cannot take traced values; use np.zeros_like(y)")
    rule = ufunc if name in _NATIVE else _elementwise(name, ufunc.nin, _on_numbers(ufunc))
    settings = {key: _plain(value, object) for key, value in options.items() if key != "dtype"}
    result = getattr(rule, method)(*_plain(inputs, object), **settings)
    return out[0] if out else traced(result)


def _where(condition: Any, yes: Any, no: Any) -> Any:
    return traced(_elementwise("where", 3, np.where)(*_plain((condition, yes, no), object)))


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for bound, hold in (
        (a_min, np.maximum),
        (min, np.maximum),
        (a_max, np.minimum),
        (max, np.minimum),
    ):
        a = a if bound is None else hold(a, bound)
    return a


def _select(conditions: Any, choices: Any, default: Any = 0) -> Any:
    pairs = zip(conditions[::-1], choices[::-1], strict=True)
    return functools.reduce(lambda rest, pair: _where(pair[0], pair[1], rest), pairs, default)


def _interp(x: Any, xp: Any, fp: Any) -> Any:
    pieces = zip(xp, xp[1:], fp, fp[1:], strict=False)
    return sum(((_clip(x, a, b) - a) * ((v - u) / (b - a)) for a, b, u, v in pieces), fp[0])


def _solve(a: Any, b: Any) -> Any:
    if has_symbols(a):
        raise Untraceable("np.linalg.solve can be traced only with a matrix of constants")
    return np.linalg.inv(_plain(a, float)) @ traced(np.asarray(b, object))


def _gradient(f: Any, *spacing: Any, **options: Any) -> Any:
    if np.ndim(_plain(f, object)) != 1 or has_symbols(spacing):
        raise Untraceable("np.gradient can be traced only for a vector on a constant grid")
    units: Any = np.eye(len(f))
    options["axis"] = 0
    weights = np.gradient(units, *_plain(spacing, float), **options)
    return weights @ traced(np.asarray(f, object))


def _filled_like(fill: Any) -> Callable[..., Any]:
    def like(a: Any, *_: Any, shape: Any = None, **__: Any) -> Any:
        return traced(
            np.full(np.shape(_plain(a, object)) if shape is None else shape, fill, object)
        )

    return like


_RULES: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.clip: _clip,
    np.select: _select,
    np.interp: _interp,
    np.gradient: _gradient,
    np.linalg.solve: _solve,
    np.zeros_like: _filled_like(0.0),
    np.empty_like: _filled_like(np.nan),
    np.ones_like: _filled_like(1.0),
}
#: These need the subclass for the ufunc that they call.
_THROUGH_METHODS: dict[Any, str] = {np.max: "max", np.amax: "max", np.min: "min", np.amin: "min"}
_THROUGH_METHODS |= {np.any: "any", np.all: "all"}


def traced_function(function: Any, arguments: Sequence[Any], options: dict[str, Any]) -> Any:
    if not has_symbols([arguments, *options.values()]):
        numbers = {key: _plain(value, float) for key, value in options.items()}
        return traced(function(*_plain(arguments, float), **numbers))
    if function in _RULES:
        return _RULES[function](*arguments, **options)
    if function in _THROUGH_METHODS:
        array = np.asarray(arguments[0], object).view(TracedArray)
        return getattr(array, _THROUGH_METHODS[function])(*arguments[1:], **options)
    objects = {key: _plain(value, object) for key, value in options.items()}
    return traced(function(*_plain(arguments, object), **objects))
