"""Values that stand for formulas. What is done to them is written down as lines of a model."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ._native import InputError
from ._places import Place, current_place, is_in_reduction, quoted

_SAME = "sin cos tan sinh cosh tanh exp expm1 log log10 log1p sqrt sign floor ceil erf erfc"
#: By the name of a ufunc of NumPy or scipy.special. Truth is 1 or 0.
FORMULAS = {name: name + "({0})" for name in _SAME.split()} | {
    "add": "{0}+{1}",
    "subtract": "{0}-{1}",
    "multiply": "{0}*{1}",
    "divide": "{0}/{1}",
    "floor_divide": "floor({0}/{1})",
    "remainder": "mod({0},{1})",
    "fmod": "if({0}>=0)then(mod({0},abs({1})))else(-mod(-{0},abs({1})))",
    "power": "{0}^{1}",
    "negative": "-{0}",
    "positive": "{0}",
    "absolute": "abs({0})",
    "square": "{0}*{0}",
    "reciprocal": "1/{0}",
    "cbrt": "sign({0})*abs({0})^(1/3)",
    "exp2": "2^{0}",
    "log2": "log({0})/log(2)",
    "logaddexp": "max({0},{1})+log1p(exp(-abs({0}-{1})))",
    "hypot": "sqrt({0}*{0}+{1}*{1})",
    "arcsin": "asin({0})",
    "arccos": "acos({0})",
    "arctan": "atan({0})",
    "arctan2": "atan2({0},{1})",
    "arcsinh": "(2*heav({0})-1)*log1p(abs({0})+{0}*{0}/(1+sqrt(1+{0}*{0})))",
    "arccosh": "log({0}+sqrt({0}*{0}-1))",
    "arctanh": "(log1p({0})-log1p(-{0}))/2",
    "deg2rad": "{0}*" + repr(math.pi / 180),
    "rad2deg": "{0}*" + repr(180 / math.pi),
    "trunc": "sign({0})*floor(abs({0}))",
    "rint": "if(mod({0},2)==0.5)then({0}-0.5)else(floor({0}+0.5))",
    "maximum": "max({0},{1})",
    "minimum": "min({0},{1})",
    "clip": "min(max({0},{1}),{2})",
    "heaviside": "if({0}==0)then({1})else(heav({0}))",
    "less": "{0}<{1}",
    "less_equal": "{0}<={1}",
    "greater": "{0}>{1}",
    "greater_equal": "{0}>={1}",
    "equal": "{0}=={1}",
    "not_equal": "{0}!={1}",
    "logical_and": "{0}&{1}",
    "logical_or": "{0}|{1}",
    "logical_xor": "not({0})!=not({1})",
    "logical_not": "not({0})",
    "where": "if({0})then({1})else({2})",
    "gammaln": "lgamma({0})",
    "expit": "1/(1+exp(-{0}))",
    "logit": "log({0}/(1-{0}))",
    "xlogy": "if(({0}==0)&({1}<=0))then(0)else({0}*log({1}))",
    "j0": "besselj(0,{0})",
    "j1": "besselj(1,{0})",
    "conjugate": "{0}",
}
_ALIASES = {
    "true_divide": "divide",
    "float_power": "power",
    "fabs": "absolute",
    "fmax": "maximum",
    "fmin": "minimum",
    "radians": "deg2rad",
    "degrees": "rad2deg",
    "bitwise_and": "logical_and",
    "bitwise_or": "logical_or",
    "bitwise_xor": "logical_xor",
    "invert": "logical_not",
}
FORMULAS |= {alias: FORMULAS[name] for alias, name in _ALIASES.items()}

#: For each comparison, a difference of its sides that gives the answer that NumPy gives for NaN.
_COMPARISONS = {"less": 1, "less_equal": 1, "equal": 1, "not_equal": 1}
_COMPARISONS |= {"greater": -1, "greater_equal": -1}
_LOGICAL = {name for name in FORMULAS if name.startswith(("logical_", "bitwise_", "invert"))}
#: Of truth values, these give a truth value.
_KEEP_TRUTH = {"multiply", "maximum", "minimum", "fmax", "fmin", "absolute", "clip"}
#: For each function that switches, a formula that has another value on each side.
_SIDES = {
    name: side
    for names, side in {
        "less less_equal greater greater_equal": "",
        "equal not_equal maximum minimum fmax fmin": "{0}>={1}",
        "absolute fabs sign heaviside": "{0}>=0",
        "floor ceil trunc": "floor({0})",
        "rint": "floor({0}+0.5)",
        "floor_divide remainder fmod": "floor({0}/{1})",
        "clip": "({0}>={1})+({0}>={2})",
    }.items()
    for name in names.split()
}
#: Where a function of numbers is NaN.
_OUTSIDE: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("sqrt", "log", "log2", "log10"), lambda x: x < 0),
    **dict.fromkeys(("arcsin", "arccos", "arctanh"), lambda x: (x < -1) | (x > 1)),
    **dict.fromkeys(("power", "float_power"), lambda x, p: (x < 0) & (p != np.floor(p))),
    **dict.fromkeys(("divide", "true_divide"), lambda a, b: np.logical_not(a) & np.logical_not(b)),
    "log1p": lambda x: x < -1,
    "arccosh": lambda x: x < 1,
    "logit": lambda x: (x < 0) | (x > 1),
    "where": lambda condition, a, b: choose(condition, is_nan(a), is_nan(b)),
}


class Untraceable(InputError):
    def __init__(self, cause: str) -> None:
        super().__init__(quoted(current_place()) + cause)

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


def spelt(value: Any) -> str:
    """As an operand."""
    if isinstance(value, Symbol):
        return value.name
    number = float(value)
    if not math.isfinite(number):
        return "(0/0)" if math.isnan(number) else "(1/0)" if number > 0 else "(-1/0)"
    return f"({number!r})" if math.copysign(1, number) < 0 else repr(number)


class Hazard(NamedTuple):
    """An operation that may give NaN. `condition` of the operands is traced only if needed."""

    condition: Callable[..., Any]
    operands: tuple[Any, ...]


class Tape:
    """The formulas so far, each with the name of its intermediate."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.names: dict[str, str] = {}
        self.tables: dict[str, str] = {}
        #: The formulas of _SIDES, each with the line that switches.
        self.switches: dict[str, Place | None] = {}
        #: The lines that add two truth values.
        self.sums_of_truths: list[Place | None] = []
        #: Whether each hazard's result is NaN, by the result's name.
        self.nans: dict[str, Any] = {}

    def record(self, formula: str) -> Symbol:
        return Symbol(self, self.names.setdefault(formula, f"{self.prefix}{len(self.names)}"))

    def note_switch(self, side: str) -> None:
        if side not in self.switches:
            self.switches[side] = current_place()


