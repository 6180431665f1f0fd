"""The producer's side of DLPack, packed by the byte offsets of dlpack.h on a 64-bit machine, so
that it shares no mistake with birk's structures."""

import ctypes
import struct

import numpy as np
import pytest

CPU, CUDA, PINNED, METAL, ROCM, MANAGED = 1, 2, 3, 8, 10, 13
READ_ONLY, IS_COPIED = 1, 2

_new_capsule = ctypes.PYFUNCTYPE(
    ctypes.py_object, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p
)(("PyCapsule_New", ctypes.pythonapi))
_name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
    ("PyCapsule_GetName", ctypes.pythonapi)
)
# No export is ever freed, since a deleter may be called late.
_EXPORTS, _UNCHECKED = [], []


class Export:
    """One capsule of `view`, which lies `offset` bytes past `data`. No `major` means legacy."""

    def __init__(self, view, data, offset, device, major, flags=0, dtype=None, on_delete=None):
        self.deletions, self._on_delete = [], on_delete
        self._deleter = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(self._delete)
        self._axes = np.array([view.shape, np.array(view.strides) // view.itemsize], np.int64)
        shape = self._axes.ctypes.data
        strides = 0 if view.flags.c_contiguous else shape + 8 * view.ndim
        dtype = dtype or ("iuf??cb".index(view.dtype.kind), 8 * view.itemsize, 1)
        tensor = struct.pack("PiiiBBHPPQ", data, *device, view.ndim, *dtype, shape, strides, offset)
        owner = struct.pack("PP", 0, ctypes.cast(self._deleter, ctypes.c_void_p).value)
        head = struct.pack("II", major or 0, 9) + owner + struct.pack("Q", flags)
        self._managed = ctypes.create_string_buffer(head + tensor if major else tensor + owner)
        self._name = b"dltensor_versioned" if major else b"dltensor"
        self.capsule = _new_capsule(ctypes.addressof(self._managed), self._name, None)
        _EXPORTS.append(self)
        _UNCHECKED.append(self)

    def _delete(self, address):
        self.deletions.append(address)
        if self._on_delete:
            self._on_delete()

    def is_returned(self):
        is_used = _name_of(self.capsule) == b"used_" + self._name
        return is_used and self.deletions == [ctypes.addressof(self._managed)]


def all_are_returned():
    """Whether this test has made capsules, each marked as used and deleted once."""
    return bool(_UNCHECKED) and all(export.is_returned() for export in _UNCHECKED)


@pytest.fixture(autouse=True)
def fresh_count():
    _UNCHECKED.clear()
