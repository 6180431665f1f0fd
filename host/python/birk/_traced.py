"""Arrays of symbols, on which NumPy's functions work."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ._symbols import FORMULAS, Symbol, Untraceable, apply, as_number, as_truth, choose, is_truth

#: On objects, these call Python's operators.
_NATIVE = ("add", "subtract", "multiply", "negative", "matmul")
_SCALARS = Symbol, float, int, np.bool_


class TracedArray(np.ndarray[Any, Any]):
    """Its objects are symbols and floats. It stands for an array of bools if all are truths."""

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
            self._set_masked(key if isinstance(key, tuple) else (key,), value)
        else:
            super().__setitem__(key, cast(value, bool if is_mask(self) else float))

    def _set_masked(self, key: tuple[Any, ...], value: Any) -> None:
        """A mask covers the axes from its place in the key on; it is not broadcast."""
        at = next(k for k, one in enumerate(key) if has_symbols(one))
        before, mask, after = key[:at], np.asarray(key[at], object), key[at + 1 :]
        simple = slice | int | np.integer | type(...)
        if not is_mask(mask) or not all(isinstance(one, simple) for one in before + after):
            raise Untraceable("a traced index must be one mask; write np.where(mask, a, b)")
        np.empty(self.shape, bool)[(*before, np.zeros(mask.shape, bool), *after)]  # checks shapes
        values = np.array(value, object)
        for index in np.ndindex(mask.shape):
            part = (*before, *index, *after)
            old = self[part]
            if values.size > 1 and (before or values.ndim > np.asarray(old, object).ndim):
                raise Untraceable(
                    "the number of elements that a traced mask picks is not known; write "
                    "np.where(mask, a, b)"
                )
            self[part] = where(mask[index], values if values.size > 1 else values.item(), old)

    def astype(self, dtype: Any, *_: Any, **__: Any) -> Any:
        return cast(self.copy(), dtype)


def is_mask(value: Any) -> bool:
    objects = np.asarray(value, object)
    return objects.size > 0 and all(map(is_truth, objects.flat))


def cast(value: Any, dtype: Any) -> Any:
    """The value itself if that changes nothing. Single precision is traced as double."""
    kind = np.dtype(dtype)
    if kind.kind == "O":
        return value
    objects = np.asarray(value, object)
    if kind.kind == "b":
        return traced(np.frompyfunc(as_truth, 1, 1)(objects))
    if not (kind.kind in "fc" and kind.itemsize >= 4) and not (
        kind.kind in "iuf" and is_mask(objects)
    ):
        raise Untraceable(f"a traced value cannot become {kind}; write np.trunc or np.floor")
    return _numbers(value)


def _numbers(value: Any) -> Any:
    objects = np.asarray(value, object)
    if not any(map(is_truth, objects.flat)):
        return value
    return traced(np.frompyfunc(as_number, 1, 1)(objects))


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
    if not value.ndim:
        return value.item()
    array = np.asarray(value, object).view(TracedArray)
    return array if is_mask(array) else _numbers(array)


def plain(value: Any, kind: type) -> Any:
    """What NumPy handles by itself: arrays of objects, or of floats if there is no symbol."""
    if type(value) in (list, tuple):
        return type(value)(plain(item, kind) for item in value)
    if not isinstance(value, Symbol | TracedArray):
        return value
    return np.asarray(value, bool if kind is float and is_mask(value) else kind)


def _elementwise(name: str, count: int, on_numbers: Callable[..., Any]) -> Any:
    def on_scalars(*operands: Any) -> Any:
        if has_symbols(operands):
            return apply(name, *operands)
        result = on_numbers(*operands)
        return bool(result) if is_truth(result) else float(result)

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
    if method == "__call__" and not options and all(isinstance(x, _SCALARS) for x in inputs):
        return apply(name, *inputs)
    if out and out[0].dtype != object:
        raise Untraceable("an array of floats cannot take traced values; use np.zeros_like(y)")
    dtype = options.get("dtype")
    if dtype is None and name in ("add", "multiply") and method.startswith(("reduce", "accum")):
        dtype = float  # a sum over a mask counts
    if dtype is not None:
        count = 1 if method == "reduceat" else len(inputs)
        inputs = [*(cast(x, dtype) for x in inputs[:count]), *inputs[count:]]
    is_native = name in _NATIVE and (name == "matmul" or not all(map(is_mask, inputs)))
    rule = ufunc if is_native else _elementwise(name, ufunc.nin, _on_numbers(ufunc))
    settings = {key: plain(value, object) for key, value in options.items() if key != "dtype"}
    kind = bool if out and is_mask(out[0]) else float
    result = getattr(rule, method)(*plain(inputs, object), **settings)
    if not out:
        return traced(result)
    np.asarray(out[0])[...] = cast(result, kind)
    return out[0]


def where(condition: Any, yes: Any, no: Any) -> Any:
    return traced(np.frompyfunc(choose, 3, 1)(*plain((condition, yes, no), object)))


#: These take a mask for numbers.
_COUNTING = {np.sum, np.cumsum, np.mean, np.average, np.var, np.std, np.trace, np.linalg.norm}
#: These change their first argument, so they must not be given a copy in floats.
_IN_PLACE = {np.copyto, np.fill_diagonal, np.put, np.place, np.putmask, np.put_along_axis}
#: These need the subclass for the ufunc that they call.
_THROUGH_METHODS: dict[Any, str] = {np.max: "max", np.amax: "max", np.min: "min", np.amin: "min"}
_THROUGH_METHODS |= {np.any: "any", np.all: "all"}


def traced_function(function: Any, arguments: Sequence[Any], options: dict[str, Any]) -> Any:
    from ._rules import RULES

    if function not in _IN_PLACE and not has_symbols([arguments, *options.values()]):
        numbers = {key: plain(value, float) for key, value in options.items()}
        return traced(function(*plain(arguments, float), **numbers))
    if function in RULES:
        return RULES[function](*arguments, **options)
    if function is np.diff and is_mask(arguments[0]):
        raise Untraceable("np.diff of a mask cannot be traced; write mask[1:] != mask[:-1]")
    if function in _COUNTING and arguments:
        arguments = [cast(arguments[0], options.pop("dtype", None)), *arguments[1:]]
    if function in _THROUGH_METHODS:
        array = np.asarray(arguments[0], object).view(TracedArray)
        return getattr(array, _THROUGH_METHODS[function])(*arguments[1:], **options)
    objects = {key: plain(value, object) for key, value in options.items()}
    # Asking the arguments again would find the symbols in a sequence of them, for ever.
    return traced(getattr(function, "__wrapped__", function)(*plain(arguments, object), **objects))
