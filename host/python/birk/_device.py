"""Arrays on a GPU, borrowed for a run: through DLPack, or else the CUDA array interface."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Any

import numpy as np

from ._arrays import Interface, by_column, check_writable, is_on_device, reading
from ._dlpack import CUDA, Loan, device_of
from ._libraries import filled, is_immutable, own_device, widened
from ._names import Group
from ._native import InputError
from ._options import as_column

# DLPack, the CUDA array interface and the driver all know the legacy default stream by this number.
_DEFAULT_STREAM = 1


def gpu_of(arrays: Iterable[tuple[str, Any]]) -> tuple[str, int] | None:
    """The GPU that holds them, and an array that says so. Managed memory serves any GPU, and the
    CUDA array interface names none."""
    devices = [(name, device_of(values)) for name, values in arrays]
    places = [(name, device.ordinal) for name, device in devices if device and device.kind == CUDA]
    for name, ordinal in places[1:]:
        if ordinal != places[0][1]:
            raise InputError(
                f"{places[0][0]} is on device {places[0][1]} and {name} is on device {ordinal}; "
                "move them to one"
            )
    return places[0] if places else None


def input_on_device(name: str, values: Any, like: Any) -> Any:
    """A scalar of the host becomes an array of the same library as `like`."""
    if is_on_device(values):
        return widened(values)
    if isinstance(name, Group) or (column := as_column(name, values)).ndim:
        raise InputError(f"{name} is on the host, and other arrays are on the device")
    return filled(like, name, (), np.float64, float(column))


def stream_for(arrays: Iterable[Any]) -> int:
    """The stream that a run waits for. An array without DLPack dictates it, and the producers of
    all others make it wait for their own work."""
    named = {one.__cuda_array_interface__.get("stream") for one in arrays if not device_of(one)}
    if len(streams := {stream or _DEFAULT_STREAM for stream in named - {None}}) > 1:
        raise InputError("the arrays belong to different CUDA streams; use one")
    return streams.pop() if streams else _DEFAULT_STREAM


def _borrow(name: str, values: Any, stream: int, loans: ExitStack, to_write: bool) -> Interface:
    with reading(name):
        if not device_of(values):
            return dict(values.__cuda_array_interface__)
        own = getattr(values, "__cuda_array_interface__", None) if to_write else None
        with own_device(values):
            loan = Loan(values, is_legacy_writable=bool(own and not own["data"][1]), stream=stream)
    loans.callback(loan.release)
    return loan.interface


def borrowed(
    arrays: Mapping[str, Any], stream: int, loans: ExitStack, *, to_write: bool = False
) -> dict[str, Interface]:
    """Their columns, which are ready once `stream` is, and valid until `loans` is closed."""
    interfaces = {}
    for name, values in arrays.items():
        about = interfaces[name] = _borrow(name, values, stream, loans, to_write)
        address, is_read_only = about["data"]
        if to_write:
            check_writable(name, not is_read_only and not is_immutable(values))
        # A misaligned access would end the CUDA context, which the caller's library shares.
        is_wide = about["typestr"].endswith("8")
        if is_wide and any(offset % 8 for offset in (address, *(about.get("strides") or ()))):
            raise InputError(f"{name} is not aligned to 8 bytes; give a copy of it")
    return by_column(interfaces, to_write)
