"""Circuits in a machine's own gates, and SWAP tests, against Qiskit's matrices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Statevector, random_statevector, random_unitary

from labserver.lab.machines_file import MachineEntry
from labserver.machines.remote import unitaries
from labserver.machines.remote.providers.function import FunctionProvider
from labserver.machines.remote.translation import Translator
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.states import density
from labserver.quantum.synthesis import ChipSynthesis
from sequences.circuits import CZ, Circuit, Rotation, VirtualZ

QUBITS = "q0", "q1", "q2"
GATE_SETS = ["rz sx x cx", "rz sx ecr", "rz sx cz", "r cz", "rx rz iswap", "u rzz", "rx ry rxx"]
_angles, _qubits = st.floats(-10, 10), st.sampled_from(QUBITS)
OPERATIONS = st.lists(
    st.builds(Rotation, _qubits, _angles, _angles)
    | st.builds(VirtualZ, _qubits, _angles)
    | st.builds(CZ, st.sampled_from([("q0", "q1"), ("q1", "q0"), ("q1", "q2")])),
    max_size=8,
)


def translator(gates):
    fields = {"qubits": 3, "couplings": [(1, 0), (1, 2)], "gates": gates.split()}
    return Translator(FunctionProvider("m", MachineEntry(function="os:x", **fields), None).report())


def in_qiskit(operations, width=3):
    circuit = QuantumCircuit(width)
    for each in operations:
        match each:
            case Rotation(qubit, angle, axis):
                circuit.r(angle, axis, int(qubit[1:]))
            case VirtualZ(qubit, angle):
                circuit.rz(angle, int(qubit[1:]))
            case CZ(pair):
                circuit.cz(*(int(qubit[1:]) for qubit in pair))
    return circuit


@pytest.mark.parametrize("gates", GATE_SETS)
@given(operations=OPERATIONS)
def test_a_circuit_keeps_its_unitary_in_any_set_of_gates(gates, operations):
    native = translator(gates).native(Circuit(tuple(operations), ("q2", "q0")))
    assert set(native.count_ops()) <= {*gates.split(), "barrier", "measure"}
    places = [
        [native.find_bit(q).index for q in s.qubits] for s in native.data if s.name != "barrier"
    ]
    assert all(pair[0] == 1 for pair in places if len(pair) == 2)
    assert places[-2:] == [[2], [0]]
    native.remove_final_measurements()
    assert Operator(native).equiv(in_qiskit(operations))


@pytest.mark.parametrize("gates", GATE_SETS)
def test_the_gates_do_not_depend_on_the_angles(gates):
    def names(angle):
        operations = Rotation("q0", angle, angle), CZ(("q0", "q1")), VirtualZ("q1", angle)
        return [step.name for step in translator(gates).native(Circuit(operations, ("q1",))).data]

    assert names(0) == names(np.pi) == names(np.pi / 2) == names(0.3)


@pytest.mark.parametrize("width", [1, 2, 3])
def test_any_unitary_and_state_are_made_of_the_same_gates(width):
    shapes, size = set(), 2**width
    for matrix in (
        np.eye(size, dtype=complex),
        *(random_unitary(size, seed).data for seed in (1, 2)),
    ):
        whole, state = ChipSynthesis(), ChipSynthesis()
        whole.unitary(matrix, range(width))
        state.state(matrix[:, 0], range(width))
        made = [list(each.operations(QUBITS)) for each in (whole, state)]
        assert Operator(in_qiskit(made[0], width)).reverse_qargs().equiv(matrix)
        assert Statevector(in_qiskit(made[1], width)).reverse_qargs().equiv(matrix[:, 0])
        shapes.add(tuple(type(each) for each in made[0] + made[1]))
    assert len(shapes) == 1


def test_a_swap_test_s_counts_give_the_overlap_through_readout_errors(rng):
    network, names = UnitaryNetwork((1, 2)), [f"q{index}" for index in range(5)]
    parameters = network.random(rng)
    rho, target = (density(random_statevector(size, 3).data) for size in (2, 4))
    (circuit,) = unitaries.layer_circuits(network, parameters, rho, names)
    ket = Statevector(in_qiskit(circuit.operations)).reverse_qargs().data.reshape(2, 4)
    expected = np.trace(ket.T @ ket.conj() @ target).real

    test = unitaries.swap_test(network, parameters, rho, target, names)
    read = [int(qubit[1:]) for qubit in reversed(test.measure)]
    chances = Statevector(in_qiskit(test.operations, 5)).probabilities(read)
    one = np.array([[0.97, 0.03], [0.1, 0.9]])
    assignment = np.kron(np.kron(one, one), np.kron(one, one))
    counts = rng.multinomial(2000, chances @ assignment, size=(400, 1))
    found = unitaries.overlaps(counts, assignment, np.zeros((1, 16, 16)))
    assert found.value.mean() == pytest.approx(expected, abs=0.005)
    assert found.value.std() == pytest.approx(found.error.mean(), rel=0.12)
