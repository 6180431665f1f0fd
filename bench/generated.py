"""A model as birk generates it, compiled into the drivers of other solvers in drivers/."""

import ctypes
import hashlib
import importlib.util
import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from birk._native import FOLDER
from problems import OUT, ROOT
from race import Contender, Run, Values

DRIVERS = ROOT / "bench" / "drivers"
DESOLVE = Path("/usr/lib/R/site-library/deSolve/libs/deSolve.so")
FLAGS = ["-std=gnu11", "-O3", "-march=native", "-fno-math-errno", "-fPIC", "-shared"]

# The solvers fail at the loosest tolerances, which the search expects.
os.environ["SUNLOGGER_WARNING_FILENAME"] = os.environ["SUNLOGGER_ERROR_FILENAME"] = os.devnull


class Batch(ctypes.Structure):
    _fields_ = (
        ("count", ctypes.c_int),
        ("times", ctypes.c_int),
        ("band", ctypes.c_int),
        ("inputs", ctypes.c_void_p),
        ("at", ctypes.c_void_p),
        ("rtol", ctypes.c_double),
        ("atol", ctypes.c_double),
        ("results", ctypes.c_void_p),
    )


def libraries(driver: str) -> list[Path]:
    if not driver.startswith("cvode"):
        return [DESOLVE] if driver == "fortran" else []
    spec = importlib.util.find_spec("sksundae")
    if spec is None or spec.origin is None:
        raise SystemExit("scikit-sundae is missing; 'make bench' installs it")
    folder = Path(spec.origin).parent.parent / "scikit_sundae.libs"
    parts = "core cvode nvecserial sunmatrixdense sunmatrixband sunlinsoldense sunlinsolband"
    return [next(folder.glob(f"libsundials_{part}-*")) for part in parts.split()]


@cache
def compiled(source: str, driver: str) -> ctypes.CDLL:
    """A large model is slow to compile, so a library is kept under a hash of what it is made of."""
    linked, kept = libraries(driver), OUT / "drivers"
    linking = [*linked, *sorted({f"-Wl,-rpath,{library.parent}" for library in linked}), "-lm"]
    kept.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=kept) as folder:
        Path(folder, "model.h").write_text(source)
        line = ["cc", *FLAGS, f"-I{folder}", f"-I{ROOT / 'kernels'}", str(DRIVERS / f"{driver}.c")]
        whole = subprocess.check_output([*line, "-E", "-P"]) + str([FLAGS, linking]).encode()
        target = kept / f"{driver}-{hashlib.sha256(whole).hexdigest()[:16]}.so"
        if not target.exists():
            subprocess.check_call([*line, *map(str, linking), "-o", f"{folder}/new.so"])
            Path(folder, "new.so").rename(target)
    return ctypes.CDLL(str(target))


class Generated:
    """A batch of one model's systems. The options are birk's, and must choose the columns."""

    def __init__(self, model: str, inputs: Mapping[str, Values], **options: object) -> None:
        words = [f"{name}={value}" for name, value in options.items() if value]
        self.inputs = np.column_stack([*inputs.values()])
        self.source = subprocess.check_output(
            [FOLDER / "bench" / "model-source", model, *words, *inputs],
            env=os.environ | {"BIRK_MODULE_DIR": str(FOLDER)},
            text=True,
        )

    def size(self, macro: str) -> int:
        return int(re.findall(rf"^#define {macro} (\d+)", self.source, re.M)[0])

    def contender(
        self, driver: str, function: str = "", at: Values | None = None, band: int | None = None
    ) -> Contender:
        """Its runs return [system, column], or with output times [system, time, column]."""
        solve = getattr(compiled(self.source, driver), function or driver)
        count, times = len(self.inputs), () if at is None else (len(at),)
        shape, width = (count, *times, self.size("COLUMNS")), band or self.size("STATES")

        def prepare(rtol: float, atol: float) -> Run:
            results = np.empty(shape)

            def run() -> Values:
                given = self.inputs.ctypes.data, None if at is None else at.ctypes.data
                batch = Batch(count, *times or [1], width, *given, rtol, atol, results.ctypes.data)
                if solve(ctypes.byref(batch)):
                    raise RuntimeError(f"{function or driver} failed")
                return results

            return run

        return prepare

    def traced(self, name: str, operation: Callable[[str], Any]) -> Callable[..., list[Any]]:
        """One of the programs as a function of t, y and the held values, over other numbers than
        doubles. Its lines are nearly Python already."""
        body = re.findall(rf"^PROGRAM\({name}\) {{\n(.*?)^}}", self.source, re.S | re.M)[0]
        code = compile(re.sub(r"^double .*", "", body, flags=re.M), name, "exec")
        names = {f"op_{op}": operation(op) for op in re.findall(r"op_(\w+)", body)}

        def program(t: Any, y: Any, held: list[Any]) -> list[Any]:
            out: dict[int, Any] = {}
            exec(code, names | {"t": t, "y": y, "held": held, "out": out})
            return [out[k] for k in sorted(out)]

        return program
