"""Fits three rate constants from 64 starts at once, by Levenberg and Marquardt's method."""

import birk
import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]


def robertson(t: float, y: Values, k1: float, k2: float, k3: float) -> list[float]:
    first, second, third = k1 * y[0], k2 * y[1] ** 2, k3 * y[1] * y[2]
    return [third - first, first - second - third, second]


NAMES = ["k1", "k2", "k3"]
model = birk.Model.from_function(robertson, [1, 0, 0], {"k1": 0.07, "k2": 2e7, "k3": 3e4})
solver = birk.Solver(
    model, t1=1e4, at="log:0.01:1e4:13", columns="log(y0),log(y1)", sensitivity=NAMES
)


def simulate(logarithms: Values) -> tuple[Values, Values]:
    """The values, and their derivatives by the logarithms of the constants."""
    constants = np.exp(logarithms)
    result = solver.solve(dict(zip(NAMES, constants.T, strict=True)))
    values = np.stack([result.by_time(name) for name in result.sensitivity_axes[0]], axis=-1)
    slopes = result.sensitivities.reshape(len(constants), -1, len(NAMES)) * constants[:, None]
    return values.reshape(len(constants), -1), slopes


measured = simulate(np.log([[0.07, 2e7, 3e4]]))[0]  # made up, so that the answer is known
guesses = np.log([0.1, 1e7, 1e4]) + np.random.default_rng(1).uniform(-3, 3, (64, 3))
damping, (values, slopes) = np.ones(len(guesses)), simulate(guesses)
for _ in range(25):
    normal = slopes.swapaxes(1, 2) @ slopes + damping[:, None, None] * np.eye(len(NAMES))
    moves = np.linalg.solve(normal, slopes.swapaxes(1, 2) @ (measured - values)[..., None])
    trials = guesses + moves[..., 0].clip(-2, 2)
    new_values, new_slopes = simulate(trials)
    better = ((new_values - measured) ** 2).sum(axis=1) < ((values - measured) ** 2).sum(axis=1)
    guesses[better], values[better], slopes[better] = (
        trials[better],
        new_values[better],
        new_slopes[better],
    )
    damping *= np.where(better, 0.2, 5)

best = guesses[((values - measured) ** 2).sum(axis=1).argmin()]
print(", ".join(f"{name} = {k:.3g}" for name, k in zip(NAMES, np.exp(best), strict=True)))
print(f"{np.isclose(guesses, best, atol=1e-3).all(axis=1).sum()} of {len(guesses)} starts agree")
