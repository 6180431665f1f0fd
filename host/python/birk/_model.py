"""Models."""

from __future__ import annotations

import ctypes
import os
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ._arguments import Values
from ._checking import Check
from ._function import Equations
from ._native import Handle, InputError, encode, lib
from ._options import make_options

_STATES, _PARAMETERS, _AUX, _WARNINGS = range(4)
_OWN_OPTIONS = ("phase", "reactor", "isothermal", "mixture", "fuel", "oxidizer", "columns", "noise")


def _name_for(text: str) -> str | None:
    """A name for a model's text that tells its format; None if this is a name itself."""
    if os.path.exists(text):
        return None
    if re.search(r"<(\w+:)?sbml\s", text):
        return "<text>.xml"
    if re.search(r"^phases *:", text, re.MULTILINE):
        return "<text>.yaml"
    return "<text>" if "=" in text else None


class Model:
    """A built-in model's name, the path of a model file, or a model's text.

    A string is taken as text if it has an equals sign or a mechanism's key "phases", and is not a
    file's name. The options are those that shape a model: `columns`, its `noise` and, for a
    mechanism, `phase`, `reactor`, `isothermal`, `mixture`, `fuel` and `oxidizer`.
    """

    _check: Check | None = None  # of a traced function; it is not pickled

    def __init__(self, source: str | os.PathLike[str], **options: Any) -> None:
        if others := options.keys() - set(_OWN_OPTIONS):
            raise InputError(f"{min(others)} is not an option of a Model")
        if callable(source):
            raise InputError("a function needs its start: birk.Model.from_function(f, y0, params)")
        self._options = options
        self._stops: tuple[str, ...] = ()
        if isinstance(source, str) and (name := _name_for(source)):
            self._parse(source, os.path.join(os.getcwd(), name))
        else:
            self._make(lib.birk_model_open_with, encode(source), make_options(options))
            found = os.fsdecode(lib.birk_model_path(self._handle))
            self._path = os.path.abspath(found) if os.path.exists(found) else found
        self._source = self.text

    @classmethod
    def from_function(
        cls,
        f: Any,
        y0: Any,
        params: Mapping[Any, Any] | Sequence[Any] = (),
        *,
        args: Sequence[Any] = (),
        t_span: Sequence[float] | None = None,
    ) -> Model:
        """Trace SciPy's `f(t, y, *args)` into a model, which then runs compiled on any back end.

        The states are y0, y1 and so on, or the keys of `y0`. `params`, or SciPy's `args`, are the
        further arguments with their defaults; an array k becomes k_0, k_1 and so on. In place of a
        function, `f` may be SymPy's expressions: one for each state, or a mapping from the states.
        """
        if len(params) and len(args):
            raise InputError("give params or args, not both")
        equations = Equations(f, y0, params if len(params) else args, t_span)
        text, rates, tape = equations.trace()
        model = cls(text)
        model._check = Check(equations, text, rates, tape, _prepare_check)
        model._check.over(model.default("t0"), model.default("t1"))
        return model

    def _free_name(self, own: str) -> str:
        while own.lower() in (name.lower() for name in self.states + self.parameters):
            own = f"_{own}"
        return own

    def _make(self, function: Any, *arguments: Any) -> None:
        self._handle = Handle(function, *arguments, free=lib.birk_model_free)

    def _parse(self, text: str, path: str) -> None:
        self._path = path
        settings = make_options(self._options)
        self._make(lib.birk_model_parse_with, encode(text), encode(path), settings)

    def __getstate__(self) -> dict[str, Any]:
        return {
            "text": self._source,
            "path": self._path,
            "options": self._options,
            "stops": self._stops,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._source = state["text"]
        self._options, self._stops = state.get("options", {}), state.get("stops", ())
        self._parse(state["text"], state["path"])
        for condition in self._stops:
            self._make(lib.birk_model_with_stop, self._handle, encode(condition))

    def __repr__(self) -> str:
        return f"<birk.Model {os.path.basename(self._path)}, {len(self.states)} states>"

    def _items(self, which: int) -> tuple[str, ...]:
        count = lib.birk_model_count(self._handle, which)
        return tuple(lib.birk_model_item(self._handle, which, k).decode() for k in range(count))

    @property
    def text(self) -> str:
        return str(lib.birk_model_text(self._handle).decode())

    @property
    def states(self) -> tuple[str, ...]:
        return self._items(_STATES)

    @property
    def parameters(self) -> tuple[str, ...]:
        return self._items(_PARAMETERS)

    @property
    def aux(self) -> tuple[str, ...]:
        return self._items(_AUX)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubtful places in the file, such as those that XPPAUT would read another way."""
        return self._items(_WARNINGS)

    def default(self, name: str) -> float:
        """The default of a parameter, a start value, "t0" or "t1"."""
        value = ctypes.c_double()
        lib.birk_model_default(self._handle, encode(name), ctypes.byref(value))
        return value.value

    def with_stop(self, condition: str) -> Model:
        """A copy whose systems stop as soon as a condition such as "T > 1500" holds."""
        copy = Model.__new__(Model)
        vars(copy).update(vars(self), _stops=(*self._stops, condition))
        copy._make(lib.birk_model_with_stop, self._handle, encode(condition))
        return copy


ModelLike = Model | str | os.PathLike[str]


def _prepare_check(
    text: str, columns: list[str], **options: Any
) -> Callable[[Mapping[str, Any]], Values]:
    """Gives [row, column]. With the input "t", a system ends where it starts."""
    from ._solver import Solver

    model = Model(text)
    others = None if tuple(columns) == model.states else columns
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        solver = Solver(model, backend="portable", threads=1, columns=others, **options)
    ends = [model._free_name(end) for end in ("t0", "t1")]

    def solve(given: Mapping[str, Any]) -> Values:
        inputs = {name: values for name, values in given.items() if name != "t"}
        found = solver.solve(inputs | dict.fromkeys(ends if given else (), given.get("t")))
        return np.column_stack([found[name] for name in columns])

    return solve


def _check_interval(model: Model, check: Check, options: Mapping[str, Any]) -> None:
    """Times that are no plain numbers are left to the library, which reads or refuses them."""
    try:
        t0, t1 = model.default("t0"), model.default("t1")
        start = float(t0 if options.get("t0") is None else options["t0"])
        end = float(start + t1 - t0 if options.get("t1") is None else options["t1"])
        if options.get("t_span") is not None:
            start, end = map(float, options["t_span"])
    except (TypeError, ValueError):
        return
    if np.isfinite(end - start):
        check.over(start, end)


def as_model(source: ModelLike, stop: str | None, options: Mapping[str, Any]) -> Model:
    own = {name: options[name] for name in _OWN_OPTIONS if name in options}
    model = source if isinstance(source, Model) else Model(source, **own)
    if model._check:
        _check_interval(model, model._check, options)
    return model if stop is None else model.with_stop(stop)
