from itertools import pairwise

import numpy as np
import pytest
import qutip
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.stats import unitary_group

from labserver.machines.noisy.neurons import NoisyNeurons, brownian_circuits
from labserver.qnn.backpropagation import backpropagate, propagate
from labserver.qnn.machine import sampled_overlaps
from labserver.qnn.methods import method_for
from labserver.qnn.position import Memory, Position
from labserver.qnn.tasks.objectives import MeanOverlap
from labserver.qnn.tasks.random_pairs import generalisation_estimate
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import dagger
from labserver.quantum.pauli import pauli_basis
from tests.support.networks import posed
from tests.support.states import random_state, seeds

networks = st.lists(st.integers(1, 3), min_size=2, max_size=4).map(tuple).map(UnitaryNetwork)


def exact_gradient(network, parameters, objective):
    channels = network.channels(parameters)
    states = propagate(channels, objective.inputs)
    return backpropagate(channels, objective.inputs, states, objective.derivative(states[-1], 0))


@settings(max_examples=15)
@given(seeds, networks)
def test_the_forward_channel_agrees_with_qutip(rng, network):
    parameters, rho = network.random(rng), random_state(network.widths[0], rng)
    state = qutip.Qobj(rho, dims=[[2] * network.widths[0]] * 2)
    for (old, new), layer in zip(
        pairwise(network.widths), network.unitaries(parameters), strict=True
    ):
        state = qutip.tensor(state, *[qutip.fock_dm(2, 0)] * new)
        for index, matrix in enumerate(layer):
            perceptron = qutip.Qobj(matrix, dims=[[2] * (old + 1)] * 2)
            gate = qutip.expand_operator(perceptron, state.dims[0], [*range(old), old + index])
            state = gate * state * gate.dag()
        state = state.ptrace(range(old, old + new))
    ours = propagate(network.channels(parameters[None]), rho[None])[-1][0, 0]
    np.testing.assert_allclose(ours, state.full(), atol=1e-10)


@given(seeds, networks)
def test_the_gradient_matches_finite_differences(rng, network):
    first, *_, last = network.widths
    objective = MeanOverlap(
        *(np.array([random_state(n, rng, 1) for _ in "ab"]) for n in (first, last))
    )
    parameters, directions = network.random(rng)[None], rng.normal(size=(3, network.size))

    def values(changes):
        channels = network.channels(network.moved(parameters, changes))
        return objective.value(propagate(channels, objective.inputs)[-1])

    expected = (values(1e-6 * directions) - values(-1e-6 * directions)) / 2e-6
    ours = directions @ exact_gradient(network, parameters, objective)[0]
    np.testing.assert_allclose(ours, expected, atol=1e-7)


def test_coordinates_are_pauli_coefficients(rng):
    network = UnitaryNetwork((2, 1))
    parameters, change = network.random(rng)[None], rng.normal(size=(1, 63))
    (before,), (after,) = map(network.unitaries, (parameters, network.moved(parameters, change)))
    generator = np.tensordot(change[0], pauli_basis(3)[1:], axes=1) / np.sqrt(2)
    np.testing.assert_allclose(after[0, 0], expm(1j * generator) @ before[0, 0], atol=1e-12)


@given(seeds)
def test_two_neurons_make_any_two_qubit_unitary(rng):
    """Note 1: the first neuron is V, then a swap with input 0; the second swaps with input 1."""

    def swap(*order):
        return np.eye(8).reshape(2, 2, 2, 8).transpose(*order, 3).reshape(8, 8)

    v, rho = unitary_group.rvs(4, random_state=rng), random_state(2, rng)
    network = UnitaryNetwork((2, 2))
    parameters = network.pack([np.array([swap(2, 1, 0) @ np.kron(v, np.eye(2)), swap(0, 2, 1)])])
    (output,) = propagate(network.channels(parameters[None]), rho[None])
    np.testing.assert_allclose(output[0, 0], v @ rho @ dagger(v), atol=1e-12)


