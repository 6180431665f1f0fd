"""A solver that is called again and again, with names and with 2-D arrays.

Small batches are staged and large ones are bound in place, so most tests take both sizes.
"""

import pickle
import weakref
from concurrent.futures import ThreadPoolExecutor

import birk
import numpy as np
import pandas as pd
import pytest
from birk._binding import stage_rows
from birk._native import lib

DECAY = "par k=1,a=0.5\nx'=-k*x\nz'=a\ninit x=1,z=0\n@ total=1"
BOTH = ("x", "z")
MANY = stage_rows(1) + 1
every_size = pytest.mark.parametrize("count", [1, 3, MANY])


def solver_for(model=DECAY, **options):
    return birk.Solver(model, backend="portable", rtol=1e-9, atol=1e-12, **options)


def draws(count, seed=0):
    return np.random.default_rng(seed).uniform(0.5, 2, (count, 2))


def exact(parameters=(1, 0.5), states=(1, 0), t=1):
    (k, a), (x, z) = np.transpose(parameters), np.transpose(states)
    return pytest.approx(np.column_stack([x * np.exp(-k * t), z + a * t]), rel=1e-7)


def assert_same(first, second):
    assert list(first) == list(second)
    for name in first:
        np.testing.assert_array_equal(first[name], second[name], name, strict=True)


def unaligned(values):
    copy = np.zeros(values.nbytes + 1, "u1")[1:].view(values.dtype).reshape(values.shape)
    copy[...] = values
    return copy


@every_size
def test_arrays_and_names_give_the_same(count):
    solver, p, y = solver_for(), draws(count), draws(count, 1)
    named = solver.solve(k=p[:, 0], a=p[:, 1], x=y[:, 0], z=y[:, 1])
    assert list(named) == ["system", "k", "a", "x(0)", "z(0)", "t", *BOTH, "status", "steps"]
    assert named[BOTH] == exact(p, y)
    assert_same(solver.solve(p, states=y), named)
    assert_same(solver.solve(states=y, parameters=p), named)
    assert_same(solver.solve({("K", "a", "x(0)"): np.hstack([p, y])[:, :3]}, z=y[:, 1]), named)
    assert solver.solve({("a", "k"): p})[BOTH] == exact(p[:, ::-1])
    assert solver.solve(p, states=y[0])[BOTH] == exact(p, y[0])
    assert solver.solve(p[0])[BOTH] == exact(p[0])


@every_size
@pytest.mark.parametrize(
    "form",
    [
        np.asfortranarray,
        lambda p: p[::-1, ::-1].copy()[::-1, ::-1],
        lambda p: np.repeat(p, 3, 1)[:, ::3],
        lambda p: p.astype(">f8"),
        lambda p: p.astype("f4"),
        lambda p: p.astype("i2"),
        lambda p: p.astype(object),
        unaligned,
    ],
)
def test_any_order_stride_and_real_type_is_read(count, form):
    solver, p = solver_for(), np.ceil(2 * draws(count))
    wanted, given = solver.solve(p), form(p)
    assert wanted[BOTH] == exact(p)
    assert_same(solver.solve(given), wanted)
    assert_same(solver.solve(given.tolist()), wanted)
    assert_same(solver.solve(k=given[:, 0], a=given[:, 1]), wanted)
    assert_same(solver.solve(k=given[:, 0].tolist(), a=p[:, 1]), wanted)


@pytest.mark.parametrize("kind", [int, float, np.float64, np.float32, np.int8, np.array])
def test_any_number_serves_all_systems(kind):
    solver = solver_for()
    assert solver.solve(k=kind(2), a=kind(3))[BOTH] == exact([2, 3])
    result = solver.solve(k=kind(2), a=[3, 4])
    assert result[BOTH] == exact([[2, 3], [2, 4]]) and result["k"].tolist() == [2, 2]


