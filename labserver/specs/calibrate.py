"""The `calibrate` job."""

from typing import Literal

from labserver.specs.base import JobBase


class CalibrateJob(JobBase):
    kind: Literal["calibrate"]
