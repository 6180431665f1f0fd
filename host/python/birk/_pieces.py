"""Functions that are made of pieces between knots, such as measured inputs.

A binary search finds the piece, so n knots make about log2(n) comparisons. Each is a switch, and
the two knots around x are always among those compared, so the stepper lands on every knot. Long
lists of constants become tables of the model, whose cost does not grow with their length.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ._symbols import Hazard, Symbol, Untraceable, choose, is_nan, spelt
from ._traced import has_symbols, traced

#: Up to this many constants are picked by conditions, which unlike a table add no switches.
_MOST_CHOICES = 32


def _table(x: Symbol, first: float, last: float, values: Any) -> Symbol:
    """Linear between evenly spaced knots."""
    numbers = " ".join(map(repr, [len(values), float(first), float(last), *values.tolist()]))
    tables = x.tape.tables
    name = tables.setdefault(numbers, f"{x.tape.prefix}w{len(tables)}")
    result = x.tape.record(f"{name}({x.name})")
    result.varies, result.hazards = x.varies, x.hazards
    return result


class _Search:
    """The last of some rising starts that is at most x, or else the first."""

    def __init__(self, x: Any, starts: Any) -> None:
        self._bits: list[Any] = []
        self._number: Any = 0  # the bits so far, read as a binary number
        self._reached = np.zeros(1, int)  # the piece that each such number stands for
        count = len(starts)
        while half := count // 2:
            bit = x >= self.pick(starts[half:])
            self._bits.append(bit)
            self._number = 2 * self._number + bit
            self._reached = np.add.outer(self._reached, [0, half]).ravel()
            count -= half

    def pick(self, values: Any) -> Any:
        """The value of the piece that has been found."""
        values = values[self._reached]
        if len(values) > _MOST_CHOICES and values.dtype != object and has_symbols(self._number):
            return self._looked_up(values)
        choices = values.tolist()
        for bit in reversed(self._bits):
            pairs = zip(choices[::2], choices[1::2], strict=True)
            choices = [choose(bit, high, low) for low, high in pairs]
        return choices[0]

    def _looked_up(self, values: Any) -> Symbol:
        """Each value is there twice and is read between the two, which is exact."""
        gaps = ~np.isfinite(values)
        doubled = np.pad(np.repeat(np.where(gaps, np.nan, values), 2), 1)
        result = _table(2 * self._number + 0.5, -1, len(doubled) - 2, doubled)
        if gaps.any():
            result.hazards = {result.name: Hazard(lambda: self._looked_up(1.0 * gaps) > 0.5, ())}
        return result


def _each(x: Any, at: Any) -> Any:
    return traced(np.frompyfunc(at, 1, 1)(np.asarray(x, object)))


def polynomials(x: Any, starts: Any, coefficients: Sequence[Any]) -> Any:
    """In powers of x less the piece's start, the highest first. The outer pieces go on for ever."""

    def at(one: Any) -> Any:
        search = _Search(one, starts)
        offset, value = one - search.pick(starts), 0
        for row in coefficients:
            value = value * offset + search.pick(row)
        return value

    return _each(x, at)


def _as_row(values: Any) -> Any:
    if not has_symbols(values) and np.iscomplexobj(np.asarray(values)):
        raise Untraceable("complex numbers cannot be traced; write out the two parts")
    return np.array(values, object if has_symbols(values) else float)


def _is_even(xp: Any, fp: Any) -> bool:
    if len(xp) <= _MOST_CHOICES or object in (xp.dtype, fp.dtype):
        return False
    if not np.isfinite([xp, fp]).all() or not np.diff(xp).all():
        return False
    error = abs(xp - np.linspace(xp[0], xp[-1], len(xp)))
    return bool((error <= 4 * np.finfo(float).eps * abs(xp).max()).all())


def _lines(x: Any, xp: Any, fp: Any) -> Any:
    """Between the first knot and the last."""
    if _is_even(xp, fp):
        return _each(
            x,
            lambda one: (
                _table(one, xp[0], xp[-1], fp) if has_symbols(one) else np.interp(one, xp, fp)
            ),
        )
    wide = np.arange(len(xp) - 1) if xp.dtype == object else np.flatnonzero(xp[1:] > xp[:-1])
    if not len(wide):
        return fp[-1]
    with np.errstate(all="ignore"):
        slopes = (fp[wide + 1] - fp[wide]) / (xp[wide + 1] - xp[wide])
    return polynomials(x, xp[wide], [slopes, fp[wide]])


def _disorder(xp: Any) -> Any:
    """NaN where traced knots fall, so that the system fails, and otherwise 0."""
    falls = np.any(traced(xp[1:]) < traced(xp[:-1])) if xp.dtype == object else False
    if not isinstance(falls, Symbol):
        return 0
    result = falls.tape.record(f"if({falls.name})then(0/0)else(0)")
    result.varies = falls.varies
    return result


def interp(
    x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
) -> Any:
    """np.interp. At a repeated knot it jumps, and has the later value."""
    x, xp, fp = traced(np.asarray(x, object)), _as_row(xp), _as_row(fp)
    if xp.ndim != 1 or xp.shape != fp.shape or not len(xp):
        raise Untraceable("np.interp needs a vector of knots, and one value for each")
    if period is not None:
        if has_symbols([xp, period]):
            raise Untraceable("np.interp can be traced only with a constant period and knots")
        period, left, right = abs(period), None, None
        order = np.argsort(xp % period)
        x, xp, fp = x % period, (xp % period)[order], fp[[order[-1], *order, order[0]]]
        xp = np.hstack([xp[-1] - period, xp, xp[0] + period])
    known = [one for one in xp if not isinstance(one, Symbol)]
    if not (np.diff(known) >= 0).all() or np.isnan(known).any() or -np.inf in known:
        raise Untraceable("the knots of np.interp must be numbers that do not fall; sort them")

    disorder = _disorder(xp)

    def with_ends(one: Any, value: Any) -> Any:
        if spelt(xp[-1]) != spelt(np.inf):
            last = fp[-1] if right is None else choose(one > xp[-1], right, fp[-1])
            value = choose(one >= xp[-1], last, value)
        value = choose(one < xp[0], fp[0] if left is None else left, value)
        return choose(is_nan(one), np.nan, value) + disorder

    inner = np.asarray(_lines(x, xp, fp), object)
    return traced(np.frompyfunc(with_ends, 2, 1)(np.asarray(x, object), inner))
