"""Imports that wait until they are needed, because some are slow, and are safe in any thread.

A native library may take the thread that loads it for the main one. mimalloc 3.3, the allocator in
Qiskit, does: once that thread has ended, the next thread to be given its id crashes the process.
A server's request threads end after ten idle seconds, and a user's may end at any time.
So an import hook has every extension module's library opened by a thread that never ends.

Only the opening moves. The module's own set-up stays in the importing thread, because it may import
other modules whose locks that thread holds.
"""

import ctypes
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.machinery import ExtensionFileLoader, ModuleSpec, PathFinder
from queue import SimpleQueue
from types import ModuleType

importing = threading.RLock()
"""Libraries with circular imports break when two threads load them at once."""


def load(module: str) -> ModuleType:
    with importing:
        return import_module(module)


def install_import_hook() -> None:
    """From now on, no extension module's library is opened by a thread that may end."""
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(sys.meta_path.index(PathFinder), _Finder)


class _Finder:
    """Finds what Python's own `PathFinder` does, and gives extension modules our loader."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        if spec and type(spec.loader) is ExtensionFileLoader:
            spec.loader = _Loader(spec.loader.name, spec.loader.path)
        return spec


class _Loader(ExtensionFileLoader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        if threading.current_thread() is not threading.main_thread():
            _opener(os.getpid()).open(self.path)
        return super().create_module(spec)


class _Opener(threading.Thread):
    """Opens libraries. It is no executor, since an executor's threads end with the main one."""

    def __init__(self) -> None:
        super().__init__(name="native libraries", daemon=True)
        self._requests: SimpleQueue[tuple[str, threading.Event]] = SimpleQueue()

    def open(self, path: str) -> None:
        self._requests.put((path, done := threading.Event()))
        done.wait()

    def run(self) -> None:
        while True:
            path, done = self._requests.get()
            # The import opens the library again, and reports any failure as an ImportError.
            with suppress(Exception):
                ctypes.CDLL(path, 0 if sys.platform == "win32" else sys.getdlopenflags())
            done.set()


@cache
def _opener(_process_id: int) -> _Opener:
    """One for each process, since a user's forked child inherits no threads."""
    opener = _Opener()
    opener.start()
    return opener
