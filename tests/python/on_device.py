"""A Solver on device arrays; test_results.py runs this on the stand-in, with two devices.

The libraries are mocks of the little that birk uses of CuPy, PyTorch and JAX, on the driver. The
stand-in's addresses cannot be read by the host, and work on a stream waits until that is
synchronised.
"""

import ctypes
import sys
import types

import birk
import numpy as np
import pytest
from dlpack_producer import (
    CPU,
    CUDA,
    IS_COPIED,
    MANAGED,
    READ_ONLY,
    ROCM,
    Export,
    all_are_returned,
    fresh_count,  # noqa: F401
)

driver = ctypes.CDLL("libcuda.so.1")
DECAY = "par k=1\nx'=-k*x\ninit x=1"
RATES = [1.0, 2.0, 3.0]
DECAYED = pytest.approx(np.exp([-1, -2, -3]), rel=1e-5)


class Device:
    current = None

    def __init__(self, ordinal):
        self.ordinal, self.context, self.stream = ordinal, ctypes.c_void_p(), ctypes.c_void_p()
        assert driver.cuDevicePrimaryCtxRetain(ctypes.byref(self.context), ordinal) == 0
        with self:
            assert driver.cuStreamCreate(ctypes.byref(self.stream), 1) == 0

    def __enter__(self):
        assert driver.cuCtxPushCurrent_v2(self.context) == 0
        Device.current = self

    def __exit__(self, *_):
        assert driver.cuCtxPopCurrent_v2(ctypes.byref(ctypes.c_void_p())) == 0
        Device.current = None


assert driver.cuInit(0) == 0
FIRST, SECOND = Device(0), Device(1)


class Memory:
    """It holds NaN until a stream has been made to wait for its values, and has been synchronised.

    The stand-in has no waiting of one stream for another, so the upload goes onto that stream.
    """

    def __init__(self, values, device=FIRST, part=...):
        self.whole, self.device, self.address = np.array(values), device, ctypes.c_uint64()
        self.view, self.dtype = self.whole[part], self.whole.dtype
        self.offset = self.view.ctypes.data - self.whole.ctypes.data
        self.size, self.is_pending = ctypes.c_size_t(self.whole.nbytes), True
        with device:
            assert driver.cuMemAlloc_v2(ctypes.byref(self.address), self.size) == 0

    def compute_on(self, stream):
        if self.is_pending:
            with self.device:
                upload = self.address, self.whole.ctypes, self.size, ctypes.c_void_p(stream)
                assert driver.cuMemcpyHtoDAsync_v2(*upload) == 0
        self.is_pending = False

    def get(self):
        stream = self.device.stream
        self.compute_on(stream.value)
        with self.device:
            assert driver.cuStreamSynchronize(None) == 0
            assert (
                driver.cuMemcpyDtoHAsync_v2(self.whole.ctypes, self.address, self.size, stream) == 0
            )
            assert driver.cuStreamSynchronize(stream) == 0
        return self.view

    def interface(self, is_read_only=False, **more):
        data = self.address.value + self.offset, is_read_only
        return self.view.__array_interface__ | {"data": data} | more


class OnlyInterface(Memory):
    @property
    def __cuda_array_interface__(self):
        self.compute_on(self.device.stream.value)
        return self.interface(stream=self.device.stream.value)


class OnlyDLPack(Memory):
    kind, major, flags, on_delete = CUDA, 1, 0, None

    def __dlpack_device__(self):
        return self.kind, self.device.ordinal if self.kind == CUDA else 0

    def __dlpack__(self, *, stream=None, max_version=None, dl_device=None):
        if dl_device:
            assert dl_device == (CPU, 0) and stream is None
            return Export(self.get(), self.view.ctypes.data, 0, dl_device, 1, IS_COPIED).capsule
        assert stream is None or stream > 0
        self.compute_on(stream)
        where = self.address.value, self.offset, self.__dlpack_device__()
        major = max_version and self.major
        return Export(self.view, *where, major, self.flags, on_delete=self.on_delete).capsule


class JaxArray(OnlyDLPack):
    """It names no stream, its capsules are legacy ones, and its memory is reused after them."""

    __module__, major = "jaxlib._jax", None
    __cuda_array_interface__ = property(lambda self: self.interface(True, version=2))

    def __array__(self, dtype=None, copy=None):
        return self.get()

    def on_delete(self):
        with self.device:
            driver.cuMemsetD8Async(self.address, 0xFF, self.size, None)
            driver.cuStreamSynchronize(None)
        self.is_pending = True


