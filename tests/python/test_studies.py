"""Records, figures and summaries from Python."""

import pickle
from pathlib import Path

import birk
import numpy as np
import pandas
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
DECAY = birk.Model("par k=0.5\nx'=-k*x\ninit x=1")


def test_records_come_as_a_data_frame():
    records = pandas.DataFrame(
        {
            "ID": ["a", "a", "a", "007", "007"],
            "TIME": [0, 1, 2, 5, 6],
            "AMT": pandas.array([9, None, None, None, None], "Int64"),
            "k": [1, np.nan, np.nan, 2, 2],
            "DV": [None, 3.5, 1.5, 0.5, 0.25],
        }
    )
    rows = birk.sweep(DECAY, records=records, keep="DV", rtol=1e-9)
    assert list(rows["ID"]) == ["a", "a", "007", "007"]
    assert list(rows["DV"]) == [3.5, 1.5, 0.5, 0.25]
    assert rows["x"] == pytest.approx([10 / np.e, 10 / np.e**2, 1, np.e**-2], rel=1e-8)
    with pytest.raises(birk.InputError, match=r"^records: row 3: TIME 0.5 comes after 1"):
        birk.sweep(DECAY, records=records.assign(TIME=[0, 1, 0.5, 5, 6]), keep="DV")


def test_a_summary_is_what_pandas_makes_of_the_rows():
    study = {"records": EXAMPLES / "trial.csv", "keep": "ARM", "columns": "conc,max(conc)"}
    study |= {"vary": {"CL": "lognormal:1.4:0.3"}, "samples": 50, "draws": "own", "at": [6, 30]}
    rows = birk.sweep(EXAMPLES / "oral.ode", **study).to_pandas()
    summary = birk.sweep(EXAMPLES / "oral.ode", **study, summary=True, by="ARM", quantiles=[0.1])
    table = summary.to_pandas().set_index(["variable", "ARM", "t"])
    wanted = rows.groupby(["ARM", "t"])["conc"]
    assert table.loc["conc"]["q10"].sort_index().values == pytest.approx(wanted.quantile(0.1))
    assert table.loc["conc"]["std"].sort_index().values == pytest.approx(wanted.std())
    assert list(table.loc["max(conc)"]["count"]) == [200] * 3


def test_a_population_is_the_same_from_a_file_and_from_memory():
    study = {"vary": {"eta_CL,eta_V": f"mvnormal:{EXAMPLES / 'omega.csv'}"}, "samples": 6}
    study |= {"noise": {"p": "normal:0:0.1", "a": "uniform:0:1"}, "draws": "own", "at": [6, 30]}
    study |= {"columns": ["conc", "p", "a", "conc*(1+p)+a"], "keep": "ARM"}
    model, trial = EXAMPLES / "population.ode", EXAMPLES / "trial.csv"
    rows = birk.sweep(model, records=trial, **study)
    framed = birk.sweep(model, records=pandas.read_csv(trial, na_values="."), **study)
    pandas.testing.assert_frame_equal(rows.to_pandas(), framed.to_pandas(), check_exact=True)
    assert rows["conc*(1+p)+a"] == pytest.approx(rows["conc"] * (1 + rows["p"]) + rows["a"])
    assert len(set(rows["eta_V"])) == 12 * 6
    assert len(set(rows["p"])) == 12 * 6 * 2
    grid = rows.to_xarray(grid=True)
    assert grid["p"].dims == ("row", "sample", "t")
    assert grid["sample"].values.tolist() == list(range(6))
    medians = birk.sweep(model, records=trial, **study, summary=True, by="sample").to_pandas()
    wanted = rows.to_pandas().groupby(["sample", "t"])["p"].median()
    assert medians[medians["variable"] == "p"]["q50"].values == pytest.approx(wanted.values)


def test_draws_and_noise_go_with_a_table_in_memory():
    drawn = {"samples": 2, "draws": "own", "noise": "e=normal:0:1", "columns": "e"}
    rows = birk.sweep(DECAY, {"x": "uniform:1:2"}, params={"k": [1, 1]}, **drawn)
    assert len(set(rows["x(0)"])) == len(set(rows["e"])) == 4
    assert rows["sample"].tolist() == [0, 1, 0, 1]
    with pytest.raises(birk.InputError, match="put specs in vary"):
        birk.sweep(DECAY, params={"k": [1, 1], "x": "uniform:1:2"}, **drawn)
    with pytest.warns(RuntimeWarning, match="give draws='own'"):
        birk.sweep(DECAY, {"k": "uniform:1:2"}, records=TRIAL, keep="DV", samples=2)
    with pytest.raises(birk.InputError, match="noise is for a sweep"):
        birk.Solver(birk.Model("x'=-x", noise="e=normal:0:1", columns="x+e"))


def test_a_table_in_memory_is_summarised_by_its_labels():
    table = {"k": [1, 2, 3], "kind": ["=slow", "fast", "fast"]}
    summary = birk.sweep(DECAY, params=table, t1=1, summary=True, by="kind")
    assert list(summary["kind"]) == ["=slow", "fast"]
    assert summary["mean"] == pytest.approx([np.exp(-1), np.exp([-2, -3]).mean()], rel=1e-5)


def test_a_solver_takes_times_for_each_system():
    at = np.array([[1, 2, 30], [0.5, 4, np.nan]])
    solver = birk.Solver(DECAY, rtol=1e-9, atol=1e-20)
    result = solver.solve(k=[1, 2], at=at)
    assert result.by_time("x") == pytest.approx(np.exp(-at * [[1], [2]]), rel=1e-7, nan_ok=True)
    assert solver.solve(k=0.1)["x"] == pytest.approx(np.exp(-2))
    with pytest.raises(birk.InputError, match="system 1 are out of order"):
        solver.solve(at=[[1, 2, 3], [1, 3, 2]])
    with pytest.raises(birk.InputError, match="different lengths"):
        solver.solve(k=[1, 2, 3], at=at)


