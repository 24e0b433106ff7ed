"""Random states and distances, written apart from the code under test."""

import numpy as np
from hypothesis import strategies as st

seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def random_state(qubits, rng, rank=None):
    shape = (2**qubits, rank or 2**qubits)
    factor = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    rho = factor @ factor.conj().T
    return rho / np.trace(rho)


def trace_distance(first, second):
    return 0.5 * np.abs(np.linalg.eigvalsh(first - second)).sum()
