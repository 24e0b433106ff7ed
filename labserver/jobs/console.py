"""A hook for a closing Windows console, which ends the process before any signal handler runs."""

import ctypes
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_CLOSE, _LOG_OFF, _SHUT_DOWN = 2, 5, 6
_Handler = getattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE)(ctypes.c_int, ctypes.c_ulong)
_set_handler: Callable[[Any, bool], object] | None = None
if sys.platform == "win32":
    _set_handler = ctypes.windll.kernel32.SetConsoleCtrlHandler


@contextmanager
def on_console_close(action: Callable[[], object]) -> Iterator[None]:
    """Windows calls `action` in a thread of its own, and waits about five seconds for it."""

    def handle(event: int) -> bool:
        if event in (_CLOSE, _LOG_OFF, _SHUT_DOWN):
            action()
        return False  # Python's own handlers come next.

    if _set_handler is None:
        yield
        return
    handler = _Handler(handle)
    _set_handler(handler, True)
    try:
        yield
    finally:
        _set_handler(handler, False)