class Mutable(OnlyDLPack):
    __cuda_array_interface__ = property(lambda self: self.interface(version=2))

    def __array__(self, dtype=None, copy=None):
        raise TypeError("no implicit copy")

    def __dlpack__(self, **request):
        if Device.current is not self.device:
            raise BufferError("another device is current")
        return super().__dlpack__(**request)

    def double(self):
        return self if self.dtype == float else type(self)(self.get().astype(float), self.device)

    def reshape(self, *shape):
        return type(self)(self.get().reshape(shape), self.device)

    @classmethod
    def stack(cls, arrays, axis):
        return cls(np.stack([one.get() for one in arrays], axis), arrays[0].device)


class CupyArray(Mutable):
    __module__ = "cupy"

    def astype(self, dtype, copy):
        assert dtype is np.float64 and not copy
        return self.double()


class Tensor(Mutable):
    __module__, major = "torch", None

    def new_full(self, shape, value, dtype):
        return Tensor(np.full(shape, value, dtype), self.device)


sys.modules["cupy"] = types.SimpleNamespace(
    full=lambda *what: CupyArray(np.full(*what), Device.current), stack=CupyArray.stack
)
sys.modules["torch"] = types.SimpleNamespace(
    float64="f8", int64="i8", cuda=types.SimpleNamespace(device=lambda d: d), stack=Tensor.stack
)


def changed(array, **fields):
    vars(array).update(fields)
    return array


def outputs(kind, device=FIRST):
    return {"x": kind(np.zeros(3), device), "status": kind(np.full(3, 9), device)}


@pytest.fixture(scope="module")
def solver():
    return birk.Solver(DECAY, backend="cuda", t1=1, sensitivity="x")


@pytest.mark.parametrize("kind", [CupyArray, Tensor])
@pytest.mark.parametrize("device", [FIRST, SECOND])
@pytest.mark.parametrize("dtype", ["f8", "f4", "i4"])
def test_results_are_of_the_inputs_library_and_device(solver, kind, device, dtype):
    result = solver.solve(k=kind(np.array(RATES, dtype), device), x=2)
    assert isinstance(result["x"], kind) and result["x"].device is device
    assert result["x"].get() / 2 == DECAYED and not result["status"].get().any()
    slopes = result.sensitivities
    assert isinstance(slopes, kind) and slopes.get()[:, 0, 0, 0] == DECAYED
    assert all_are_returned()


@pytest.mark.parametrize("kind", [CupyArray, Tensor, OnlyInterface])
@pytest.mark.parametrize("part", [np.s_[:, :2], np.s_[:, ::2]])
def test_names_share_an_array(solver, kind, part):
    given = kind(np.column_stack([RATES, [2] * 3, [2] * 3]), part=part)
    filled, pair = kind(np.zeros((3, 2))), ("x", "d(x)/d(x(0))")
    solver.solve(k=5, x=5)
    solver.solve({("k", "x"): given}, out={pair: filled, "status": kind(np.full(3, 9))})
    assert filled.get()[:, 0] / 2 == DECAYED and filled.get()[:, 1] == DECAYED
    assert solver.solve(k=RATES)["x"] == DECAYED


def test_a_2d_array_gives_results_of_its_library(solver):
    result = solver.solve(CupyArray(np.array(RATES, "f4")[:, None]), states=CupyArray([2.0]))
    assert result[["t", "x"]].get()[:, 1] / 2 == DECAYED
    assert solver.solve(JaxArray(np.array(RATES)[:, None]))["x"] == DECAYED
    with pytest.raises(birk.InputError, match=r"\(k\): .* not shape \(1, 3\); transpose"):
        solver.solve(CupyArray([RATES]))
    with pytest.raises(birk.InputError, match=r"\(x\(0\)\) is on the host"):
        solver.solve(k=CupyArray(RATES), states=[2])
    assert all_are_returned()


def test_an_output_may_be_an_input(solver):
    x = CupyArray([1.0, 4.0])
    assert solver.solve(x=x, out={"x": x})["x"] is x
    assert x.get() == pytest.approx(np.array([1, 4]) / np.e, rel=1e-5)


