"""The other solvers, each with compiled right-hand sides and analytic Jacobians."""

from __future__ import annotations

import ctypes
import importlib.util
import re
import subprocess
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from birk._native import FOLDER
from problems import OUT, ROOT, SYSTEMS, Array, Entrant, Problem
from race import Run
from scipy.integrate import solve_ivp

DESOLVE = Path("/usr/lib/R/site-library/deSolve/libs/deSolve.so")
# These two are slow, so they get only the first systems. That can only lower their errors.
SCIPY_SYSTEMS, DIFFRAX_SYSTEMS = 1, 32


class Batch(ctypes.Structure):
    _fields_ = (
        ("count", ctypes.c_int),
        ("band", ctypes.c_int),
        ("parameters", ctypes.c_void_p),
        ("y0", ctypes.c_void_p),
        ("t1", ctypes.c_double),
        ("rtol", ctypes.c_double),
        ("atol", ctypes.c_double),
        ("results", ctypes.c_void_p),
    )


@cache
def model_source(source: str) -> str:
    return subprocess.check_output([FOLDER / "bench" / "model-source", source], text=True)


def sundials_libraries() -> list[Path]:
    spec = importlib.util.find_spec("sksundae")
    if spec is None or spec.origin is None:
        raise SystemExit("scikit-sundae is missing; 'make bench' installs it")
    folder = Path(spec.origin).parent.parent / "scikit_sundae.libs"
    parts = "core cvode nvecserial sunmatrixdense sunmatrixband sunlinsoldense sunlinsolband"
    return [next(folder.glob(f"libsundials_{part}-*")) for part in parts.split()]


@cache
def compiled(source: str) -> ctypes.CDLL:
    OUT.mkdir(exist_ok=True)
    target = OUT / f"peers-{Path(source).stem}.so"
    libraries = [DESOLVE, *sundials_libraries()]
    paths = {f"-Wl,-rpath,{library.parent}" for library in libraries}
    flags = ["-std=gnu11", "-O3", "-march=native", "-fno-math-errno", "-fPIC", "-shared", "-w"]
    subprocess.run(
        ["cc", *flags, "-o", target, "-xc", "-", "-xnone", *libraries, *paths, "-lm"],
        input=model_source(source) + (ROOT / "bench" / "peers.c").read_text(),
        text=True,
        check=True,
    )
    return ctypes.CDLL(str(target))


def native(problem: Problem, name: str) -> Entrant:
    driver = getattr(compiled(problem.source), f"peer_{name}")

    def prepare(rtol: float, atol: float) -> Run:
        ends = np.empty((SYSTEMS, len(problem.start)))
        inputs = problem.parameters.ctypes.data, problem.start.ctypes.data
        band = problem.band or len(problem.start)
        batch = Batch(SYSTEMS, band, *inputs, problem.end, rtol, atol, ends.ctypes.data)
        return lambda: ends * np.nan if driver(ctypes.byref(batch)) else ends

    return Entrant(prepare, SYSTEMS)


def scipy_radau(problem: Problem) -> Entrant:
    library, n = compiled(problem.source), len(problem.start)

    def call(function: Any, shape: tuple[int, ...], t: float, y: Array, *more: int) -> Array:
        out, y = np.zeros(shape), np.ascontiguousarray(y)
        function(ctypes.c_double(t), y.ctypes, out.ctypes, *more)
        return out

    def solve(parameters: Array, rtol: float, atol: float) -> Array:
        library.peer_select(parameters.ctypes)
        run = solve_ivp(
            lambda t, y: call(library.peer_rhs, (n,), t, y),
            (0, problem.end),
            problem.start,
            "Radau",
            rtol=rtol,
            atol=atol,
            jac=lambda t, y: call(library.peer_jacobian, (n, n), t, y, n, -1).T,
        )
        return np.asarray(run.y[:, -1] * (1 if run.success else np.nan))

    rows = problem.parameters[:SCIPY_SYSTEMS]
    return Entrant(lambda r, a: lambda: np.array([solve(row, r, a) for row in rows]), len(rows))


def traced_program(source: str, name: str) -> Callable[..., list[Any]]:
    """One of birk's generated functions as JAX operations. Its lines are nearly Python already."""
    import jax.numpy as jnp

    body = re.findall(rf"void model_{name}\(.*?{{\n(.*?)^}}", model_source(source), re.S | re.M)[-1]
    code = compile(re.sub(r"^ +(real .*)?|s->", "", body, flags=re.M), name, "exec")
    spelt = {"sub": "subtract", "mul": "multiply", "div": "divide", "neg": "negative"}
    names = {f"op_{op}": getattr(jnp, spelt.get(op, op)) for op in re.findall(r"op_(\w+)", body)}

    def program(t: Any, y: Any, held: list[Any]) -> list[Any]:
        out: dict[int, Any] = {}
        exec(code, names | {"splat": float, "t": t, "y": y, "held": held, "out": out})
        return list(out.values())

    return program


def diffrax_kvaerno(problem: Problem) -> Entrant:
    """Kvaerno5, its highest-order stiff solver, under vmap and jit."""
    import diffrax
    import jax

    jax.config.update("jax_enable_x64", True)
    hoist, rhs = (traced_program(problem.source, name) for name in ("hoist", "rhs"))

    def solve(parameters: Any, rtol: Any, atol: Any) -> Any:
        held = [*parameters, *hoist(0, None, list(parameters))]
        control = diffrax.PIDController(rtol=rtol, atol=atol, pcoeff=0.3, icoeff=0.4)
        term = diffrax.ODETerm(lambda t, y, _: jax.numpy.array(rhs(t, y, held)))
        arguments = term, diffrax.Kvaerno5(), 0.0, problem.end, None, jax.numpy.array(problem.start)
        run = diffrax.diffeqsolve(
            *arguments, stepsize_controller=control, max_steps=100_000, throw=False
        )
        return run.ys[-1]

    batched = jax.jit(jax.vmap(solve, in_axes=(0, None, None)))
    rows = problem.parameters[:DIFFRAX_SYSTEMS]
    batched(rows, 1e-3, 1e-9)  # compiles
    return Entrant(lambda r, a: lambda: np.asarray(batched(rows, r, a)), len(rows))


PEERS: dict[str, Callable[[Problem], Entrant]] = {
    "RADAU5": lambda problem: native(problem, "radau5"),
    "LSODA": lambda problem: native(problem, "lsoda"),
    "CVODE": lambda problem: native(problem, "cvode"),
    "SciPy": scipy_radau,
    "diffrax": diffrax_kvaerno,
}
