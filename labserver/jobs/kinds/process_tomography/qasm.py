"""The learned circuit, as OpenQASM."""

from labserver.jobs.reports.stored import StoredJob
from labserver.specs.process_tomography import ProcessTomographyJob, ProcessTomographyResult


def write(stored: StoredJob[ProcessTomographyJob, ProcessTomographyResult], title: str) -> str:
    return f"{stored.result.qasm.rstrip()}\n// {title}\n"
