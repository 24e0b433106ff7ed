"""The task of Beer et al.'s studies: random states, and what a random unitary makes of them."""

from collections.abc import Mapping

import numpy as np
from scipy.stats import unitary_group

from labserver.errors import InputError
from labserver.qnn.building import AnyNetwork
from labserver.qnn.inputs import Inputs
from labserver.qnn.seeds import Stream
from labserver.qnn.tasks.objectives import MeanOverlap
from labserver.qnn.tasks.pairs import Pairs
from labserver.quantum.algebra import Complex
from labserver.quantum.states import density
from labserver.specs.tasks import RandomPairsTask
from labserver.specs.train import TrainJob


class RandomPairs(Pairs):
    """Every run is tested on all the good pairs."""

    def __init__(self, spec: TrainJob, network: AnyNetwork) -> None:
        super().__init__(spec, network)
        assert isinstance(spec.task, RandomPairsTask)
        if spec.test_pairs or spec.test_states:
            field = "test_pairs" if spec.test_pairs else "test_states"
            raise InputError("random_pairs is tested on its own pairs", field)
        self._fields, (first, *_, last) = spec.task, network.widths
        if first != last:
            message = f"random_pairs needs as many outputs as inputs, not {last} and {first}"
            raise InputError(message, "network.layers")
        counts = spec.task.pairs, spec.task.training_pairs, spec.task.corrupted
        rng = np.random.default_rng([spec.seed or 0, Stream.PAIRS])
        self._training, good = random_pairs(first, *counts, rng)
        self.inputs, self.test_count = self._training.inputs, len(good.inputs)
        self.input_names = [f"pair {index}" for index in range(len(self.inputs))]
        self._test_inputs, self._test_targets = good.inputs, good.targets

    @property
    def objective(self) -> MeanOverlap:
        return self._training

    @property
    def prepared(self) -> Mapping[str, Inputs]:
        return {"task": self.inputs}

    @property
    def estimate(self) -> float | None:
        if (task := self._fields).corrupted:
            return None
        return generalisation_estimate(self.network.widths[0], task.pairs, task.training_pairs)


def random_pairs(
    qubits: int, pairs: int, train_on: int, corrupted: int, rng: np.random.Generator
) -> tuple[MeanOverlap, MeanOverlap]:
    """The pairs to train on, the first few replaced by unrelated states; and all good pairs."""
    unitary = unitary_group.rvs(2**qubits, random_state=rng)
    kets, wrong_inputs, wrong_outputs = _haar_kets((3, pairs, 2**qubits), rng)
    good = MeanOverlap(density(kets), density(kets @ unitary.T))
    inputs = np.concatenate([density(wrong_inputs[:corrupted]), good.inputs[corrupted:train_on]])
    targets = np.concatenate([density(wrong_outputs[:corrupted]), good.targets[corrupted:train_on]])
    return MeanOverlap(inputs, targets), good


def generalisation_estimate(qubits: int, pairs: int, train_on: int) -> float:
    """The mean overlap on all pairs of a random unitary that fits those trained on."""
    d = 2**qubits
    unseen = (d + min(train_on**2 + 1, d**2)) / (d * (d + 1))
    return float((train_on + (pairs - train_on) * unseen) / pairs)


def _haar_kets(shape: tuple[int, ...], rng: np.random.Generator) -> Complex:
    kets = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    return np.asarray(kets / np.linalg.norm(kets, axis=-1, keepdims=True))
