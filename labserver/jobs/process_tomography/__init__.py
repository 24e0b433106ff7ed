"""The runner of `process_tomography` jobs."""

from labserver.jobs.process_tomography.job import resolve, run

__all__ = ["resolve", "run"]
