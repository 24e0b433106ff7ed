"""The `sweep` job."""

from typing import Literal

from labserver.specs.base import JobBase


class SweepJob(JobBase):
    kind: Literal["sweep"]
