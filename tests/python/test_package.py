import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from fractions import Fraction
from pathlib import Path

import birk
import numpy as np
import pandas as pd
import pytest

ENDLESS = "x'=v\nv'=-x\ninit v=1\n@ total=1e9"
EXAMPLES = Path(__file__).parents[2] / "examples" / "python"


def test_a_sweep_is_indexed_by_column():
    r = birk.sweep("kaps", vary={"mu": np.logspace(1, 5, 5)})
    assert list(r) == ["system", "mu", "t", "y1", "y2", "error", "status", "steps"]
    assert r["y2"] == pytest.approx(np.full(5, np.exp(-1)), rel=1e-6)
    assert r["system"].tolist() == [0, 1, 2, 3, 4]
    assert np.shares_memory(r.to_pandas()["y2"].to_numpy(), r["y2"])


def test_axes_keep_their_order_whether_specs_or_arrays():
    r = birk.sweep("kaps", {"mu": [10, 20], "y1": "lin:1:2:3"}, at=[0.5, 1], backend="portable")
    data = r.to_xarray()
    assert data["y2"].dims == ("system", "t")
    assert data["mu"].values.tolist() == [10, 10, 10, 20, 20, 20]
    assert data["y2"].sel(system=0, t=0.5) == pytest.approx(np.exp(-0.5))


def test_params_come_from_a_dataframe_with_labels():
    frame = pd.DataFrame({"run": ["a", "b"], "MU": [10, 1000], "y2": [1.0, 2.0]}, index=[7, 3])
    r = birk.sweep("kaps", {"t1": [0, 1]}, params=frame, keep="run", backend="portable")
    assert r["run"].tolist() == ["a", "a", "b", "b"]
    assert r["mu"].tolist() == [10, 10, 1000, 1000]
    assert r["y2"][2] == 2


def test_a_solver_reads_arrays_in_place_and_forgets_them():
    solver = birk.Solver("par k=1\ny'=-k*y\ninit y=1\n@ total=1", rtol=1e-9, atol={None: 1e-14})
    table = np.array([[1.0, 9], [2, 9], [3, 9]])
    r = solver.solve(k=table[::-1, 0], y=2)
    assert np.shares_memory(r["k"], table)
    assert r["y"] == pytest.approx(2 * np.exp([-3, -2, -1]), rel=1e-8)
    assert r["steps"].dtype == np.int64
    assert solver.solve()["y"] == pytest.approx([np.exp(-1)])