@pytest.mark.parametrize(
    ("params", "more", "says"),
    [
        (np.ones((4, 3)), {}, r"\(k, a\): .* as \[system, 2\], not shape \(4, 3\)$"),
        (np.ones((2, 5)), {}, "transpose it"),
        (np.ones((4, 1)), {}, r"not shape \(4, 1\)"),
        (np.ones((1, 1, 2)), {}, r"not shape \(1, 1, 2\)"),
        (1.0, {}, r"not shape \(\)"),
        (np.ones((1, 2), complex), {}, "complex"),
        ([[1, 2], [3]], {}, "not real numbers"),
        ("table.csv", {}, "sweep reads files"),
        (np.ones((1, 2)), {"states": np.ones((3, 2))}, r"different lengths: \[1, 3\]"),
        (np.ones((1, 2)), {"K": 1}, "k is given twice"),
        (None, {"states": [1, 2], "x": 1}, r"x\(0\) is given twice"),
        ({("k", "aa"): [1, 2]}, {}, "did you mean 'a'"),
        (None, {"k": np.ones((1, 1)), "a": np.ones((1, 1))}, "k: expected one value for each"),
        (None, {"k": np.ones(1, complex), "a": np.ones(1, complex)}, "k: .* complex"),
        (None, {"k": np.ones(1), "a": np.ones(2)}, "different lengths"),
        (None, {"out": {BOTH: np.ones((1, 3))}}, r"\(x, z\): .* not shape \(1, 3\)"),
        (None, {"out": {BOTH: np.ones((2, 2))}}, "array of 1 values"),
        (None, {"out": {BOTH: np.ones((1, 2), "f4")}}, "expected float64"),
        (None, {"out": {("x", "steps"): np.ones((1, 2))}}, "steps: expected int64"),
        (None, {"out": {("x", "y"): np.ones((1, 2))}}, "no output 'y'"),
        (None, {"out": {BOTH: np.ones((1, 2)), "x": np.ones(1)}}, "x is given twice"),
        (None, {"out": {BOTH: np.broadcast_to(np.ones(2), (1, 2))}}, "read-only"),
        (None, {"out": {BOTH: np.ndarray((1, 2), float, bytearray(8), 0, (8, 0))}}, "share"),
    ],
)
def test_a_refused_call_leaves_nothing_behind(params, more, says):
    solver = solver_for()
    solver.solve(k=5, z=5)
    with pytest.raises(birk.InputError, match=says):
        solver.solve(params, **more)
    assert solver.solve()[BOTH] == exact()
    assert solver.solve(k=5, z=5)[BOTH] == exact([5, 0.5], [1, 5])


def test_no_call_depends_on_those_before_it():
    """b follows k unless it is given, and an output is bound only for `out`."""
    model = "par k=1\n!b=2*k\npar a=1\nx'=-b*x\nz'=a*z^2\ninit x=1,z=0.1\n@ total=1"
    calls = [
        {},
        {"k": 2},
        {"k": 3},
        {"k": [4]},
        {"k": [1, 2, 3]},
        {"k": []},
        {"a": 100},
        {"a": 2, "k": [2, 1]},
        {"a": [2, 1], "k": 2},
        {"t1": 2, "x": 3},
        {"states": draws(2) / 4},
        {"x": np.arange(MANY)},
        {"k": 2, "at": [[0.5, np.nan]]},
        {"k": 3, "at": [[0.25, 2]]},
    ]
    wanted = [solver_for(model, sensitivity="k").solve(**call) for call in calls]
    assert not wanted[6].ok[0]
    solver, step = solver_for(model, sensitivity="k"), np.zeros(1)
    order = np.random.default_rng(0).integers(len(calls), size=150)
    found = []
    for k in order:
        found.append(solver.solve(**calls[k]))
        if k == 1:
            assert not step[0] and solver.solve(k=2, out={"next_step": step})["next_step"][0]
            step[0] = 0
    for k, result in zip(order, found, strict=True):
        assert_same(result, wanted[k])


@every_size
@pytest.mark.parametrize("at", [None, [0.5, 1]])
def test_a_result_outlives_the_reuse_of_its_array(count, at):
    solver, p = solver_for(at=at), draws(count)
    first = solver.solve(p)
    p[:] = 3
    solver.solve(p)["x"][:] = 0
    assert first.by_time(BOTH)[:, -1] == exact(draws(count))
    assert (first.by_time(["k", "a"])[:, -1] == draws(count)).all()


def test_a_kept_column_keeps_nothing_else():
    solver, k = solver_for(), np.ones(2)
    result, given = solver.solve(k=k), weakref.ref(k)
    x = result["x"]
    assert x is result["x"] and x.base is None and x.flags.c_contiguous
    del k, result
    assert given() is None


def test_a_staged_result_is_like_any_other():
    result = solver_for().solve(draws(2))
    assert_same(pickle.loads(pickle.dumps(result)), result)
    assert result.to_pandas().columns.tolist() == list(result)
    assert "x" in result and "y" not in result and BOTH not in result
    assert result[["steps", "x"]][:, 0].tolist() == result["steps"].tolist()
    result["x"][0] = 7
    assert result[BOTH][0, 0] == 7
    with pytest.raises(KeyError, match="no column 'y'; there are system, k, a"):
        result[["x", "y"]]


