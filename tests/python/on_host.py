"""Other libraries' arrays on the host: JAX's, and those that have DLPack and nothing else.

test_results.py runs this in a process of its own, as JAX's threads do not go with a later fork.
"""

import birk
import jax
import numpy as np
import pytest
from dlpack_producer import (
    CPU,
    IS_COPIED,
    METAL,
    PINNED,
    READ_ONLY,
    Export,
    all_are_returned,
    fresh_count,  # noqa: F401
)

jax.config.update("jax_platforms", "cpu")
jax.config.update("jax_num_cpu_devices", 2)

DECAY = "par k=1\nx'=-k*x\ninit x=1"
RATES = [1.0, 2.0, 3.0]
DECAYED = pytest.approx(np.exp([-1, -2, -3]), rel=1e-5)


class Bare:
    """Leaves a real library's array no other protocol."""

    def __init__(self, array):
        self.__dlpack__, self.__dlpack_device__ = array.__dlpack__, array.__dlpack_device__


class Mock:
    """Its first value lies at a byte offset."""

    def __init__(self, values, kind=CPU, major=1, **more):
        self.view, self.device, self.major, self.more = np.asarray(values), (kind, 0), major, more

    def __dlpack_device__(self):
        return self.device

    def __dlpack__(self, stream=None, **newer):
        assert stream is None
        if newer and not self.major:
            raise TypeError("unexpected keyword")
        data = self.view.ctypes.data - 256
        return Export(self.view, data, 256, self.device, self.major, **self.more).capsule


@pytest.fixture(scope="module")
def solver():
    return birk.Solver(DECAY, t1=1, backend="portable")


@pytest.fixture(params=["jax", "bfloat16", "bare jax", "bare numpy"])
def array(request):
    if request.param == "bare numpy":
        return lambda values: Bare(np.array(values))
    make = jax.numpy.array
    if request.param == "bfloat16":
        return lambda values: make(values, "bfloat16")
    return make if request.param == "jax" else lambda values: Bare(make(values))


def test_a_solver_takes_them(solver, array):
    assert solver.solve(k=array(RATES), x=array(2))["x"] / 2 == DECAYED
    assert solver.solve({"k": array([1, 2, 3])})["x"] == DECAYED
    assert solver.solve(k=array([4.0, 4, 4]), at=array([[0.25], [0.5], [0.75]]))["x"] == DECAYED
    assert solver.solve(array([[1], [2], [3]]), states=array([2]))["x"] / 2 == DECAYED
    assert len(solver.solve(k=array([]))["x"]) == 0


def test_a_sweep_takes_them(array):
    def sweep(**options):
        return birk.sweep(DECAY, backend="portable", **options)

    assert sweep(vary={"k": array(RATES)}, t1=array(1.0))["x"] == DECAYED
    assert sweep(at=array([0.5, 1, 1.5]), t1=2, set={"k": array(2.0)})["x"] == DECAYED
    assert sweep(t_span=array([0, 3]), t_eval=array(RATES), atol=array([1e-9]))["x"] == DECAYED
    table = {"k": array(RATES), "site": array([7, 7, 8])}
    rows = sweep(params=table, keep="site", t1=1)
    assert rows["x"] == DECAYED and rows["site"].tolist() == [7, 7, 8]
    summary = sweep(params=table, by="site", summary=True, t1=1)
    assert summary["mean"][-1] == pytest.approx(np.exp(-3), rel=1e-5)


def test_records_take_them(array):
    columns = {"ID": [1, 1, 1, 2, 2], "TIME": [0, 0.5, 1, 0, 1.5], "EVID": [2, 0, 0, 2, 0]}
    records = {name: array(values) for name, values in (columns | {"k": [2] * 5}).items()}
    assert birk.sweep(DECAY, records=records, backend="portable")["x"] == DECAYED
    solver, x = birk.Solver(DECAY, records=records, backend="portable"), np.empty(3)
    assert solver.solve(x=array([2]))["x"] / 2 == DECAYED
    assert solver.solve(records=records)["ID"].tolist() == [1, 1, 2]
    if np.lib.NumpyVersion(np.__version__) >= "2.1.0":  # Older ones have only legacy capsules.
        solver.solve(out={"x": Bare(x)})
        assert x == DECAYED


def test_a_traced_function_takes_them(array):
    model = birk.Model.from_function(lambda t, y, k: -k * y, array([1, 1, 1]), {"k": array(RATES)})
    result = birk.sweep(model, t1=1, backend="portable")
    assert np.concatenate([result[state] for state in model.states]) == DECAYED