def test_failures_are_statuses_and_errors_are_exceptions():
    r = birk.sweep("par a=1\ny'=a*y^2\ninit y=1", {"a": [-1, 2]}, t1=1, backend="portable")
    assert r.ok.tolist() == [True, False]
    assert birk.STATUSES[r["status"][1]] == "step_too_small"
    for call, message in [
        (lambda: birk.sweep("kaps", {"nu": [1]}), "did you mean 'mu'"),
        (lambda: birk.sweep("kaps", {"mu": [1, np.nan]}), "value 1"),
        (lambda: birk.sweep("kaps", {"mu": ["x"]}), "not real numbers"),
        (lambda: birk.sweep("kaps", rtoll=1), "did you mean 'rtol'"),
        (lambda: birk.Solver("kaps").solve(mu=[1, 2], y1=[1, 2, 3]), "different lengths"),
        (lambda: birk.Solver("kaps", samples=3), "not of a Solver"),
        (lambda: birk.Model("y'=z"), ":1:4: unknown name 'z'"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_tableau():
    t = birk.tableau("nIRK4")
    assert t.order == t["order"] == 4
    assert t.A[1, 0] == 47 / 360
    assert birk.tableau(nodes=[0, Fraction(1, 3), Fraction(2, 3), 1]).exact == t.exact


def solve_in_child(solver, results):
    results.put(solver.solve(mu=np.arange(1.0, 100))["y2"])


def test_solvers_pickle_and_survive_a_fork():
    solver = birk.Solver("kaps", threads=2, backend="cpu", stop="y2 < 0.5")
    wanted = solver.solve(mu=np.arange(1.0, 100))["y2"]
    assert wanted == pytest.approx(0.5)
    assert np.array_equal(pickle.loads(pickle.dumps(solver))(mu=np.arange(1.0, 100))["y2"], wanted)
    fork = multiprocessing.get_context("fork")
    results = fork.Queue()
    child = fork.Process(target=solve_in_child, args=(solver, results))
    child.start()
    assert np.array_equal(results.get(timeout=60), wanted)
    child.join()


def test_ctrl_c_works_and_the_gil_is_released():
    """The timer's thread can only send the signal while the solver lets go of the GIL."""
    solver = birk.Solver(ENDLESS, max_steps=1e15, backend="portable")
    for run in solver.solve, lambda: birk.sweep(ENDLESS, max_steps=1e15, backend="portable"):
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            run()
        assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert solver.solve(t1=1)["x"] == pytest.approx([np.sin(1)])


@pytest.mark.parametrize(
    ("example", "says"),
    [
        ("sensitivity", "k1: total index 0.5"),
        ("fit", "k1 = 0.07, k3 = 2e+04"),
        ("with_dask", "True"),
        ("predictive_check", "15 of 15 medians lie in their 95% interval"),
        ("gradient_fit", "k1 = 0.07, k2 = 2e+07, k3 = 3e+04\n64 of 64"),
        ("rank_reactions", "r1: d log(delay) / d log(rate) = -0.859"),
    ],
)
def test_examples(example, says):
    assert says in subprocess.check_output([sys.executable, EXAMPLES / f"{example}.py"], text=True)


def test_output_times_must_be_one_list_within_the_interval():
    with pytest.raises(birk.InputError, match=r"^at: 100 lies outside .* with t0 and t1"):
        birk.Solver("kaps", at=[1, 100], t1=50)
    with pytest.raises(birk.InputError, match="outside"):
        birk.Solver("kaps", at=[1, 100], backend="portable").solve(t1=50, mu=[1, 2])
    with pytest.raises(birk.InputError, match=r"not shape \(2, 2\)"):
        birk.sweep("kaps", at=[[0.1, 0.2], [0.3, 0.4]])
    assert birk.sweep("kaps", at=[[0.1], [0.2]], backend="portable").times == 2


def test_messages_spell_options_as_keywords():
    with pytest.raises(birk.InputError, match=r"^max_steps: 0 is not"):
        birk.sweep("kaps", max_steps=0)
    with pytest.raises(birk.InputError, match="option 'max_stepz'; did you mean 'max_step"):
        birk.sweep("kaps", max_stepz=1)
    with pytest.raises(birk.InputError, match="needs backend='cuda'"):
        birk.sweep("kaps", linear="cublas", backend="portable")
    with pytest.raises(KeyError, match="extrema=True"):
        birk.sweep("kaps", backend="portable")["max(y1)"]


def test_verify_adds_its_column_and_idle_events_warn():
    r = birk.Solver("kaps", verify=True, backend="portable").solve(mu=[10, 1e4])
    assert ((r["error_estimate"] > 0) & (r["error_estimate"] < 10)).all()
    with pytest.warns(RuntimeWarning, match="can never fire"):
        birk.sweep("a'=0\nglobal 1 mod(t,24) {a=1}", backend="portable")


@pytest.mark.parametrize("more", [{}, {"chunk": 7}, {"verify": True}])
def test_arrays_are_right_across_blocks_shards_and_retries(more):
    """Where a = 1, implicit Euler's matrix has zeros on its diagonal, and needs row exchanges."""
    model = birk.Model("par a=1\nx'=a*x+2*y\ny'=-3*x+a*y\ninit x=1,y=1")
    a = np.tile([0.5, 1, 3], 30)
    options = {"method": "implicit-euler", "steps": 1, "at": [0, 1], "t1": 1, "shard": "1/2"}
    r = birk.sweep(model, {"a": a}, **options, **more, backend="portable")
    assert r["system"].tolist() == np.repeat(np.arange(45, 90), 2).tolist()
    assert r.by_time("a")[:, 1].tolist() == a[45:].tolist()
    assert r.by_time("x")[:, 1] == pytest.approx((3 - a[45:]) / ((1 - a[45:]) ** 2 + 6), abs=1e-13)
