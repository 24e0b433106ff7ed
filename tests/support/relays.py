"""Angles at which a deep network hands its input on. At random ones it forgets the input."""

from math import pi

import numpy as np

_HALF = pi / 2


def one_qubit(layers, rng):
    """For depth 2. Each layer turns the state about x at random, and moves it to the next qubit."""
    turns = rng.uniform(-pi, pi, layers - 1)
    return np.array([[turn, _HALF, _HALF, _HALF] for turn in turns]).ravel()


def two_qubits(layers, rng):
    """For depth 1, which can only hand on two bits: one along z, and the other along y.

    Each layer flips the bits at random, and adds the first to the second.
    """
    first, second = pi * rng.integers(2, size=(2, layers - 1))
    second[0] = _HALF
    rows = [[a, _HALF, b, _HALF, 0, 0, _HALF, _HALF] for a, b in zip(first, second, strict=True)]
    return np.array(rows).ravel()
