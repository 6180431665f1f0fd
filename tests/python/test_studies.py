"""Records, figures and summaries from Python."""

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
    study |= {"vary": {"CL": "lognormal:1.4:0.3"}, "samples": 50, "at": [6, 30]}
    rows = birk.sweep(EXAMPLES / "oral.ode", **study).to_pandas()
    summary = birk.sweep(EXAMPLES / "oral.ode", **study, summary=True, by="ARM", quantiles=[0.1])
    table = summary.to_pandas().set_index(["variable", "ARM", "t"])
    wanted = rows.groupby(["ARM", "t"])["conc"]
    assert table.loc["conc"]["q10"].sort_index().values == pytest.approx(wanted.quantile(0.1))
    assert table.loc["conc"]["std"].sort_index().values == pytest.approx(wanted.std())
    assert list(table.loc["max(conc)"]["count"]) == [200] * 3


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
