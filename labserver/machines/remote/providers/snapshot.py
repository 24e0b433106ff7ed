"""IBM's snapshots of real devices, in Aer.

A snapshot's own `run` hands Aer the noise of every qubit, which takes seconds for each batch. This
has Aer build the same model from the same properties, for the qubits in use alone.
"""

from collections.abc import Sequence
from copy import copy
from functools import cached_property, partial
from math import inf
from typing import Any

from qiskit.circuit import QuantumCircuit

from labserver.lab.machines_file import MachineEntry
from labserver.loading import load
from labserver.machines.remote.providers.backend import BackendProvider, JobTicket
from labserver.machines.remote.providers.provider import Ticket


def is_snapshot(backend: Any) -> bool:
    """Whether it is one of IBM's, with its own `run` and its own noise."""
    return type(backend).run.__qualname__ == "FakeBackendV2.run" and backend.sim is None


class SnapshotProvider(BackendProvider):
    def __init__(self, name: str, entry: MachineEntry, backend: Any) -> None:
        super().__init__(name, entry, backend)
        # Without Aer, a snapshot would run without noise, and only log that.
        self._aer = load("qiskit_aer")
        self._simulators: dict[frozenset[int], Any] = {}

    def send(self, circuits: Sequence[QuantumCircuit], shots: int, tag: str, seed: int) -> Ticket:
        used = frozenset(
            circuit.find_bit(qubit).index
            for circuit in circuits
            for qubit in {qubit for step in circuit.data for qubit in step.qubits}
        )
        if used not in self._simulators:
            self._simulators[used] = self._aer.AerSimulator(noise_model=self._noise(used))
        return JobTicket(self._simulators[used].run(circuits, shots=shots, seed_simulator=seed))

    def _noise(self, qubits: frozenset[int]) -> Any:
        properties = copy(self._properties)
        properties.gates = [gate for gate in properties.gates if qubits.issuperset(gate.qubits)]
        # Aer asks for these of every qubit, and newer snapshots lack some. It is cold, so the
        # frequency does not matter.
        properties.frequency = lambda _: 0.0
        properties.t1, properties.t2 = partial(self._time_s, "T1"), partial(self._time_s, "T2")
        return self._aer.noise.NoiseModel.from_backend_properties(properties, dt=self._backend.dt)

    def _time_s(self, name: str, qubit: int) -> float:
        return float(self._properties.qubit_property(qubit).get(name, [inf])[0])

    @cached_property
    def _properties(self) -> Any:
        return self._backend.properties()
