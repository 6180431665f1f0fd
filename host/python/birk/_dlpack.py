"""The consumer's side of DLPack 1, as dlpack.h and the array API standard's __dlpack__ define it.

NumPy has a consumer too, but it takes no memory of a GPU, and hands over no stream.
"""

from __future__ import annotations

import ctypes
import weakref
from ctypes import POINTER, c_char_p, c_int, c_int32, c_int64, c_uint32, c_uint64, c_void_p
from typing import Any, NamedTuple

import numpy as np

CPU, CUDA, CUDA_PINNED, ROCM_PINNED, CUDA_MANAGED = 1, 2, 3, 11, 13
_DEVICE_NAMES = {
    CPU: "CPU",
    CUDA: "CUDA",
    CUDA_PINNED: "pinned CUDA",
    4: "OpenCL",
    7: "Vulkan",
    8: "Metal",
    9: "VPI",
    10: "ROCm",
    ROCM_PINNED: "pinned ROCm",
    12: "extension",
    CUDA_MANAGED: "managed CUDA",
    14: "oneAPI",
    15: "WebGPU",
    16: "Hexagon",
    17: "MAIA",
    18: "Trainium",
}
_TYPE_NAMES = {0: "int", 1: "uint", 2: "float", 4: "bfloat", 5: "complex", 6: "bool"}
_VERSION = (1, 0)
_READ_ONLY, _IS_COPIED = 1, 2
# A capsule keeps the pointer to its name, so these bytes must outlive it.
_LEGACY, _VERSIONED = b"dltensor", b"dltensor_versioned"
_USED = {name: b"used_" + name for name in (_LEGACY, _VERSIONED)}

#: What producers raise for an array that they cannot export. Not all keep to BufferError.
REFUSALS = (BufferError, TypeError, ValueError, RuntimeError)


class Device(NamedTuple):
    kind: int
    ordinal: int

    def __str__(self) -> str:
        return f"{_DEVICE_NAMES.get(self.kind, f'type {self.kind}')} device {self.ordinal}"


class _Tensor(ctypes.Structure):
    _fields_ = (
        ("data", c_void_p),
        ("device_type", c_int32),
        ("device_id", c_int32),
        ("ndim", c_int32),
        ("code", ctypes.c_uint8),
        ("bits", ctypes.c_uint8),
        ("lanes", ctypes.c_uint16),
        ("shape", POINTER(c_int64)),
        ("strides", POINTER(c_int64)),
        ("byte_offset", c_uint64),
    )


_Deleter = ctypes.PYFUNCTYPE(None, c_void_p)


class _Legacy(ctypes.Structure):
    _fields_ = (("tensor", _Tensor), ("manager", c_void_p), ("deleter", c_void_p))


class _Versioned(ctypes.Structure):
    _fields_ = (
        ("major", c_uint32),
        ("minor", c_uint32),
        ("manager", c_void_p),
        ("deleter", c_void_p),
        ("flags", c_uint64),
        ("tensor", _Tensor),
    )


def _capsule_function(name: str, result: Any) -> Any:
    """With a prototype of its own, since other packages share those of ctypes.pythonapi."""
    prototype = ctypes.PYFUNCTYPE(result, ctypes.py_object, c_char_p)
    return prototype((f"PyCapsule_{name}", ctypes.pythonapi))


_is_named = _capsule_function("IsValid", c_int)
_pointer_in = _capsule_function("GetPointer", c_void_p)
_rename = _capsule_function("SetName", c_int)


def device_of(values: Any) -> Device | None:
    """None for what DLPack does not describe, such as a list, or an array over several devices."""
    if not hasattr(values, "__dlpack__") or not hasattr(values, "__dlpack_device__"):
        return None
    try:
        kind, ordinal = values.__dlpack_device__()
    except REFUSALS:
        return None
    return Device(int(kind), int(ordinal or 0))


def _export(values: Any, request: dict[str, Any]) -> Any:
    try:
        return values.__dlpack__(max_version=_VERSION, **request)
    except TypeError:  # A producer from before DLPack 1 knows no max_version.
        return values.__dlpack__(**request)


def _delete(deleter: int | None, address: int) -> None:
    if deleter:
        _Deleter(deleter)(address)


def _dtype(tensor: _Tensor) -> np.dtype[Any]:
    name = f"{_TYPE_NAMES.get(tensor.code, f'type {tensor.code} of width ')}{tensor.bits}"
    name += f"x{tensor.lanes}" if tensor.lanes != 1 else ""
    # DLPack's float128 is IEEE's, and NumPy's is not.
    if name == "bool8" or (name in np.sctypeDict and name not in ("float128", "bfloat16")):
        return np.dtype(name.replace("bool8", "bool"))
    raise BufferError(f"its numbers are {name}; convert them to float64")


class Loan:
    """An array's memory, which stays valid until `release` is called or the loan is collected.

    `request` has the keywords for __dlpack__. `interface` is in the terms of NumPy's array
    interface. A legacy capsule cannot say whether its memory may be written, so
    `is_legacy_writable` does. A copy counts as read-only, as nobody would see what is written.
    """

    def __init__(self, values: Any, is_legacy_writable: bool = False, **request: Any) -> None:
        capsule = _export(values, request)
        name = next((name for name in _USED if _is_named(capsule, name)), None)
        if name is None:
            raise BufferError("its __dlpack__ gave no unused DLPack capsule")
        address = _pointer_in(capsule, name)
        managed = (_Legacy if name == _LEGACY else _Versioned).from_address(address)
        # The new name tells the capsule's destructor that the deleter is now ours to call.
        _rename(capsule, _USED[name])
        self._finalizer = weakref.finalize(self, _delete, managed.deleter, address)
        self._finalizer.atexit = False  # a daemon thread may still be using the memory
        try:
            if name == _LEGACY:
                self._describe(managed.tensor, not is_legacy_writable)
            elif managed.major == _VERSION[0]:
                self._describe(managed.tensor, bool(managed.flags & (_READ_ONLY | _IS_COPIED)))
            else:
                raise BufferError(f"it comes as DLPack {managed.major}, and birk reads DLPack 1")
        except BufferError:
            self.release()
            raise

    def release(self) -> None:
        """Calls the producer's deleter, unless that has been done."""
        self._finalizer()

    def _describe(self, tensor: _Tensor, is_read_only: bool) -> None:
        dtype, axes = _dtype(tensor), range(tensor.ndim)
        strides = tensor.strides and tuple(dtype.itemsize * tensor.strides[k] for k in axes)
        self.device = Device(tensor.device_type, tensor.device_id)
        self.interface: dict[str, Any] = {
            "version": 3,
            "shape": tuple(tensor.shape[k] for k in axes),
            "strides": strides or None,
            "typestr": dtype.str,
            "data": ((tensor.data or 0) + tensor.byte_offset, is_read_only),
        }
