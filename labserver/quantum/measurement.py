"""Tomography settings: a rotation on each qubit, then a measurement of Z.

A setting is a tuple with one name for each qubit. A Pauli name measures that operator, with
bit 0 for its +1 eigenstate. The other names are the pulses themselves.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product
from math import pi
from typing import TypeAlias

import numpy as np

from labserver.quantum.algebra import Complex, Integer, Real, expectation, kron, qubit_count
from labserver.quantum.gates import rotation
from labserver.quantum.pauli import pauli_basis, pauli_labels
from labserver.quantum.states import density

Setting: TypeAlias = tuple[str, ...]

PRE_ROTATIONS: dict[str, tuple[float, float]] = {
    "X": (-pi / 2, pi / 2),
    "Y": (pi / 2, 0.0),
    "Z": (0.0, 0.0),
    "I": (0.0, 0.0),
    "X180": (pi, 0.0),
    "X90": (pi / 2, 0.0),
    "Y90": (pi / 2, pi / 2),
    "Y180": (pi, pi / 2),
    "mX90": (-pi / 2, 0.0),
    "mY90": (-pi / 2, pi / 2),
}
"""The (angle, axis) of the rotation that each name stands for."""


def pauli_settings(qubits: int) -> list[Setting]:
    return list(product("XYZ", repeat=qubits))


def covering_settings(operator: Complex) -> list[Setting]:
    """A few Pauli settings that together measure every Pauli string in `operator`."""
    qubits = qubit_count(len(operator))
    weights = np.abs(expectation(pauli_basis(qubits), operator))
    present = zip(pauli_labels(qubits), weights > 1e-12 * weights.max(), strict=True)
    left = {label for label, is_present in present if is_present}

    def measured_by(setting: Setting) -> set[str]:
        return left & set(map("".join, product(*(("I", letter) for letter in setting))))

    chosen: list[Setting] = []
    while left or not chosen:
        chosen.append(max(pauli_settings(qubits)[::-1], key=lambda s: len(measured_by(s))))
        left -= measured_by(chosen[-1])
    return sorted(chosen)


def paper_settings(qubits: int) -> list[Setting]:
    """Pan et al.'s four pre-rotations on each qubit."""
    return list(product(("I", "X180", "X90", "Y90"), repeat=qubits))


def setting_label(setting: Setting) -> str:
    """ "XZ" for Pauli settings, "X90,I" for pre-rotations."""
    return ("" if set(setting) <= set("XYZ") else ",").join(setting)


def outcome_labels(qubits: int) -> list[str]:
    return [f"{outcome:0{qubits}b}" for outcome in range(2**qubits)]


def by_outcome(counts: Integer) -> dict[str, int]:
    return dict(zip(outcome_labels(qubit_count(len(counts))), counts.tolist(), strict=True))


def by_setting(settings: Sequence[Setting], counts: Sequence[Integer]) -> dict[str, dict[str, int]]:
    return {setting_label(s): by_outcome(row) for s, row in zip(settings, counts, strict=True)}


def effects(settings: Sequence[Setting], assignment: Real | None = None) -> Complex:
    """The operators whose expectations are the probabilities of the recorded outcomes.

    `assignment[i, j]` is the probability that state i is recorded as j.
    Returns (settings, outcomes, d, d).
    """
    unitaries = np.array(
        [kron(rotation(*PRE_ROTATIONS[name]) for name in setting) for setting in settings]
    )
    projectors = density(unitaries.conj())
    if assignment is None:
        return projectors
    return np.asarray(np.einsum("ij,siab->sjab", assignment, projectors, optimize=True))


def pauli_effects(settings: Sequence[Setting], assignment: Real | None = None) -> Real:
    """`effects` as real coefficients of the Pauli strings: (settings, outcomes, 4^qubits)."""
    table = np.ones((len(settings), 1, 1))
    for names in zip(*settings, strict=True):
        factors = np.array([_one_qubit_effects(name) for name in names])
        table = table[:, :, None, :, None] * factors[:, None, :, None, :]
        table = table.reshape(len(settings), 2 * table.shape[1], -1)
    return table if assignment is None else assignment.T @ table


@cache
def _one_qubit_effects(name: str) -> Real:
    return expectation(pauli_basis(1), effects([(name,)])[0][:, None]) / 2
