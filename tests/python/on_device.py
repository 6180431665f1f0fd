"""A Solver on device arrays. Their library is a mock of the little that birk uses of CuPy's and
PyTorch's, on the driver. The stand-in's addresses cannot be read by the host, and work on a stream
waits until that is synchronised."""

import contextlib
import ctypes
import sys
import types

import birk
import numpy as np
import pytest

driver = ctypes.CDLL("libcuda.so.1")
context, stream = ctypes.c_void_p(), ctypes.c_void_p()
assert driver.cuInit(0) == driver.cuDevicePrimaryCtxRetain(ctypes.byref(context), 0) == 0
assert driver.cuCtxPushCurrent_v2(context) == driver.cuStreamCreate(ctypes.byref(stream), 1) == 0


class Device(contextlib.nullcontext):
    id = index = 0


class Array:
    device = Device()

    def __init__(self, values):
        self.host, self.address = np.array(values), ctypes.c_uint64()
        self.size = ctypes.c_size_t(self.host.nbytes)
        assert driver.cuMemAlloc_v2(ctypes.byref(self.address), self.size) == 0
        assert driver.cuMemcpyHtoDAsync_v2(self.address, self.host.ctypes, self.size, stream) == 0
        self.__cuda_array_interface__ = {
            "shape": self.host.shape,
            "typestr": self.host.dtype.str,
            "data": (self.address.value, False),
            "strides": None,
        } | self.version

    def get(self):
        assert driver.cuMemcpyDtoHAsync_v2(self.host.ctypes, self.address, self.size, stream) == 0
        assert driver.cuStreamSynchronize(stream) == 0
        return self.host

    def reshape(self, *shape):
        return type(self)(self.get().reshape(shape))

    @classmethod
    def stack(cls, arrays, axis):
        return cls(np.stack([one.get() for one in arrays], axis))


class CupyArray(Array):
    __module__ = "cupy"
    version = property(lambda _: {"version": 3, "stream": stream.value})


class Tensor(Array):
    __module__ = "torch"
    version = property(lambda _: {"version": 2})

    def new_full(self, shape, value, dtype):
        return Tensor(np.full(shape, value, dtype))


current = types.SimpleNamespace(
    current_stream=lambda _: types.SimpleNamespace(cuda_stream=stream.value)
)
sys.modules["cupy"] = types.SimpleNamespace(
    full=lambda *what: CupyArray(np.full(*what)), stack=CupyArray.stack
)
sys.modules["torch"] = types.SimpleNamespace(
    float64="f8", int64="i8", cuda=current, stack=Tensor.stack
)

solver = birk.Solver("par k=1\nx'=-k*x\ninit x=1", backend="cuda", t1=1, sensitivity="x")
for kind in CupyArray, Tensor:
    result = solver.solve(k=kind([1.0, 2.0, 3.0]), x=2)
    assert isinstance(result["x"], kind) and not result["status"].get().any()
    assert result["x"].get() == pytest.approx(2 * np.exp([-1, -2, -3]), rel=1e-5)
    slopes = result.sensitivities
    assert isinstance(slopes, kind)
    assert slopes.get()[:, 0, 0, 0] == pytest.approx(np.exp([-1, -2, -3]), rel=1e-5)

x = CupyArray([1.0, 4.0])
assert solver.solve(x=x, out={"x": x})["x"] is x
assert x.get() == pytest.approx(np.array([1, 4]) / np.e, rel=1e-5)
for inputs, says in ({"k": CupyArray([1, 2])}, "float64"), ({"k": x, "x": [1, 2]}, "on the host"):
    with pytest.raises(birk.InputError, match=says):
        solver.solve(**inputs)

x.device = types.SimpleNamespace(id=1)
with pytest.raises(birk.InputError, match="with device=1"):
    solver.solve(x=x)
