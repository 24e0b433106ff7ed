"""The energy of a state's dominant eigenvector (McCaskey et al., npj Quantum Information 5, 99).

Noise mixes other states in, but hardly turns that vector. Its energy belongs to a real state, so it
cannot be below the ground energy. It is an estimate: the chip never held that state.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from labserver.qnn.inputs import Inputs
from labserver.quantum.algebra import Complex, Real, dagger, expectation
from labserver.quantum.states import density

RAW_SHARE = 0.03
"""Keeps the largest eigenvalue clear of the others, so that its vector can be measured."""
_LEAST_GAP = 1e-6


def purified_energy(hamiltonian: Complex, outputs: Complex) -> Real:
    """(..., inputs, d, d) -> (...)"""
    dominant = np.linalg.eigh(outputs)[1][..., -1]
    return np.asarray(expectation(hamiltonian, density(dominant)).mean(axis=-1))


def dominant_eigenvalue(outputs: Complex) -> Real:
    """The share of the state that purifying keeps: (..., inputs, d, d) -> (...)"""
    return np.asarray(np.linalg.eigvalsh(outputs)[..., -1].mean(axis=-1))


@dataclass(frozen=True)
class PurifiedEnergy:
    """What training lowers: the purified energy, with a small share of the raw one."""

    inputs: Inputs
    hamiltonian: Complex
    direction: ClassVar[int] = -1

    def value(self, outputs: Complex) -> Real:
        raw = expectation(self.hamiltonian, outputs).mean(axis=-1)
        purified = purified_energy(self.hamiltonian, outputs)
        return np.asarray((1 - RAW_SHARE) * purified + RAW_SHARE * raw)

    def derivative(self, outputs: Complex, resolution: float) -> Complex:
        """By first-order perturbation theory, k v+ + v k+, where v is the dominant eigenvector and
        k = sum_j v_j <v_j|H|v> / (lambda - lambda_j)."""
        values, vectors = np.linalg.eigh(outputs)
        others, dominant = vectors[..., :-1], vectors[..., -1:]
        gaps = np.maximum(values[..., -1:] - values[..., :-1], max(resolution, _LEAST_GAP))
        k = others @ (dagger(others) @ self.hamiltonian @ dominant / gaps[..., None])
        sigma = k @ dagger(dominant) + dominant @ dagger(k)
        mixed = (1 - RAW_SHARE) * sigma + RAW_SHARE * self.hamiltonian
        return np.asarray(mixed / len(self.inputs))
