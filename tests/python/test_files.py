"""birk's files, as NumPy, h5py and xarray read and write them."""

import subprocess
import time

import birk
import h5py
import numpy as np
import pandas as pd
import pytest
import xarray
from birk._native import FOLDER

needs_hdf5 = pytest.mark.skipif(not (FOLDER / "birk-hdf5.so").exists(), reason="HDF5 was not found")


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = [(10, 1.5, "Köln"), (-1, 0.25, "=A1")]
    np.save("in.npy", np.array(table, [("mu", ">i2"), ("y1", "<f4"), ("site", "U6")]))


def write(output):
    options = "--params in.npy --keep site --at 0.5,1 --seed 5 --backend portable -o"
    subprocess.run([FOLDER / "birk", "sweep", "kaps", *options.split(), output], check=True)
    return output


def test_npy_has_the_columns_and_bits_of_the_csv():
    rows, text = np.load(write("o.npy")), pd.read_csv(write("o.csv"), converters={"y2": float})
    assert list(rows.dtype.names) == list(text.columns)
    assert rows["mu"].tolist() == [10, 10, -1, -1]
    assert rows["site"].tolist() == ["Köln", "Köln", "=A1", "=A1"]
    assert rows["status"].tolist() == [0] * 4
    assert np.array_equal(rows["y2"], text["y2"])


@needs_hdf5
def test_hdf5_opens_in_h5py_and_xarray():
    rows = np.load(write("o.npy"))
    with h5py.File(write("o.h5")) as file:
        assert np.array_equal(file["y2"], rows["y2"])
        assert file["site"].asstr()[0] == "Köln"
        assert file.attrs["model"] == birk.Model("kaps").text
        assert (file.attrs["format_version"], file.attrs["seed"]) == (1, 5)
        assert (file.attrs["rtol"], file.attrs["birk_version"]) == (1e-6, birk.__version__)
    with xarray.open_dataset("o.h5") as data:
        assert data["y2"].dims == ("row",)
        assert data.attrs["method"].startswith("radau-iia")


@needs_hdf5
def test_hdf5_keeps_columns_whose_names_it_takes_for_paths(tmp_path):
    (tmp_path / "in.csv").write_text("mu,a/b,a_b,.\n1,x,y,z\n")
    options = "--params in.csv --keep a/b,a_b,. --columns mu,y1/y2 --backend portable -o o.h5"
    subprocess.run([FOLDER / "birk", "sweep", "kaps", *options.split()], check=True)
    with h5py.File("o.h5") as file:
        assert [file[name].asstr()[0] for name in ("_a_b", "a_b", "_.")] == ["x", "y", "z"]
        assert file["y1_y2"][0] == pytest.approx(np.exp(-1), rel=1e-5)


@needs_hdf5
def test_hdf5_holds_no_time_of_writing(tmp_path):
    first = (tmp_path / write("a.h5")).read_bytes()
    time.sleep(1.1)
    assert (tmp_path / write("b.h5")).read_bytes() == first
