"""NumPy's functions that branch on values or need floats, written so that they can be traced."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from ._pieces import interp
from ._symbols import Untraceable, is_nan
from ._traced import has_symbols, is_mask, plain, traced, where

#: Determinants are expanded, which needs no pivots but doubles with each row.
_LARGEST_MATRIX = 8


def _objects(value: Any) -> Any:
    return np.asarray(value, object)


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
    return functools.reduce(lambda rest, pair: where(pair[0], pair[1], rest), pairs, default)


def _nan_to_num(x: Any, copy: bool = True, nan: Any = 0.0) -> Any:
    result = where(np.frompyfunc(is_nan, 1, 1)(_objects(x)), nan, x)
    if not copy and isinstance(x, np.ndarray):
        x[...] = result
    return result


def _piecewise(x: Any, conditions: Any, choices: Any, *arguments: Any) -> Any:
    """The last condition that holds counts."""
    conditions = (
        conditions if np.ndim(_objects(conditions)) > np.ndim(_objects(x)) else [conditions]
    )
    values = [one(x, *arguments) if callable(one) else one for one in choices]
    default = values.pop() if len(values) > len(conditions) else 0
    return _select(conditions[::-1], values[::-1], default)


def _round(a: Any, decimals: int = 0) -> Any:
    return np.rint(a * 10.0**decimals) / 10.0**decimals


def _minors(a: Any) -> Callable[[tuple[int, ...], tuple[int, ...]], Any]:
    """The determinant of any of a matrix's rows and columns."""
    matrix = _objects(a)
    if matrix.shape != (len(matrix),) * 2 or len(matrix) > _LARGEST_MATRIX:
        raise Untraceable(
            f"a matrix of traced values must be square, with at most {_LARGEST_MATRIX} rows"
        )

    @functools.cache
    def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> Any:
        terms = (
            (-1) ** k * matrix[rows[0], column] * minor(rows[1:], columns[:k] + columns[k + 1 :])
            for k, column in enumerate(columns)
        )
        return sum(terms) if rows else 1

    return minor


def _det(a: Any) -> Any:
    return _minors(a)(*[tuple(range(len(a)))] * 2)


def _inv(a: Any) -> Any:
    minor, every = _minors(a), tuple(range(len(a)))
    others = [every[:k] + every[k + 1 :] for k in every]
    cofactors = [[(-1) ** (i + j) * minor(others[j], others[i]) for j in every] for i in every]
    return traced(_objects(cofactors)) / minor(every, every)


def _solve(a: Any, b: Any) -> Any:
    return (_inv(a) if has_symbols(a) else np.linalg.inv(plain(a, float))) @ traced(_objects(b))


def _gradient(f: Any, *spacing: Any, **options: Any) -> Any:
    if np.ndim(plain(f, object)) != 1 or has_symbols(spacing):
        raise Untraceable("np.gradient can be traced only for a vector on a constant grid")
    units: Any = np.eye(len(f))
    options["axis"] = 0
    weights = np.gradient(units, *plain(spacing, float), **options)
    return weights @ traced(_objects(f))


def _filled_like(fill: Any) -> Callable[..., Any]:
    def like(a: Any, dtype: Any = None, *_: Any, shape: Any = None, **__: Any) -> Any:
        kind = np.dtype(bool if dtype is None and is_mask(a) else dtype)
        shape = _objects(a).shape if shape is None else shape
        if kind.kind not in "fcbO" or kind == np.float16:
            return np.full(shape, np.nan_to_num(fill), kind)  # which takes no symbol
        return traced(np.full(shape, bool(fill) if kind.kind == "b" else fill, object))

    return like


RULES: dict[Any, Callable[..., Any]] = {
    np.where: where,
    np.clip: _clip,
    np.select: _select,
    np.interp: interp,
    np.nan_to_num: _nan_to_num,
    np.gradient: _gradient,
    np.piecewise: _piecewise,
    np.round: _round,
    np.around: _round,
    np.sinc: lambda x: where(x == 0, 1, np.sin(np.pi * x) / (np.pi * x)),
    np.count_nonzero: lambda a, axis=None: np.sum(a != 0, axis),
    np.linalg.det: _det,
    np.linalg.inv: _inv,
    np.linalg.solve: _solve,
    np.zeros_like: _filled_like(0.0),
    np.empty_like: _filled_like(np.nan),
    np.ones_like: _filled_like(1.0),
}
