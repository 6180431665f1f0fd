"""Arrays of symbols, on which NumPy's functions work."""

from __future__ import annotations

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
            key, value = ..., where(key, value, self)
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


def plain(value: Any, kind: type) -> Any:
    """What NumPy handles by itself: arrays of objects, or of floats if there is no symbol."""
    if type(value) in (list, tuple):
        return type(value)(plain(item, kind) for item in value)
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
        return traced(getattr(_on_numbers(ufunc), method)(*plain(inputs, float), **options))
    if any(np.asarray(x).dtype.kind == "c" for x in inputs if not isinstance(x, Symbol)):
        raise Untraceable("complex numbers cannot be traced; write out the two parts")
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
    settings = {key: plain(value, object) for key, value in options.items() if key != "dtype"}
    result = getattr(rule, method)(*plain(inputs, object), **settings)
    return out[0] if out else traced(result)


def where(condition: Any, yes: Any, no: Any) -> Any:
    return traced(_elementwise("where", 3, np.where)(*plain((condition, yes, no), object)))


#: These need the subclass for the ufunc that they call.
_THROUGH_METHODS: dict[Any, str] = {np.max: "max", np.amax: "max", np.min: "min", np.amin: "min"}
_THROUGH_METHODS |= {np.any: "any", np.all: "all"}


def traced_function(function: Any, arguments: Sequence[Any], options: dict[str, Any]) -> Any:
    from ._rules import RULES

    if not has_symbols([arguments, *options.values()]):
        numbers = {key: plain(value, float) for key, value in options.items()}
        return traced(function(*plain(arguments, float), **numbers))
    if function in RULES:
        return RULES[function](*arguments, **options)
    if function in _THROUGH_METHODS:
        array = np.asarray(arguments[0], object).view(TracedArray)
        return getattr(array, _THROUGH_METHODS[function])(*arguments[1:], **options)
    objects = {key: plain(value, object) for key, value in options.items()}
    # Asking the arguments again would find the symbols in a sequence of them, for ever.
    return traced(getattr(function, "__wrapped__", function)(*plain(arguments, object), **objects))
