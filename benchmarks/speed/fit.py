"""A two-qubit state from nine Pauli settings, against qiskit-experiments."""

from functools import partial

import numpy as np
from qiskit_experiments.library.tomography.basis import PauliMeasurementBasis
from qiskit_experiments.library.tomography.fitters import cvxpy_gaussian_lstsq

from benchmarks.speed.clock import timed
from labserver.quantum.algebra import expectation
from labserver.quantum.measurement import effects, pauli_settings
from labserver.quantum.tomography import Tomography
from tests.support.states import random_state, trace_distance

SETTINGS, SHOTS, STATES = pauli_settings(2), 10_000, 200


def theirs(counts, basis):
    """Qiskit numbers its bases Z, X, Y, and its qubits from the right."""
    bases = np.array([["ZXY".index(letter) for letter in setting[::-1]] for setting in SETTINGS])
    no_preparation = np.zeros((len(SETTINGS), 0), dtype=int)
    rho, _ = cvxpy_gaussian_lstsq(counts[None], counts.sum(axis=1), bases, no_preparation, basis)
    return rho


def measure(_):
    rng = np.random.default_rng(0)
    states = [random_state(2, rng, rank=1 + index % 4) for index in range(STATES)]
    tables = [rng.multinomial(SHOTS, expectation(effects(SETTINGS), rho).clip(0)) for rho in states]
    fitter = Tomography(SETTINGS)
    fits = {
        "labserver": lambda counts: fitter.fit(counts).rho,
        "cvxpy_gaussian_lstsq": partial(theirs, basis=PauliMeasurementBasis()),
    }
    times_s = []
    for name, fit in fits.items():
        fit(tables[0])
        seconds, fitted = zip(*(timed(partial(fit, table)) for table in tables), strict=True)
        times_s.append(np.median(seconds))
        error = np.mean(list(map(trace_distance, fitted, states)))
        print(
            f"  {name}: {1e3 * times_s[-1]:.2f} ms; mean trace distance from the truth {error:.5f}"
        )
    print(f"  {times_s[1] / times_s[0]:.1f}x")
