import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Statevector

from labserver.qnn.process.overlaps import SwapTests
from tests.support.unitaries import random_unitary


def swap_test(circuit):
    """Between qubits 1 and 2, on the ancilla 0. Returns P[qubit 3, ancilla]."""
    circuit.h(0)
    circuit.cswap(0, 1, 2)
    circuit.h(0)
    return Statevector(circuit).probabilities([0, 3]).reshape(2, 2)


def test_estimates_have_the_mean_and_variance_of_the_papers_circuits(rng):
    psi, phi = random_unitary(1, rng), random_unitary(1, rng)
    plain, superposed = QuantumCircuit(4), QuantumCircuit(4)
    plain.unitary(psi, 1)
    plain.unitary(phi, 2)
    superposed.unitary(psi, 1)
    superposed.h(3)
    for state, preparation in enumerate((phi, psi)):
        superposed.append(UnitaryGate(preparation).control(ctrl_state=state), [3, 2])
    superposed.h(3)
    passes, (zero, one) = swap_test(plain)[0, 0], swap_test(superposed)[0]
    overlap = np.vdot(psi[:, 0], phi[:, 0])
    assert 2 * (zero - one) - passes == pytest.approx(overlap.real)

    variance = (4 * (zero + one - (zero - one) ** 2) + passes * (1 - passes)) / 10
    estimates = SwapTests(10, rng).real_part(np.full((1, 100_000), overlap))
    assert estimates.mean() == pytest.approx(overlap.real, abs=4 * np.sqrt(variance / 100_000))
    assert estimates.var() == pytest.approx(variance, rel=0.02)


def test_many_shots_give_the_overlap_even_at_its_extremes(rng):
    overlaps = np.array([[1, -1, 1j, 0, 0.3 - 0.4j, 1 + 1e-15, -1 - 1e-15]])
    meter = SwapTests(10**10, rng)
    np.testing.assert_allclose(meter.real_part(overlaps), overlaps[0].real, atol=1e-4)
    np.testing.assert_allclose(meter.modulus(overlaps), abs(overlaps[0]), atol=1e-2)
