"""The line of the user's code that a refusal names."""

from __future__ import annotations

import functools
import inspect
import linecache
import os
import sys
import sysconfig
import traceback
from collections.abc import Iterable
from itertools import takewhile
from typing import Any

import numpy as np

#: A file and a line in it.
Place = tuple[str, int]

_OWN_FOLDERS = tuple(os.path.dirname(one) + os.sep for one in (__file__, np.__file__))
_STANDARD = sysconfig.get_path("stdlib") + os.sep, "<frozen"


def is_own(file: str) -> bool:
    """Whether it is birk's or NumPy's."""
    return file.startswith(_OWN_FOLDERS)


def is_library(file: str) -> bool:
    return "-packages" in file or file.startswith(_STANDARD)


def _innermost(places: Iterable[Place]) -> Place | None:
    """The first line outside birk and NumPy, and if possible outside any library."""
    first = None
    for place in places:
        if is_own(place[0]):
            if first and place[0].endswith("_handlers.py"):
                break  # what lies further out has only started the tracing
        elif is_library(place[0]):
            first = first or place
        else:
            return place
    return first


def current_place() -> Place | None:
    frames = traceback.walk_stack(sys._getframe())
    return _innermost((frame.f_code.co_filename, line) for frame, line in frames)


def is_in_reduction() -> bool:
    """Whether the operator at hand was called by np.sum or its kin, on a plain array of objects."""
    files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(sys._getframe()))
    return any(one.endswith(("fromnumeric.py", "_methods.py")) for one in takewhile(is_own, files))


def place_of_error(error: BaseException) -> Place | None:
    frames = reversed(list(traceback.walk_tb(error.__traceback__)))
    return _innermost((frame.f_code.co_filename, line) for frame, line in frames)


def place_of_function(f: Any) -> Place | None:
    while isinstance(f, functools.partial):
        f = f.func
    own = f if inspect.isroutine(f) or not callable(f) else f.__call__
    code = getattr(own, "__code__", None)
    return (code.co_filename, code.co_firstlineno) if code else None


def quoted(place: Place | None) -> str:
    """As the start of a message."""
    if place is None:
        return ""
    line = linecache.getline(*place).strip()
    return f"{place[0]}:{place[1]}: " + (f"`{line}`: " if line else "")
