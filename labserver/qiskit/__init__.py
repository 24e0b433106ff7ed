"""A labserver as a Qiskit backend. docs/python.md shows it in use."""

from labserver.qiskit.backend import Backend
from labserver.qiskit.job import Job

__all__ = ["Backend", "Job"]