@every_size
@pytest.mark.parametrize("order", "CF")
def test_states_advance_in_place(count, order):
    solver, y, status = solver_for(), draws(count).copy(order), np.full(count, 9)
    for _ in range(3):
        result = solver.solve(states=y, out={BOTH: y, "status": status})
    assert y == exact(states=draws(count), t=3) and result.ok.all()
    assert list(result) == [*BOTH, "status"] and np.shares_memory(result["z"], y)


@every_size
def test_arrays_go_with_output_times_and_sensitivities(count):
    solver, p = solver_for(at=[0.5, 1], sensitivity="k,a"), draws(count)
    result, out = solver.solve(p), np.zeros((count, 2, 2))
    assert result.by_time(BOTH)[:, 0] == exact(p, t=0.5)
    assert result.sensitivities[:, 1, 0, 0] == pytest.approx(-np.exp(-p[:, 0]), rel=1e-6)
    assert result.sensitivities[:, 0, 1, 1] == pytest.approx(0.5)
    solver.solve(p, out={BOTH: out})
    assert (out == result.by_time(BOTH)).all()
    at = np.sort(draws(count, 1))
    assert solver.solve(p, at=at).by_time(BOTH)[:, 0] == exact(p, t=at[:, 0])
    assert solver.solve({("k", "t1"): [1, 3]}, at=at).by_time(BOTH)[:, 1] == exact(t=at[:, 1])
    assert_same(solver.solve(p), result)


def test_arrays_go_with_records():
    records = pd.DataFrame({"ID": [1, 2], "TIME": [0, 0], "EVID": 2})
    records = pd.concat([records, records.assign(TIME=[1, 2], EVID=0)]).sort_values(["ID", "TIME"])
    solver, p, out = solver_for(records=records), draws(3), np.zeros((6, 2))
    first = solver.solve(p)
    assert solver.solve(states=[2, 1])[BOTH] == exact(states=[2, 1], t=np.array([1, 2]))
    assert first[BOTH] == exact(np.tile(p, (2, 1)), t=np.repeat([1, 2], 3))
    assert (solver.solve(p, out={BOTH: out})[BOTH] == first[BOTH]).all() and out.all()
    plain = solver_for()
    plain.solve(x=5)
    assert_same(plain.solve(p, records=records), first)


def test_a_model_keeps_names_that_are_keywords():
    solver = solver_for("par states=1\nx'=states\n@ total=1")
    assert solver.solve(states=2)["x"] == pytest.approx([2])
    assert solver.solve({solver.model.states: [[3]]})["x"] == pytest.approx([4])


def test_threads_take_turns():
    solver, p = solver_for(), draws(200)

    def call(k):
        return solver.solve(p[k]) if k % 3 else solver.solve(a=p[k, 1], k=p[k, 0])

    with ThreadPoolExecutor(4) as pool:
        assert np.vstack([result[BOTH] for result in pool.map(call, range(200))]) == exact(p)


def test_a_repeated_call_binds_nothing(monkeypatch):
    solver = solver_for()
    solver.solve(k=[1], a=1)
    for name in "input", "output", "count":
        monkeypatch.setattr(lib, f"birk_solver_bind_{name}", None)
    monkeypatch.setattr(lib, "birk_model_input_name", None)
    assert solver.solve(k=[2, 3], a=4)[BOTH] == exact([[2, 4], [3, 4]])


def test_single_calls_reach_the_compiled_kernel(monkeypatch, tmp_path):
    monkeypatch.setenv("BIRK_CACHE_DIR", str(tmp_path / "cache"))
    solver = birk.Solver("par k=1\nx'=v\nv'=-k*x\ninit v=1\n@ total=1000")
    if solver.info["backend"] != "cpu":
        pytest.skip("auto does not take the back end cpu here")

    def figure(key):
        return lib.birk_solver_figure(solver._handle, key)

    first, worked = solver.solve(k=2), 0
    assert not figure(b"compile_seconds")
    while not figure(b"compile_seconds"):
        assert worked < 30  # This is the solver's own count of its work, which ends near 3.
        solver.solve(k=2)
        worked += 0 if figure(b"compile_seconds") else figure(b"kernel_seconds")
    assert_same(solver.solve(k=2), first)
