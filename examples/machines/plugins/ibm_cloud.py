"""A backend in IBM's cloud, for machines.yaml."""

from qiskit_ibm_runtime import IBMBackend, QiskitRuntimeService


def connect(name: str, token: str, instance: str) -> IBMBackend:
    service = QiskitRuntimeService(channel="ibm_quantum_platform", token=token, instance=instance)
    return service.backend(name)
