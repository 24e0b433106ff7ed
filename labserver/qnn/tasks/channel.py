"""Pan et al.'s task: learning a channel from what it makes of a few inputs."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from labserver.errors import blaming
from labserver.pausing import checking_in
from labserver.qnn import backpropagation
from labserver.qnn.building import AnyNetwork
from labserver.qnn.given import given_angles
from labserver.qnn.inputs import Inputs, Prepared
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Observation
from labserver.qnn.seeds import Stream
from labserver.qnn.tasks.objectives import Fidelity, MeanRootFidelity
from labserver.qnn.tasks.pairs import Pairs
from labserver.quantum.algebra import Complex, Real, dagger
from labserver.quantum.states import random_product_states
from labserver.quantum.uncertainty import fitted_error, shot_covariance
from labserver.specs.preparing import parts
from labserver.specs.tasks import ChannelTask
from labserver.specs.train import TrainJob
from labserver.specs.values import decode_kraus

_QUICK_PASSES = 2**23
_TARGET_SHOTS = 10_000


class Channel(Pairs):
    quantity, paper_rate = "Mean root fidelity", 0.3
    is_overlap = False

    def __init__(self, spec: TrainJob, network: AnyNetwork) -> None:
        super().__init__(spec, network)
        assert isinstance(spec.task, ChannelTask)
        target, self._listed, self._played = spec.task.target, None, dict[str, Prepared]()
        self._read_inputs(spec.task.inputs, spec.task.validation, as_circuits=bool(target.qasm))
        if target.qasm:
            self._play(target.qasm)
            self._require_test_outputs()
            return
        if target.outputs:
            self._require_validation_outputs()
            self._listed = self._outputs(target.outputs, len(self.inputs), "task.target.outputs")
            self._require_test_outputs()
            return
        self.test_count = self.test_count or spec.test_states
        if target.parameters:
            self.is_network = True
            self._angles = given_angles(target.parameters, network, "task.target.parameters")
            return
        with blaming("task.target.kraus" if target.kraus else "task.target.unitary"):
            self._kraus = decode_kraus(target.kraus or [target.unitary])
            shape = 2 ** network.widths[-1], 2 ** network.widths[0]
            if self._kraus.shape[1:] != shape:
                raise ValueError(f"the network needs shape {shape}, not {self._kraus.shape[1:]}")

    @cached_property
    def objective(self) -> MeanRootFidelity:
        if self._played:
            return MeanRootFidelity(self.inputs, self._played["target"].states)
        targets = self._applied(self.inputs) if self._listed is None else self._listed
        return MeanRootFidelity(self.inputs, targets)

    @property
    def to_measure(self) -> Mapping[str, Prepared]:
        return {**super().to_measure, **self._played}

    def measuring_shots(self, field: str, settings: int) -> int:
        return _TARGET_SHOTS if field in self._played else super().measuring_shots(field, settings)

    def error(self, seen: Observation, objective: Objective) -> Real | None:
        """Targets that were played and measured have shot noise of their own."""
        field = "target" if objective is self.objective else "validation.outputs"
        if (error := seen.curved_error(objective)) is None or field not in self._played:
            return error
        targets = self._played[field].states
        covariance = shot_covariance(targets, _TARGET_SHOTS)
        # A fidelity is symmetric, so each run's outputs can take the targets' place.
        swapped = (MeanRootFidelity(objective.inputs, outputs) for outputs in seen.states[-1])
        return np.hypot(error, [fitted_error(each.value, targets, covariance) for each in swapped])

    @property
    def prepared(self) -> Mapping[str, Inputs]:
        return {**super().prepared, **{f"task.{name}": each for name, each in self._played.items()}}

    def _play(self, program: str) -> None:
        """The targets are what the circuit makes of the inputs, on the input layer's qubits."""
        first, *_, last = self.network.widths
        with blaming("task.target.qasm"):
            (channel,) = parts({"qasm": program})
            if not channel.declared == first == last:
                sizes = f"{channel.declared} qubits, and the network leads from {first} to {last}"
                raise ValueError(f"the circuit has {sizes}")
        held_out = self.validation_inputs if self._validation_targets is None else None
        for name, inputs in ("target", self.inputs), ("validation.outputs", held_out):
            if isinstance(inputs, Prepared):
                longer = [
                    [
                        part._replace(operations=part.operations + channel.operations)
                        for part in each
                    ]
                    for each in inputs.mixtures
                ]
                self._played[name] = Prepared(longer, first)

    def _validated(self) -> Complex:
        if played := self._played.get("validation.outputs"):
            return played.states
        assert self.validation_inputs is not None
        given = self._validation_targets
        return self._applied(self.validation_inputs) if given is None else given

    @property
    def is_quick(self) -> bool:
        widths, states = self.network.widths, len(self.inputs) + 1.1 * self.test_count
        passes = (self.network.numbers + len(widths) * states) * backpropagation.isometry_size(
            widths
        )
        return super().is_quick and (self._listed is not None or passes <= _QUICK_PASSES)

    @property
    def numbers(self) -> int:
        layers = pairwise(self.network.widths) if self._listed is None else ()
        return super().numbers + sum(1 << new + 2 * old for old, new in layers)

    def tests(self) -> Iterator[Fidelity]:
        if self._test_targets is not None:
            yield from super().tests()
            return
        rng = np.random.default_rng([self.spec.seed or 0, Stream.TEST_STATES])
        for first in range(0, self.test_count, self.tests_at_once):
            count = min(self.tests_at_once, self.test_count - first)
            inputs: Inputs
            if self._test_inputs is None:
                inputs = random_product_states(self.network.widths[0], count, rng)
            else:
                inputs = self._test_inputs[first : first + count]
            yield MeanRootFidelity(inputs, self._applied(inputs))

    def targets(self, index: int, output: Complex) -> dict[int, Complex]:
        if not self.is_network:
            return super().targets(index, output)
        states = backpropagation.propagate(self._layers, self.inputs[index : index + 1])
        return {layer: batch[0, 0] for layer, batch in enumerate(states, start=1)}

    def _applied(self, inputs: Inputs) -> Complex:
        if self.is_network:
            return np.asarray(backpropagation.propagate(self._layers, inputs)[-1][0])
        return np.asarray(sum(k @ np.asarray(inputs) @ dagger(k) for k in checking_in(self._kraus)))

    @cached_property
    def _layers(self) -> Sequence[backpropagation.Channel]:
        return self.network.channels(self._angles[None])
