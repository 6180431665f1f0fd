"""The other solvers of the small problems. All but MICM get birk's f and analytic Jacobian."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from generated import Generated, compiled
from problems import SYSTEMS, Problem, entrant
from race import Entrant, Values

# These two are slow, so they get only the first systems. That can only lower their errors.
SCIPY_SYSTEMS, DIFFRAX_SYSTEMS = 1, 32

# Gives None for a problem that the solver cannot take.
Peer = Callable[[Problem, Generated], Entrant | None]


def generate(problem: Problem) -> Generated:
    columns = ",".join(problem.model.states)
    return Generated(problem.source, problem.inputs(), t1=problem.end, columns=columns)


def native(driver: str, *functions: str) -> Peer:
    """The first function should be the likeliest to win, as it sets a limit for the others."""
    return lambda problem, code: entrant(
        {name: code.contender(driver, name, band=problem.band) for name in functions}, SYSTEMS
    )


def micm(problem: Problem, code: Generated) -> Entrant | None:
    from micm import micm_entrant

    return micm_entrant(problem, code)


def scipy_radau(problem: Problem, code: Generated) -> Entrant:
    from scipy.integrate import solve_ivp

    library, n = compiled(code.source, "callbacks"), len(problem.start)

    def call(function: Any, shape: tuple[int, ...], t: float, y: Values) -> Values:
        out, y = np.zeros(shape), np.ascontiguousarray(y)
        function(ctypes.c_double(t), y.ctypes, out.ctypes)
        return out

    def solve(inputs: Values, rtol: float, atol: float) -> Values:
        start = np.empty(n)
        library.select_system(inputs.ctypes, start.ctypes)
        run = solve_ivp(
            lambda t, y: call(library.rhs, (n,), t, y),
            (0, problem.end),
            start,
            "Radau",
            rtol=rtol,
            atol=atol,
            jac=lambda t, y: call(library.jacobian, (n, n), t, y).T,
        )
        return np.asarray(run.y[:, -1] * (1 if run.success else np.nan))

    rows = code.inputs[:SCIPY_SYSTEMS]
    return entrant(
        {"Radau": lambda r, a: lambda: np.array([solve(row, r, a) for row in rows])}, len(rows)
    )


def diffrax_kvaerno(problem: Problem, code: Generated) -> Entrant | None:
    """Kvaerno5, its highest-order stiff solver, under vmap and jit. It has no banded solver."""
    if problem.band:
        return None
    import diffrax
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)
    spelt = {"sub": "subtract", "mul": "multiply", "div": "divide", "neg": "negative"}
    own = {"up_to": lambda a, b: 1.0 * (a <= b), "choose": lambda c, a, b: jnp.where(c != 0, a, b)}
    hoist, rhs = (
        code.traced(name, lambda op: own.get(op) or getattr(jnp, spelt.get(op, op)))
        for name in ("hoist", "rhs")
    )

    def solve(parameters: Any, rtol: Any, atol: Any) -> Any:
        held = [*parameters, *hoist(0, None, list(parameters))]
        control = diffrax.PIDController(rtol=rtol, atol=atol, pcoeff=0.3, icoeff=0.4)
        term = diffrax.ODETerm(lambda t, y, _: jnp.array(rhs(t, y, held)))
        arguments = term, diffrax.Kvaerno5(), 0.0, problem.end, None, jnp.array(problem.start)
        run = diffrax.diffeqsolve(
            *arguments, stepsize_controller=control, max_steps=100_000, throw=False
        )
        return run.ys[-1]

    batched = jax.jit(jax.vmap(solve, in_axes=(0, None, None)))
    rows = problem.parameters[:DIFFRAX_SYSTEMS]
    batched(rows, 1e-3, 1e-9)  # This compiles it.
    return entrant({"Kvaerno5": lambda r, a: lambda: np.asarray(batched(rows, r, a))}, len(rows))


ROSENBROCK = "Rosenbrock (our own)"
PEERS: dict[str, Peer] = {
    ROSENBROCK: native("rosenbrock", "rodas5p", "rodas4", "rodas3"),
    "MICM": micm,
    "CVODE-sparse": native("cvode_sparse", "cvode_sparse"),
    "RADAU5": native("fortran", "radau5"),
    "LSODA": native("fortran", "lsoda"),
    "CVODE": native("cvode_dense", "cvode_dense"),
    "SciPy": scipy_radau,
    "diffrax": diffrax_kvaerno,
}
