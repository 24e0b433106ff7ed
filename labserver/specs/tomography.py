"""The `tomography` job."""

from typing import Literal

from labserver.specs.base import JobBase


class TomographyJob(JobBase):
    kind: Literal["tomography"]
