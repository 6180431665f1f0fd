"""A visual predictive check: do a trial's medians lie where 1,000 simulated trials put them?

With a file name as its argument, it also draws the check.
"""

import sys
from pathlib import Path

import birk
import pandas

EXAMPLES = Path(__file__).parent.parent


def medians(trials: int, seed: int) -> pandas.DataFrame:
    """The median of the measured concentrations, for each simulated trial, arm and time."""
    return birk.sweep(
        EXAMPLES / "population.ode",
        {"eta_CL,eta_V": f"mvnormal:{EXAMPLES / 'omega.csv'}"},
        records=EXAMPLES / "trial.csv",
        samples=trials,
        seed=seed,
        draws="own",
        noise={"eps": "normal:0:0.1"},
        at=[1, 4, 12, 38, 48],
        columns="conc*(1+eps)",
        summary=True,
        by="ARM,sample",
        quantiles=0.5,
    ).to_pandas()


simulated = medians(1000, seed=0).groupby(["ARM", "t"])["q50"]
check = pandas.DataFrame({"low": simulated.quantile(0.025), "high": simulated.quantile(0.975)})
# The trial is made up, so one more simulated trial stands in for its measurements.
check["observed"] = medians(1, seed=1).groupby(["ARM", "t"])["q50"].first()
inside = check["observed"].between(check["low"], check["high"])
print(check.round(2))
print(f"{inside.sum()} of {len(check)} medians lie in their 95% interval")

if len(sys.argv) > 1:
    from matplotlib.figure import Figure

    arms = check.reset_index().groupby("ARM")
    figure = Figure(figsize=(9, 3), layout="constrained")
    for axes, (name, arm) in zip(figure.subplots(1, len(arms), sharey=True), arms, strict=True):
        axes.vlines(arm["t"], arm["low"], arm["high"], linewidth=8, alpha=0.3, label="simulated")
        axes.plot(arm["t"], arm["observed"], "ko", markersize=4, label="observed")
        axes.set(title=name, xlabel="t (h)")
    figure.axes[0].set_ylabel("median concentration (mg/L)")
    figure.axes[0].legend()
    figure.savefig(sys.argv[1])
