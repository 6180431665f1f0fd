"""Models from Python functions and from SymPy."""

import collections
import dataclasses
import functools
import math
import pickle
import types

import birk
import numpy as np
import pytest
import scipy.interpolate
import scipy.sparse
import scipy.special
import sympy
from scipy.integrate import solve_ivp

A = np.array([[-2.0, 1, 0], [1, -2, 1], [0, 1, -2]])
SPARSE = scipy.sparse.csr_array(np.triu(A))


def helper(y):
    out = np.zeros(3)
    out[1:] = np.diff(y)
    return out


def fills(t, y, a, b):
    dy = np.empty(3)
    dy[0] = -a * y[0]
    dy[1:] = y[:-1] - b * y[1:] ** 2
    dy += 0.1 * helper(y)
    return dy


def masks(t, y, a, b):
    y = np.asarray(y, dtype=float).copy()
    y[y < 0.3] = 0.3
    total = 0
    for x in y:
        total += x / b
    return np.zeros_like(y) - a * y + total * ((t > 0.5) & ~(t > 1.2))


class Callable:
    def __call__(self, t, y, a, b):
        return np.array([-a * y[0], y[0] - y[1], np.interp(t, [0, 1, 1.5], [0, b, 1])], dtype=float)


def with_masses(t, y, a, b):
    M = np.array([[0, 1, y[2] / 9], [b + np.cos(y[0]), 0, 0], [0, y[1] / 9, 1]])
    return np.linalg.solve(M, -a * np.sin(y)) + np.linalg.inv(M)[0] / np.linalg.det(M)


KNOTS = [0.2, 0.5, 1, 1.5, 1.8], [0, 1, 0.5, 2, 1]
LINE = scipy.interpolate.interp1d(*KNOTS, bounds_error=False, fill_value=(3, 4))
CURVE = scipy.interpolate.interp1d(*KNOTS, "cubic", fill_value="extrapolate")
SPLINE = scipy.interpolate.CubicSpline(*KNOTS)

