"""Methods."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ._native import Handle, InputError, encode, lib, take_text


class Tableau(Mapping[str, Any]):
    """The fields of `birk tableau --format json`, as keys and as attributes.

    `A`, `b`, `c`, `numerator` and `denominator` are arrays; `exact` has them as fractions.
    """

    def __init__(self, fields: dict[str, Any], text: str) -> None:
        arrays = ("A", "b", "c", "numerator", "denominator")
        self._fields = fields | {name: np.array(fields[name], float) for name in arrays}
        self._text = text

    def __getitem__(self, name: str) -> Any:
        return self._fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._fields:
            raise AttributeError(name)
        return self._fields[name]

    def __repr__(self) -> str:
        return self._text


def tableau(
    name: str | os.PathLike[str] | None = None,
    *,
    nodes: str | Sequence[Any] | None = None,
    rule: str = "repeated",
) -> Tableau:
    """Derive a method by its name, or from nodes such as "0,1/4,2/3,1"; or read a .json file."""
    free = lib.birk_tableau_free
    if name is not None and nodes is None:
        handle = Handle(lib.birk_tableau_open, encode(name), free=free)
    elif nodes is not None and name is None:
        spelt = nodes if isinstance(nodes, str) else ",".join(map(str, nodes))
        handle = Handle(lib.birk_tableau_from_nodes, encode(spelt), encode(rule), free=free)
    else:
        raise InputError("give either a name or nodes")
    fields = json.loads(take_text(lib.birk_tableau_format, handle, b"json"))
    return Tableau(fields, take_text(lib.birk_tableau_format, handle, b"text"))