TRIAL = pandas.DataFrame(
    {
        "ID": ["a", "a", "b", "b", "b"],
        "TIME": [0, 1, 0, 1, 2],
        "AMT": [1, 0, 3, 0, 0],
        "DV": [np.nan, 0.5, np.nan, 1.5, 0.75],
    }
)


def test_a_solver_with_records_gives_the_rows_of_a_sweep():
    options = {"records": TRIAL, "keep": "DV", "sensitivity": "k", "verify": True, "rtol": 1e-8}
    solver = birk.Solver(DECAY, **options, backend="portable")
    for k in [0.5, 1, 2], [3], np.linspace(0.1, 1, 500):
        rows = solver.solve(k=k).to_pandas()
        wanted = birk.sweep(DECAY, {"k": k}, **options, backend="portable")
        pandas.testing.assert_frame_equal(rows, wanted.to_pandas(), check_exact=True)
        exact = np.where(rows["ID"] == "a", 2, 4) * np.exp(-rows["k"] * rows["t"])
        assert rows["x"].values == pytest.approx(exact.values, rel=1e-7)
        assert rows["d(x)/d(k)"].values == pytest.approx((-rows["t"] * exact).values, rel=1e-6)


def test_a_solver_with_records_forgets_the_inputs_of_each_call():
    solver = birk.Solver(DECAY, records=TRIAL, set={"k": 2}, at=[1, 2], rtol=1e-8)
    both = solver.solve({"k": [1, 3]}, x=0)
    assert both.by_time("x") == pytest.approx(
        np.array([1, 1, 3, 3])[:, None] * np.exp(-np.outer([1, 3, 1, 3], [1, 2])), rel=1e-6
    )
    with pytest.raises(birk.InputError, match="different lengths"):
        solver.solve(k=[1, 2], x=[1, 2, 3])
    with pytest.raises(birk.InputError, match="not a finite number"):
        solver.solve(k=np.nan)
    out = np.empty((2, 2))
    pickle.loads(pickle.dumps(solver)).solve(out={"x": out})
    assert out == pytest.approx(np.outer([2, 4], np.exp([-2, -4])), rel=1e-6)
    assert np.array_equal(solver.solve().by_time("x"), out)


def test_records_given_to_solve_serve_that_call_alone(tmp_path):
    solver = birk.Solver(DECAY, keep="DV", t1=2, rtol=1e-8)
    TRIAL.to_csv(tmp_path / "trial.csv", index=False)
    for records in TRIAL, tmp_path / "trial.csv":
        assert solver.solve(k=1, records=records)["DV"].tolist() == [0.5, 1.5, 0.75]
    with pytest.raises(birk.InputError, match="row 2: TIME -1 comes after 0"):
        solver.solve(records=TRIAL.assign(TIME=[0, -1, 0, 1, 2]))
    own = solver.solve(records=TRIAL.assign(k=[1, 1, 2, 2, 2]))
    assert own["x"] == pytest.approx([2 / np.e, 4 / np.e**2, 4 / np.e**4], rel=1e-7)
    assert solver.solve(k=1)["x"] == pytest.approx(np.exp(-2), rel=1e-7)


def test_a_solver_with_records_fits_them():
    truth = birk.sweep(DECAY, records=TRIAL, keep="DV", set={"k": 0.7}, rtol=1e-10)["x"]
    solver = birk.Solver(DECAY, records=TRIAL, keep="DV", sensitivity="k", rtol=1e-10)
    k = 0.1
    for _ in range(8):
        rows = solver.solve(k=k)
        k += (truth - rows["x"]) @ rows["d(x)/d(k)"] / np.sum(rows["d(x)/d(k)"] ** 2)
    assert k == pytest.approx(0.7, rel=1e-8)


def test_a_solver_takes_later_records_that_need_another_kernel():
    model = birk.Model("par k=1,D1=0.5\nx'=-k*x")
    plain = {"ID": [1, 1], "TIME": [0, 1], "AMT": [2, 0]}
    steady = plain | {"SS": [1, 0], "II": [1, 0], "RATE": [-2, 0]}
    solver = birk.Solver(model, records=plain, sensitivity="D1", verify=True)
    assert solver.solve()["x"] == pytest.approx([2 * np.exp(-1)], rel=1e-5)
    rows = solver.solve(records=steady)
    assert rows["x"] == pytest.approx([4 * np.expm1(0.5) / np.expm1(1)], rel=1e-5)
    assert rows["d(x)/d(D1)"] == pytest.approx([(8 - 4 * np.exp(0.5)) / np.expm1(1)], rel=1e-5)
    assert solver.solve()["x"] == pytest.approx([2 * np.exp(-1)], rel=1e-5)


def test_a_prepared_solver_equilibrates_by_what_each_call_gives():
    model = birk.Model.from_function(lambda t, y, u: [u - y[0]], y0=[0], params={"u": 3})
    solver = birk.Solver(model, equilibrate={"u": 2}, t1=1, backend="portable")
    for inputs, start in ({}, 2), ({"y0": 7}, 7), ({}, 2):
        assert solver.solve(inputs)["y0"] == pytest.approx(3 + (start - 3) / np.e, rel=1e-5)
    for nothing in {}, True:
        result = birk.sweep(model, {"u": [1, 5]}, equilibrate=nothing, t1=1, backend="portable")
        assert result["y0"] == pytest.approx([1, 5])
    with pytest.raises(birk.InputError, match="not None"):
        birk.Solver(model, equilibrate={"u": None}, t1=1)