FUNCTIONS = {
    "masses": with_masses,
    "interpolants": lambda t, y, a, b: (
        np.hstack([LINE(t), CURVE(t), SPLINE(t, 1)]) - SPLINE(np.cos(y)) - a * y
    ),
    "stacks": lambda t, y, a, b: np.vstack([y[1], -a * y[0], np.sinc(y[0] - 1)]).squeeze(),
    "pieces": lambda t, y, a, b: [
        np.piecewise(t, [t < 1, t < 0.5], [b, np.sin, 3]),
        np.round(t, 1) - a * np.count_nonzero(y > 0.7),
        scipy.special.xlogy(y[2], b) - scipy.special.j0(y[0]),
    ],
    "fills": fills,
    "masks": masks,
    "object": Callable(),
    "sparse": lambda t, y, a, b: a * (SPARSE @ y) + np.linalg.solve(A, y) - SPARSE.T.dot(y) / b,
    "lists": lambda t, y, a, b: np.max([y[0], a]) - np.maximum.reduce([y, y / b + 0.2]),
    "matrix": lambda t, y, a, b: a * A @ y + b * np.sin(t) * np.ones(3) - np.dot(y, y),
    "choices": lambda t, y, a, b: np.where(y > 0.4, -a * y, b) * np.clip(t, 0.2, 1) * (y > 0.45),
    "extremes": lambda t, y, a, b: (
        np.maximum(y, 0.6) - y.max() - np.min(y) * y.clip(0, b) - np.abs(y - a)
    ),
    "sums": lambda t, y, a, b: (
        np.roll(y, 1) - y * np.sum(y) - np.cumsum(y) * y.mean() / np.linalg.norm(y)
    ),
    "joins": lambda t, y, a, b: np.concatenate(([a], y[:-1])) - np.hstack([y[:2], b * y[2]]),
    "special": lambda t, y, a, b: [
        scipy.special.erf(y[1]),
        -np.exp([y[0], 1])[0] % 5,
        2 ** -y[2] - np.hypot(a, t),
    ],
    "grid": lambda t, y, a, b: (
        -a * np.gradient(y, 0.5) - np.gradient(b * y, [0, 1, 3], edge_order=2)
    ),
    "partial": functools.partial(lambda t, y, a, b, n: [-a * y[k] * b for k in range(n)], n=3),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_traced_function_agrees_with_scipy(name):
    f, start = FUNCTIONS[name], [1, 0.5, 0.25]
    model = birk.Model.from_function(f, start, {"a": 1, "b": 2})
    ours = birk.sweep(
        model, set={"a": 0.7}, t_span=(0, 2), t_eval=[1, 2], method="Radau", rtol=1e-9
    )
    theirs = solve_ivp(
        f, (0, 2), start, "DOP853", [1, 2], args=(0.7, 2), rtol=1e-11, atol=1e-12, max_step=0.02
    )
    assert np.array([ours[state] for state in model.states]) == pytest.approx(theirs.y, abs=1e-6)


def test_names_arrays_and_spans():
    def logistic(t, y, K, k, rates):
        return [k * y[0] * (1 - y[0] / K), -rates[1] * y[1]]

    params = {"k": 2, "K": 5, "rates": [0, 3]}
    model = birk.Model.from_function(logistic, {"N": 1, "t1": 1}, params, t_span=(1, 2))
    assert model.states == ("N", "t1") and model.parameters == ("k", "K", "rates_0", "rates_1")
    result = birk.sweep(pickle.loads(pickle.dumps(model)), atol=[1e-9, 1e-12], max_step=np.inf)
    assert result["N"] == pytest.approx(5 / (1 + 4 * np.exp(-2)))
    assert result["t1"] == pytest.approx(np.exp(-3), rel=1e-5)
    assert birk.Model.from_function(logistic, [1, 1], args=(5, 2, [0, 3])).default("K") == 5


@dataclasses.dataclass(frozen=True)
class Rates:
    k: float
    feed: list


@pytest.mark.parametrize(
    "kind", [dict, Rates, types.SimpleNamespace, collections.namedtuple("Pair", "k feed")]
)
def test_an_argument_may_have_named_fields(kind):
    def f(t, y, p):
        return p["feed"] - p["k"] * y if kind is dict else p.feed - p.k * y

    given = kind(k=1, feed=[3, 4])
    for inputs in {"args": (given,)}, {"params": given if kind is dict else {"p": given}}:
        model = birk.Model.from_function(f, [0, 0], **inputs)
        assert model.parameters == ("k", "feed_0", "feed_1")
        assert birk.sweep(model, {"k": [2]}, t1=1)["y1"] == pytest.approx(2 - 2 * np.exp(-2))
    assert given == kind(k=1, feed=[3, 4])


def branches(t, y):
    if y[0] > 0:
        return -y
    return y


@pytest.mark.parametrize(
    ("f", "says"),
    [
        (branches, r"test_functions.py:\d+: `if y\[0\] > 0:`.*np.where"),
        (lambda t, y: [math.exp(y[0])], r"test_functions.py:\d+: .*write np.exp"),
        (lambda t, y: [max(y[0], 0)], "np.maximum"),
        (lambda t, y: scipy.special.airy(y)[0], "airy is not among"),
        (lambda t, y: (1j * y[0]).real, "complex numbers cannot"),
        (lambda t, y: y[y > 0], "cannot pick elements"),
        (lambda t, y: [y[0], y[0]], "2 rates for the 1 states"),
        (lambda t, y: None, "0 rates"),
        (lambda t, y: y[1], r"py:\d+: .*cannot be traced: index 1"),
        (lambda t, y: y * np.random.random(), "differs from the function"),
        (lambda t, y: y if isinstance(t, float) else -y, "differs from the function"),
    ],
)
def test_what_cannot_be_traced_is_pointed_out(f, says):
    with pytest.raises(birk.InputError, match=says):
        birk.Model.from_function(f, [1.0])


def test_names_cannot_add_statements_and_scipys_point_to_birks():
    with pytest.raises(birk.InputError, match="cannot name"):
        birk.Model.from_function(lambda t, y: -y, {"x=1\npar z": 1})
    with pytest.raises(birk.InputError, match="from_function"):
        birk.sweep(lambda t, y: -y)
    for options, says in ({"method": "BDF"}, "Radau IIA"), ({"events": branches}, "stop="):
        with pytest.raises(birk.InputError, match=says):
            birk.sweep("kaps", **options)


def test_sympy_expressions_with_switches():
    t, k, y = sympy.symbols("t k y")
    x = sympy.Function("x")(t)
    rates = {
        y: sympy.Piecewise((1, (t > 1) & (t < 2)), (sympy.Max(t - 2, 0), True)),
        x: k * sympy.Heaviside(t - 1) - x,
    }
    for f in rates, [rates[x], rates[y]], sympy.Matrix([rates[x], rates[y]]):
        result = birk.sweep(birk.Model.from_function(f, {x: 0, y: 0}, {k: 3}), t1=3)
        assert [result["x"][0], result["y"][0]] == pytest.approx(
            [3 - 3 * np.exp(-2), 1.5], rel=1e-5
        )
    inside = birk.Model.from_function(lambda t, y: [sympy.exp(-y[0])], [0])
    assert birk.sweep(inside, t1=2)["y0"] == pytest.approx(np.log(3), rel=1e-5)
    with pytest.raises(birk.InputError, match="'k' is neither"):
        birk.Model.from_function([-k * y], {y: 1})