@pytest.mark.parametrize("given", [JaxArray, OnlyDLPack, OnlyInterface])
@pytest.mark.parametrize("filled", [OnlyDLPack, OnlyInterface, Tensor])
def test_an_array_is_read_once_it_is_computed(solver, given, filled):
    result = solver.solve(k=given(RATES), out=outputs(filled))
    assert result["x"].get() == DECAYED and not result["status"].get().any()
    assert given is filled is OnlyInterface or all_are_returned()


def test_offsets_strides_and_managed_memory(solver):
    k = OnlyDLPack([9, 3, 9, 2, 9, 1.0, 9], part=np.s_[5::-2])
    x = changed(OnlyDLPack(np.zeros((3, 2)), part=np.s_[:, 1:]), kind=MANAGED)
    solver.solve(k=k, out=outputs(OnlyDLPack) | {"x": x})
    assert x.get()[:, 0] == DECAYED and not x.whole[:, 0].any()


@pytest.mark.parametrize("kind", [JaxArray, OnlyDLPack, CupyArray, Tensor])
def test_arrays_are_copied_where_the_host_needs_them(solver, kind):
    k = kind(np.array(RATES, "f4"), SECOND)
    on_cpu = {"backend": "portable", "t1": 1}
    assert birk.sweep(DECAY, {"k": k}, **on_cpu)["x"] == DECAYED
    assert birk.sweep(DECAY, params={"k": k, "n": k}, keep="n", **on_cpu)["n"].tolist() == RATES
    assert birk.sweep(DECAY, at=k, backend="portable", t1=3)["x"] == DECAYED
    assert birk.Solver(DECAY, **on_cpu).solve(k=k, at=np.ones((3, 1)))["x"] == DECAYED
    assert solver.solve(k=k, out={"x": np.empty(3)})["x"] == DECAYED
    if kind in (JaxArray, OnlyDLPack):
        assert solver.solve(k=k)["x"] == DECAYED


@pytest.mark.parametrize(
    "x",
    [
        JaxArray(np.zeros(3)),
        changed(JaxArray(np.zeros(3)), major=1),
        changed(OnlyDLPack(np.zeros(3)), major=None),
        changed(OnlyDLPack(np.zeros(3)), flags=READ_ONLY),
        changed(OnlyDLPack(np.zeros(3)), flags=IS_COPIED),
    ],
)
def test_what_may_be_immutable_is_not_written(solver, x):
    with pytest.raises(birk.InputError, match="out: x is read-only"):
        solver.solve(k=OnlyDLPack(RATES), out=outputs(OnlyDLPack) | {"x": x})
    assert all_are_returned() and not x.get().any()


def test_a_solver_that_chose_for_itself_follows_the_arrays():
    assert birk.Solver(DECAY, t1=1).solve(k=CupyArray(RATES))["x"].get() == DECAYED
    with pytest.raises(birk.InputError, match="needs the back end cuda"):
        birk.Solver(DECAY, backend="portable").solve(k=CupyArray(RATES))


def test_a_solver_keeps_to_the_device_that_was_chosen():
    solver = birk.Solver(DECAY, device=1, t1=1)
    assert solver.solve(k=CupyArray(RATES, SECOND))["x"].get() == DECAYED
    with pytest.raises(birk.InputError, match=r"k is on device 0 and the solver .* with device=0"):
        solver.solve(k=JaxArray(RATES), out=outputs(OnlyDLPack))


@pytest.mark.parametrize(
    ("inputs", "says"),
    [
        ({"k": JaxArray(RATES, SECOND)}, "k is on device 1 and x is on device 0"),
        ({"k": JaxArray(np.ones(3, "f4"))}, "k: expected float64, not float32"),
        ({"k": CupyArray(np.ones(3, complex))}, "k: expected float64, not complex128"),
        ({"k": RATES}, "k is on the host"),
        ({"k": 2}, "k: birk makes only"),
        ({"k": changed(Tensor(RATES), kind=ROCM)}, "k: .* on ROCm device 0"),
        ({"k": changed(OnlyDLPack(RATES), offset=4)}, "k is not aligned"),
        ({"k": CupyArray(RATES), "at": np.ones((3, 1))}, "out: x is on CUDA device 0"),
    ],
)
def test_refusals(solver, inputs, says):
    with pytest.raises(birk.InputError, match=says):
        solver.solve(**inputs, out=outputs(OnlyDLPack))
