"""Values that stand for formulas. What is done to them is written down as lines of a model."""

from __future__ import annotations

import math
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ._native import InputError

_SAME = "sin cos tan sinh cosh tanh exp expm1 log log10 log1p sqrt sign floor ceil erf erfc"
#: By the name of a ufunc of NumPy or scipy.special. Truth is 1 or 0.
FORMULAS = {name: name + "({0})" for name in _SAME.split()} | {
    "add": "{0}+{1}",
    "subtract": "{0}-{1}",
    "multiply": "{0}*{1}",
    "divide": "{0}/{1}",
    "floor_divide": "floor({0}/{1})",
    "remainder": "mod({0},{1})",
    "fmod": "sign({0})*mod(abs({0}),abs({1}))",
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
    "arcsinh": "sign({0})*log1p(abs({0})+{0}*{0}/(1+sqrt(1+{0}*{0})))",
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
    "xlogy": "if({0}==0)then(0)else({0}*log({1}))",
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
_OWN_FOLDERS = Path(__file__).parent, Path(np.__file__).parent


def place_in(frames: traceback.StackSummary) -> str:
    """The innermost line that is neither birk's nor NumPy's, and if possible no library's."""
    for frame in sorted(reversed(frames), key=lambda one: "-packages" in one.filename):
        if not any(Path(frame.filename).is_relative_to(own) for own in _OWN_FOLDERS):
            return f"{frame.filename}:{frame.lineno}: " + (
                f"`{frame.line}`: " if frame.line else ""
            )
    return ""


class Untraceable(InputError):
    def __init__(self, cause: str) -> None:
        super().__init__(place_in(traceback.extract_stack()) + cause)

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


class Tape:
    """The formulas so far, each with the name of its intermediate."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.names: dict[str, str] = {}

    def record(self, formula: str) -> Symbol:
        return Symbol(self, self.names.setdefault(formula, f"{self.prefix}{len(self.names)}"))


def _is(value: Any, number: float) -> bool:
    return not isinstance(value, Symbol) and bool(value == number)


def apply(name: str, *operands: Any) -> Any:
    """A function of FORMULAS, on scalars of which at least one is a symbol.

    A product with 0 is 0, so that a matrix of constants keeps the Jacobian sparse.
    """
    if name == "where" and not isinstance(operands[0], Symbol):
        return operands[1] if operands[0] else operands[2]
    for k in (0, 1) if name in ("add", "multiply") else ():
        if _is(operands[k], 0):
            return operands[1 - k] if name == "add" else 0.0
    tape = next(one.tape for one in operands if isinstance(one, Symbol))
    return tape.record(FORMULAS[name].format(*map(spelt, operands)))


class Symbol(NDArrayOperatorsMixin):
    """A scalar. Its operators go through NumPy's ufuncs, as those of an array do."""

    shape, ndim, size = (), 0, 1

    def __init__(self, tape: Tape, name: str) -> None:
        self.tape, self.name = tape, name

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