def is_truth(value: Any) -> bool:
    """Whether NumPy would hold it as a bool."""
    return value.is_truth if isinstance(value, Symbol) else isinstance(value, bool | np.bool_)


def as_number(value: Any) -> Any:
    if not is_truth(value):
        return value
    if not isinstance(value, Symbol):
        return float(value)
    return Symbol(value.tape, value.name, value.varies)


def as_truth(value: Any) -> Any:
    return value if is_truth(value) else value != 0


def is_nan(value: Any) -> Any:
    """Whether it has left a function's domain, is 0/0, or comes from a NaN among the constants."""
    if not isinstance(value, Symbol):
        return math.isnan(value)
    found: Any = False
    for name, hazard in value.hazards.items():
        if name not in value.tape.nans:
            value.tape.nans[name] = hazard.condition(*hazard.operands)
        found = choose(found, True, value.tape.nans[name])
    return found


def choose(condition: Any, yes: Any, no: Any) -> Any:
    """np.where, on scalars."""
    if not (is_truth(yes) and is_truth(no)):
        yes, no = as_number(yes), as_number(no)
    if not isinstance(condition, Symbol):
        return yes if condition else no
    if spelt(yes) == spelt(no):
        return yes
    return _record("where", (as_truth(condition) if condition.hazards else condition, yes, no))


def _is(value: Any, number: float) -> bool:
    return not isinstance(value, Symbol) and bool(value == number)


def _may_be_nan(value: Any) -> bool:
    return bool(value.hazards) if isinstance(value, Symbol) else math.isnan(value)


def _hazards(name: str, operands: tuple[Any, ...], result: str) -> dict[str, Hazard]:
    """In the order of evaluation, so that a condition is asked only if its operands are numbers."""
    last = operands[-1]
    if name == "where":
        return {result: Hazard(_OUTSIDE[name], operands)} if any(map(_may_be_nan, operands)) else {}
    found: dict[str, Hazard] = {}
    for one in operands:
        if isinstance(one, Symbol):
            found = found | one.hazards if found else one.hazards
        elif math.isnan(one):
            return {result: Hazard(lambda: True, ())}
    if name.endswith("divide") and not (isinstance(last, Symbol) and last.varies):
        return found
    if name.endswith("power") and not isinstance(last, Symbol) and last % 1 == 0:
        return found
    return found | {result: Hazard(_OUTSIDE[name], operands)} if name in _OUTSIDE else found


