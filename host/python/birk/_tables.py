"""Tables on their way to the library, and their labels on the way back."""

from __future__ import annotations

import ctypes
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import on_host
from ._model import Model
from ._native import Handle, InputError, encode, lib, take_text
from ._options import as_column

Array = NDArray[Any]

# The values of birk_type.
REAL, INTEGER, TEXT = range(3)

_GAPS = ("", ".", "NA", "nan", "NaN")
_WHOLE = re.compile(r"[-+]?(0|[1-9][0-9]*)")
_NUMERAL = re.compile(r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?|-?inf")
# NONMEM's quantities, in which 0.5 and 0.50 are one value and not two labels.
_QUANTITIES = ("DV", "TIME", "AMT", "RATE", "II")


def as_numbers_if_lossless(name: str, texts: list[str]) -> Array:
    """Distinct labels become numbers if all of them are, and no two would become the same one.

    An ID must also be spelt as Python spells its number.
    """
    present = [text for text in texts if text not in _GAPS]
    if not all(map(_NUMERAL.fullmatch, present)):
        return np.array(texts, str)
    is_whole = all(map(_WHOLE.fullmatch, texts))
    numbers = [math.nan if t in _GAPS else int(t) if is_whole else float(t) for t in texts]
    limit = 2**63 if is_whole else 2**53
    is_lossless = all(abs(int(text)) < limit for text in present if _WHOLE.fullmatch(text))
    if name.upper() == "ID":
        is_lossless &= list(map(repr, numbers)) == texts
    elif name.upper() not in _QUANTITIES:
        is_lossless &= len({number for number in numbers if number == number}) == len(present)
    return np.array(numbers if is_lossless else texts)


def _texts(values: Array) -> list[str]:
    """pandas has several ways to spell a missing value."""
    if values.dtype.kind != "O":
        return list(values.astype(str).tolist())
    return [
        "" if value is None or type(value).__name__ == "NAType" else str(value) for value in values
    ]


def _distinct_texts(values: Array) -> list[str]:
    """Objects that print alike, such as 1 and "1", are told apart by their repr."""
    texts = _texts(values)
    if len(set(zip(map(type, values), texts, strict=True))) > len(set(texts)):
        return list(map(repr, values))
    return texts


def _is_numeric(values: Array) -> bool:
    """Whether the library can hold them exactly, as doubles or as int64."""
    if values.ndim > 1:
        return False
    if values.dtype == np.uint64:
        return bool((values < 2**63).all())
    return values.dtype.kind in "iubf" and values.itemsize <= 8


def _one_for_each_row(name: str, values: Any) -> Array:
    column = np.atleast_1d(np.asarray(on_host(name, values)))
    if column.ndim != 1:
        raise InputError(f"{name}: expected one real number or label for each row")
    return column


def _names(lists: Iterable[str], known: Iterable[str]) -> set[str]:
    """In lower case. A name with commas in it is a list, unless it is a column's."""
    whole = {name.lower() for name in known}
    lowered = [one.lower() for one in lists]
    return {name.strip() for one in lowered for name in ([one] if one in whole else one.split(","))}


def _is_input(model: Model, name: str) -> bool:
    try:
        return bool(take_text(lib.birk_model_input_name, model._handle, encode(name)))
    except InputError:
        return False


def _expanded(spec: str) -> Array:
    count = ctypes.c_size_t()
    lib.birk_values_parse(encode(spec), None, 0, ctypes.byref(count))
    values = np.empty(count.value)
    lib.birk_values_parse(encode(spec), values.ctypes.data, values.size, ctypes.byref(count))
    return values


class Table:
    """A caller's table as the library reads it. It keeps the arrays alive."""

    def __init__(self, keep: list[str]) -> None:
        self.handle = Handle(lib.birk_table_create, free=lib.birk_table_free)
        self.keep = keep
        #: The caller's columns that come back as they were given, by the library's name for them.
        self.labels: dict[str, Array] = {}
        #: The caller's names, where the library knows a label by another.
        self.own_names: dict[str, str] = {}
        self._held: list[object] = []

    def _add(self, name: str, values: Array | list[str]) -> None:
        if isinstance(values, list):
            encoded = {text: encode(text) for text in values}
            pointers = (ctypes.c_char_p * len(values))(*map(encoded.get, values))
            kind, address = TEXT, ctypes.addressof(pointers)
            self._held.append(pointers)
        else:
            kind, dtype = (REAL, "f8") if values.dtype.kind == "f" else (INTEGER, "i8")
            column = np.require(values, dtype, ["C_CONTIGUOUS", "ALIGNED"])
            address = column.ctypes.data
            self._held.append(column)
        lib.birk_table_add(self.handle, encode(name), kind, address, len(values))

    @classmethod
    def of_records(cls, columns: Mapping[str, Any], keep: list[str]) -> Table:
        table = cls(keep)
        for spelt, given in columns.items():
            name, values = spelt.strip(), _one_for_each_row(spelt, given)
            table._add(name, values if _is_numeric(values) else _texts(values))
            if values.dtype.kind not in "OSU" and name.upper() not in ("ID", "CMT"):
                table.labels[name.lower()] = values
        return table

    @classmethod
    def of_params(
        cls, columns: Mapping[str, Any], keep: list[str], by: list[str], model: Model, spelt: bool
    ) -> Table:
        """A kept column sets no input, unless `by`, which a summary reads, names it too.

        Labels that are no numbers go to the library as the numbers of their rows, or, if it has to
        group by them or to draw them, `spelt` as text.
        """
        table = cls([])
        kept, grouped = _names(keep, columns), _names(by, columns)
        if missing := kept - {name.lower() for name in columns}:
            raise InputError(f"keep: {min(missing)!r} is not a column of params")
        for name, given in columns.items():
            is_input = _is_input(model, name)
            if name.lower() not in (kept - grouped if is_input else kept | grouped):
                values = _expanded(given) if isinstance(given, str) else given
                table._add(name, np.atleast_1d(as_column(name, values)))
                continue
            labels = on_host(name, given)
            values = _one_for_each_row(name, labels) if spelt else np.atleast_1d(np.asarray(labels))
            known_as = f"_{name}" if is_input else name
            table.keep.append(known_as)
            table.labels[known_as.lower()], table.own_names[known_as] = values, name
            if _is_numeric(values):
                table._add(known_as, values)
            else:
                table._add(known_as, _distinct_texts(values) if spelt else np.arange(len(values)))
        return table

    def label_behind(self, column: str) -> Array | None:
        """The library puts underscores in front of a name that is taken."""
        name = column.lower()
        while name not in self.labels and name.startswith("_"):
            name = name[1:]
        return self.labels.get(name)


def texts_at(pointers: Array) -> tuple[list[str], Array]:
    """The distinct texts of one of the library's columns, and each row's place among them."""
    distinct, places = np.unique(pointers, return_inverse=True)
    return [
        ctypes.string_at(at).decode(errors="surrogateescape") for at in distinct.tolist()
    ], places


def label_column(name: str, kind: int, cells: Array, given: Array | None) -> Array:
    """From the library's cells for a label, and the caller's own column if there is one."""
    if kind != TEXT and given is not None and not _is_numeric(given):
        return given.take(cells, axis=0)
    if kind != TEXT:
        return cells if given is None else cells.astype(given.dtype, copy=False)
    texts, places = texts_at(cells)
    if given is None:
        return as_numbers_if_lossless(name, texts)[places]
    rows = {text: row for row, text in enumerate(_distinct_texts(given))}
    return given[np.array([rows[text] for text in texts], np.intp)[places]]
