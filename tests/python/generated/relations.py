"""The relations. Each solves a case in two ways, and returns two arrays that must agree."""

from dataclasses import replace
from random import Random

import numpy as np

from .cases import DOSE, END, OTHER, RESET, Event
from .forms import rows, sbml_text, traced_text
from .formulas import names_in, substituted
from .runs import ATOL, RTOL, Skip

TIGHT = {"rtol": RTOL / 1e4, "atol": ATOL / 1e4, "max_steps": 30000}


def moving_states(case):
    return [state for state in case.start if state.startswith("x")]


def is_dose_modifier(name):
    return name.startswith(("F_", "ALAG_"))


def without_dose_modifiers(parameters):
    return {name: value for name, value in parameters.items() if not is_dose_modifier(name)}


def reset(case, random, solve):
    """An occasion after a reset equals a new subject, whatever was under way before it."""
    fresh, interrupted = rows(case), random.randint(1, 32) / 4
    before = [row for row in fresh if row["TIME"] <= interrupted]
    before.append({"TIME": interrupted, "EVID": OTHER})
    both = [*before, fresh[0] | {"EVID": RESET}, *fresh[1:]]
    return solve(case, records=fresh), solve(case, records=both)[-len(case.times) :]


def with_plain_doses(case):
    """The same case without ADDL, lags or bioavailabilities."""
    records = [row for row in case.records if row["EVID"] != DOSE]
    for row in (row for row in case.records if row["EVID"] == DOSE):
        lag = case.parameters.get(f"ALAG_{row['CMT']}", 0)
        first = row["TIME"] + lag
        plain = {name: row[name] for name in row if name not in ("II", "ADDL")}
        plain["AMT"] *= case.parameters.get(f"F_{row['CMT']}", 1)
        for time in (first + k * row.get("II", 0) for k in range(row.get("ADDL", 0) + 1)):
            records.append(plain | {"TIME": time, "late": -1 if lag else time > row["TIME"]})
    return replace(case, records=records, parameters=without_dose_modifiers(case.parameters))


def solve_plain(case, solve, **options):
    """A lagged dose comes before the rows of its time, and any other further dose after them."""
    if not case.records:
        return solve(case, **options)
    ordered = sorted(rows(case), key=lambda row: (row["TIME"], row.get("late", False)))
    kept = [row for row in ordered if row["TIME"] <= case.times[-1]]
    return solve(case, records=[{k: row[k] for k in row if k != "late"} for row in kept], **options)


def two_parts(case, random, solve):
    """A run that is stopped, and started again from its results, equals one run."""
    cut, plain = random.uniform(0.1, END - 0.1), with_plain_doses(case)
    carried = [*case.outputs, "gain", "w"]
    first = replace(plain, times=[*(t for t in case.times if t < cut), cut])
    early = solve_plain(first, solve, columns=carried, read=carried)
    left = [row for row in plain.records if row["TIME"] > cut]
    for row in plain.records:
        if "RATE" in row and 0 < (given := (cut - row["TIME"]) * row["RATE"]) < row["AMT"]:
            left.append(row | {"TIME": cut, "AMT": row["AMT"] - given})
    second = replace(plain, t0=cut, times=[t for t in case.times if t > cut], records=left)
    for name, value in zip(carried, early[-1], strict=True):
        if name not in case.constraints:
            second = second.with_input(name, float(value))
    return solve(case), np.vstack([early[:-1, :-2], solve_plain(second, solve)])


