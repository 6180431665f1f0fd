"""Mechanisms, against Cantera itself and against values that it gave."""

import json
import pickle
from pathlib import Path

import birk
import cantera as ct
import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
HYDROGEN = ROOT / "examples/hydrogen.yaml"
EVERY_FEATURE = ROOT / "tests/reference/every-feature.yaml"
IGNITIONS = list(
    map(json.loads, (ROOT / "tests/reference/ignition.jsonl").read_text().splitlines())
)
TIGHT = {"rtol": 1e-11, "atol": 1e-18}


def advanced(gas, time, reactor="constant-pressure", isothermal=False):
    kind = ct.IdealGasReactor if reactor == "constant-volume" else ct.IdealGasConstPressureReactor
    vessel = kind(gas, energy="off" if isothermal else "on", clone=False)
    network = ct.ReactorNet([vessel])
    network.rtol, network.atol, network.max_steps = 1e-13, 1e-20, 10**6
    network.advance(time)
    return vessel.phase


def assert_agrees(result, gas, row=0):
    assert result.ok.all()
    got = [result[name][row] for name in ("T", "P", *(f"X_{s}" for s in gas.species_names))]
    np.testing.assert_allclose(got, [gas.T, gas.P, *gas.X], rtol=1e-8, atol=1e-17)


@pytest.mark.parametrize(
    "row", IGNITIONS, ids=lambda r: f"{r['mechanism']}-{r['reactor']}-{r['T']}"
)
def test_ignition(row):
    large = "hexane" in row["mechanism"]
    model = birk.Model(
        row["mechanism"], phase=row["phase"], reactor=row["reactor"], mixture=row["X"]
    )
    options = {"set": {"T": row["T"], "P": row["P"]}, "backend": "portable"}
    options |= {"rtol": 1e-6, "atol": 1e-12} if large else {"rtol": 1e-8}
    bound = 1e-5 if large else 1e-6
    ignited = birk.sweep(model, stop="T > T(0) + 400", t1=10, **options)
    later = birk.sweep(model, t1=row["t"], **options)
    assert ignited["t"][0] == pytest.approx(row["delay"], rel=bound)
    assert later["T"][0] == pytest.approx(row["T_at_t"], rel=bound)
    for name, fraction in row["X_at_t"].items():
        assert later[f"X_{name}"][0] == pytest.approx(fraction, rel=10 * bound)


@pytest.mark.parametrize("isothermal", [False, True])
@pytest.mark.parametrize("reactor", ["constant-pressure", "constant-volume"])
@pytest.mark.parametrize("start", [(950, 2.5e5), (1300, 5e3), (1150, 3e6)])
def test_every_feature(reactor, isothermal, start):
    gas = ct.Solution(EVERY_FEATURE, "gas")
    gas.TP = start
    options = {"reactor": reactor, "isothermal": isothermal, "backend": "portable", **TIGHT}
    result = birk.sweep(EVERY_FEATURE, set=dict(zip("TP", start, strict=True)), t1=2e-3, **options)
    assert_agrees(result, advanced(gas, 2e-3, reactor, isothermal))


def test_reference_pressure(tmp_path):
    path = tmp_path / "bar.yaml"
    path.write_text(HYDROGEN.read_text().replace("NASA7", "NASA7\n    reference-pressure: 1 bar"))
    result = birk.sweep(path, t1=1e-3, backend="portable", **TIGHT)
    assert_agrees(result, advanced(ct.Solution(path), 1e-3))


def test_ratio_multipliers_and_derived_columns():
    fuel, air = {"H2": 2, "H2O": 0.1, "O2": 0.05}, "O2:1, N2:3.76, H2:0.01"
    gas = ct.Solution(HYDROGEN)
    gas.set_equivalence_ratio(0.7, fuel, air)
    gas.set_multiplier(2.5, 0)
    options = {"columns": ["T", "P", "X_*", "density", "heat_release", "Y_OH"], **TIGHT}
    vary = {"phi": [0.7], "r1": [2.5]}
    result = birk.sweep(
        HYDROGEN, vary, fuel=fuel, oxidizer=air, t1=5e-5, backend="portable", **options
    )
    gas = advanced(gas, 5e-5)
    assert_agrees(result, gas)
    got = [result[name][0] for name in ("density", "heat_release", "Y_OH")]
    np.testing.assert_allclose(got, [gas.density, gas.heat_release_rate, gas["OH"].Y[0]], 1e-7)


def test_solution_array_in_and_out():
    gas = ct.Solution("h2o2.yaml")
    cells = ct.SolutionArray(gas, (2, 2))
    cells.TPX = [[1000, 1200], [1400, 1600]], 2e5, "H2:2, O2:1, AR:7"
    options = {"t1": 1e-4, "backend": "portable", **TIGHT}
    for result in (
        birk.sweep("h2o2.yaml", params=cells, **options),
        birk.sweep("h2o2.yaml", params=cells, columns="T,P,Y_*", **options),
        birk.Solver("h2o2.yaml", **options).solve(cells),
    ):
        after = result.to_solution_array(gas)
        gas.TPX = 1400, 2e5, "H2:2, O2:1, AR:7"
        wanted = np.hstack(advanced(gas, 1e-4).TPY)
        np.testing.assert_allclose(np.column_stack(after.TPY)[2], wanted, rtol=1e-8, atol=1e-17)
        assert list(after.t) == [1e-4] * 4


def test_a_pickled_mechanism_keeps_its_options_and_stop():
    model = birk.Model(HYDROGEN.read_text(), reactor="constant-volume", columns="P")
    copy = pickle.loads(pickle.dumps(model.with_stop("T > 1500")))
    result = birk.sweep(copy, t1=1, backend="portable")
    assert list(result) == ["system", "t", "P", "status", "steps"]
    assert birk.STATUSES[result["status"][0]] == "stopped" and result["P"][0] > 1.2e5
