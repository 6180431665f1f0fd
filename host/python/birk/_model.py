"""Models."""

from __future__ import annotations

import ctypes
import os
from typing import Any

from ._native import Handle, encode, lib

_STATES, _PARAMETERS, _AUX, _WARNINGS = range(4)


class Model:
    """A built-in model's name, the path of a model file, or a model's text.

    A string is taken as text if it has an equals sign and is not a file's name.
    """

    def __init__(self, source: str | os.PathLike[str]) -> None:
        if isinstance(source, str) and "=" in source and not os.path.exists(source):
            self._parse(source, os.path.join(os.getcwd(), "<text>"))
        else:
            self._handle = Handle(lib.birk_model_open, encode(source), free=lib.birk_model_free)
            self._path = os.path.abspath(source) if os.path.exists(source) else os.fspath(source)

    def _parse(self, text: str, path: str) -> None:
        self._path = path
        self._handle = Handle(
            lib.birk_model_parse, encode(text), encode(path), free=lib.birk_model_free
        )

    def __getstate__(self) -> dict[str, Any]:
        return {"text": self.text, "path": self._path}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._parse(state["text"], state["path"])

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
        """The places that XPPAUT would read another way."""
        return self._items(_WARNINGS)

    def default(self, name: str) -> float:
        """The default of a parameter, a start value, "t0" or "t1"."""
        value = ctypes.c_double()
        lib.birk_model_default(self._handle, encode(name), ctypes.byref(value))
        return value.value

    def with_stop(self, condition: str) -> Model:
        """A copy whose systems stop as soon as a condition such as "T > 1500" holds."""
        copy = Model.__new__(Model)
        copy._path = self._path
        copy._handle = Handle(
            lib.birk_model_with_stop, self._handle, encode(condition), free=lib.birk_model_free
        )
        return copy


ModelLike = Model | str | os.PathLike[str]


def as_model(source: ModelLike, stop: str | None) -> Model:
    model = source if isinstance(source, Model) else Model(source)
    return model if stop is None else model.with_stop(stop)
