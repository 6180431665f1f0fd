"""Finds the errors of tracing that the function catches itself.

After such an error the function goes on in its handler, where numbers would not have taken it.
"""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

from ._native import InputError
from ._places import Place, is_library, is_own, quoted
from ._symbols import Untraceable

#: What Python and libraries raise when they are given a symbol for a number.
_OF_SYMBOLS = TypeError, ValueError, AttributeError, IndexError, RuntimeError, AssertionError


def _watching(call: Callable[[], Any], home: str, seen: dict[Place, Exception]) -> Any:
    def on_event(frame: FrameType, event: str, argument: Any) -> Any:
        file = frame.f_code.co_filename
        kinds = _OF_SYMBOLS if file == home or not is_library(file) else Untraceable
        if event == "exception" and isinstance(argument[1], kinds):
            seen.setdefault((file, frame.f_lineno), argument[1])
        return on_event

    def on_call(frame: FrameType, *_: Any) -> Any:
        if is_own(frame.f_code.co_filename):
            return None
        frame.f_trace_lines = False
        return on_event

    before = sys.gettrace()
    sys.settrace(on_call)
    try:
        return call()
    finally:
        sys.settrace(before)


def without_handlers(
    on_symbols: Callable[[], Any], on_numbers: Callable[[], Any], home: Place | None
) -> Any:
    """The result on symbols, unless the function caught an error that numbers do not raise.

    The file of `home` counts as the user's, even if it is installed as a library.
    """
    file = home[0] if home else ""
    caught: dict[Place, Exception] = {}
    usual: dict[Place, Exception] = {}
    result = _watching(on_symbols, file, caught)
    if caught:
        with contextlib.suppress(Exception):
            _watching(on_numbers, file, usual)
    for place, error in caught.items():
        if isinstance(error, Untraceable):
            raise InputError(f"{error}. The function caught this error, which does not mend it")
        if type(usual.get(place)) is not type(error):
            raise InputError(
                f"{quoted(place)}cannot be traced: {error}. The function caught this error, "
                "which numbers do not raise"
            )
    return result
