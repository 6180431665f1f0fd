"""A traced construct is right, or is refused with its line."""

import contextlib
import math
import pickle

import birk
import numpy as np
import pytest
import scipy.interpolate
import scipy.special

LINE = r"test_tracing.py:\d+: "
trace, total = birk.Model.from_function, np.sum


def rates_at(model, times, states):
    names = [f"_r{k}" for k in range(len(model.states))]
    inputs = dict(zip(model.states, np.transpose(states), strict=True))
    found = birk.Solver(model, columns=names, backend="portable").solve(inputs, t0=times, t1=times)
    return np.column_stack([found[name] for name in names])


def rows(t, y):
    a = np.outer(y, [1, 2, 3])
    a[y > 1] = 0
    a[:, y < -1] = 7
    a[y < 0, 1] = y[0]
    a[y > 2] = [4, 5, 6]
    return a @ [1, 10, 100]


def stores_truths(t, y):
    out, mask = np.zeros(3), np.zeros_like(y > 0)
    out[:] = y > 0
    mask[:] = np.floor(y)
    mask += y > 1
    return (out + (y > 1)) + 10 * mask


def fills_in_place(t, y):
    a = np.zeros((3, 3))
    np.fill_diagonal(a, 2.0)
    np.asarray(a)[0, 1] = 3
    return a @ y


def has_a_harmless_handler(t, y):
    try:
        scale = len(t)
    except TypeError:
        scale = 2
    return scale * y


