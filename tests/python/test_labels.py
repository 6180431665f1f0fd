"""IDs and kept columns come back as they went in, whichever way the table and the sweep go."""

import birk
import numpy as np
import pandas
import pytest

DECAY = birk.Model("par k=0.5\nx'=-k*x\ninit x=0\n@ total=1")
LOOKALIKES = [
    ["1_11", "11_1"],
    ["1.1", "1.10"],
    ["7", "007"],
    ["1e3", "1000"],
    ["+1", "1"],
    ["0", "-0"],
    ["1", "\u0661"],
    ["0.5", "9007199254740993"],
    ["99999999999999999998", "99999999999999999999"],
]


def dosed(ids, **more):
    """Subject j has a dose of j + 1 at 0, and is observed at 1."""
    amounts = [amount for j in range(len(ids)) for amount in (j + 1, 0)]
    columns = {"ID": np.repeat(ids, 2), "TIME": [0, 1] * len(ids), "AMT": amounts}
    return pandas.DataFrame(columns | {name: np.repeat(v, 2) for name, v in more.items()})


@pytest.fixture(params=["memory", "file"])
def given(request, tmp_path):
    def as_table(frame):
        frame.to_csv(tmp_path / "table.csv", index=False)
        return frame if request.param == "memory" else tmp_path / "table.csv"

    return as_table


@pytest.mark.parametrize("labels", LOOKALIKES)
def test_labels_that_look_like_one_number_stay_apart(given, labels):
    study = {"records": given(dosed(labels, lot=labels)), "keep": "lot"}
    rows = birk.sweep(DECAY, **study)
    assert rows["ID"].tolist() == rows["lot"].tolist() == labels
    summary = birk.sweep(DECAY, **study, summary=True, by="ID,lot")
    assert summary["ID"].tolist() == summary["lot"].tolist() == labels
    assert summary["mean"] == pytest.approx(np.exp(-0.5) * np.array([1, 2]), rel=1e-5)

    table = {"params": given(pandas.DataFrame({"x": [1, 2], "lot": labels})), "keep": "lot"}
    assert (
        birk.sweep(DECAY, {"k": [1, 2]}, **table)["lot"].tolist() == np.repeat(labels, 2).tolist()
    )
    assert birk.sweep(DECAY, **table, summary=True, by="lot")["lot"].tolist() == labels


@pytest.mark.parametrize(
    "ids", [[3, 10], [-1, 0], [1.5, 2.25], [2**62, 2**62 + 1], ["1.10", "2.5"]]
)
def test_ids_keep_their_type(given, ids):
    found = birk.sweep(DECAY, records=given(dosed(ids)))["ID"]
    assert found.tolist() == ids
    assert found.dtype.kind == np.array(ids).dtype.kind


def test_measurements_with_gaps_are_numbers(given):
    records = given(dosed([1, 2, 3], DV=["0.50", ".", "0.5"], WT=["70.50", "1e2", "NA"]))
    rows = birk.sweep(DECAY, records=records, keep="DV,WT")
    assert rows["DV"] == pytest.approx([0.5, np.nan, 0.5], nan_ok=True)
    assert rows["WT"] == pytest.approx([70.5, 100, np.nan], nan_ok=True)


KEPT = [
    np.array([True, False]),
    np.array([0.1, 0.2], np.float32),
    np.array([2**63 + 1, 2**63 + 2], np.uint64),
    np.array([2**53 + 1, 2**53], np.int64),
    np.array(["2024-01-01", "2024-01-02"], "datetime64[D]"),
]
TEXTS = [np.array(["1", "2"]), np.array([" a", "a"]), np.array([1, "1"], object)]


@pytest.mark.parametrize("values", KEPT + TEXTS, ids=lambda values: str(values.dtype))
def test_a_kept_column_of_params_in_memory_is_the_callers_own(values):
    table = {"params": {"x": [1, 2], "t": values}, "keep": "t"}
    for found in (
        birk.sweep(DECAY, **table)["_t"],
        birk.sweep(DECAY, **table, summary=True, by="t")["_t"],
    ):
        assert found.dtype == values.dtype
        assert found.tolist() == values.tolist()
    assert birk.sweep(DECAY, **table, shard="1/2")["_t"].tolist() == values[1:].tolist()


@pytest.mark.parametrize("values", KEPT, ids=lambda values: str(values.dtype))
def test_a_kept_column_of_records_in_memory_keeps_its_type(values):
    records = dict(dosed([1, 2])) | {"lot": np.repeat(values, 2)}
    found = birk.sweep(DECAY, records=records, keep="lot")["lot"]
    assert (found.dtype, found.tolist()) == (values.dtype, values.tolist())


def test_a_kept_column_in_memory_sets_no_input_except_in_a_summary():
    table = {"params": {"x": [1, 1], "k": [1, 2]}, "keep": "k"}
    rows = birk.sweep(DECAY, **table)
    assert rows["k"].tolist() == [1, 2]
    assert rows["x"] == pytest.approx([np.exp(-0.5)] * 2, rel=1e-5)
    mean = birk.sweep(DECAY, **table, summary=True)["mean"]
    assert mean == pytest.approx(np.exp([-1, -2]).mean(), rel=1e-5)
    groups = birk.sweep(DECAY, **table, summary=True, by="k")
    assert groups["k"].tolist() == [1, 2]
    assert groups["mean"] == pytest.approx(np.exp([-1, -2]), rel=1e-5)


def test_large_tables_need_no_temporary_file(given, monkeypatch):
    records = given(dosed([f"subject {j}" for j in range(20_000)]))
    monkeypatch.setenv("TMPDIR", "/nonexistent")
    monkeypatch.setattr("tempfile.tempdir", "/nonexistent")
    rows = birk.sweep(DECAY, records=records)
    assert rows["ID"][-1] == "subject 19999"
    assert rows["x"] == pytest.approx(np.exp(-0.5) * np.arange(1, 20_001), rel=1e-5)


def test_a_plot_names_systems_by_their_labels(given, tmp_path):
    table = given(pandas.DataFrame({"x": [1, 2], "site": ["Oslo", "Rome"]}))
    rows = birk.sweep(DECAY, params=table, keep="site", at=[0, 1], plot=tmp_path / "p.svg")
    assert rows["site"].tolist() == ["Oslo", "Oslo", "Rome", "Rome"]
    assert "site=Rome" in (tmp_path / "p.svg").read_text()


def test_a_summary_uses_a_kept_column_that_names_an_input():
    table = {"x": np.array([1.0, 3.0])}
    rows = birk.sweep(DECAY, params=table)
    summary = birk.sweep(DECAY, params=table, keep="x", summary=True)
    assert summary["mean"] == pytest.approx([rows["x"].mean()]) and rows["x"].min() > 0
