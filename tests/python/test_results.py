"""Sensitivities as arrays, grids in xarray, and the caller's own arrays."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import birk
import numpy as np
import pytest
from birk._native import FOLDER

DECAY = "par k=1,a=1\nx'=-k*x\nz'=a\ninit x=1"


def test_sensitivities_are_one_array():
    k, t = np.array([1, 2, 3])[:, None], np.array([0.5, 1])
    result = birk.Solver(DECAY, t1=1, at=t, sensitivity=["k", "x"]).solve(k=k.ravel())
    assert result.sensitivity_axes == (["x", "z"], ["k", "x(0)"])
    assert result.sensitivities.shape == (3, 2, 2, 2)
    assert result.sensitivities[:, :, 0, 0] == pytest.approx(-t * np.exp(-k * t), rel=1e-5)
    by_start = result.to_xarray()["sensitivity"].sel(value="x", parameter="x(0)")
    assert by_start.values == pytest.approx(np.exp(-k * t), rel=1e-5)


def test_a_grid_has_a_dimension_for_each_axis():
    vary = {"k": [1, 2], "a": "lin:5:5:1", "z": "uniform:0:1"}
    result = birk.sweep(
        DECAY, vary, params={"x": [1, 2, 3]}, samples=4, t1=1, at=[0.5, 1], sensitivity="a"
    )
    data = result.to_xarray(grid=True)
    assert data["x"].dims == ("row", "k", "a", "sample", "t")
    assert data["x(0)"].dims == ("row",) and data["z(0)"].dims == ("sample",)
    assert data["x"].sel(row=2, k=2, a=5, t=1).values == pytest.approx(
        [3 * np.exp(-2)] * 4, rel=1e-5
    )
    assert data["sensitivity"].shape == (3, 2, 1, 4, 2, 2, 1)
    assert birk.sweep(DECAY, {"x": [1, 2]}).to_xarray(grid=True)["x"].dims == ("x(0)",)
    with pytest.raises(birk.InputError, match="whole sweep"):
        birk.sweep(DECAY, {"k": [1, 2]}, shard="0/2").to_xarray(grid=True)


def test_a_solver_fills_the_callers_arrays():
    solver, both = birk.Solver(DECAY, t1=1), np.ones((3, 2))
    solver.solve(x=both[:, 0], k=[1, 2, 3], out={"x": both[:, 0], "z": both[:, 1]})
    assert both == pytest.approx(np.column_stack([np.exp([-1, -2, -3]), [1, 1, 1]]), rel=1e-5)
    for wrong, says in (
        (np.ones(2), "3 values"),
        (np.ones(3, "f4"), "float64"),
        ([0] * 3, "no array"),
    ):
        with pytest.raises(birk.InputError, match=says):
            solver.solve(k=[1, 2, 3], out={"x": wrong})


def test_arrays_on_the_host():
    if not importlib.util.find_spec("jax"):
        pytest.skip("needs JAX")
    script = Path(__file__).with_name("on_host.py")
    subprocess.run([sys.executable, "-m", "pytest", "-q", script], check=True)


def test_arrays_on_the_device():
    if not (FOLDER / "with-cuda-standin").exists():
        pytest.skip("needs the stand-in driver")
    script = Path(__file__).with_name("on_device.py")
    command = [FOLDER / "with-cuda-standin", sys.executable, "-m", "pytest", "-q", script]
    subprocess.run(command, check=True, env=os.environ | {"BIRK_STANDIN_DEVICES": "2"})


def test_precision_reaches_the_kernel():
    if not (FOLDER / "with-cuda-standin").exists():
        pytest.skip("needs the stand-in driver")
    script = """
import birk
solvers = [birk.Solver("kaps", backend="cuda", precision=p) for p in ("auto", "double")]
mixed, double = (solver.solve(mu=[10.0, 1e3])["y1"] for solver in solvers)
assert (mixed != double).any() and abs(mixed / double - 1).max() < 1e-6, (mixed, double)
"""
    subprocess.run([FOLDER / "with-cuda-standin", sys.executable, "-c", script], check=True)
