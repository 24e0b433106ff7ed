from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from scipy.optimize import approx_fprime

from labserver.qnn.position import Memory, Position
from labserver.qnn.process.blocks import BrickWall
from labserver.qnn.process.examples import MixedExamples, PureExamples
from labserver.qnn.process.fitting import Fitter
from labserver.qnn.process.ladders import Ladders
from labserver.qnn.process.overlaps import Exact, SwapTests
from labserver.qnn.process.processes import random_inputs
from labserver.quantum.states import density
from tests.support.states import random_state, seeds
from tests.support.unitaries import (
    assert_equal_up_to_phase,
    qasm_of,
    qiskit_unitary,
    random_unitary,
)

widths, depths = st.integers(1, 5), st.integers(1, 3)


def matrix(ansatz, parameters):
    return ansatz.apply(parameters, np.eye(2**ansatz.qubits, dtype=complex))


def random_examples(qubits, rng, *, mixed=False):
    """Some examples, and their loss by its definition."""
    inputs = random_inputs(qubits, 3, rng)
    if mixed:
        states = np.array([random_state(qubits, rng, rank=2) for _ in range(3)])
        fidelities = partial(np.einsum, "sij,is,js->s", states)
        return MixedExamples(
            inputs, states
        ), lambda out: 1 - fidelities(out.conj(), out).real.mean()
    kets = random_unitary(qubits, rng) @ inputs
    return PureExamples(inputs, kets), lambda out: np.linalg.norm(out - kets) ** 2 / 3


class Recorder(Exact):
    """Exact, but is handed what a quantum computer would have to measure."""

    sampled = True

    def __init__(self):
        self.seen = []

    def real_part(self, overlaps):
        self.seen.append(overlaps)
        return super().real_part(overlaps)


@given(seeds, widths, depths)
def test_the_papers_circuit_is_rotations_and_cnot_ladders(rng, qubits, depth):
    ladders = Ladders(qubits, depth)
    parameters, circuit = ladders.start(0, rng), QuantumCircuit(qubits)
    for layer, angles in enumerate(parameters.reshape(depth + 1, qubits, 3)):
        for pair in pairwise(range(qubits)) if layer else ():
            circuit.cx(*pair)
        for qubit, (first, second, third) in enumerate(angles):
            circuit.rz(first, qubit)
            circuit.ry(second, qubit)
            circuit.rz(third, qubit)
    np.testing.assert_allclose(matrix(ladders, parameters), qiskit_unitary(circuit), atol=1e-12)


@given(seeds, st.sampled_from([BrickWall, Ladders]), widths, depths)
def test_qiskit_reads_the_same_unitary_from_the_qasm(rng, kind, qubits, depth):
    ansatz = kind(qubits, depth)
    parameters = ansatz.start(rng.integers(4), rng)
    qasm = qasm_of(ansatz.gates(parameters), qubits)
    assert_equal_up_to_phase(qiskit_unitary(qasm), matrix(ansatz, parameters))


@given(seeds, widths, st.booleans(), st.booleans())
def test_the_gradient_matches_finite_differences(rng, qubits, global_phase, mixed):
    ladders = Ladders(qubits, 2, global_phase)
    examples, defined = random_examples(qubits, rng, mixed=mixed)
    parameters = ladders.start(0, rng)
    loss, gradient = ladders.loss_and_gradient(parameters, examples, Exact())

    def loss_at(point):
        return defined(ladders.apply(point, examples.inputs))

    assert loss == pytest.approx(loss_at(parameters))
    np.testing.assert_allclose(gradient, approx_fprime(parameters, loss_at), atol=1e-6)


def test_swap_tests_are_run_on_the_circuits_shifted_by_pi(rng):
    ladders, meter = Ladders(5, 2, global_phase=True), Recorder()
    parameters, (examples, _) = ladders.start(0, rng), random_examples(5, rng)
    ladders.loss_and_gradient(parameters, examples, meter)
    points = [parameters, *(parameters + np.pi * np.eye(ladders.size))]
    expected = [
        (examples.outputs.conj() * ladders.apply(p, examples.inputs)).sum(0) for p in points
    ]
    np.testing.assert_allclose(np.column_stack(meter.seen).T, expected, atol=1e-12)
    assert len(points) == ladders.overlaps_per_epoch


def test_a_sampled_gradient_averages_to_the_exact_one(rng):
    ladders, (examples, _) = Ladders(2, 1), random_examples(2, rng)
    parameters, meter = ladders.start(0, rng), SwapTests(100, rng)
    exact = ladders.loss_and_gradient(parameters, examples, Exact())[1]
    drawn = np.array(
        [ladders.loss_and_gradient(parameters, examples, meter)[1] for _ in range(400)]
    )
    np.testing.assert_allclose(drawn.mean(axis=0), exact, atol=0.02)
    assert abs(exact).max() > 0.2
    assert drawn.std(axis=0).min() > 0.03


@given(seeds, widths, depths, st.booleans())
def test_no_sweep_raises_the_loss(rng, qubits, depth, mixed):
    wall, (examples, defined) = BrickWall(qubits, depth), random_examples(qubits, rng, mixed=mixed)
    parameters = wall.start(3, rng)
    for _ in range(4):
        before = defined(wall.apply(parameters, examples.inputs))
        loss, parameters = wall.sweep(parameters, examples, Exact())
        assert loss == pytest.approx(before, abs=1e-12)
        assert defined(wall.apply(parameters, examples.inputs)) <= before + 1e-12


def test_measured_environments_give_the_exact_sweep_from_the_stated_number_of_overlaps(rng):
    wall, meter, inputs = BrickWall(3, 3), Recorder(), random_inputs(3, 8, rng)
    examples, start = PureExamples(inputs, random_unitary(3, rng) @ inputs), wall.start(3, rng)
    measured, exact = (wall.sweep(start, examples, m)[1] for m in (meter, Exact()))
    np.testing.assert_allclose(measured, exact, atol=1e-10)
    assert sum(overlaps.size for overlaps in meter.seen) == 8 * wall.overlaps_per_epoch


@pytest.mark.parametrize("ansatz", [BrickWall(2, 1), Ladders(2, 4)])
def test_depolarised_outputs_give_back_their_unitary(rng, ansatz):
    unitary, inputs = random_unitary(2, rng), random_inputs(2, 12, rng)
    examples = MixedExamples(inputs, 0.8 * density((unitary @ inputs).T) + 0.2 * np.eye(4) / 4)
    end = Fitter(ansatz, examples, 500).advance(
        Position(ansatz.start(0, rng), Memory()), 500, Exact()
    )
    assert_equal_up_to_phase(matrix(ansatz, end.after.parameters), unitary, atol=1e-4)
    assert end.losses[-1] == pytest.approx(0.2 * 3 / 4)
