"""A case as .ode text, as SBML, as a traced function, and as a table of records."""

import birk

from .cases import OBSERVE, OTHER
from .formulas import as_mathml, as_ode, evaluated


def event_lines(case):
    for event in case.events:
        actions = ";".join(f"{name}={as_ode(new)}" for name, new in event.assignments.items())
        yield f"global {event.sign} {as_ode(event.root)} {{{actions}}}"


def ode_text(case):
    lines = [f"par {name}={value!r}" for name, value in case.parameters.items()]
    for state, value in case.start.items():
        lines += [f"init {state}={value!r}", f"{state}'={as_ode(case.rate(state))}"]
    for unknown, residual in case.constraints.items():
        lines += [f"0={as_ode(residual)}", f"solv {unknown}=0"]
    return "\n".join([*lines, *event_lines(case), ""])


def traced_text(case):
    """The tracer knows no events, so they are added to the text that it writes."""

    def rates(t, y, *parameters):
        values = dict(zip([*case.start, *case.parameters], [*y, *parameters], strict=True))
        return [evaluated(case.rate(state), values | {"t": t}) for state in case.start]

    span = (case.t0, case.times[-1])
    model = birk.Model.from_function(rates, case.start, case.parameters, t_span=span)
    return "\n".join([model.text, *event_lines(case), ""])


def sbml_event(event):
    trigger = as_mathml(f"{event.root}>=0" if event.sign >= 0 else f"0>={event.root}")
    assignments = "".join(
        f'<eventAssignment variable="{name}">{as_mathml(new)}</eventAssignment>'
        for name, new in event.assignments.items()
    )
    return (
        '<event useValuesFromTriggerTime="false">'
        f'<trigger initialValue="{str(event.sign != 0).lower()}" persistent="true">{trigger}'
        f"</trigger><listOfEventAssignments>{assignments}</listOfEventAssignments></event>"
    )


def sbml_reaction(species, rate):
    return (
        f'<reaction id="to_{species}" reversible="true"><listOfProducts>'
        f'<speciesReference species="{species}" stoichiometry="1" constant="true"/>'
        f"</listOfProducts><kineticLaw>{as_mathml(f'cell*({rate})')}</kineticLaw></reaction>"
    )


def sbml_text(case, species, volume):
    """The states in `species` are concentrations in one compartment; the others have rate rules."""
    ruled = {state: value for state, value in case.start.items() if state not in species}
    values = case.parameters | ruled | dict.fromkeys(case.constraints, 0)
    varying = {*ruled, *case.constraints, "gain"}
    lists = {
        "Compartments": [f'<compartment id="cell" size="{volume}" constant="true"/>'],
        "Species": [
            f'<species id="{name}" compartment="cell" initialConcentration="{case.start[name]!r}" '
            'hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>'
            for name in species
        ],
        "Parameters": [
            f'<parameter id="{name}" value="{value!r}" '
            f'constant="{str(name not in varying).lower()}"/>'
            for name, value in values.items()
        ],
        "Rules": [f'<rateRule variable="{x}">{as_mathml(case.rate(x))}</rateRule>' for x in ruled]
        + [f"<algebraicRule>{as_mathml(g)}</algebraicRule>" for g in case.constraints.values()],
        "Reactions": [sbml_reaction(name, case.rate(name)) for name in species],
        "Events": [sbml_event(event) for event in case.events],
    }
    lines = ['<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">']
    lines.append("<model>")
    for kind, items in lists.items():
        lines += [f"<listOf{kind}>", *items, f"</listOf{kind}>"] if items else []
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *lines, "</model></sbml>", ""])


def rows(case):
    """The records with the observations, each of which comes last at its time."""
    first = {"TIME": case.t0, "EVID": OTHER, "w": case.parameters["w"]}
    observations = [{"TIME": time, "EVID": OBSERVE} for time in case.times]
    return sorted([first, *case.records, *observations], key=lambda row: row["TIME"])
