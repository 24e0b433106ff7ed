from dataclasses import replace
from itertools import pairwise

import numpy as np
import qutip
from hypothesis import given
from hypothesis import strategies as st

from labserver.qnn.backpropagation import backpropagate, propagate
from labserver.qnn.layer import Layer
from labserver.qnn.network import Network
from labserver.qnn.perceptrons import ROTATIONS
from labserver.qnn.tasks.objectives import Energy, MeanRootFidelity
from tests.support.states import random_state, seeds

widths = st.lists(st.integers(1, 3), min_size=2, max_size=4)


def shuffled_network(widths, rng, depth=1):
    """Perceptrons in a random order, with conditional phases other than pi."""
    layers = []
    for sources, targets in pairwise(widths):
        pairs = rng.permutation([(s, t) for s in range(sources) for t in range(targets)]).tolist()
        layer = Layer.of((sources, targets), pairs, ROTATIONS, depth)
        edges = (replace(edge, native_phase_rad=rng.uniform(-3, 3)) for edge in layer.edges)
        layers.append(replace(layer, edges=tuple(edges)))
    return Network(tuple(layers))


def qutip_output(network, depth, angles, rho):
    angles = iter(angles)
    rho = qutip.Qobj(rho, dims=[[2] * network.widths[0]] * 2)
    for layer in network.layers:
        rho = qutip.tensor(rho, *[qutip.fock_dm(2, 0)] * layer.targets)
        for edge in (edge for edge in layer.edges for _ in range(depth)):
            turns = qutip.tensor([(-0.5j * next(angles) * qutip.sigmax()).expm() for _ in range(2)])
            excited = qutip.fock_dm([2, 2], [1, 1])
            gate = (1j * edge.native_phase_rad * excited).expm() * turns
            qubits = [edge.source, layer.sources + edge.target]
            gate = qutip.expand_operator(gate, rho.dims[0], qubits)
            rho = gate * rho * gate.dag()
        rho = rho.ptrace(range(layer.sources, layer.sources + layer.targets))
    return rho.full()


def assert_gradient_matches_finite_differences(network, objective, rng):
    parameters = rng.uniform(0, 4 * np.pi, (2, network.size))
    channels = network.channels(parameters)
    states = propagate(channels, objective.inputs)
    sigma = objective.derivative(states[-1], 0.0)
    gradient = backpropagate(channels, objective.inputs, states, sigma)

    def values(batch):
        return objective.value(propagate(network.channels(batch), objective.inputs)[-1])

    steps = 1e-5 * np.eye(network.size)
    for point, ours in zip(parameters, gradient, strict=True):
        expected = (values(point + steps) - values(point - steps)) / 2e-5
        np.testing.assert_allclose(ours, expected, atol=1e-6)


@given(seeds, widths, st.integers(1, 2))
def test_the_forward_channel_agrees_with_qutip(rng, widths, depth):
    network = shuffled_network(widths, rng, depth)
    angles, rho = rng.uniform(-7, 7, network.size), random_state(widths[0], rng)
    ours = propagate(network.channels(angles[None]), rho[None])[-1][0, 0]
    np.testing.assert_allclose(ours, qutip_output(network, depth, angles, rho), atol=1e-10)


@given(seeds, widths, st.sampled_from([1, None]))
def test_fidelity_gradients_for_pure_and_mixed_targets(rng, widths, target_rank):
    inputs = np.array([random_state(widths[0], rng) for _ in range(3)])
    targets = np.array([random_state(widths[-1], rng, target_rank) for _ in range(3)])
    objective = MeanRootFidelity(inputs, targets)
    assert_gradient_matches_finite_differences(shuffled_network(widths, rng), objective, rng)


@given(seeds, widths, st.integers(1, 2))
def test_energy_gradients(rng, widths, depth):
    objective = Energy(random_state(widths[0], rng, 1)[None], 3 * random_state(widths[-1], rng))
    network = shuffled_network(widths, rng, depth)
    assert_gradient_matches_finite_differences(network, objective, rng)


def test_a_fitted_state_with_a_vanishing_eigenvalue_does_not_blow_up_the_step():
    outputs = np.diag([1 - 1e-12, 1e-12]).astype(complex)[None, None]
    objective = MeanRootFidelity(outputs[0], np.eye(2)[None] / 2)
    assert np.abs(objective.derivative(outputs, 0.0)).max() > 1e5
    assert np.abs(objective.derivative(outputs, 0.01)).max() < 4
