"""States of two to four qubits from all Pauli settings, against qiskit-experiments."""

from functools import partial
from unittest.mock import patch

import numpy as np
from qiskit_experiments.library.tomography.basis import PauliMeasurementBasis
from qiskit_experiments.library.tomography.fitters import cvxpy_gaussian_lstsq

from benchmarks.speed.clock import in_turns
from labserver.quantum.algebra import expectation
from labserver.quantum.fit import reference
from labserver.quantum.measurement import effects, pauli_settings
from labserver.quantum.tomography import Tomography
from tests.support.states import random_state, trace_distance

SHOTS = 10_000
STATES = {2: 200, 3: 64, 4: 16}
"""By the number of qubits. Every rank has an equal share."""


def theirs(counts, settings, basis):
    """Qiskit numbers its bases Z, X, Y, and its qubits from the right."""
    bases = np.array([["ZXY".index(letter) for letter in setting[::-1]] for setting in settings])
    no_preparation = np.zeros((len(settings), 0), dtype=int)
    rho, _ = cvxpy_gaussian_lstsq(counts[None], counts.sum(axis=1), bases, no_preparation, basis)
    return rho


def compare(qubits, count):
    rng, settings = np.random.default_rng(0), pauli_settings(qubits)
    states = [random_state(qubits, rng, rank=1 + index % 2**qubits) for index in range(count)]
    tables = [rng.multinomial(SHOTS, expectation(effects(settings), rho).clip(0)) for rho in states]
    fitter = Tomography(settings)
    fits = {
        "cvxpy_gaussian_lstsq": partial(theirs, settings=settings, basis=PauliMeasurementBasis()),
        "labserver, set up anew for each": lambda counts: Tomography(settings).fit(counts).rho,
        "labserver, set up once": lambda counts: fitter.fit(counts).rho,
    }
    in_turns(fits, tables[:1])
    with patch.object(reference, "solve", wraps=reference.solve) as fallback:
        seconds, fitted = in_turns(fits, tables)
    print(f"  {qubits} qubits, {count} states; labserver needed cvxpy {fallback.call_count} times")
    for name in fits:
        mean_s, error = (
            np.mean(seconds[name]),
            np.mean([*map(trace_distance, fitted[name], states)]),
        )
        print(
            f"    {name}: {1e3 * mean_s:.2f} ms, "
            f"{np.mean(seconds['cvxpy_gaussian_lstsq']) / mean_s:.1f}x; "
            f"mean trace distance from the truth {error:.5f}",
            flush=True,
        )


def measure(_):
    for qubits, count in STATES.items():
        compare(qubits, count)
