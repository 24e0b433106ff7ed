"""The runner of `sweep` jobs."""

from labserver.jobs.sweep.job import resolve, run

__all__ = ["resolve", "run"]
