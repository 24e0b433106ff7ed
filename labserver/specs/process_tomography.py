"""The `process_tomography` job."""

from typing import Literal

from labserver.specs.base import JobBase


class ProcessTomographyJob(JobBase):
    kind: Literal["process_tomography"]
