"""Train deep quantum neural networks on a superconducting chip, real or simulated.

The public Python interface is `Client`, the documents that it returns, `labserver.qiskit`, and the
names in `labserver.errors.__all__`. Every other module is internal, and may change.
"""

from importlib import import_module
from importlib.metadata import version

from labserver.loading import install_import_hook

__all__ = ["Client", "__version__"]
__version__ = version("labserver")

install_import_hook()


def __getattr__(name: str) -> object:
    """The client is loaded on first use. __init__.pyi tells type checkers of it."""
    if name == "Client":
        return import_module("labserver.service.client").Client
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
