"""MICM, NCAR's solver for atmospheric chemistry, as PyPI's musica ships it.

It takes reactions with mass-action rates, and no other equations. They are read off birk's f: each
product of parameters and states in it is one reaction.
"""

import operator
from collections import defaultdict
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import sympy
from generated import Generated
from musica import mechanism_configuration as configuration
from musica.micm import MICM, RosenbrockSolverParameters, SolverState, SolverType
from problems import SYSTEMS, Problem, entrant
from race import Entrant, Run, Values

# These are its vectorised solvers. All cells of one state share their steps and one error norm.
METHODS = {
    "Rodas4": SolverType.rosenbrock_dae6,
    "Rodas3": SolverType.rosenbrock_dae4,
    "Ros3": SolverType.rosenbrock,
}
CELLS = (SYSTEMS, 32, 4)
MOST_STEPS = 100_000


class Reaction(NamedTuple):
    constants: Values  # for each system
    reactants: Values  # how many of each species
    products: Values


def operation(name: str) -> Any:
    return getattr(operator, "truediv" if name == "div" else name, None) or sympy.Function(name)


def reactions_of(problem: Problem, code: Generated) -> list[Reaction] | None:
    """None unless f is a polynomial in which only a reactant can be used up."""
    t, y = sympy.Symbol("t"), sympy.symbols(f"y:{len(problem.start)}")
    p = list(sympy.symbols(f"p:{len(problem.model.parameters)}"))
    held = [*p, *code.traced("hoist", operation)(t, y, p)]
    changes: dict[Any, Values] = defaultdict(lambda: np.zeros(len(y)))
    for k, slope in enumerate(map(sympy.expand, code.traced("rhs", operation)(t, y, held))):
        if slope.has(t, sympy.Function) or not slope.is_polynomial(*y):
            return None
        for rate, change in slope.as_coefficients_dict().items():
            changes[rate][k] = change
    reactions = []
    for rate, change in changes.items():
        ((orders, constant),) = sympy.Poly(rate, *y).terms()
        constants = sympy.lambdify(p, constant)(*problem.parameters.T) * np.ones(SYSTEMS)
        reactants = np.array(orders, float)
        if np.any(change[reactants == 0] < 0):
            return None
        # A term such as -2 y uses up more than it has, and is the same reaction at twice the rate.
        scale = np.max(-change / np.maximum(reactants, 1), initial=1)
        reactions.append(Reaction(scale * constants, reactants, reactants + change / scale))
    return reactions


def mechanism_of(names: tuple[str, ...], reactions: list[Reaction]) -> Any:
    species = [configuration.Species(name=name) for name in names]
    gas = configuration.Phase(name="gas", species=species)

    def side(counts: Values) -> list[tuple[Any, float]]:
        return [(one, float(count)) for one, count in zip(species, counts, strict=True) if count]

    defined = [
        configuration.UserDefined(
            name=str(k), reactants=side(r.reactants), products=side(r.products), gas_phase=gas
        )
        for k, r in enumerate(reactions)
    ]
    return configuration.Mechanism(name="bench", species=species, phases=[gas], reactions=defined)


class Cells:
    """Some of the systems in one state, with the rate constants set beforehand."""

    def __init__(self, solver: Any, problem: Problem, constants: Values) -> None:
        names, count = problem.model.states, constants.shape[1]
        self.solver, self.end, self.state = solver, problem.end, solver.create_state(count)
        self.state.set_conditions([300.0] * count, [1e5] * count)
        rates = {f"USER.{k}": list(row) for k, row in enumerate(constants)}
        self.state.set_user_defined_rate_parameters(rates)
        self.values = self.state.get_internal_state().concentrations
        # Its accessors loop in Python, so they serve only to find where each value lies.
        labels = np.arange(1.0, len(names) * count + 1).reshape(count, -1)
        self.state.set_concentrations(dict(zip(names, labels.T.tolist(), strict=True)))
        self.places = np.argsort(list(self.values))[-labels.size :].reshape(count, -1)
        self.state.set_concentrations(
            {name: [value] * count for name, value in zip(names, problem.start, strict=True)}
        )
        self.start = self.values[:]

    def solve(self) -> None:
        self.values[:] = self.start
        if self.solver.solve(self.state, self.end).state != SolverState.Converged:
            raise RuntimeError("MICM failed")


class Ends:
    """Reading the values through Python is slow, so it waits until the clock has stopped."""

    def __init__(self, groups: list[Cells]) -> None:
        self.groups = groups

    def __array__(self, *_: object, **__: object) -> Values:
        return np.vstack([np.array(list(group.values))[group.places] for group in self.groups])


def micm_entrant(problem: Problem, code: Generated) -> Entrant | None:
    reactions = reactions_of(problem, code)
    if reactions is None:
        return None
    mechanism = mechanism_of(problem.model.states, reactions)
    constants = np.array([reaction.constants for reaction in reactions])

    def prepare(method: Any, cells: int, rtol: float, atol: float) -> Run:
        settings = RosenbrockSolverParameters(
            rtol, [atol] * len(problem.start), max_number_of_steps=MOST_STEPS
        )
        solver = MICM(mechanism=mechanism, solver_type=method, solver_parameters=settings)
        groups = [Cells(solver, problem, part) for part in np.hsplit(constants, SYSTEMS // cells)]

        def run() -> Any:
            for group in groups:
                group.solve()
            return Ends(groups)

        return run

    ways = {
        f"{name} on {cells} cells": partial(prepare, method, cells)
        for name, method in METHODS.items()
        for cells in CELLS
    }
    return entrant(ways, SYSTEMS)
