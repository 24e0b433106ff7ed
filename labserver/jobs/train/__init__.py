"""The runner of `train` jobs."""

from labserver.jobs.train.job import resolve, run

__all__ = ["resolve", "run"]
