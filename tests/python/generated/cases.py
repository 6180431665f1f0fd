"""A model with its records, and the generator that draws one.

Every state decays and its sources are bounded, so no solution blows up. Times are multiples of 1/4,
so that switches, events, records and observations often fall on one instant.
"""

from dataclasses import dataclass, field, replace

END = 8.0
OBSERVE, DOSE, OTHER, RESET = range(4)


@dataclass(frozen=True)
class Event:
    """No assignment reads another's target, so their order does not matter."""

    sign: int  # as in .ode files; 0 is used only for an event at the start
    root: str
    assignments: dict


@dataclass
class Case:
    start: dict = field(default_factory=dict)
    parameters: dict = field(default_factory=dict)  # the names of times begin with "tau"
    terms: list = field(default_factory=list)  # (state, a term of its rate)
    constraints: dict = field(default_factory=dict)  # unknown: residual
    events: list = field(default_factory=list)
    records: list = field(default_factory=list)  # rows other than observations, as mappings
    times: list = field(default_factory=list)
    t0: float = 0.0

    @property
    def outputs(self):
        return [*self.start, *self.constraints]

    def rate(self, state):
        return "+".join(term for owner, term in self.terms if owner == state) or "0"

    def with_input(self, name, value):
        if name in self.start:
            return replace(self, start=self.start | {name: value})
        return replace(self, parameters=self.parameters | {name: value})


# In a template, x is a state, y is another, and u is a state or an algebraic unknown. Each of a,
# c and T is a new parameter: an amplitude, a threshold and a time.
SMOOTH = (
    "{a}*tanh({u})",
    "{a}*sin({u}+t)",
    "-{a}*{u}/(1+{u}**2)",
    "{a}*cos(3*t/{T})",
    "{a}*exp(-(4*(t-{T}))**2)",
    "{a}/(1+exp(-20*({u}-{c})))",
    "-{x}**3",
)
SWITCHED = (
    "{a}*heav(t-{T})",
    "where((t>{T})&(t<{T}+0.25),4*{a},0)",
    "where(mod(t,{T})<0.125,4*{a},0)",
    "{a}*floor(t/{T})/8",
    "{a}*sign(sin(3*t/{T}))",
    "{a}*max(sin(3*t/{T}),0)",
    "{a}*sqrt(max(t-{T},0))",
    "{a}*heav({y}-{c})",
    "where({y}>{c},-{a}*{x},{a})",
    "where(({y}<{c})|(t>{T}),{a},0)",
    "{a}*tanh(abs({u}-{c}))",
    "{a}*min(max({u},0),{c})",
    "{a}*tanh(max({u}-{c},0)**1.5)",
    "{a}*floor(2*tanh({y})+{c})",
)
CONSTRAINTS = (
    "{z}-{a}*{x}+{y}",
    "{z}+{z}**3-{a}*{x}",
    "2*{z}+sin({z})-{x}-{a}*heav(t-{T})",
    "{z}*(1+{y}**2)-max({x},{c})",
    "{z}+tanh({z})-{a}*sin(t)-{y}",
)
# The state n counts the firings. The state v is a volume, and `due` is the time of the next dose.
EVENTS = (
    (1, "{x}-{c}", {"{x}": "{x}-{a}"}),
    (-1, "{x}-{c}", {"{x}": "{x}+{a}"}),
    (1, "{u}-{c}", {"{y}": "{y}/2"}),
    (-1, "{u}-{c}", {}),
    (-1, "{x}-{c}", {"{x}": "{c}", "{y}": "{y}+{a}"}),
    (1, "{x}-{y}-{c}", {"{x}": "{x}+{a}", "{y}": "{y}+{a}"}),
    (-1, "{x}/v-{c}", {"{x}": "{x}*0.6", "v": "v*0.6"}),
    (1, "t-{T}", {"{x}": "{x}+{a}"}),
    (1, "t-{T}", {"gain": "gain/2"}),
    (1, "{x}-{c}", {"gain": "gain*0.75"}),
    (1, "sin(3*t/{T}+1)", {"{x}": "{a}"}),
    (1, "t-due", {"due": "due+{T}", "{x}": "{x}+{a}"}),
    (0, "t", {"{x}": "{x}+{a}"}),
)