def units(case, random, solve):
    """Other units for the time and for each state change nothing, if atol follows them."""
    tick = random.choice([1, 60, 86400, 1 / 1024])
    unit = {name: random.choice([1, 1e-9, 1e-3, 7, 1e6]) for name in case.outputs}
    old = {name: f"({name}/{size})" for name, size in (unit | {"t": tick}).items()}

    def converted(formula, factor=1):
        return f"{factor}*({substituted(formula, old)})"

    def event(e):
        assigned = {k: converted(new, unit.get(k, 1)) for k, new in e.assignments.items()}
        return Event(e.sign, converted(e.root), assigned)

    def record(row):
        size = unit.get(row.get("CMT"), 1)
        factors = {"TIME": tick, "II": tick, "AMT": size, "RATE": size / tick}
        return row | {name: row[name] * factors[name] for name in factors if name in row}

    other = replace(
        case,
        start={state: value * unit[state] for state, value in case.start.items()},
        parameters={k: v * tick if "ALAG" in k else v for k, v in case.parameters.items()},
        terms=[(state, converted(term, unit[state] / tick)) for state, term in case.terms],
        constraints={z: converted(residual) for z, residual in case.constraints.items()},
        events=[event(e) for e in case.events],
        records=[record(row) for row in case.records],
        times=[time * tick for time in case.times],
    )
    atol = {name: ATOL * size for name, size in unit.items()}
    return solve(case), solve(other, atol=atol) / list(unit.values())


def idle_event(case, random, solve):
    """An event that never fires changes nothing."""
    x = random.choice(moving_states(case))
    root = random.choice([f"{x}-1e6", "t-100", f"sin(5*t+{x})-1.01", f"tanh({case.outputs[-1]})-2"])
    events = list(case.events)
    events.insert(random.randint(0, len(events)), Event(random.choice([1, -1]), root, {x: "1e3"}))
    return solve(case), solve(replace(case, events=events))


def column(case, random, solve):
    """One more column changes no other."""
    templates = ("max({})", "argmin({})", "integral({}^2)", "mean(abs({}-0.4321))", "heav({}-0.3)")
    extra = random.choice([*templates, "count({}>0.4321)", "period({}<0.6789)"])
    extra = extra.format(random.choice(case.outputs))
    return solve(case), solve(case, columns=[*case.outputs, extra])


def tolerance(case, random, solve):
    """A much tighter run gives the same results."""
    return solve(case), solve(case, **TIGHT)


def sbml(case, random, solve):
    """The SBML form agrees with the .ode form. A dose into a species is an amount."""
    if any(names_in(event.root) & case.constraints.keys() for event in case.events):
        raise Skip("not in SBML")
    species = [state for state in moving_states(case) if random.random() < 0.5]
    volume = random.choice([1, 4])
    records = [
        row | {k: row[k] * volume for k in ("AMT", "RATE") if k in row and row["CMT"] in species}
        for row in case.records
    ]
    other = replace(case, records=records)
    return solve(case), solve(other, text=sbml_text(case, species, volume))


def traced(case, random, solve):
    """The traced form agrees with the .ode form."""
    return solve(case), solve(case, text=traced_text(case))


def sensitivity(case, random, solve):
    """Sensitivities equal central differences, where the two one-sided differences agree."""
    if case.constraints:  # Sensitivities do not cover lags or bioavailabilities beside these.
        case = replace(case, parameters=without_dose_modifiers(case.parameters))
    inputs = {k: v for k, v in (case.parameters | case.start).items() if k not in ("w", "n")}
    salt, h = random.random(), 1e-5
    name = max(inputs, key=lambda k: Random(f"{salt}{k}").random())  # the same in a reduced case
    by = f"{name}(0)" if name in case.start else name
    found = solve(case, sensitivity=name, read=[f"d({y})/d({by})" for y in case.outputs])
    below, here, above = (
        solve(case.with_input(name, inputs[name] + step), **TIGHT) for step in (-h, 0, h)
    )
    central = (above - below) / (2 * h)
    if (abs(above - 2 * here + below) / h > 1e-3 * (1 + abs(central))).any():
        raise Skip("on a kink")
    return found / 100, central / 100  # A difference has fewer digits than a state.


RELATIONS = (reset, two_parts, units, idle_event, column, tolerance, sbml, traced, sensitivity)
# These round the times differently on their two sides, which may part instants that coincide.
ROUNDING_TIMES = (units, sbml, traced)
