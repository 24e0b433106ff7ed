"""A machine of machines.yaml."""

import hashlib
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from labserver.chip.player import Chunk
from labserver.errors import InputError, blaming
from labserver.machines.coarse.model import is_refittable
from labserver.machines.equipment import Equipment
from labserver.machines.faults import MachineError
from labserver.machines.remote import readout, unitaries
from labserver.machines.remote.description import describe
from labserver.machines.remote.dispatch import Dispatcher
from labserver.machines.remote.placement import Placer, check_playable
from labserver.machines.remote.prior import reported_prior
from labserver.machines.remote.timing import shot_seconds
from labserver.machines.remote.translation import Translator, played_wait_ns, shape
from labserver.machines.sampled import SampledMachine
from labserver.machines.tallies import Tally
from labserver.pausing import checking_in
from labserver.qnn.building import AnyNetwork
from labserver.qnn.chip_model import Prior
from labserver.qnn.circuits import Start
from labserver.qnn.description import Description
from labserver.qnn.machine import Overlaps, TooLargeError
from labserver.qnn.network import Network
from labserver.qnn.observation import Simulation
from labserver.qnn.tasks.objectives import MeanOverlap
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Complex, Integer, Real
from labserver.quantum.measurement import Setting
from labserver.quantum.tomography import Tomography
from labserver.specs.networks import NetworkSpec, is_unitary
from labserver.specs.noise import NoiseSpec
from sequences.circuits import Circuit, Wait

_CIRCUITS_AT_ONCE = 2000
"""The most of a sweep's circuits that are sent together."""


