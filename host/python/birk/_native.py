"""The C library, through ctypes, which releases the GIL for every call."""

from __future__ import annotations

import ctypes
import importlib
import os
import re
import signal
import sys
import threading
import weakref
from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_double, c_int, c_int64, c_size_t, c_ssize_t, c_void_p
from pathlib import Path
from types import FrameType
from typing import Any


class BirkError(RuntimeError):
    """A file, the compiler or a device failed."""


class InputError(BirkError, ValueError):
    """A model, table, option or argument is wrong."""


# BIRK_NATIVE_DIR lets the package run from a source tree, on a build folder.
FOLDER = Path(os.environ.get("BIRK_NATIVE_DIR") or Path(__file__).parent / "native")
# The library looks there for NVIDIA's wheels and for Cantera's mechanisms.
_HOMES = [p for p in sys.path if Path(p, "nvidia").is_dir() or Path(p, "cantera").is_dir()]
os.environ.setdefault("BIRK_PYTHON_PATH", ":".join(_HOMES))
try:
    lib = ctypes.CDLL(str(FOLDER / "libbirk.so"))
except OSError as error:
    raise ImportError(
        f"birk's library does not load: {error}. One from 'pip install .' needs the system "
        "libraries of the machine that built it; 'make wheel' builds one that brings its own."
    ) from None

Progress = ctypes.CFUNCTYPE(c_int, c_void_p, c_int64, c_int64)
_INPUT, _CANCELLED = 2, 4
_out = POINTER(c_void_p)


_CHOICES = "cuda|cpu|portable|dense|sparse|cublas|point|comma|own|shared"
_VALUE = rf"[A-Z]+\b(?![=:])|'[^']*'|(?:{_CHOICES})\b"
_OPTION = re.compile(rf"(?<![^\s(])(')?--([a-z][a-z0-9-]*)(?(1)'|(?: ({_VALUE}))?)")


def in_python(message: str) -> str:
    """Spell the command line's options as keywords: "--max-steps N" becomes "max_steps=N"."""

    def respell(found: re.Match[str]) -> str:
        quote, name, value = found[1] or "", found[2].replace("-", "_"), found[3]
        if value and value[0].islower():
            value = repr(value)
        return f"{name}={value}" if value else f"{quote}{name}{quote}"

    return _OPTION.sub(respell, message)


def _raise_on_failure(code: Any, *_: Any) -> Any:
    if code == _CANCELLED:
        raise KeyboardInterrupt
    if code != 0:
        message = lib.birk_error_message().decode(errors="replace")
        raise (InputError if code == _INPUT else BirkError)(in_python(message))
    return code


_CODE = object()
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "version": (c_char_p,),
    "error_message": (c_char_p,),
    "text_free": (None, c_void_p),
    "status_name": (c_char_p, c_int64),
    "values_parse": (_CODE, c_char_p, c_void_p, c_size_t, POINTER(c_size_t)),
    "table_create": (_CODE, _out),
    "table_free": (None, c_void_p),
    "table_add": (_CODE, c_void_p, c_char_p, c_int, c_void_p, c_size_t),
    "table_rows": (c_size_t, c_void_p),
    "table_column": (c_char_p, c_void_p, c_size_t, POINTER(c_int), _out),
    "model_open_with": (_CODE, c_char_p, c_void_p, _out),
    "model_parse_with": (_CODE, c_char_p, c_char_p, c_void_p, _out),
    "model_path": (c_char_p, c_void_p),
    "model_with_stop": (_CODE, c_void_p, c_char_p, _out),
    "model_free": (None, c_void_p),
    "model_count": (c_size_t, c_void_p, c_int),
    "model_item": (c_char_p, c_void_p, c_int, c_size_t),
    "model_text": (c_char_p, c_void_p),
    "model_default": (_CODE, c_void_p, c_char_p, POINTER(c_double)),
    "tableau_open": (_CODE, c_char_p, _out),
    "tableau_from_nodes": (_CODE, c_char_p, c_char_p, _out),
    "tableau_format": (_CODE, c_void_p, c_char_p, _out),
    "tableau_free": (None, c_void_p),
    "options_create": (_CODE, _out),
    "options_free": (None, c_void_p),
    "options_set": (_CODE, c_void_p, c_char_p, c_char_p),
    "options_set_table": (_CODE, c_void_p, c_char_p, c_void_p),
    "options_list": (c_char_p, c_size_t, c_void_p, POINTER(c_char_p), c_void_p),
    "solver_create": (_CODE, c_void_p, c_void_p, _out),
    "solver_free": (None, c_void_p),
    "solver_bind_input": (_CODE, c_void_p, c_char_p, c_void_p, c_ssize_t),
    "solver_bind_output": (_CODE, c_void_p, c_char_p, c_void_p, c_ssize_t),
    "solver_bind_count": (_CODE, c_void_p, c_char_p, c_void_p, c_ssize_t),
    "solver_bind_times": (_CODE, c_void_p, c_void_p),
    "solver_on_progress": (None, c_void_p, Progress, c_void_p),
    "solver_run": (_CODE, c_void_p, c_size_t),
    "solver_run_on_device": (_CODE, c_void_p, c_size_t, c_void_p),
    "solver_times": (c_size_t, c_void_p),
    "model_input_name": (_CODE, c_void_p, c_char_p, _out),
    "solver_output": (c_char_p, c_void_p, c_size_t, POINTER(c_int)),
    "solver_info": (c_char_p, c_void_p, c_char_p),
    "solver_figure": (c_double, c_void_p, c_char_p),
    "sweep_create": (_CODE, c_void_p, c_void_p, _out),
    "sweep_free": (None, c_void_p),
    "sweep_vary": (_CODE, c_void_p, c_char_p, c_void_p, c_size_t, c_int),
    "sweep_vary_spec": (_CODE, c_void_p, c_char_p, c_char_p),
    "sweep_on_progress": (None, c_void_p, Progress, c_void_p),
    "sweep_layout": (_CODE, c_void_p, POINTER(c_size_t), POINTER(c_size_t)),
    "sweep_column": (c_char_p, c_void_p, c_size_t, POINTER(c_int)),
    "sweep_axis": (c_size_t, c_void_p, c_size_t, POINTER(c_char_p)),
    "sweep_prepare": (_CODE, c_void_p),
    "sweep_reset": (_CODE, c_void_p, c_void_p),
    "sweep_summarise": (_CODE, c_void_p, _out),
    "sweep_collect": (_CODE, c_void_p, c_void_p),
    "sweep_solver": (c_void_p, c_void_p),
}

