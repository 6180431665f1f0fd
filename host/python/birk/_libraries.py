"""What no protocol offers: making, converting and stacking arrays, in CuPy's or PyTorch's words."""

from __future__ import annotations

import sys
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from ._native import InputError


def _library(values: Any) -> str:
    return type(values).__module__.partition(".")[0]


def can_make(like: Any) -> bool:
    return _library(like) in ("cupy", "torch")


def is_immutable(values: Any) -> bool:
    """JAX's arrays are, though their capsules do not say so."""
    return _library(values) in ("jax", "jaxlib")


def own_device(values: Any) -> AbstractContextManager[Any]:
    """Makes an array's GPU the current one. On any other, PyTorch refuses to export the array, and
    CuPy waits for the wrong stream."""
    context: AbstractContextManager[Any] = nullcontext()
    if _library(values) == "cupy":
        context = values.device
    elif _library(values) == "torch":
        context = sys.modules["torch"].cuda.device(values.device)
    return context


def filled(like: Any, name: str, shape: tuple[int, ...], kind: type, value: float) -> Any:
    """A new array of the same library, on the same device."""
    if not can_make(like):
        raise InputError(
            f"{name}: birk makes only CuPy's and PyTorch's arrays, so give this one on the GPU too"
        )
    library = sys.modules[_library(like)]
    if _library(like) == "torch":
        return like.new_full(shape, value, dtype=getattr(library, np.dtype(kind).name))
    with own_device(like):
        return library.full(shape, value, kind)


def widened(values: Any) -> Any:
    """Real numbers as doubles on their GPU, if birk can make such arrays. Doubles stay in place."""
    if not can_make(values) or "complex" in str(values.dtype):
        return values
    with own_device(values):
        is_tensor = _library(values) == "torch"
        return values.double() if is_tensor else values.astype(np.float64, copy=False)


def stacked(columns: list[Any]) -> Any:
    """Along a new last axis, by their own library if that has a way."""
    return getattr(sys.modules.get(_library(columns[0])), "stack", np.stack)(columns, -1)
