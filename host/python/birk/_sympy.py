"""SymPy's expressions, as a function of NumPy's that can be traced."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ._native import InputError
from ._symbols import FORMULAS, apply
from ._traced import has_symbols

_NAMES = {
    "Add": "add",
    "Mul": "multiply",
    "Pow": "power",
    "Abs": "absolute",
    "Max": "maximum",
    "Min": "minimum",
    "Mod": "remainder",
    "ceiling": "ceil",
    "Heaviside": "heaviside",
    "loggamma": "gammaln",
    "StrictLessThan": "less",
    "LessThan": "less_equal",
    "StrictGreaterThan": "greater",
    "GreaterThan": "greater_equal",
    "Equality": "equal",
    "Unequality": "not_equal",
    "And": "logical_and",
    "Or": "logical_or",
    "Xor": "logical_xor",
    "Not": "logical_not",
    "ITE": "where",
} | {f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")}
_CHAINS = ("add", "multiply", "maximum", "minimum", "logical_and", "logical_or", "logical_xor")


def is_sympy(value: Any) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic | sympy.MatrixBase)


def name_of(key: Any) -> str:
    """Of a string, a symbol x or a function x(t)."""
    return str(getattr(key, "name", key))


def _call(name: str, *operands: Any) -> Any:
    return apply(name, *operands) if has_symbols(operands) else float(getattr(np, name)(*operands))


def _translate(expression: Any, known: Mapping[str, Any], of: Callable[[Any], Any]) -> Any:
    kind = type(expression).__name__
    if expression.is_Symbol or type(type(expression)).__name__ == "UndefinedFunction":
        if name_of(expression) not in known:
            raise InputError(f"'{name_of(expression)}' is neither t, nor in y0 or params")
        return known[name_of(expression)]
    if kind in ("BooleanTrue", "BooleanFalse"):
        return float(bool(expression))
    if expression.is_number:
        return float(expression)
    if kind == "Piecewise":
        pieces = [(of(condition), of(value)) for value, condition in reversed(expression.args)]
        return functools.reduce(lambda rest, piece: _call("where", *piece, rest), pieces, np.nan)
    name, operands = _NAMES.get(kind, kind), [of(one) for one in expression.args]
    if name not in FORMULAS:
        raise InputError(f"SymPy's {kind} is not among the functions that birk knows")
    if name in _CHAINS:
        return functools.reduce(functools.partial(_call, name), operands)
    return _call(name, *operands)


def translate(expressions: list[Any], known: Mapping[str, Any]) -> list[Any]:
    """`known` gives the symbol of each name."""

    @functools.cache
    def of(expression: Any) -> Any:
        return _translate(expression, known, of)

    return [of(sys.modules["sympy"].sympify(one, strict=True)) for one in expressions]


def evaluate(expressions: list[Any], values: Mapping[str, float]) -> list[complex]:
    """By SymPy itself."""
    sympy = sys.modules["sympy"]
    whole = sympy.Tuple(*expressions)
    leaves = whole.free_symbols | whole.atoms(sympy.core.function.AppliedUndef)
    numbers = whole.xreplace({leaf: sympy.Float(values[name_of(leaf)]) for leaf in leaves})
    return [complex(one) for one in numbers]