def test_single_precision_is_widened_exactly(solver):
    k = jax.numpy.linspace(0.1, 1, 7)
    assert k.dtype == np.float32
    found, doubles = solver.solve(k=k), solver.solve(k=k.tolist())
    assert found["x"].dtype == np.float64 and (found["x"] == doubles["x"]).all()


def test_an_array_over_two_devices_is_gathered(solver):
    mesh = jax.sharding.Mesh(jax.devices()[:2], ["rows"])
    halves = jax.sharding.NamedSharding(mesh, jax.sharding.PartitionSpec("rows"))
    k = jax.device_put(np.array([*RATES, 4]), halves)
    assert len(k.devices()) == 2 and solver.solve(k=k)["x"][:3] == DECAYED


def test_jax_arrays_are_never_written(solver):
    jax.config.update("jax_enable_x64", True)
    x = jax.numpy.zeros(3)
    jax.config.update("jax_enable_x64", False)
    assert x.dtype == np.float64
    with_records = birk.Solver(DECAY, records={"ID": [1], "TIME": [1]}, backend="portable")
    for one in solver, with_records:
        for out in x, Bare(x), np.asarray(x):
            with pytest.raises(birk.InputError, match="out: x is read-only"):
                one.solve(k=RATES, out={"x": out})
    assert not np.asarray(x).any()


def test_jax_arrays_without_values_are_refused(solver):
    with pytest.raises(birk.InputError, match="k: birk cannot read this array"):
        jax.jit(lambda k: solver.solve(k=k)["x"])(jax.numpy.ones(3))
    k = jax.numpy.ones(3)
    k.delete()
    with pytest.raises(birk.InputError, match=r"k: birk cannot read this array.*deleted"):
        solver.solve(k=k)


@pytest.mark.parametrize("major", [None, 1])
@pytest.mark.parametrize("kind", [CPU, PINNED])
@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", "i8", "u1"])
def test_capsules(solver, major, kind, dtype):
    backwards = np.array([3, 9, 2, 9, 1], dtype)[::-2]
    for values in backwards, backwards.copy():
        assert solver.solve(k=Mock(values, kind, major, flags=READ_ONLY))["x"] == DECAYED
    assert all_are_returned()


def test_memory_is_borrowed_for_as_long_as_a_result_shows_it(solver):
    k = Mock(np.array(RATES), on_delete=lambda: k.view.fill(np.nan))
    result = solver.solve(k=k)
    assert np.shares_memory(result["k"], k.view) and result["k"].tolist() == RATES
    del result
    assert all_are_returned()


def test_outputs_are_filled_in_place(solver):
    table = np.zeros((3, 2))
    x = Mock(table[:, 1])
    assert solver.solve(k=RATES, out={"x": x})["x"] is x
    assert table[:, 1] == DECAYED and not table[:, 0].any() and all_are_returned()


@pytest.mark.parametrize(
    ("x", "says"),
    [
        (Mock(np.zeros(3), flags=READ_ONLY), "x is read-only"),
        (Mock(np.zeros(3), flags=IS_COPIED), "x is read-only"),
        (Mock(np.zeros(3), major=None), "x is read-only"),
        (Mock(np.broadcast_to(0.0, 3)), "evenly spaced"),
        (Mock(np.zeros(3), METAL), "x is on Metal device 0"),
    ],
)
def test_refused_outputs(solver, x, says):
    with pytest.raises(birk.InputError, match=says):
        solver.solve(k=RATES, out={"x": x})
    assert not x.view.any()


@pytest.mark.parametrize(
    ("k", "says"),
    [
        (Mock(RATES, major=2), "DLPack 2"),
        (Mock(RATES, dtype=(4, 16, 1)), "bfloat16; convert them"),
        (Mock(RATES, dtype=(2, 32, 2)), "float32x2"),
        (Mock(RATES, dtype=(2, 128, 1)), "float128"),
    ],
)
def test_a_refused_capsule_is_returned(solver, k, says):
    with pytest.raises(birk.InputError, match=f"k: birk cannot read this array: .*{says}"):
        solver.solve(k=k)
    assert all_are_returned()


@pytest.mark.parametrize(("kind", "name"), [(METAL, "Metal"), (10, "ROCm"), (99, "type 99")])
def test_other_devices_are_refused_by_name(solver, kind, name):
    with pytest.raises(birk.InputError, match=f"k: .* on {name} device 0, so copy it to the host"):
        solver.solve(k=Mock(RATES, kind))
