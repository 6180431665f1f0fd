"""Judges the case of a seed, and reduces a case that breaks its relation."""

from dataclasses import replace
from random import Random

import birk
import numpy as np

from .cases import generate
from .formulas import names_in
from .relations import RELATIONS, ROUNDING_TIMES, is_dose_modifier, traced
from .runs import RTOL, Runs, Skip

BOUND = 1000 * RTOL
HOLDS, BROKEN, REFUSED = "holds", "BROKEN", "REFUSED"
FAULTS = (BROKEN, REFUSED)


def distance(a, b):
    return np.nan_to_num(abs(a - b) / (0.01 + np.maximum(abs(a), abs(b))), nan=np.inf)


class Trial:
    def __init__(self, seed):
        self.seed = seed
        self.relation = RELATIONS[seed % len(RELATIONS)]
        self.case = generate(Random(seed), constraints=self.relation is not traced)

    def sides(self, case, runs=None):
        return self.relation(case, Random(f"relation {self.seed}"), (runs or Runs()).solve)

    def nudged(self, case, direction, size):
        random = Random(direction)
        for name, value in (case.parameters | case.start).items():
            is_time = name.startswith(("tau", "due")) or is_dose_modifier(name)
            if not is_time or self.relation in ROUNDING_TIMES:
                case = case.with_input(name, value * (1 + size * random.uniform(-1, 1)))
        return case

    def is_ill_conditioned(self, case, sides):
        """Whether a change of the inputs by a few tolerances moves each disputed value, on both
        sides, by a tenth of the gap. The error that each step may make could then explain it."""
        gap, moved = distance(*sides), np.zeros_like(sides)
        for direction in range(3):
            for size in (-10 * RTOL, 10 * RTOL):
                others = self.sides(self.nudged(case, direction, size))
                moved = np.maximum(moved, list(map(distance, sides, others)))
        return (moved > gap / 10)[:, gap > BOUND].all()

    def verdict(self, case):
        """HOLDS, a fault, or why the relation says nothing, such as a run's failure status."""
        try:
            sides = self.sides(case)
            if distance(*sides).max() <= BOUND:
                return HOLDS
            return "ill-conditioned" if self.is_ill_conditioned(case, sides) else BROKEN
        except Skip as reason:
            return str(reason)
        except birk.InputError:
            return REFUSED

    def reduced(self, verdict):
        """A case with the same verdict, from which no part can be taken."""
        case = self.case
        while less := next((c for c in smaller(case) if self.verdict(c) == verdict), None):
            case = less
        return case

    def write(self, verdict, folder):
        case, runs = self.reduced(verdict), Runs()
        try:
            outcome = "\n\n".join(map(str, self.sides(case, runs)))
        except (Skip, birk.InputError) as reason:
            outcome = str(reason)
        runs.write(folder)
        report = f"{self.relation.__doc__}\n{case.outputs} at {case.times}\n\n{outcome}\n"
        (folder / "outcome.txt").write_text(report)


def smaller(case):
    """The cases that lack one part of this one."""
    for part in ("events", "records", "terms", "times"):
        items = getattr(case, part)
        for k in range(len(items) - (part == "times")):
            yield replace(case, **{part: items[:k] + items[k + 1 :]})
    formulas = [f"{state} {term}" for state, term in case.terms]
    formulas += [f"{event.root} {event.assignments}" for event in case.events]
    formulas += [row.get("CMT", "") for row in case.records]
    for part in ("constraints", "start", "parameters"):
        items = getattr(case, part)
        for name in items:
            others = [residual for z, residual in case.constraints.items() if z != name]
            if name not in names_in(" ".join([*formulas, *others, "gain w x0"])):
                yield replace(case, **{part: {k: v for k, v in items.items() if k != name}})
