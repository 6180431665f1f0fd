"""The caller's arrays, as the library binds them: NumPy's, or any with the CUDA array interface."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ._native import InputError


class Column(NamedTuple):
    address: int
    stride: int


def is_on_device(values: Any) -> bool:
    return hasattr(values, "__cuda_array_interface__")


def _interface(values: Any) -> dict[str, Any]:
    return dict(
        values.__cuda_array_interface__ if is_on_device(values) else values.__array_interface__
    )


def shape_of(values: Any) -> tuple[int, ...]:
    return tuple(_interface(values)["shape"])


def kind_of(values: Any) -> type:
    """Which of the library's two types of number an array is meant to have."""
    return np.int64 if np.dtype(_interface(values)["typestr"]).kind in "iu" else np.float64


def column_of(name: str, values: Any, kind: type, rows: int | None = None) -> Column:
    """An input, where a scalar serves all systems; or with `rows`, an output."""
    about = _interface(values)
    shape, (address, is_read_only) = tuple(about["shape"]), about["data"]
    strides = about.get("strides") or [8 * math.prod(shape[k + 1 :]) for k in range(len(shape))]
    if np.dtype(about["typestr"]) != kind or about.get("mask") is not None:
        raise InputError(
            f"{name}: expected {np.dtype(kind)} without a mask, not {about['typestr']}"
        )
    if rows is not None and (math.prod(shape) != rows or is_read_only):
        raise InputError(f"{name}: expected a writable array of {rows} values, not shape {shape}")
    is_even = len(shape) == 2 and rows is not None and strides[0] == strides[1] * shape[1]
    if len(shape) > 1 and not is_even:
        raise InputError(
            f"{name}: expected one evenly spaced value for each row, not shape {shape}"
        )
    return Column(address, strides[-1] if shape else 0 if rows is None else 8)


def _library(like: Any) -> str:
    return type(like).__module__.partition(".")[0]


def filled(like: Any, name: str, shape: tuple[int, ...], kind: type, value: float) -> Any:
    """A new array of the same library, on the same device."""
    library = sys.modules.get(_library(like))
    if library and _library(like) == "torch":
        return like.new_full(shape, value, dtype=getattr(library, np.dtype(kind).name))
    if library and _library(like) == "cupy":
        with like.device:
            return library.full(shape, value, kind)
    raise InputError(f"{name}: birk makes only CuPy's and PyTorch's arrays, so give this one too")


def stacked(columns: list[Any]) -> Any:
    """Along a new last axis, by their own library."""
    library = sys.modules[_library(columns[0])] if is_on_device(columns[0]) else np
    return library.stack(columns, -1)


def check_device(name: str, values: Any, wanted: str) -> None:
    """The interface does not tell which device holds an array, but CuPy's and PyTorch's do."""
    field = {"cupy": "id", "torch": "index"}.get(_library(values))
    if field and wanted.isdigit() and (own := getattr(values.device, field)) != int(wanted):
        raise InputError(f"{name} is on device {own}, so make the Solver with device={own}")


def stream_of(arrays: Iterable[Any]) -> int | None:
    """The one that may still be writing them. PyTorch's interface does not name it."""
    streams = {
        sys.modules["torch"].cuda.current_stream(one.device).cuda_stream or 1
        if _library(one) == "torch"
        else _interface(one).get("stream")
        for one in arrays
    } - {None}
    if len(streams) > 1:
        raise InputError("the arrays belong to different CUDA streams; use one")
    return streams.pop() if streams else None
