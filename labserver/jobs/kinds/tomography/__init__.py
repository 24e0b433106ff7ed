"""The `tomography` job."""

from labserver.jobs.kinds.kind import Kind
from labserver.specs.tomography import TomographyJob, TomographyResult

KIND = Kind(
    TomographyJob,
    TomographyResult,
    quantity=lambda spec: "Purity" if spec.get("target") is None else "Root fidelity",
)
