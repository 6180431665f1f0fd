"""From a Python function, or SymPy's expressions, to the text of a model."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from . import _sympy
from ._arguments import Values, as_numbers, binds_by_name, elements, own_arguments, refilled
from ._handlers import without_handlers
from ._native import InputError
from ._places import place_of_error, place_of_function, quoted
from ._rebinding import for_tracing
from ._symbols import Symbol, Tape, spelt
from ._traced import traced


def _named(values: Any, names: Sequence[str], stem: str) -> dict[str, Any]:
    if not isinstance(values, Mapping):
        values = {names[k] if k < len(names) else f"{stem}{k}": v for k, v in enumerate(values)}
    return {_sympy.name_of(key): value for key, value in values.items()}


def _explained(error: Exception) -> Exception:
    """NumPy may have wrapped birk's own error in one of its own."""
    for one in error, error.__cause__:
        if isinstance(one, InputError):
            return one
    return InputError(f"{quoted(place_of_error(error))}cannot be traced: {error}")


class Equations:
    """The right-hand side as its author gave it, with the names and defaults of its inputs."""

    def __init__(self, f: Any, y0: Any, params: Any, t_span: Sequence[float] | None) -> None:
        states = _named(y0 if isinstance(y0, Mapping) else as_numbers("y0", y0).ravel(), [], "y")
        own = own_arguments(f)
        is_bundle = isinstance(params, Mapping) and len(own) == 1 < len(params)
        self.arguments = _named([params] if is_bundle else params, own, "p")
        self.states = [pair for item in states.items() for pair in elements(*item)]
        self.parameters = [pair for item in self.arguments.items() for pair in elements(*item)]
        self.defaults = dict(self.states + self.parameters)
        self.span = None if t_span is None else as_numbers("t_span", t_span).ravel()
        self._check_inputs()
        if isinstance(f, Mapping):
            f = self._in_order({_sympy.name_of(state): rate for state, rate in f.items()})
        self.f = f if callable(f) and not _sympy.is_sympy(f) else None
        self.expressions = [] if self.f else list(f) if np.iterable(f) else [f]
        self.place = place_of_function(self.f)
        self._by_name = (
            binds_by_name(self.f, list(self.arguments))
            if isinstance(params, Mapping)
            else self.arguments.keys() <= set(own)
        )

    def _check_inputs(self) -> None:
        names = [name for name, _ in self.states + self.parameters]
        for name in names:
            if not name.isidentifier() or name == "t":
                raise InputError(f"{name!r} cannot name a state or a parameter")
        if len(names) > len(self.defaults):
            raise InputError(f"{max(names, key=names.count)!r} is given twice")
        if not self.states:
            raise InputError("y0 is empty")
        if self.span is not None and (self.span.size != 2 or not np.isfinite(self.span).all()):
            raise InputError("t_span: expected the start and the end")

    def _in_order(self, rates: Mapping[str, Any]) -> list[Any]:
        if odd := rates.keys() ^ dict(self.states).keys():
            raise InputError(f"{min(odd)!r} needs both a rate and a value in y0")
        return [rates[name] for name, _ in self.states]

    def _call(self, f: Any, values: Mapping[str, Any], as_array: Callable[[Any], Any]) -> list[Any]:
        start = values["t"], as_array([values[name] for name, _ in self.states])
        arguments = {
            name: refilled(name, like, values, as_array) for name, like in self.arguments.items()
        }
        rates = f(*start, **arguments) if self._by_name else f(*start, *arguments.values())
        if isinstance(rates, Mapping):
            rates = self._in_order(rates)
        return [np.asarray(one, object).item() for one in np.asarray(rates, object).flat]

    def _on_symbols(self, f: Any, symbols: Mapping[str, Any], as_array: Any) -> Any:
        start = {"t": 0.0 if self.span is None else self.span[0], **self.defaults}
        return without_handlers(
            lambda: self._call(f, symbols, as_array),
            lambda: self._call(self.f, start, np.array),
            self.place,
        )

    def _traced_rates(self, symbols: Mapping[str, Symbol]) -> list[Any]:
        if not self.f:
            return _sympy.translate(self.expressions, symbols)
        try:
            return list(
                self._on_symbols(
                    for_tracing(self.f), symbols, lambda x: traced(np.array(x, object))
                )
            )
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            if not any("sympy" in Path(frame.filename).parts for frame in frames):
                raise _explained(error) from None
        own = {name: sys.modules["sympy"].Symbol(name, real=True) for name in symbols}
        return _sympy.translate(self._on_symbols(self.f, own, np.array), symbols)

    def trace(self) -> tuple[str, list[str], Tape]:
        """The model's text, the names of its rates, and the tape that it was written from."""
        prefix = "_"
        while any(name.startswith(prefix) for name in self.defaults):
            prefix += "_"
        tape = Tape(prefix)
        symbols = {name: Symbol(tape, name, True) for name in ["t", *dict(self.states)]}
        symbols |= {name: Symbol(tape, name) for name, _ in self.parameters}
        rates = self._traced_rates(symbols)
        if len(rates) != len(self.states) or any(rate is None for rate in rates):
            count = sum(rate is not None for rate in rates)
            raise InputError(f"there are {count} rates for the {len(self.states)} states of y0")
        named = [f"{prefix}r{k}" for k in range(len(rates))]
        lines = [f"par {name}={value!r}" for name, value in self.parameters]
        lines += [f"init {name}={value!r}" for name, value in self.states]
        lines += [f"table {name} = {numbers}" for numbers, name in tape.tables.items()]
        lines += [f"{name}={formula}" for formula, name in tape.names.items()]
        for (state, _), name, rate in zip(self.states, named, rates, strict=True):
            lines += [f"{name}={spelt(rate)}", f"{state}'={name}"]
        if self.span is not None:
            t0, t1 = map(spelt, self.span)
            lines.append(f"@ t0={t0}, total={t1}-{t0}")
        return "\n".join(lines) + "\n", named, tape

    def rates_at(self, values: Mapping[str, float]) -> Values:
        """NaN outside the function's domain."""
        try:
            with np.errstate(all="ignore"):
                rates = np.array(
                    self._call(self.f, values, np.array)
                    if self.f
                    else _sympy.evaluate(self.expressions, values),
                    complex,
                )
        except Exception:
            return np.full(len(self.states), np.nan)
        return np.where((rates.imag == 0) & np.isfinite(rates), rates.real, np.nan)
