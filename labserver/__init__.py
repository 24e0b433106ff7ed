"""Train deep quantum neural networks on a superconducting chip, real or simulated."""

from importlib.metadata import version

__version__ = version("labserver")
