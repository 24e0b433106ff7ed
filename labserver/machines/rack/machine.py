"""The rack: circuits are compiled to pulses, and played through the instruments."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from drivers.capacity import refusal
from drivers.digitiser import IQ
from labserver.chip.calibration import drift
from labserver.chip.player import ENTRIES_AT_ONCE, Chunk, CircuitPlayer
from labserver.machines.coarse.model import is_refittable
from labserver.machines.device import DeviceMachine
from labserver.machines.equipment import Equipment
from labserver.machines.noisy.models import rack_model
from labserver.machines.rack.prior import calibrated_prior
from labserver.machines.sampled import SampledMachine
from labserver.qnn.building import AnyNetwork
from labserver.qnn.chip_model import Prior
from labserver.qnn.machine import DriftFinding
from labserver.qnn.network import Network
from labserver.qnn.observation import Simulation
from labserver.quantum.algebra import Complex, Integer
from labserver.quantum.measurement import Setting, pauli_settings
from labserver.quantum.tomography import Tomography
from labserver.specs.noise import NoiseSpec
from sequences.circuits import Circuit, Operation, RawDrive, acted_on
from sequences.compiler import Compiler
from sequences.errors import SequenceError
from sequences.grid import TICK_NS
from sequences.scheduler import schedule

_SEQUENCE_NS = 2_000_000
"""The most that the circuits of one sequence last in all: up to 600 MB of samples."""


class Rack(DeviceMachine, SampledMachine):
    name, needs_rack, plays_pulses = "rack", True, True
    circuit_bytes = 600_000_000

    def __init__(self, equipment: Equipment, noise: NoiseSpec | None = None) -> None:
        super().__init__(equipment, noise)
        self._player, self._station = equipment.player, equipment.station
        if equipment.player:
            self.calibration = equipment.player.calibration
            self.calibration_id = equipment.calibration_id

    def check_circuit(self, circuit: Circuit, *, drive: bool = True) -> None:
        compiler = self._compiler if drive else Compiler(self.device, self.calibration, drive=False)
        compiler.compile(circuit)
        if self._station and (reason := refusal(self._station, map(acted_on, circuit.operations))):
            raise SequenceError(reason)

    def completed(self, operation: Operation) -> Operation:
        if isinstance(operation, RawDrive) and not operation.duration_ns:
            return replace(operation, duration_ns=self.device.timing.pulse_ns)
        return operation

    def shot_seconds(self, circuit: Circuit) -> float:
        return self._compiler.period_us(circuit) / 1e6

    def seed(self, *key: int) -> None:
        self.player.seed(*key)

    def counts(self, circuits: Sequence[Circuit], shots: int) -> list[Integer]:
        return self.player.counts(circuits, shots)

    def chunks(
        self, circuits: Sequence[Circuit], shots: int, raw: Sequence[bool], *, is_fitted: bool
    ) -> Iterator[Chunk]:
        def digest(index: int, points: IQ) -> NDArray[Any]:
            return points if raw[index] else self.player.tally(points, circuits[index].measure)

        return self.player.chunks(list(map(self.player.compile, circuits)), shots, digest)

    def batch_share(self, circuits: Sequence[Circuit]) -> float:
        lasts_ns = schedule(circuits[0], self.device, self.calibration).readout.start * TICK_NS
        return max(len(circuits) / ENTRIES_AT_ONCE, lasts_ns / _SEQUENCE_NS)

    def tomography(self, qubits: Sequence[str], settings: Sequence[Setting]) -> Tomography:
        return self.player.tomography(qubits, settings)

    def take_timings(self) -> dict[str, float]:
        return self.player.take_timings()

    def model(self, network: AnyNetwork) -> Simulation:
        assert isinstance(network, Network)
        if network.outputs:
            return self.described(network)
        settings = pauli_settings(network.widths[-1])
        return rack_model(network, self.device, self.calibration, settings)

    def can_refit(self, network: AnyNetwork, inputs: int) -> bool:
        return isinstance(network, Network) and is_refittable(network, inputs)

    def prior(self, network: AnyNetwork, inputs: Complex) -> Prior:
        assert isinstance(network, Network)
        return calibrated_prior(network, inputs, self.device, self.calibration)

    def drift_check_cost(self, qubits: int) -> tuple[int, float]:
        """Between a routine's shots the qubits always relax."""
        return qubits * drift.CHECK.shots, self.device.timing.repetition_us / 1e6

    def check_drift(
        self, qubits: Collection[str], tolerance_mhz: float, key: tuple[int, ...]
    ) -> DriftFinding:
        detunings_mhz, shots, new = drift.check(self.player, qubits, tolerance_mhz, key)
        self.player.take_timings()
        return DriftFinding(detunings_mhz, shots, new.model_dump(mode="json") if new else None)

    @property
    def player(self) -> CircuitPlayer:
        if self._player is None:
            raise RuntimeError("this job was queued as not needing the rack")
        return self._player

    @cached_property
    def _compiler(self) -> Compiler:
        return Compiler(self.device, self.calibration)
