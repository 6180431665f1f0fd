"""wheel_check.py WRAPPER: runs an installed wheel, beside a copy of examples/."""

import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

# Of what every manylinux policy allows, all that a program without a window could want.
ALLOWED = {"c", "m", "mvec", "dl", "rt", "pthread", "stdc++", "gcc_s", "z", "atomic"}


def loaded():
    return set(re.findall(r"/\S+\.so[.\d]*$", Path("/proc/self/maps").read_text(), re.MULTILINE))


def use_the_package():
    import birk

    decay = birk.Model.from_function(lambda t, y, k: -k * y, [1], {"k": 1})
    rows = birk.sweep(decay, t1=1, sensitivity="k")
    assert np.allclose(rows["d(y0)/d(k)"], -np.exp(-1))
    assert birk.sweep("examples/hydrogen.yaml", set={"T": 1200}, t1=1e-3)["T"] > 2000
    assert birk.sweep("examples/dosing.xml", t1=20).ok.all()
    assert birk.tableau("nIRK4").A.shape == (4, 4)


def from_the_system(paths):
    foreign = [
        path for path in paths if not path.startswith((sys.prefix, sys.base_prefix + "/lib/python"))
    ]
    return {re.sub(r"^lib|(-[\d.]+)?\.so.*", "", Path(path).name) for path in foreign}


def use_the_command():
    assert "0.36787" in subprocess.check_output(["birk", "sweep", "kaps"], text=True)
    program = Path(sys.modules["birk"].__file__).parent / "native/birk"
    needs = subprocess.check_output([program], env={"LD_TRACE_LOADED_OBJECTS": "1"}, text=True)
    return {os.path.realpath(path) for path in re.findall(r"=> (\S+)", needs)}


assert not any(map(shutil.which, ("cc", "gcc", "clang")))
assert [line for line in importlib.metadata.requires("birk") if "extra" not in line] == [
    "numpy>=1.23"
]
np.random.default_rng()  # this has Python itself load OpenSSL
before = loaded()
use_the_package()
others = from_the_system(loaded() - before | use_the_command()) - ALLOWED
assert not others, f"loaded from the system: {others}"

if Path(sys.argv[1]).exists():
    words = [sys.argv[1], shutil.which("birk"), "sweep", "kaps", "--backend", "cuda"]
    assert "0.36787" in subprocess.check_output(
        words, env=os.environ | {"PATH": os.defpath}, text=True
    )
else:
    print("Skipped: the wheel's cuda back end, which needs the stand-in driver of 'make test'.")