def _record(name: str, operands: tuple[Any, ...]) -> Symbol:
    symbols = [one for one in operands if isinstance(one, Symbol)]
    tape, spellings = symbols[0].tape, [spelt(one) for one in operands]
    result = tape.record(FORMULAS[name].format(*spellings))
    result.varies = any(one.varies for one in symbols)
    if name in _COMPARISONS or name in _LOGICAL:
        result.is_truth = True
    elif name == "where" or name in _KEEP_TRUTH:
        result.is_truth = all(map(is_truth, operands[name == "where" :]))
    if not result.is_truth:
        result.hazards = _hazards(name, operands, result.name)
    if name in _SIDES:
        tape.note_switch(_SIDES[name].format(*spellings) or result.name)
    return result


def _sum_of_truths(a: Any, b: Any) -> Symbol:
    """For NumPy that is `or`. Python's own bools would give 2, which the check looks for."""
    if is_in_reduction():
        return _record("add", (a, b))
    result = _record("logical_or", (a, b))
    result.tape.sums_of_truths.append(current_place())
    result.tape.note_switch(f"{spelt(a)}&{spelt(b)}")
    return result


def _past_nan(name: str, operands: tuple[Any, ...]) -> tuple[Any, ...]:
    """Operands for which a model, where NaN spreads through conditions, gives NumPy's result."""
    a, b = operands[0], operands[-1]
    if name in _COMPARISONS:
        return choose(choose(is_nan(a), True, is_nan(b)), _COMPARISONS[name], a - b), 0
    if name in ("fmax", "fmin"):
        return choose(is_nan(a), b, a), choose(is_nan(b), a, b)
    return tuple(map(as_truth, operands)) if name in _LOGICAL else operands


def apply(name: str, *operands: Any) -> Any:
    """A function of FORMULAS, on scalars of which at least one is a symbol.

    A product with 0 is 0, so that a matrix of constants keeps the Jacobian sparse.
    """
    if name == "where":
        return choose(*operands)
    if name in ("add", "multiply") and all(map(is_truth, operands)):
        return _sum_of_truths(*operands) if name == "add" else _record(name, operands)
    for k in (0, 1) if name in ("add", "multiply") else ():
        if _is(operands[k], 0):
            return as_number(operands[1 - k]) if name == "add" else 0.0
    if any(map(_may_be_nan, operands)):
        operands = _past_nan(name, operands)
        if not any(isinstance(one, Symbol) for one in operands):
            return getattr(np, name)(*operands).item()
    return _record(name, operands)


class Symbol(NDArrayOperatorsMixin):
    """A scalar. Its operators go through NumPy's ufuncs, as those of an array do."""

    shape, ndim, size = (), 0, 1

    def __init__(self, tape: Tape, name: str, varies: bool = False) -> None:
        self.tape, self.name = tape, name
        self.varies = varies  # with the time or the states
        self.is_truth = False
        self.hazards: dict[str, Hazard] = {}

    def astype(self, dtype: Any) -> Any:
        from ._traced import cast

        return cast(self, dtype)

    def __repr__(self) -> str:
        return f"<traced {self.name}>"

    def __deepcopy__(self, _: Any) -> Symbol:
        return self

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        from ._traced import traced_ufunc

        if isinstance(options.get("out", [None])[0], Symbol):
            del options["out"]  # x += 1 makes a new one
        return traced_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, _: Any, arguments: Any, options: Any) -> Any:
        from ._traced import traced_function

        return traced_function(function, arguments, options)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        """On a plain array of objects, np.exp calls each one's exp()."""
        if name not in FORMULAS:
            raise AttributeError(name)
        return lambda *others: apply(name, self, *others)

    def __bool__(self) -> NoReturn:
        raise Untraceable(
            "Python cannot branch on a traced value. For `if`, write np.where(condition, a, b); "
            "for max and min, np.maximum and np.minimum; for and, or and not, & | and ~"
        )

    def __float__(self) -> NoReturn:
        raise Untraceable(
            "a traced value cannot become a float. For math.exp and its kin, write np.exp; to "
            "fill an array, make it with np.zeros_like(y)"
        )

    def __index__(self) -> NoReturn:
        raise Untraceable(
            "a traced value cannot be an index or a count. Leave such a constant out of params, "
            "and give it with functools.partial"
        )
