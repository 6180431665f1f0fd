"""Tables on their way to and from the library's files, for what only those can hold."""

from __future__ import annotations

import csv
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import InputError

_GAPS = ("", ".", "NA", "nan")


def _plain(name: str, values: Any) -> NDArray[Any]:
    """As numbers or as text. pandas has several ways to spell a missing value."""
    column = np.asarray(values)
    if column.ndim != 1 or column.dtype.kind in "cmM":
        raise InputError(f"{name}: expected one real number or label for each row")
    if column.dtype.kind in "iub":
        return column
    if column.dtype.kind == "f":
        return column.astype(np.float64)
    texts = column.astype(str)
    return np.where(np.isin(texts, ["None", "<NA>"]), "", texts)


def save_table(table: Mapping[str, Any], path: Path) -> Path:
    columns = {name: _plain(name, values) for name, values in table.items()}
    if len(lengths := {column.size for column in columns.values()}) != 1:
        raise InputError(f"the columns have different lengths: {sorted(lengths)}")
    rows = np.empty(lengths.pop(), [(name, column.dtype) for name, column in columns.items()])
    for name, column in columns.items():
        rows[name] = column
    with path.open("wb") as file:
        np.lib.format.write_array(file, rows, version=(3, 0))
    return path


def _typed(texts: NDArray[Any]) -> NDArray[Any]:
    """Labels that all are numbers become numbers again, unless zeros in front would be lost."""
    distinct, places = np.unique(texts, return_inverse=True)
    if any(re.match(r"0\d", text) for text in distinct):
        return texts
    for kind in np.int64, np.float64:
        try:
            numbers = [kind("nan" if text in _GAPS else text) for text in distinct]
            return np.array(numbers, kind)[places]
        except (ValueError, OverflowError):
            continue
    return texts


def load_rows(path: Path) -> dict[str, NDArray[Any]]:
    rows = np.load(path, max_header_size=1 << 30)
    columns = {name: np.ascontiguousarray(rows[name]) for name in rows.dtype.names}
    return {name: _typed(c) if c.dtype.kind == "U" else c for name, c in columns.items()}


def load_summary(path: Path) -> dict[str, NDArray[Any]]:
    """An apostrophe in front only keeps a cell from being a spreadsheet's formula."""
    with path.open(newline="", encoding="utf-8") as file:
        cells = [
            [re.sub(r"^'(?=[-=+@\t\n])", "", cell) for cell in row] for row in csv.reader(file)
        ]
    columns = {name: np.array(texts, str) for name, *texts in zip(*cells, strict=True)}
    figures = list(columns)[list(columns).index("variable") + 1 :]
    kinds = dict.fromkeys(figures, float) | {"variable": str, "count": int, "failures": int}
    return {n: c.astype(kinds[n]) if n in kinds else _typed(c) for n, c in columns.items()}
