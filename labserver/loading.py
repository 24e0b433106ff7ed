"""Imports that wait until they are needed, because some are slow."""

import threading
from importlib import import_module
from types import ModuleType

_importing = threading.RLock()
"""Libraries with circular imports break when two threads load them at once."""


def load(module: str) -> ModuleType:
    with _importing:
        return import_module(module)