for _name, (_result, *_arguments) in _SIGNATURES.items():
    _function = getattr(lib, f"birk_{_name}")
    _function.argtypes = _arguments
    _function.restype = c_int if _result is _CODE else _result
    if _result is _CODE:
        _function.errcheck = _raise_on_failure


def encode(text: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise InputError("text cannot hold a zero byte")
    return encoded


class Handle:
    """Owns a C object. `needs` is kept alive until that has been freed."""

    def __init__(self, create: Any, *arguments: Any, free: Any, needs: object = None) -> None:
        self._as_parameter_ = c_void_p()
        create(*arguments, ctypes.byref(self._as_parameter_))
        finalizer = weakref.finalize(self, _free, free, self._as_parameter_, needs)
        finalizer.atexit = False  # a daemon thread may still be using it


def _free(free: Any, pointer: c_void_p, _needs: object) -> None:
    free(pointer)


def take_text(function: Any, *arguments: Any) -> str:
    """Call a function whose last argument receives text that is ours to free."""
    pointer = c_void_p()
    function(*arguments, ctypes.byref(pointer))
    text = ctypes.string_at(pointer).decode()
    lib.birk_text_free(pointer)
    return text


# The functions of `signal` only wrap these, and look each handler up in an enum. That takes 8
# microseconds a run.
_signal = importlib.import_module("_signal")


class Interrupts:
    """Lets Ctrl-C cancel the runs of a solver or a sweep, one run at a time.

    ctypes would swallow an exception raised inside a callback. So whatever the SIGINT handler
    raises is caught, the run is cancelled, and it is raised again afterwards.
    """

    def __init__(self, register: Callable[[Any, Any, None], None], handle: Handle) -> None:
        raised: list[BaseException] = []
        self._raised, self._register, self._handle = raised, register, handle
        self._callback = Progress(lambda *_: len(raised))
        self._is_watching = False

    def during(self, run: Callable[..., object], *arguments: Any) -> None:
        handler, raised = _signal.getsignal(signal.SIGINT), self._raised
        watches = callable(handler) and threading.get_ident() == threading.main_thread().ident
        if watches != self._is_watching:  # Any other run should not wait for the GIL.
            self._register(self._handle, self._callback if watches else Progress(), None)
            self._is_watching = watches
        if not watches:
            run(*arguments)
            return

        def catch(number: int, frame: FrameType | None) -> None:
            try:
                handler(number, frame)
            except BaseException as error:
                raised.append(error)

        try:
            _signal.signal(signal.SIGINT, catch)
            run(*arguments)
        finally:
            _signal.signal(signal.SIGINT, handler)
            if raised:
                first = raised[0]
                raised.clear()
                raise first from None