class Remote(SampledMachine):
    is_remote, circuit_bytes = True, 300_000_000
    model_name = "the network with the errors that the machine reports"

    def __init__(self, equipment: Equipment, noise: NoiseSpec | None = None) -> None:
        assert equipment.report is not None
        self.name, self.report = equipment.report.name, equipment.report
        super().__init__(noise)
        self._dispatcher, self._translator = equipment.dispatcher, Translator(self.report)
        self._misreads: readout.Sample = {}
        """For the last counts."""
        self._timings_s: dict[str, float] = defaultdict(float)

    @cached_property
    def description(self) -> Description:
        return describe(self.report)

    def check_circuit(self, circuit: Circuit, *, drive: bool = True) -> None:
        check_playable(circuit, self.description)
        self._translator.native(circuit)

    def placed(
        self, circuit: Circuit, declared: Sequence[str], given: Mapping[str, str] | None
    ) -> tuple[Circuit, Mapping[str, str]]:
        placement = given or self._placer.choose(circuit, declared)
        return self._placer.routed(circuit.renamed(placement)), placement

    def remarks(self, circuit: Circuit) -> list[str]:
        waits_ns = (each.duration_ns for each in circuit.operations if isinstance(each, Wait))
        off_ns = max((abs(played_wait_ns(ns, self.report) - ns) for ns in waits_ns), default=0)
        return [f"waits are rounded to {self.name}'s clock"] * (off_ns > 1e-6)

    def shot_seconds(self, circuit: Circuit) -> float:
        return shot_seconds(circuit, self.report, self.description)

    def counts(self, circuits: Sequence[Circuit], shots: int) -> list[Integer]:
        return [each.table() for each in self.tallies(circuits, shots)]

    def tallies(self, circuits: Sequence[Circuit], shots: int) -> list[Tally]:
        qubits = list(dict.fromkeys(chain(*(circuit.measure for circuit in circuits))))
        pairs = readout.pairs(len(circuits), shots)
        prepared = readout.patterns(len(qubits), pairs, int(self.rng.integers(2)))
        riding = [readout.preparing(pattern, qubits) for pattern in prepared]
        key, counts = self._request([*circuits, *riding], shots)
        ledger, sample = (
            self.dispatcher.ledger,
            readout.sample(qubits, prepared, counts[-2 * pairs :]),
        )
        if dead := readout.unreadable(sample):
            ledger.discard(key)
            raise MachineError(f"{self.name} does not tell 0 from 1 on {', '.join(dead)}")
        earlier = ledger.exchange_readout(key, sample, readout.FRESH_S)
        self._misreads = readout.pooled(sample, earlier)
        return list(map(Tally.of_strings, counts[: len(circuits)]))

    def chunks(
        self, circuits: Sequence[Circuit], shots: int, raw: Sequence[bool], *, is_fitted: bool
    ) -> Iterator[Chunk]:
        if is_fitted:
            yield from super().chunks(circuits, shots, raw, is_fitted=True)
            return
        counts = (Tally.of_strings(each).table() for each in self._request(circuits, shots)[1])
        yield Chunk(dict(enumerate(counts)), shots * len(circuits), False)

    def batch_share(self, circuits: Sequence[Circuit]) -> float:
        return len(circuits) / _CIRCUITS_AT_ONCE

    def tomography(self, qubits: Sequence[str], settings: Sequence[Setting]) -> Tomography:
        assignment, noise = readout.assignment([self._misreads[qubit] for qubit in qubits])
        return Tomography(settings, assignment, partial=True, assignment_noise=noise)

    def take_timings(self) -> dict[str, float]:
        timings_s, self._timings_s = dict(self._timings_s), defaultdict(float)
        return timings_s

    def model(self, network: AnyNetwork) -> Simulation:
        if not isinstance(network, Network):
            raise TooLargeError("a unitary perceptron has no gates whose errors are reported")
        return self.described(network)

    def can_refit(self, network: AnyNetwork, inputs: int) -> bool:
        return isinstance(network, Network) and is_refittable(network, inputs)

    def prior(self, network: AnyNetwork, inputs: Complex) -> Prior:
        assert isinstance(network, Network)
        return reported_prior(network, inputs, self.report, self.description)

    def with_qubits(self, network: NetworkSpec) -> NetworkSpec:
        if not is_unitary(network):
            return super().with_qubits(network)
        if max(network.widths[:-1]) > unitaries.MOST_SOURCES:
            message = (
                f"on a machine, a unitary perceptron has at most {unitaries.MOST_SOURCES} sources"
            )
            raise InputError(message, "network.layers")
        layers = network.qubits or self._placer.unitary_layers(network.widths)
        if len(set(chain(*layers))) < sum(network.widths):
            raise InputError("unitary perceptrons use each qubit once", "network.qubits")
        return network.model_copy(update={"qubits": layers})

    def check_input(self, network: AnyNetwork, start: Start) -> None:
        if isinstance(network, Network):
            super().check_input(network, start)
        else:
            unitaries.pure_ket(np.asarray(start))

    def layer_circuits(self, network: AnyNetwork, parameters: Real, start: Start) -> list[Circuit]:
        if isinstance(network, Network):
            return super().layer_circuits(network, parameters, start)
        rho, qubits = np.asarray(start), [*chain(*network.qubits)]
        return list(
            map(self._placer.routed, unitaries.layer_circuits(network, parameters, rho, qubits))
        )

    def check_swap_tests(self, network: UnitaryNetwork, pairs: MeanOverlap) -> None:
        with blaming("task"):
            circuits = self._swap_circuits(network, network.random(self.rng)[None], pairs)
        with blaming("network"):
            self.check_circuit(circuits[0])

    def swap_tests(
        self, network: UnitaryNetwork, parameters: Real, pairs: MeanOverlap, shots: int
    ) -> Overlaps:
        circuits = self._swap_circuits(network, parameters, pairs)
        counts = np.reshape(self.counts(circuits, shots), (len(parameters), len(pairs.inputs), -1))
        assignment, noise = readout.assignment([self._misreads[q] for q in circuits[0].measure])
        return unitaries.overlaps(counts, assignment, noise)

    @property
    def dispatcher(self) -> Dispatcher:
        if self._dispatcher is None:
            raise RuntimeError(f"this job was not queued for {self.name}")
        return self._dispatcher

    def _swap_circuits(
        self, network: UnitaryNetwork, parameters: Real, pairs: MeanOverlap
    ) -> list[Circuit]:
        qubits = [*chain(*network.qubits), *self._placer.partners(network.qubits)]
        return [
            self._placer.routed(unitaries.swap_test(network, own, rho, target, qubits))
            for own in checking_in(parameters)
            for rho, target in zip(np.asarray(pairs.inputs), pairs.targets, strict=True)
        ]

    def _request(self, circuits: Sequence[Circuit], shots: int) -> tuple[str, list[readout.Counts]]:
        """The seed follows from the step and the request's place in it, so the key is stable."""
        started, seed = time.perf_counter(), int(self.rng.integers(2**53))
        key = hashlib.sha256(repr((seed, circuits, shots)).encode()).hexdigest()[:32]
        now = describe(self.dispatcher.present)
        for circuit in {shape(each): each for each in circuits}.values():
            check_playable(circuit, now)
        native = [self._translator.native(circuit) for circuit in checking_in(circuits)]
        translated = time.perf_counter()
        counts = self.dispatcher.counts(key, native, shots, seed)
        self._timings_s["compile"] += translated - started
        self._timings_s["acquire"] += time.perf_counter() - translated
        return key, counts

    @cached_property
    def _placer(self) -> Placer:
        return Placer(self.description)
