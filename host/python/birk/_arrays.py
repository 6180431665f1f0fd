"""The caller's arrays of any library: where they are, and how the host reads and binds them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._dlpack import CPU, CUDA, CUDA_MANAGED, CUDA_PINNED, REFUSALS, ROCM_PINNED, Loan, device_of
from ._libraries import is_immutable, own_device
from ._names import Group
from ._native import InputError

#: A description of memory, in the terms of NumPy's array interface and of CUDA's.
Interface = Mapping[str, Any]
_ON_HOST, _ON_GPU = (CPU, CUDA_PINNED, ROCM_PINNED), (CUDA, CUDA_MANAGED)


class Column(NamedTuple):
    address: int
    stride: int


def is_on_device(values: Any) -> bool:
    """Whether it is a CUDA array. DLPack decides, as ROCm's tensors have CUDA's interface too."""
    device = None if isinstance(values, np.ndarray) else device_of(values)
    return device.kind in _ON_GPU if device else hasattr(values, "__cuda_array_interface__")


def _place_off_host(values: Any) -> str | None:
    if device := device_of(values):
        return None if device.kind in _ON_HOST else str(device)
    return "a GPU" if is_on_device(values) else None


@contextmanager
def reading(name: str, advice: str = "") -> Iterator[None]:
    """Turns a library's refusal to hand over an array into an error that names the array."""
    try:
        yield
    except REFUSALS as error:
        raise InputError(f"{name}: birk cannot read this array{advice}: {error}") from None


def _viewed(loan: Loan) -> NDArray[Any]:
    """The view keeps the loan alive."""
    if loan.device.kind not in (*_ON_HOST, CUDA_MANAGED):
        loan.release()
        raise BufferError(f"its library left it on {loan.device}")
    if 0 in loan.interface["shape"]:  # Its address may be null, which NumPy does not take.
        return np.empty(loan.interface["shape"], loan.interface["typestr"])
    return np.asarray(SimpleNamespace(__array_interface__=loan.interface, loan=loan))


def _by_its_library(values: Any) -> NDArray[Any]:
    """This also serves what DLPack does not, such as bfloat16 and arrays over several devices."""
    if not hasattr(values, "__array__"):
        raise TypeError("it offers no way to the host")
    array = np.asarray(values)
    is_narrow_float = array.dtype.kind == "V" and np.can_cast(array.dtype, np.float32)
    return array.astype(np.float32) if is_narrow_float else array


def on_host(name: str, values: Any) -> Any:
    """Another library's array as NumPy's, once it is computed. Anything else stays as it is.

    Memory of the host is not copied.
    """
    if isinstance(values, np.ndarray | np.generic):
        return values
    if not hasattr(values, "__dlpack__") and not is_on_device(values):
        return values
    device, place = device_of(values), _place_off_host(values)
    with reading(name, f" on {place}, so copy it to the host first" if place else ""):
        try:
            return _by_its_library(values)
        except TypeError:
            if not device or device.kind not in (*_ON_HOST, *_ON_GPU):
                raise
        if not place:
            return _viewed(Loan(values))
        with own_device(values):
            return _viewed(Loan(values, dl_device=(CPU, 0)))


def output_on_host(name: str, values: Any) -> NDArray[Any]:
    """A view through which results reach the caller's array."""
    if not isinstance(values, np.ndarray):
        if place := _place_off_host(values):
            raise InputError(f"out: {name} is on {place}, and this run needs it on the host")
        if not device_of(values):
            raise InputError(f"out: {name} is no array")
        check_writable(name, not is_immutable(values))
        with reading(name):
            values = _viewed(Loan(values))
    check_writable(name, values.flags.writeable)
    return np.asarray(values)


def check_writable(name: str, is_writable: bool) -> None:
    if not is_writable:
        raise InputError(
            f"out: {name} is read-only, or its library does not say that it may be written; "
            "give a writable array, or no out="
        )


def kind_of(about: Interface) -> type:
    """Which of the library's two types of number an array is meant to have."""
    return np.int64 if np.dtype(about["typestr"]).kind in "iu" else np.float64


def _strides_of(about: Interface) -> tuple[int, ...]:
    shape = about["shape"]
    packed = (8 * math.prod(shape[k + 1 :]) for k in range(len(shape)))
    return tuple(about.get("strides") or packed)


def by_column(arrays: Mapping[str, Interface], to_write: bool = False) -> dict[str, Interface]:
    """With the columns of each group under their own names. Results may have an axis of times."""
    columns = {}
    for key, about in arrays.items():
        if not isinstance(key, Group):
            columns[key] = about
            continue
        key.check(about["shape"], 2 + to_write)
        *strides, pitch = _strides_of(about)
        if to_write and not pitch and len(key.names) > 1 and all(about["shape"]):
            raise InputError(f"out: the columns of {key} share their memory; give a copy")
        address, is_read_only = about["data"]
        rest = {**about, "shape": about["shape"][:-1], "strides": strides}
        for k, name in enumerate(key.names):
            columns[name] = rest | {"data": (address + k * pitch, is_read_only)}
    return columns


def column_of(name: str, about: Interface, kind: type, rows: int | None = None) -> Column:
    """An input, where a scalar serves all systems; or with `rows`, an output."""
    shape, strides, dtype = tuple(about["shape"]), _strides_of(about), np.dtype(about["typestr"])
    if about.get("mask") is not None:
        raise InputError(f"{name}: expected an array without a mask")
    if dtype != kind:
        raise InputError(f"{name}: expected {np.dtype(kind)}, not {dtype}; convert it first")
    if rows is None:
        if len(shape) > 1:
            raise InputError(f"{name}: expected one value for each system, not shape {shape}")
        return Column(about["data"][0], strides[0] if shape else 0)
    if math.prod(shape) != rows:
        raise InputError(f"{name}: expected a writable array of {rows} values, not shape {shape}")
    # The stride of an axis of length 1 means nothing, and libraries differ in what they put there.
    axes = [axis for axis in zip(shape, strides, strict=True) if axis[0] > 1] or [(1, 8)]
    length, stride = axes[-1]
    if rows and (len(shape) > 2 or not stride or (axes[1:] and axes[0][1] != length * stride)):
        raise InputError(
            f"{name}: expected one evenly spaced value for each row, not shape {shape} with "
            f"strides {strides}"
        )
    return Column(about["data"][0], stride)