RIGHT = {
    "or": lambda t, y: 1.0 * ((y > 0) + (y > 1)) + ((y[0] > 0) + (y[1] > 0) + (t > 3)),
    "or of products": lambda t, y: y * ((y > 0) * (y < 2) + np.where(y > -1, y > 1, True)),
    "counts": lambda t, y: np.sum(y > 0) + (y > 1).sum() + np.cumsum(y > 0) + sum(y > 2),
    "counts of lists": lambda t, y: y * total([y[0] > 0, y[1] > 0, t > 1]),
    "means": lambda t, y: y * np.mean(y > 0) + (y > 0).cumsum() + np.count_nonzero(y > 1),
    "dot": lambda t, y: y * ((y > 0) @ (y > -1)) + np.dot(y > 0, y > 1),
    "disjoint": lambda t, y: y * ((t < 1) + (t > 2)),
    "python's bools": lambda t, y: y * ((t > 1) - (t > 2)),
    "casts": lambda t, y: (y > 0).astype(int) + (y > 1) + np.array(np.floor(y), dtype=bool),
    "mixed": lambda t, y: np.array([y[0] > 0, 0.5, y[1] > 0]) + (y > 1),
    "dtype of a ufunc": lambda t, y: np.add(y > 0, y > 1, dtype=float),
    "rows": rows,
    "stores": stores_truths,
    "in place": fills_in_place,
    "handler": has_a_harmless_handler,
    "nan": lambda t, y: np.where(np.sqrt(y) > 1, 1, 2) + np.where(np.log(y) <= 0, 10, 20),
    "nan of powers": lambda t, y: 1.0 * (y**1.5 != 2) + 2 * (np.arcsin(y) < 0.3),
    "nan by choice": lambda t, y: np.where(np.where(y > 0, y, np.nan) < 1, 1, 2),
    "0/0": lambda t, y: np.where(np.maximum(y, 0) / np.maximum(y[0] + y, 0) >= 0.4, 1, 2) * (y < 0),
    "nan dropped": lambda t, y: np.fmax(np.sqrt(y), 0.5) + np.nan_to_num(np.log(y), nan=3),
    "odd": lambda t, y: np.arcsinh(1e4 * y) + np.fmod(y, -0.7),
    "traced knots": lambda t, y: np.interp(y, [-1, t / 20, 2], [y[0], 2, t], left=y[1]),
    "period": lambda t, y: np.interp(y + t, [3, 0.5, 1], [1, 2, 4], period=2.2),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_construct_has_numpys_value(name):
    f, random = RIGHT[name], np.random.default_rng(1)
    times, states = random.uniform(0, 5, 200), random.uniform(-3, 3, (200, 3))
    with np.errstate(all="ignore"):
        theirs = np.array([f(t, y) for t, y in zip(times.tolist(), states, strict=True)], float)
    known = np.isfinite(theirs).all(axis=1)
    ours = rates_at(trace(f, [0.5, 0.25, 0.125]), times, states)
    assert known.sum() > 50 and ours[known] == pytest.approx(theirs[known], rel=1e-12, abs=1e-12)


def catches(t, y):
    try:
        return [math.exp(-(y[0] ** 40))]
    except Exception:
        return [1.0]


def suppresses(t, y):
    with contextlib.suppress(ValueError):
        if t > 1e9:
            return y
    return -y


def catches_anothers_error(t, y):
    try:
        return [{1e9: 1.0}.get(t, 0.0)]
    except TypeError:
        return [0.0]


def truncates(t, y):
    out = np.zeros_like(y, dtype=int)
    out[0] = y[0]
    return out


def sets_several(t, y):
    out = np.zeros(2)
    out[np.array([y[0] > 0, y[0] > -1])] = [1, 2]
    return out[:1]


def by_type(value):
    return 1.0 if isinstance(value, float) else 0.0


@pytest.mark.parametrize(
    ("f", "says"),
    [
        (catches, "`return .math.exp.*caught"),
        (suppresses, "`if t > 1e9:`.*caught"),
        (catches_anothers_error, "`return .*unhashable.*caught"),
        (truncates, r"`out\[0\] = y\[0\]`"),
        (sets_several, ".*number of elements"),
        (lambda t, y: np.array([y[0]], dtype=int), ".*cannot become int"),
        (lambda t, y: np.asarray(y, np.float16), ".*cannot become float16"),
        (lambda t, y: [np.sum(y, dtype=int)], ".*cannot become int"),
        (lambda t, y: y * ((t > 1) + (t > 2)), r".*True \+ True"),
        (lambda t, y: [np.interp(t, [0, 2, 1], [1, 2, 3])], ".*do not fall"),
        (lambda t, y: [by_type(t) * ((t > 17) & (t < 17.001))], ".*differs"),
        (lambda t, y: [by_type(t) * (t > 86400)], ".*differs"),
        (lambda t, y: [np.where(y[0] > 1e5, by_type(t), 0)], ".*differs"),
        (lambda t, y: [np.minimum(y[0] + 30, 0) * by_type(t)], ".*differs"),
        (lambda t, y: [1 + by_type(t) * np.exp(-((y[0] - 15) ** 2))], ".*differs"),
    ],
)
def test_a_refusal_names_the_line(f, says):
    with pytest.raises(birk.InputError, match=LINE + says):
        trace(f, [1.0])


def test_the_trace_is_checked_over_the_interval_of_each_run():
    model = trace(lambda t, y: [by_type(t) * (t > 500)], [0], t_span=(0, 20))
    assert birk.sweep(model, t1=400).ok.all()
    for options in {"t1": 600}, {"t_span": (490, 510)}, {"t0": 495}:
        for run in birk.sweep, birk.Solver:
            with pytest.raises(birk.InputError, match="differs"):
                run(model, **options)


def test_a_model_outlives_a_change_of_its_functions_data():
    rate = [1.0]
    model = trace(lambda t, y: rate, [0])
    rate[0] = 2.0
    assert birk.sweep(model, t1=100)["y0"] == pytest.approx(100)


def test_keys_bind_by_position_only_beyond_doubt():
    def f(t, y, alpha, beta, gamma=0, delta=0):
        return [alpha + 10 * beta + 100 * gamma + 1000 * delta]

    for keys in "beta alpah", "Beta Alpha", "alpha beta detla", "alpha beta x", "x alpha":
        with pytest.raises(birk.InputError, match=LINE + ".*no argument.*did you mean"):
            trace(f, [0], dict.fromkeys(keys.split(), 1))
    for params in {"beta": 2, "alpha": 1}, {"x": 1, "z": 2}, {"alpha": 1, "b": 2}:
        assert birk.sweep(trace(f, [0], params), t1=1)["y0"] == pytest.approx(21)
    model = trace(lambda t, y, a, b, **more: [a - b * more["c"]], [0], {"c": 3, "b": 2, "a": 1})
    assert birk.sweep(model, t1=1)["y0"] == pytest.approx(-5)


@pytest.mark.parametrize(
    "g", [np.arcsinh, lambda x: np.fmod(x, 2), lambda x: scipy.special.xlogy(x, np.e)]
)
def test_a_slope_at_zero(g):
    model = trace(lambda t, y, k: [g(k)], [0], {"k": 0})
    assert birk.sweep(model, t1=1, sensitivity="k").sensitivities.item() == pytest.approx(1)


def test_a_run_passes_into_and_out_of_nan():
    model = trace(lambda t, y: [np.where(np.sqrt(np.cos(t)) < 0.5, 1, 0)], [0])
    result = birk.sweep(model, t1=2 * np.pi)
    assert result.ok.all() and result["y0"] == pytest.approx(2 * np.arcsin(0.25), rel=1e-6)


def knots(kind, count):
    steps = np.random.default_rng(count).uniform(0.01, 2, count)
    if kind == "repeated":
        steps[1::3] = 0
    return 1 + (np.arange(count) if kind == "even" else np.cumsum(steps))


@pytest.mark.parametrize("count", [1, 2, 5, 33, 100, 3650])
@pytest.mark.parametrize("kind", ["even", "uneven", "repeated"])
def test_a_measured_input_is_integrated_exactly(kind, count):
    xp, fp = knots(kind, count), np.random.default_rng(0).random(count) ** 8
    end = xp[-1] + 2
    model = trace(lambda t, y, lag: [np.interp(t - lag, xp, fp, left=3, right=5)], [0], {"lag": 0})
    assert len(model.text.splitlines()) < 200
    area = np.diff(xp) @ (fp[1:] + fp[:-1]) / 2 + 3 * xp[0] + 10
    result = birk.sweep(pickle.loads(pickle.dumps(model)), t1=end, sensitivity="lag")
    assert result.ok.all() and result["y0"] == pytest.approx(area, rel=1e-9)
    assert result.sensitivities.item() == pytest.approx(-2, abs=1e-6)
    assert rates_at(model, xp, np.zeros((count, 1)))[:, 0] == pytest.approx(
        np.interp(xp, xp, fp), abs=1e-12
    )


@pytest.mark.parametrize("count", [7, 300])
def test_an_input_over_many_decades(count):
    xp = np.geomspace(1e-12, 1e12, count)
    x = np.geomspace(1e-13, 1e13, 500)
    ours = rates_at(trace(lambda t, y: np.interp(y, xp, xp**-2), [1]), 0 * x, x[:, None])
    assert ours[:, 0] == pytest.approx(np.interp(x, xp, xp**-2), rel=1e-9, abs=0)


@pytest.mark.parametrize("count", [9, 200])
def test_an_input_with_gaps(count):
    xp, fp = np.arange(count), np.where(np.arange(count) % 4 == 2, np.nan, 1)
    model = trace(lambda t, y: [np.where(np.interp(t, xp, fp) > 0, 1, 0)], [0])
    result = birk.sweep(model, t1=8)
    assert result.ok.all() and result["y0"] == pytest.approx(4)


def test_knots_that_are_parameters_must_not_fall():
    xp = knots("uneven", 40)
    model = trace(lambda t, y, x, v: [np.interp(t, x, v)], [0], {"x": xp, "v": np.ones(40)})
    result = birk.sweep(model, {"x_5": [xp[5], xp[9]]})
    assert result.ok.tolist() == [True, False] and result["y0"][0] == pytest.approx(20)


def test_a_long_spline_of_a_state():
    xp = knots("uneven", 2000)
    spline = scipy.interpolate.CubicSpline(xp, np.sin(xp))
    result = birk.sweep(trace(lambda t, y: [-1, spline(y[0])], [xp[-1], 0]), t1=xp[-1] - xp[0])
    assert result["y1"] == pytest.approx(float(spline.integrate(xp[0], xp[-1])), abs=1e-6)


@pytest.mark.parametrize(
    ("numbers", "says"),
    [("", "must start"), ("3 0 1 5 6", "announces 3"), ("2 0 1 5 x", "1:19: expected a number")],
)
def test_a_bad_table_in_a_models_text(numbers, says):
    with pytest.raises(birk.InputError, match=says):
        birk.Model(f"table w = {numbers}\nx'=w(t)")
