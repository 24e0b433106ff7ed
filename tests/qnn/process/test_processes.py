from itertools import product

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import SXGate, TGate
from qiskit.quantum_info import SparsePauliOp
from scipy.linalg import expm, sqrtm

from labserver.qnn.process.processes import random_circuit, random_inputs, xxz_evolution
from tests.support.unitaries import qiskit_unitary


def test_the_xxz_chain_is_equation_12():
    terms = {"XXI": 0.7, "IXX": 0.7, "YYI": 0.7, "IYY": 0.7, "ZZI": -1.3, "IZZ": -1.3}
    terms |= {"ZII": 0.2, "IZI": 0.2, "IIZ": 0.2}
    expected = expm(-0.4j * SparsePauliOp.from_list(terms.items()).to_matrix())
    np.testing.assert_allclose(xxz_evolution(3, 0.4, 0.7, -1.3, 0.2), expected, atol=1e-12)


def test_a_random_circuit_is_one_of_those_that_the_paper_describes(rng):
    choices = TGate().to_matrix(), SXGate().to_matrix(), sqrtm(np.array([[0, -1j], [1j, 0]]))
    layers = np.array([np.kron(np.kron(a, b), c) for a, b, c in product(choices, repeat=3)])
    opening, middle, closing = (QuantumCircuit(3) for _ in range(3))
    opening.h(range(3))
    opening.cz(0, 1)
    middle.cz(1, 2)
    closing.h(range(3))
    first, second, third = map(qiskit_unitary, (opening, middle, closing))
    possible = (third @ layers[:, None] @ second @ layers @ first).reshape(-1, 8, 8)
    distances = [np.abs(possible - random_circuit(3, 2, rng)).max(axis=(1, 2)) for _ in range(10)]
    assert np.min(distances, axis=1).max() < 1e-12
    assert len(set(np.argmin(distances, axis=1))) > 5


def test_inputs_are_real_unit_kets_that_span_the_space_and_are_entangled(rng):
    kets = random_inputs(3, 20, rng)
    np.testing.assert_allclose(np.linalg.norm(kets.real, axis=0), 1)
    assert np.linalg.matrix_rank(kets) == 8
    assert np.linalg.matrix_rank(kets.T.reshape(20, 2, 4)).max() == 2
