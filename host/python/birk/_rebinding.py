"""A copy of a function in which `dydt = np.zeros(n)` gives an array that can hold symbols.

Nothing is patched: only the copy sees this NumPy, and the functions of its module that it calls.
"""

from __future__ import annotations

import functools
import types
from typing import Any

import numpy as np

from ._interpolants import Interpolant, is_interpolant
from ._traced import TracedArray, cast, has_symbols, plain, traced


def _making(function: Any) -> Any:
    return lambda *arguments, **options: traced(function(*arguments, **options))


def _converting(function: Any) -> Any:
    def convert(values: Any, dtype: Any = None, *arguments: Any, **options: Any) -> Any:
        is_traced = isinstance(values, TracedArray)
        if not has_symbols(values) and not (is_traced and np.dtype(dtype) == float):
            return traced(function(plain(values, float), dtype, *arguments, **options))
        array = traced(function(values, object, *arguments, **options))
        return array if dtype is None else cast(array, dtype)

    return convert


def _lifted(value: Any) -> Any:
    if not isinstance(value, list | tuple) or not has_symbols(value):
        return value
    shapes = {np.asarray(one, object).shape for one in value}
    return traced(np.array(value, object)) if len(shapes) == 1 else value


class _Sparse:
    """One of SciPy's sparse matrices, which by itself multiplies only numbers."""

    def __init__(self, own: Any) -> None:
        self._own = own

    def __getattr__(self, name: str) -> Any:
        return _replacement(getattr(self._own, name))

    def dot(self, vector: Any) -> Any:
        entries = self._own.tocoo()
        product = traced(np.zeros((self._own.shape[0], *vector.shape[1:])))
        for row, column, value in zip(entries.row, entries.col, entries.data, strict=True):
            product[row] = product[row] + float(value) * vector[column]
        return product

    __matmul__ = dot


class _Numpy:
    """The module, or one of its functions, which then takes lists of symbols for arrays."""

    def __init__(self, own: Any) -> None:
        self._own = own

    def __getattr__(self, name: str) -> Any:
        value = _replacement(getattr(self._own, name))
        return _Numpy(value) if callable(value) and not isinstance(value, type) else value

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self._own(*map(_lifted, arguments), **options)


_MAKERS = np.zeros, np.empty, np.ones, np.full, np.eye, np.zeros_like, np.empty_like
_REPLACEMENTS = {id(maker): _making(maker) for maker in _MAKERS}
_REPLACEMENTS |= {id(one): _converting(one) for one in (np.array, np.asarray, np.asanyarray)}
_REPLACEMENTS[id(np)] = _Numpy(np)


def _replacement(value: Any) -> Any:
    if is_interpolant(value):
        return Interpolant(value)
    is_sparse = type(value).__module__.startswith("scipy.sparse") and hasattr(value, "tocoo")
    return _Sparse(value) if is_sparse else _REPLACEMENTS.get(id(value), value)


def _copy(function: types.FunctionType, names: dict[str, Any]) -> types.FunctionType:
    def rebound(cell: types.CellType) -> types.CellType:
        try:
            own = cell.cell_contents
        except ValueError:
            return cell
        return cell if _replacement(own) is own else types.CellType(_replacement(own))

    closure = tuple(map(rebound, function.__closure__ or ())) or None
    defaults = tuple(map(_replacement, function.__defaults__ or ()))
    copy = types.FunctionType(function.__code__, names, None, defaults, closure)
    keywords = function.__kwdefaults__ or {}
    copy.__kwdefaults__ = {name: _replacement(value) for name, value in keywords.items()}
    return copy


def for_tracing(function: Any) -> Any:
    if isinstance(function, functools.partial):
        keywords = {name: _replacement(value) for name, value in function.keywords.items()}
        return functools.partial(
            for_tracing(function.func), *map(_replacement, function.args), **keywords
        )
    if isinstance(function, types.MethodType):
        return types.MethodType(for_tracing(function.__func__), function.__self__)
    if not isinstance(function, types.FunctionType):
        call = type(function).__call__
        return for_tracing(function.__call__) if isinstance(call, types.FunctionType) else function
    names: dict[str, Any] = {}
    for name, value in list(function.__globals__.items()):
        is_own = isinstance(value, types.FunctionType) and value.__globals__ is function.__globals__
        names[name] = _copy(value, names) if is_own else _replacement(value)
    return _copy(function, names)
