"""Spreads a sweep over Dask's workers. The solver is pickled, and prepared again in each."""

import birk
import numpy as np
from dask.distributed import Client

if __name__ == "__main__":
    solver = birk.Solver("kaps", threads=1)
    parts = np.array_split(np.logspace(0, 6, 100_000), 8)
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        results = client.gather(client.map(solver.solve, [{"mu": part} for part in parts]))
    errors = np.concatenate([result["error"] for result in results])
    print(f"{errors.size} systems, all within 1e-6: {errors.max() < 1e-6}")
