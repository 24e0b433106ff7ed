"""The data of Beer et al.'s studies: random states, and what a random unitary makes of them."""

import numpy as np
from scipy.stats import unitary_group

from labserver.qnn.objectives import MeanOverlap
from labserver.quantum.algebra import Complex
from labserver.quantum.states import density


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
