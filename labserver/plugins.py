"""The classes that a plug-in extends. docs/plugins.md has an example of each."""

from labserver.jobs.kinds.calibrate.plugin import Routine
from labserver.qnn.optimizers import Optimizer
from labserver.qnn.tasks.custom import Task

__all__ = ["Optimizer", "Routine", "Task"]
