"""The `process_tomography` job."""

from labserver.jobs.kinds.kind import Kind
from labserver.specs.process_tomography import ProcessTomographyJob, ProcessTomographyResult

LOSS = "Loss"
KIND = Kind(
    ProcessTomographyJob,
    ProcessTomographyResult,
    quantity=lambda _: "Accuracy",
    epoch_quantity=lambda _: LOSS,
    has_runs=True,
    has_qasm=True,
    has_pulses=True,
)
