"""The ways to reach a machine. Each is a `Provider`."""

from pathlib import Path

from labserver import registry
from labserver.lab.machines_file import MachineEntry
from labserver.loading import load
from labserver.machines.remote.providers.backend import BackendProvider, is_instance
from labserver.machines.remote.providers.function import FunctionProvider
from labserver.machines.remote.providers.provider import Provider
from labserver.machines.remote.providers.snapshot import SnapshotProvider, is_snapshot


def connect(name: str, entry: MachineEntry, plugins: Path | None) -> Provider:
    """Runs the lab's own code, so call it `guarded`."""
    if entry.qiskit is None:
        return FunctionProvider(name, entry, plugins)
    backend = registry.imported(entry.qiskit, plugins)(**entry.resolved_arguments())
    if not is_instance(backend, "BackendV2"):
        raise TypeError(f"{entry.qiskit} returned a {type(backend).__name__}, not a BackendV2")
    if is_instance(backend, "IBMBackend"):
        ibm: Provider = load(f"{__name__}.ibm").IbmProvider(name, entry, backend)
        return ibm
    return (SnapshotProvider if is_snapshot(backend) else BackendProvider)(name, entry, backend)
