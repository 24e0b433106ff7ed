"""Networks followed window by window, against whole states, Qiskit and closed forms."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.circuit.library import CPhaseGate, RXGate
from qiskit.quantum_info import DensityMatrix, partial_trace
from qiskit_aer.noise import depolarizing_error, thermal_relaxation_error

from labserver.machines.ideal import Ideal
from labserver.qnn.backpropagation import backpropagate, propagate
from labserver.qnn.building import build
from labserver.qnn.extrapolation import folded
from labserver.qnn.layer import Layer
from labserver.qnn.local.bounds import exact_energy, product_energy
from labserver.qnn.local.cutting import cut_errors
from labserver.qnn.local.energy import LocalEnergy
from labserver.qnn.local.noise import GateNoise, NoisyWindows, QubitNoise
from labserver.qnn.methods.shifts import Shifts
from labserver.qnn.network import Network
from labserver.qnn.observation import LayerByLayer
from labserver.qnn.perceptrons import GENERAL, ROTATIONS
from labserver.qnn.slopes import backpropagated, every_layer
from labserver.qnn.tasks import baselines
from labserver.qnn.wiring import nearest
from labserver.quantum import states
from labserver.quantum.algebra import expectation, kron
from labserver.quantum.pauli import PauliSum
from labserver.quantum.windows import all_settings, neighbours
from labserver.readers.hamiltonians import parse_hamiltonian
from labserver.specs.networks import NetworkSpec
from tests.support.in_qiskit import chain_energies
from tests.support.line import chain, wide


def sparse(widths, fan_in=2, perceptron=GENERAL, depth=1, period=None):
    layers = (Layer.of(w, nearest(*w, fan_in), perceptron, depth, period) for w in pairwise(widths))
    return Network(tuple(layers))


def random_terms(width, rng, most=3):
    groups = [
        sorted(rng.choice(width, rng.integers(1, min(most, width) + 1), False)) for _ in "1234"
    ]
    return PauliSum(
        {tuple((int(q), rng.choice([*"XYZ"])) for q in g): rng.normal() for g in groups}
    )


@st.composite
def cases(draw):
    widths = draw(st.lists(st.integers(1, 4), min_size=2, max_size=4))
    shape = draw(st.integers(1, 3)), draw(st.sampled_from([GENERAL, ROTATIONS])), 1
    network = sparse(widths, *shape, draw(st.sampled_from([None, 1, 2])))
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    inputs = states.random_product_states(1, 2 * widths[0], rng).reshape(2, -1, 2, 2)
    terms = random_terms(widths[-1], rng)
    return (
        network,
        terms,
        LocalEnergy.of(terms, inputs, widths[-1]),
        rng.uniform(0, 7, (2, network.size)),
    )


@given(cases())
def test_windows_give_the_value_and_the_gradient_of_the_whole_state(case):
    network, terms, energy, angles = case
    inputs, hamiltonian = np.array([*map(kron, energy.inputs)]), terms.matrix(network.widths[-1])
    whole = propagate(network.channels(angles), inputs)
    sigma = np.broadcast_to(hamiltonian / 2, whole[-1].shape)
    gradient = backpropagate(network.channels(angles), inputs, whole, sigma)

    local = replace(network, outputs=energy.windows)
    model, plan = LayerByLayer(local), every_layer(local)
    slope = backpropagated(model, model, energy, angles, plan)
    assert slope.value == pytest.approx(expectation(hamiltonian, whole[-1]).mean(axis=1))
    assert slope.gradient == pytest.approx(gradient, abs=1e-10)
    for shifts in (Shifts(local, Ideal(), avoids_wrap=each) for each in (False, True)):
        shifted = shifts.slope(energy, angles, plan[-1:], plan[-1])
        assert shifted.gradient == pytest.approx(gradient, abs=1e-10)


def test_fifty_wide_agrees_with_aers_matrix_product_states(rng):
    energy = LocalEnergy.of(
        parse_hamiltonian(chain(50)["hamiltonian"]), states.ground_states(50)[None], 50
    )
    network = replace(sparse([50] * 3), outputs=energy.windows)
    angles = network.random(rng)
    ours = energy.terms(propagate(network.channels(angles[None]), energy.inputs)[-1])[0]
    assert np.abs(ours).max() > 0.3
    assert np.abs(ours - chain_energies(50, 3, 1, angles)).sum() < 1e-8


def test_the_estimate_of_a_cuts_error_is_near_the_true_error(rng):
    exact = replace(sparse([6] * 7, depth=2), outputs=neighbours(6))
    cut, inputs = replace(exact, span=3), states.ground_states(6)[None]
    angles = rng.uniform(0, 7, (6, exact.size))
    true, found = (propagate(each.channels(angles), inputs)[-1] for each in (exact, cut))
    errors = cut_errors(cut, Ideal(), angles, inputs, found), true - found
    assert (cut.is_cut, exact.is_cut) == (True, False)
    estimated, real = np.abs(errors).sum(axis=(2, 3, 4, 5))
    assert estimated / real == pytest.approx(1.6, abs=0.6)


def test_noise_follows_qiskits_channels_and_its_gradient_finite_differences(rng):
    network = sparse([2, 1], perceptron=ROTATIONS)
    times = [(20, 15), (30, 50), (10, 8)]
    old, other, new = (QubitNoise(*each) for each in times)
    gates = [GateNoise(900, zz_rad=0.3), GateNoise(500, error=0.06)]
    model = LayerByLayer(NoisyWindows(network, [[old, other], [new]], [gates]))
    angles, inputs = rng.uniform(0, 7, (1, 4)), states.density(states.product_ket("+,1"))[None]

    def decayed(rho, qubit):
        return rho.evolve(thermal_relaxation_error(*times[qubit], 0.9).to_quantumchannel(), [qubit])

    a, b, c, d = map(RXGate, angles[0])
    rho = DensityMatrix.from_label("01+").evolve(a, [0]).evolve(b, [2])
    rho = decayed(decayed(decayed(rho.evolve(CPhaseGate(np.pi + 0.3), [0, 2]), 0), 1), 2)
    rho = rho.evolve(c, [1]).evolve(d, [2]).evolve(CPhaseGate(np.pi), [1, 2])
    rho = rho.evolve(depolarizing_error(0.08, 2).to_quantumchannel(), [1, 2])
    outputs = propagate(model.channels(angles), inputs)
    assert outputs[-1][0, 0] == pytest.approx(partial_trace(rho, [0, 1]).data)

    sigma = np.array([[[[0.3, 1j], [-1j, 0]]]])
    around = angles + 1e-6 * np.vstack([np.eye(4), -np.eye(4)])
    above, below = expectation(sigma, propagate(model.channels(around), inputs)[-1]).reshape(2, 4)
    gradient = backpropagate(model.channels(angles), inputs, outputs, sigma)
    assert gradient[0] == pytest.approx((above - below) / 2e-6, abs=1e-8)


@pytest.mark.parametrize("phase_rad", [np.pi, 2.4])
@pytest.mark.parametrize("copies", [1, 3])
def test_every_twirl_of_a_folded_network_is_the_network_itself(rng, phase_rad, copies):
    plain = sparse([2, 2, 1], depth=2)
    edges = (tuple(replace(e, native_phase_rad=phase_rad) for e in x.edges) for x in plain.layers)
    network = Network(
        tuple(replace(x, edges=own) for x, own in zip(plain.layers, edges, strict=True))
    )
    angles, inputs = network.random(rng), states.random_product_states(2, 2, rng)
    longer = folded(network, copies)
    drawn = longer.drawn(angles, rng)
    expected = propagate(network.channels(angles[None]), inputs)[-1]
    assert len(list(longer.network.links())) == copies * len(list(network.links()))
    assert len(np.unique(drawn, axis=0)) == len(drawn)
    assert np.abs(propagate(longer.network.channels(drawn), inputs)[-1] - expected).max() < 1e-12


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_a_lines_windows_take_three_to_the_k_settings(size):
    windows = tuple(tuple(range(first, first + size)) for first in range(30))
    settings = all_settings(33, windows)
    assert len(settings) == 3**size
    assert {len({tuple(s[q] for q in window) for s in settings}) for window in windows} == {3**size}


def test_every_pair_of_twenty_qubits_is_covered_in_fewer_settings_than_pairs():
    pairs = tuple(combinations(range(20), 2))
    settings = all_settings(20, pairs)
    assert len(settings) < len(pairs)
    assert {len({(s[a], s[b]) for s in settings}) for a, b in pairs} == {9}


@pytest.mark.parametrize("seed", range(4))
def test_the_sparse_bounds_are_the_dense_ones(seed):
    rng = np.random.default_rng(seed)
    terms = PauliSum(random_terms(6, rng).terms | random_terms(6, rng).terms | {(): 0.7})
    listed, matrix = tuple(terms.terms.items()), terms.matrix(6)
    assert exact_energy(listed, 6) == pytest.approx(np.linalg.eigvalsh(matrix)[0])
    assert product_energy(listed, 6) == pytest.approx(baselines.product_energy(matrix), abs=1e-5)


def test_the_bounds_of_an_ising_ring_are_the_closed_forms():
    def ring(n):
        text = " ".join(f"- Z{i} Z{(i + 1) % n} - 0.8 X{i}" for i in range(n))
        return tuple(parse_hamiltonian(text).terms.items())

    momenta = np.pi * np.arange(1, 24, 2) / 12
    assert exact_energy(ring(12), 12) == pytest.approx(-np.abs(0.8 - np.exp(1j * momenta)).sum())
    assert exact_energy(ring(60), 60) is None
    assert product_energy(ring(60), 60) == pytest.approx(-60 * (1 + 0.8**2 / 4))


def test_rounding_does_not_grow_through_layers_of_cut_cones():
    """A cut window multiplies its parents' traces, so their errors would double in every layer."""
    network = build(NetworkSpec(**wide(12, 12, depth=1)), Ideal().description)
    network = replace(network, outputs=tuple(pairwise(range(12))))
    channels = network.channels(network.random(np.random.default_rng(0))[None])
    windows, size = len(network.windows[3]), 2 ** len(network.windows[3][0])
    states = np.broadcast_to((1 + 1e-6) * np.eye(size) / size + 0j, (1, 1, windows, size, size))
    outputs = channels[3].forward(states)
    np.testing.assert_allclose(np.trace(outputs, axis1=-2, axis2=-1), 1, atol=1e-12, rtol=0)
    earlier, _ = channels[3].backward(states, outputs)
    np.testing.assert_allclose(np.trace(earlier, axis1=-2, axis2=-1), 0, atol=1e-12)
