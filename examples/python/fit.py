"""Fits two rate constants to measurements. Each generation of the search is one batch."""

from pathlib import Path

import birk
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import differential_evolution

solver = birk.Solver(Path(__file__).parent.parent / "rober.ode", t1=1e4, at="log:0.1:1e4:20")
measured = solver.solve(k1=0.07, k3=2e4)["y1"]  # made up, so that the answer is known


def misfit(logarithms: NDArray[np.float64]) -> NDArray[np.float64]:
    result = solver.solve(k1=10 ** logarithms[0], k3=10 ** logarithms[1])
    return np.where(result.ok, ((result.by_time("y1") - measured) ** 2).sum(axis=1), np.inf)


best = differential_evolution(
    misfit,
    [(-3, 0), (3, 6)],
    vectorized=True,
    updating="deferred",
    polish=False,
    seed=1,
    atol=1e-12,
)
print(f"k1 = {10 ** best.x[0]:.3g}, k3 = {10 ** best.x[1]:.3g}")
