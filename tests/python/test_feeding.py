"""Results in arrays keep a GPU at work. The stand-in counts its attempts, and runs no kernel."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from birk._native import FOLDER

ROBER = Path(__file__).parents[2] / "examples" / "rober.ode"
STANDIN = {
    "GPU": "A100",
    "MULTIPROCESSORS": 2,
    "SKIP": 1,
    "ATTEMPTS": 80,
    "ATTEMPT_SECONDS": 4e-6,
    "SLOW_EVERY": 100_000,
    "SLOW_BY": 300,
    "REPORT": 1,
}
CALLS = [
    "birk.sweep(model, {'k1': k1}, **options)",
    "birk.sweep(model, params={'k1': k1, 'run': k1 > 0.5}, keep='run', verify=True, **options)",
    "birk.Solver(model, verify=True, **options).solve(k1=k1)",
    "birk.Solver(model, records={'ID': [1, 1], 'TIME': [0, 1]}, **options).solve(k1=k1)",
]


@pytest.mark.parametrize("call", CALLS)
def test_a_device_does_not_run_empty(call):
    if not (FOLDER / "with-cuda-standin").exists():
        pytest.skip("needs the stand-in driver")
    script = (
        f"import birk, numpy; model = {str(ROBER)!r}; k1 = numpy.linspace(0.01, 1, 3_000_000); "
        f"options = dict(backend='cuda', t1=1e5); {call}"
    )
    settings = {f"BIRK_STANDIN_{name}": str(value) for name, value in STANDIN.items()}
    report = subprocess.run(
        [FOLDER / "with-cuda-standin", sys.executable, "-c", script],
        env=os.environ | settings,
        capture_output=True,
        text=True,
        check=True,
    ).stderr
    assert float(re.findall(r"threads_at_work=(\S+)", report)[0]) >= 0.9