class Generator:
    def __init__(self, random):
        self.random = random
        self.case = Case(parameters={"gain": 1.0, "w": 1.0})
        self.states = [f"x{k}" for k in range(random.randint(2, 4))]
        self.slow = []  # A fast state that an event sets back would fire it thousands of times.

    def amount(self, low=0.2, high=2.0):
        return round(self.random.uniform(low, high), 5)

    def time(self, latest=END):
        return self.random.randint(1, int(4 * latest)) / 4

    def parameter(self, stem, value):
        name = f"{stem}{len(self.case.parameters)}"
        self.case.parameters[name] = value
        return name

    def filling(self, templates, x=None, **given):
        x = x or self.random.choice(self.states)
        y = self.random.choice([state for state in self.states if state != x])
        names = {"x": x, "y": y, "u": self.random.choice([x, y, *self.case.constraints])} | given
        new = {"a": ("a", self.amount()), "c": ("c", self.amount(0.1, 1.2))}
        new["T"] = ("tau", self.time(5))
        return names | {k: self.parameter(*new[k]) for k in new if f"{{{k}}}" in templates}

    def formula(self, templates, **given):
        template = self.random.choice(templates)
        return template.format(**self.filling(template, **given))

    def add_state(self, x):
        self.case.start[x] = self.random.choice([0.0, self.amount(), self.amount()])
        decay = self.parameter("k", self.amount(0.1, 1.5))
        terms = [f"-{decay}*{self.random.choice(['gain*', 'w*', ''])}{x}"]
        terms += [self.formula(SMOOTH, x=x) for _ in range(self.random.randint(0, 2))]
        terms += [self.formula(SWITCHED, x=x) for _ in range(self.random.randint(0, 2))]
        speed = self.random.choice(["", "", "", "", "30*", "10000*"] if x != "x0" else [""])
        self.slow += [] if speed else [x]
        self.case.terms += [(x, speed + term) for term in terms]

    def add_event(self):
        sign, root, assignments = self.random.choice(EVENTS)
        names = self.filling(root + "".join(assignments.values()), self.random.choice(self.slow))
        assigned = {k.format(**names): v.format(**names) for k, v in assignments.items()}
        self.case.events.append(Event(sign, root.format(**names), assigned | {"n": "n+1"}))
        self.case.start["n"] = 0.0
        if "v" in assigned and "v" not in self.case.start:
            self.case.start["v"] = 1.0
            self.case.terms.append(("v", "0.1*v"))
        if "due" in assigned:
            self.case.start["due"] = self.time(3)

    def add_record(self):
        row = {"TIME": self.random.choice([0.0, self.time(6), self.time(6)])}
        if self.random.random() < 0.2:
            self.case.records.append(row | {"EVID": OTHER, "w": self.amount()})
            return
        row |= {"EVID": DOSE, "AMT": self.amount(), "CMT": self.random.choice(self.states)}
        if self.random.random() < 0.3:
            row |= {"AMT": self.time(2), "RATE": self.random.choice([0.5, 1.0, 4.0])}
        if self.random.random() < 0.3:
            row |= {"II": self.time(2), "ADDL": self.random.randint(1, 3)}
        if self.random.random() < 0.2:
            self.case.parameters[f"ALAG_{row['CMT']}"] = self.time(1)
        if self.random.random() < 0.2:
            self.case.parameters[f"F_{row['CMT']}"] = 0.75
        self.case.records.append(row)


def generate(random, constraints=True):
    generator = Generator(random)
    case = generator.case
    for k in range(random.choice([0, 0, 1, 2]) if constraints else 0):
        case.constraints[f"z{k}"] = generator.formula(CONSTRAINTS, z=f"z{k}")
    for state in generator.states:
        generator.add_state(state)
    for _ in range(random.randint(0, 3)):
        generator.add_event()
    for _ in range(random.choice([0, 0, 1, 2, 4])):
        generator.add_record()
    case.records.sort(key=lambda row: row["TIME"])
    case.times = sorted({generator.time(), generator.amount(0.1, END), generator.amount(), END})
    return case
