"""Ranks a mechanism's reactions by how much they move the ignition delay, from one run."""

from pathlib import Path

import birk
import numpy as np

result = birk.sweep(
    Path(__file__).parent.parent / "hydrogen.yaml",
    fuel="H2",
    oxidizer="O2:1,N2:3.76",
    set={"T": 1100},
    t1=1,
    stop="T > T(0)+400",
    columns="T",
    sensitivity="r*",
)
values, reactions = result.sensitivity_axes
shares = result.sensitivities[0, 0, values.index("t")] / result["t"][0]
for k in np.argsort(-abs(shares))[:5]:
    print(f"{reactions[k]:>4}: d log(delay) / d log(rate) = {shares[k]:+.3f}")
