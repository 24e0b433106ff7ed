from collections import Counter
from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, Operator, random_clifford

from labserver.chip.calibration import cliffords
from sequences.circuits import CZ, Rotation, VirtualZ


def as_qiskit(clifford):
    """Qiskit's qubit 0 is our last."""
    circuit, place = QuantumCircuit(2), {"a": 1, "b": 0}
    for operation in clifford.operations(("a", "b")):
        match operation:
            case Rotation(qubit, angle, axis):
                circuit.r(angle, axis, place[qubit])
            case VirtualZ(qubit, angle):
                circuit.rz(angle, place[qubit])
            case CZ():
                circuit.cz(0, 1)
    return Operator(circuit)


@given(st.integers(0, 10**6))
def test_any_clifford_is_played_as_itself(seed):
    wanted = random_clifford(2, seed).to_operator()
    assert as_qiskit(cliffords.equal_to(wanted.data)).equiv(wanted)


def test_the_draws_cover_the_group_with_the_fewest_czs(rng):
    openings = {cliffords.drawn(rng).layers[:-1] for _ in range(400)}
    # Barends et al., Nature 508, 500: 576, 5184, 5184 and 576 need none, one, two and three.
    assert Counter(map(len, openings)) == {0: 1, 1: 9, 2: 9, 3: 1}
    matrices = np.array([cliffords.Clifford((*each, (0, 0))).matrix for each in openings])
    singles = cliffords.single_matrices()
    layers = np.array([np.kron(a, b) for a, b in product(singles, singles)])
    traces = np.einsum("lij,oji->lo", layers, matrices)
    # The frame potential of a 2-design, and of no other set, is 2.
    assert np.isclose(np.mean(np.abs(traces) ** 4), 2)
    assert all(Clifford.from_matrix(matrix) is not None for matrix in matrices)
