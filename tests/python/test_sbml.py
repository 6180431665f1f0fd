"""SBML from Python."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import birk
import numpy as np

DOSING = Path(__file__).parents[2] / "examples/dosing.xml"


def test_a_file_its_text_and_a_pickle_agree_on_many_threads():
    def solve(source):
        return birk.Solver(source, t1=5, backend="portable").solve(dose=[100, 200])["drug"]

    sources = [DOSING, DOSING.read_text(), pickle.loads(pickle.dumps(birk.Model(DOSING)))] * 3
    with ThreadPoolExecutor(4) as pool:
        for drug in pool.map(solve, sources):
            np.testing.assert_allclose(drug, np.array([20, 40]) * np.exp(-0.5), rtol=1e-6)
