"""Compares a traced model with its function.

The points lie near the start, along a rough solution over the run's interval, and just on either
side of each switch. A point is a row of the time, the states and the parameters.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NoReturn

import numpy as np

from ._arguments import Values
from ._function import Equations
from ._native import InputError
from ._places import Place, quoted
from ._symbols import Tape

#: From a model's text, the names of columns and options, to a function of inputs that gives them.
Prepare = Callable[..., Callable[[Mapping[str, Any]], Values]]

_AGREEMENT = 1e-7
_NEAR, _ALONG, _FAR = 4, 33, 96  # numbers of points
_SWITCHES_OF_A_LINE = 32
_ROUNDS, _SECTIONS = 12, 8  # of the search for a switch
_NUDGE = 1e-10  # a relative change of the inputs, whose effect bounds that of rounding


def _some_switches(tape: Tape) -> dict[str, tuple[str, Place | None]]:
    """By a new name for each. A line that makes many, as one on arrays does, gives a sample."""
    by_line: dict[Place | None, list[str]] = {}
    for side, place in tape.switches.items():
        by_line.setdefault(place, []).append(side)
    chosen = [
        (sides[k], place)
        for place, sides in by_line.items()
        for k in np.unique(np.linspace(0, len(sides) - 1, _SWITCHES_OF_A_LINE).round().astype(int))
    ]
    return {f"{tape.prefix}s{k}": switch for k, switch in enumerate(chosen)}


class Check:
    """Of one model, over each interval that it is run on."""

    def __init__(
        self, equations: Equations, text: str, rates: list[str], tape: Tape, prepare: Prepare
    ) -> None:
        self._equations, self._text, self._rates, self._prepare = equations, text, rates, prepare
        self._names = ["t", *equations.defaults]
        self._sums = tape.sums_of_truths[:1]
        self._switches = _some_switches(tape)
        self._steps = int(np.clip(2e5 / (len(tape.names) + len(rates)), 20, 2000))
        self._spans: list[tuple[float, float]] = []
        self._witness: tuple[Values, Values] | None = None

    def over(self, t0: float, t1: float) -> None:
        """Raises InputError if the two differ. An interval is checked only once."""
        low, high = sorted((t0, t1))
        if any(a <= low and high <= b for a, b in self._spans) or self._has_changed():
            return
        with np.errstate(all="ignore"):
            self._run(t0, t1)
        self._spans.append((low, high))

    def _run(self, t0: float, t1: float) -> None:
        random = np.random.default_rng(0)
        ours = self._evaluator(self._text, self._rates)
        near = self._near(t0, t1, random)
        usual = np.vstack([near, self._along(t0, t1)])
        beside, places = self._beside_switches(usual, random)
        points = np.vstack([usual, beside])
        theirs = self._theirs(points)
        if np.isnan(theirs[: len(usual)]).all() and not self._spans:
            raise InputError("the function gives no finite rate at y0 or near it")
        self._compare(points, ours, theirs, [self._equations.place] * len(usual) + places)
        self._witness = usual, theirs[: len(usual)]

    def _has_changed(self) -> bool:
        """The model keeps the values that the function's globals had when it was traced."""
        if self._witness is None:
            return False
        return not np.array_equal(self._theirs(self._witness[0]), self._witness[1], equal_nan=True)

    def _evaluator(self, text: str, columns: list[str]) -> Callable[[Values], Values]:
        solve = self._prepare(text, columns)
        return lambda points: solve(dict(zip(self._names, points.T, strict=True)))

    def _theirs(self, points: Values) -> Values:
        """SciPy gives a function NumPy's floats or Python's, and some work only with the latter."""
        rates = np.array([self._at(point) for point in points])
        for k in np.flatnonzero(np.isnan(rates).all(axis=1)):
            rates[k] = self._at(points[k].tolist())
        return rates

    def _at(self, point: Any) -> Values:
        return self._equations.rates_at(dict(zip(self._names, point, strict=True)))

    def _near(self, t0: float, t1: float, random: np.random.Generator) -> Values:
        """The defaults, and some inputs near them."""
        start = np.array([t0, *self._equations.defaults.values()])
        small = min((abs(value) for _, value in self._equations.states if value), default=1)
        points = np.where(start, start, 0.1 * small) * random.uniform(0.7, 1.3, (_NEAR, len(start)))
        points[:, 0] = t0 + (t1 - t0) * np.geomspace(0.0021, 0.73, _NEAR)
        points[0] = start
        return points

    def _along(self, t0: float, t1: float) -> Values:
        """Beyond the reach of the rough solution, the states keep their last values."""
        states = [name for name, _ in self._equations.states]
        points = np.tile([t0, *self._equations.defaults.values()], (_ALONG, 1)).astype(float)
        times = t0 + (t1 - t0) * (np.arange(_ALONG) + 0.382) / _ALONG
        options = {"t0": t0, "t1": t1, "at": times, "rtol": 1e-3, "max_steps": self._steps}
        try:
            path = self._prepare(self._text, states, **options)({})
        except InputError:  # the run itself will say what is wrong with its interval
            path = np.empty((0, len(states)))
        for k in np.flatnonzero(np.isfinite(path).all(axis=1)):
            points[k:, 1 : 1 + len(states)] = path[k]
        points[:, 0] = times
        return points

    def _far(self, usual: Values, random: np.random.Generator) -> Values:
        """Ever farther from the usual points: first in the states, then in the parameters too.

        Without a `t_span`, later times are tried as well, since each system may have its own end.
        """
        points = usual[random.integers(1, len(usual), _FAR)]
        decades = np.tile(np.geomspace(0.3, 12, _FAR // 2), 2)[:, None]
        factors = 10 ** (decades * random.uniform(-1, 1, points.shape))
        factors *= random.choice([1, 1, 1, -1], points.shape)
        factors[: _FAR // 2, 1 + len(self._rates) :] = factors[:, 0] = np.nan
        if self._equations.span is None:
            factors[::4], factors[::4, 0] = np.nan, np.geomspace(2, 1e8, _FAR // 4)
        return np.where(np.isnan(factors), points, np.where(points, points, 1) * factors)

    def _beside_switches(
        self, usual: Values, random: np.random.Generator
    ) -> tuple[Values, list[Place | None]]:
        """Searches between two points on different sides of each switch."""
        if not self._switches:
            return usual[:0], []
        lines = "".join(f"{name}={side}\n" for name, (side, _) in self._switches.items())
        sides_at = self._evaluator(self._text + lines, list(self._switches))
        pool = np.vstack([usual[:1], usual[_NEAR:], usual[1:_NEAR], self._far(usual, random)])
        pool = np.where(np.isfinite(pool), pool, usual[0])
        sides = sides_at(pool)
        pairs = [
            (k, *known[change[0] : change[0] + 2])
            for k, column in enumerate(sides.T)
            if len(known := np.flatnonzero(~np.isnan(column)))
            and len(change := np.flatnonzero(column[known][1:] != column[known][:-1]))
        ]
        if not pairs:
            return usual[:0], []
        which, first, second = np.array(pairs).T

        def between(share: Values) -> Values:
            a, b = pool[first], pool[second]
            return np.where(a == b, a, a + share[..., None] * (b - a))

        share, width = np.zeros(len(which)), 1.0
        for _ in range(_ROUNDS):
            width /= _SECTIONS
            trials = between(share + width * np.arange(1, _SECTIONS)[:, None])
            found = sides_at(np.vstack(list(trials))).reshape(*trials.shape[:2], -1)
            same = found[:, np.arange(len(which)), which] == sides[first, which]
            share += width * same.cumprod(axis=0).sum(axis=0)
        gap = 1e-5 * np.minimum(share, 1 - share) + 2 * width
        ends = [between(np.clip(share + step, 0, 1)) for step in (-gap, gap)]
        places = [place for _, place in self._switches.values()]
        return np.vstack([*ends, pool[second]]), [places[k] for k in which] * 3

    def _compare(
        self,
        points: Values,
        model: Callable[[Values], Values],
        theirs: Values,
        places: Sequence[Place | None],
    ) -> None:
        """Off the solution the model may be NaN, since a run that gets there then fails."""
        ours, sizes = model(points), np.nan_to_num(abs(theirs))
        allowed = _AGREEMENT * np.maximum(sizes, sizes[:_NEAR].max(axis=0)) + 1e-300
        allowed += 1e-13 * np.maximum(sizes.max(axis=1, keepdims=True), sizes[:_NEAR].max())
        differs = ~np.isnan(theirs) & ~(abs(ours - theirs) <= allowed)
        for off in slice(1, _NEAR), slice(_NEAR + _ALONG, None):
            differs[off] &= np.isfinite(ours[off])
        for k in np.flatnonzero(differs.any(axis=1)).tolist():
            nudges = np.random.default_rng(0).uniform(-_NUDGE, _NUDGE, (4, points.shape[1]))
            nudged = points[k] * (1 + np.vstack([nudges, -nudges]))
            change = abs(self._theirs(nudged) - theirs[k]).max(axis=0) if k else 0
            noise = np.nan_to_num(change, nan=np.inf) * (_AGREEMENT / _NUDGE)
            for i in np.flatnonzero(differs[k] & ~(abs(ours[k] - theirs[k]) <= noise)).tolist():
                self._refuse(places[k], points[k], i, ours[k, i], theirs[k, i])
        for k, point in enumerate(points if self._sums else ()):
            if (abs(self._at(point.tolist()) - theirs[k]) > allowed[k]).any():
                raise InputError(
                    f"{quoted(self._sums[0])}True + True is True for NumPy's floats and 2 for "
                    "Python's, and SciPy passes either; write a | b, or 1.0 * a + b"
                )

    def _refuse(
        self, place: Place | None, point: Values, state: int, ours: float, theirs: float
    ) -> NoReturn:
        name = self._names[1 + state]
        raise InputError(
            f"{quoted(place)}the traced model differs from the function: {name}' is {ours:.9g} "
            f"and not {theirs:.9g} at t={point[0]:.6g}, {name}={point[1 + state]:.6g}. It may "
            "keep a state, draw random numbers, leave a rate unset, or look at types"
        )
