"""The keywords of SciPy's solve_ivp: birk's names for them, or what to write instead."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._model import Model
from ._native import InputError
from ._options import options_on_host

_OTHER_METHODS = ("RK23", "RK45", "DOP853", "BDF", "LSODA")
_ELSEWHERE = {
    "args": "give them to Model.from_function, and change them with set= or vary=",
    "y0": "give it to Model.from_function, and change it with set= or vary=",
    "jac": "birk derives the Jacobian itself",
    "jac_sparsity": "birk derives the Jacobian itself",
    "events": "write stop='y0 < 0', or columns='count(y0 < 0)'",
    "dense_output": "give the times with at=",
    "vectorized": "birk solves all systems together by itself",
}


def _times(options: dict[str, Any]) -> dict[str, Any]:
    span, at = options.pop("t_span", None), options.pop("t_eval", None)
    if span is not None and np.shape(span) != (2,):
        raise InputError("t_span: expected the start and the end")
    times = {} if at is None else {"at": at}
    times |= {} if span is None else {"t0": span[0], "t1": span[1]}
    if twice := times.keys() & options.keys():
        raise InputError(f"{min(twice)} is given twice, once under SciPy's name")
    return times


def in_birks_names(model: Model, given: Mapping[str, Any]) -> dict[str, Any]:
    options = options_on_host(given)
    options |= _times(options)
    for name in options.keys() & _ELSEWHERE.keys():
        raise InputError(f"{name} is SciPy's; {_ELSEWHERE[name]}")
    method, atol = options.get("method"), np.asarray(options.get("atol"))
    if isinstance(method, str) and method in _OTHER_METHODS:
        raise InputError(f"method {method} is SciPy's; leave it out, for birk's Radau IIA")
    if isinstance(method, str) and method == "Radau":
        del options["method"]
    if np.array_equal(options.get("max_step", 0), np.inf):
        del options["max_step"]
    if atol.shape == (len(model.states),) and atol.dtype.kind == "f":
        options["atol"] = dict(zip(model.states, atol, strict=True))
    return options
