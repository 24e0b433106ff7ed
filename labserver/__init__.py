"""Train deep quantum neural networks on a superconducting chip, real or simulated.

The public Python interface is `Client`, the documents that it returns, `Model`, the modules
`qiskit`, `torch` and `jax`, and the names in `labserver.errors.__all__`. Every other module is
internal, and may change.
"""

from importlib import import_module
from importlib.metadata import version

from labserver.loading import install_import_hook

__all__ = ["Client", "Model", "__version__"]
__version__ = version("labserver")

install_import_hook()


def __getattr__(name: str) -> object:
    """These are loaded on first use. __init__.pyi tells type checkers of them."""
    if name == "Client":
        return import_module("labserver.service.client").Client
    if name == "Model":
        return import_module("labserver.model").Model
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
