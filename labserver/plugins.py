"""The classes that a plug-in extends. docs/plugins.md has an example of each."""

from labserver.qnn.optimizers import Optimizer
from labserver.qnn.tasks.custom import Task

__all__ = ["Optimizer", "Task"]
