"""IBM's snapshots of real devices, in Aer.

A snapshot's own `run` hands Aer the noise of every qubit, which takes seconds for each batch. This
has Aer build the same model from the same properties, for the qubits in use alone. A wide
and shallow circuit gets the same errors, in a quicker simulation that is also exact.
"""

from collections.abc import Sequence
from copy import copy
from functools import cache, cached_property, partial
from itertools import takewhile
from math import inf
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.quantum_info import PTM

from labserver.lab.machines_file import MachineEntry
from labserver.loading import load
from labserver.machines.remote.providers.backend import BackendProvider, JobTicket
from labserver.machines.remote.providers.provider import Played, Ticket
from labserver.machines.remote.providers.sweeping import Sweep
from labserver.pausing import checking_in

_MOST_FOR_AER = 7


def is_snapshot(backend: Any) -> bool:
    """Whether it is one of IBM's, with its own `run` and its own noise."""
    return type(backend).run.__qualname__ == "FakeBackendV2.run" and backend.sim is None


class SnapshotProvider(BackendProvider):
    def __init__(self, name: str, entry: MachineEntry, backend: Any) -> None:
        super().__init__(name, entry, backend)
        # Without Aer, a snapshot would run without noise, and only log that.
        self._aer = load("qiskit_aer")
        self._simulator, self._sweep = cache(self._new_simulator), cache(self._new_sweep)

    def send(self, circuits: Sequence[QuantumCircuit], shots: int, tag: str, seed: int) -> Ticket:
        used = frozenset(
            circuit.find_bit(qubit).index
            for circuit in circuits
            for qubit in {qubit for step in circuit.data for qubit in step.qubits}
        )
        if len(used) > _MOST_FOR_AER:
            sweep, rng = self._sweep(used), np.random.default_rng(seed)
            swept = (sweep.counts(circuit, shots, rng) for circuit in checking_in(circuits))
            if len(counts := list(takewhile(bool, swept))) == len(circuits):
                return Played(counts)
        return JobTicket(self._simulator(used).run(circuits, shots=shots, seed_simulator=seed))

    def _new_simulator(self, qubits: frozenset[int]) -> Any:
        properties, dt = self._properties_of(qubits), self._backend.dt
        noise = self._aer.noise.NoiseModel.from_backend_properties(properties, dt=dt)
        return self._aer.AerSimulator(noise_model=noise)

    def _new_sweep(self, qubits: frozenset[int]) -> Sweep:
        """With the errors of Aer's own model."""
        device, properties = load("qiskit_aer.noise.device"), self._properties_of(qubits)
        errors = {
            (name, tuple(on)): PTM(error.to_quantumchannel()).data.real
            for name, on, error in device.basic_device_gate_errors(properties)
        }
        readouts = {
            q: e.probabilities for (q,), e in device.basic_device_readout_errors(properties)
        }
        return Sweep(errors, lambda qubit: readouts.get(qubit, np.eye(2)))

    def _properties_of(self, qubits: frozenset[int]) -> Any:
        properties = copy(self._properties)
        properties.gates = [gate for gate in properties.gates if qubits.issuperset(gate.qubits)]
        # Aer asks for these of every qubit, and newer snapshots lack some. It is cold, so the
        # frequency does not matter.
        properties.frequency = lambda _: 0.0
        properties.t1, properties.t2 = partial(self._time_s, "T1"), partial(self._time_s, "T2")
        return properties

    def _time_s(self, name: str, qubit: int) -> float:
        return float(self._properties.qubit_property(qubit).get(name, [inf])[0])

    @cached_property
    def _properties(self) -> Any:
        return self._backend.properties()
