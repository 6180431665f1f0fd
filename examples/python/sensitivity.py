"""Which of Robertson's rate constants decide how much of the first species is left at t = 100?"""

from pathlib import Path

import birk
import numpy as np
from SALib.analyze import sobol as analysis
from SALib.sample import sobol as sampling

model = birk.Model(Path(__file__).parent.parent / "rober.ode")
names = list(model.parameters)
problem = {"num_vars": len(names), "names": names, "bounds": [[-1, 1]] * len(names)}

doublings = sampling.sample(problem, 4096, calc_second_order=False, seed=1)
rates = {name: model.default(name) * 2 ** doublings[:, k] for k, name in enumerate(names)}
result = birk.sweep(model, params=rates, t1=100)
indices = analysis.analyze(problem, result["y1"], calc_second_order=False, seed=1)

for k in np.argsort(-indices["ST"]):
    print(f"{names[k]}: total index {indices['ST'][k]:.2f}")