@pytest.mark.parametrize("dimension", [2, 8])
def test_brownian_circuits_are_unitary_and_decay_by_itos_formula(rng, dimension):
    circuits = brownian_circuits((400, dimension, dimension), 0.1, rng)
    assert np.abs(dagger(circuits) @ circuits - np.eye(dimension)).max() < 1e-12
    mean = np.trace(circuits, axis1=1, axis2=2).mean() / dimension
    assert mean.real == pytest.approx(np.exp(-2 * np.pi**2 * 0.1**2), abs=0.02)


def test_noise_acts_on_both_sides_of_the_update_and_afresh_in_each_pass(rng):
    network = UnitaryNetwork((1, 1))
    noisy, identity = NoisyNeurons(network, 0.1, lambda: rng), network.pack([np.eye(4)[None, None]])
    (moved,) = network.unitaries(noisy.moved(identity, np.zeros((400, 15))))
    mean = np.trace(moved, axis1=2, axis2=3).mean().real / 4
    assert mean == pytest.approx(np.exp(-4 * np.pi**2 * 0.1**2), abs=0.02)
    first, second = (propagate(noisy.channels(identity), np.eye(2)[None] / 2)[0] for _ in "ab")
    assert np.abs(first - second).max() > 0.01


def test_swap_tests_have_the_statistics_of_their_circuit(rng):
    rho, target = random_state(2, rng), random_state(2, rng, 1)
    swap = np.eye(16).reshape(4, 4, 16).swapaxes(0, 1).reshape(16, 16)
    hadamard = np.kron([[1, 1], [1, -1]], np.eye(16)) / np.sqrt(2)
    cswap = np.kron(np.diag([1, 0]), np.eye(16)) + np.kron(np.diag([0, 1]), swap)
    circuit = hadamard @ cswap @ hadamard
    after = circuit @ np.kron(np.diag([1, 0]), np.kron(target, rho)) @ circuit.T
    p0 = np.trace(after[:16, :16]).real
    overlap = MeanOverlap(rho[None], target[None]).scores(rho[None, None])
    estimates = sampled_overlaps(np.tile(overlap, 20_000), 500, rng)
    assert estimates.mean() == pytest.approx(2 * p0 - 1, abs=1e-3)
    assert estimates.std() == pytest.approx(2 * np.sqrt(p0 * (1 - p0) / 500), rel=0.02)


@pytest.mark.parametrize(("step", "tested", "error"), [(None, 187, 1e-6), (1e-3, 94, 1e-3)])
def test_with_many_shots_differences_give_the_k_matrices(
    rng, device, calibration, step, tested, error
):
    job = {"kind": "train", "backend": "ideal", "method": "swap_test", "epochs": 1}
    job |= {"network": {"layers": [1, 2, 1], "perceptron": "unitary"}, "difference_step": step}
    problem = posed(job | {"task": {"kind": "random_pairs", "pairs": 3}}, device, calibration)
    network, objective, shots = problem.network, problem.task.objective, 10**15
    parameters = network.random(rng)[None]
    method = method_for(problem.with_fields(shots=shots))
    epoch = method.step(Position(parameters, Memory()), method.task.aim, ())
    np.testing.assert_allclose(
        epoch.slope.gradient, exact_gradient(network, parameters, objective), atol=error
    )
    assert epoch.after.shots == tested * 3 * shots


@pytest.mark.parametrize("train_on", [1, 2, 3, 4])
def test_the_estimate_is_the_score_of_a_random_unitary_that_fits(rng, train_on):
    """The unitary to learn is the identity, and training spans the first basis states."""
    guesses = np.tile(np.eye(4, dtype=complex), (4000, 1, 1))
    if train_on < 4:
        free = 4 - train_on
        guesses[:, train_on:, train_on:] = unitary_group.rvs(free, 4000, rng).reshape(
            -1, free, free
        )
    kets = unitary_group.rvs(4, 4000, rng)[:, :, :1]
    unseen = np.mean(np.abs(dagger(kets) @ guesses @ kets) ** 2)
    expected = (train_on + (10 - train_on) * unseen) / 10
    assert generalisation_estimate(2, 10, train_on) == pytest.approx(expected, abs=0.01)
