"""SciPy's interpolants of one variable, as polynomial pieces that can be traced."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from ._pieces import polynomials
from ._symbols import Untraceable
from ._traced import has_symbols, traced, where


def _ends(own: Any) -> tuple[Any, ...]:
    """Of an interp1d."""
    if isinstance(own.fill_value, str):
        return None, None
    fill = np.nan if own.bounds_error else own.fill_value
    return fill if isinstance(fill, tuple) else (fill, fill)


def _pieces(own: Any) -> tuple[Any, ...]:
    """A PPoly, and its values below and above its range: None where it goes on."""
    scipy = sys.modules["scipy.interpolate"]
    if isinstance(own, scipy.interp1d) and own.y.ndim == 1 and own._kind in ("linear", "spline"):
        if own._kind == "linear":
            with np.errstate(all="ignore"):
                lines = np.array([np.diff(own.y) / np.diff(own.x), own.y[:-1]])
            return scipy.PPoly(lines, own.x), *_ends(own)
        spline = own._spline
        return scipy.PPoly.from_spline((spline.t, spline.c.ravel(), spline.k)), *_ends(own)
    if isinstance(own, scipy.BSpline | scipy.PPoly) and own.extrapolate != "periodic":
        end = None if own.extrapolate else np.nan
        return own if isinstance(own, scipy.PPoly) else scipy.PPoly.from_spline(own), end, end
    raise Untraceable("of interpolants, birk traces PPoly, BSpline, and linear or spline interp1d")


def _at(own: Any, x: Any) -> Any:
    curve, below, above = _pieces(own)
    if curve.c.ndim != 2 or np.iscomplexobj(curve.c) or curve.x[0] > curve.x[-1]:
        raise Untraceable(
            "an interpolant can be traced only with one real value at each of its rising knots"
        )
    wide = np.flatnonzero(np.diff(curve.x))
    value = polynomials(x, curve.x[wide], list(curve.c[:, wide]))
    value = value if below is None else where(x < curve.x[0], float(below), value)
    return value if above is None else where(x > curve.x[-1], float(above), value)


class Interpolant:
    def __init__(self, own: Any) -> None:
        self._own = own

    def __getattr__(self, name: str) -> Any:
        return getattr(self._own, name)

    def __call__(self, x: Any, *derivative: int) -> Any:
        if not has_symbols(x):
            return traced(self._own(np.asarray(x, float), *derivative))
        return _at(self._own.derivative(*derivative) if derivative else self._own, x)


def is_interpolant(value: Any) -> bool:
    return type(value).__module__.startswith("scipy.interpolate") and callable(value)
