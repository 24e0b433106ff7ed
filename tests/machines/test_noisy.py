from itertools import combinations
from math import pi, tau

import numpy as np
import pytest
import qutip
from hypothesis import given, settings
from hypothesis import strategies as st

from labserver.machines.noisy.models import circuit_state, noisy_network, rack_model
from labserver.machines.noisy.timeline import Coherence, Noise
from labserver.qnn.backpropagation import backpropagate, propagate
from labserver.qnn.network import Network
from labserver.qnn.observation import Probe
from labserver.qnn.tasks.objectives import MeanOverlap
from labserver.quantum.circuits.exact import circuit_unitary
from labserver.quantum.measurement import pauli_settings
from labserver.quantum.states import density, partial_trace, product_ket
from sequences.circuits import Circuit, CPhase, Rotation, VirtualZ, Wait
from sequences.gates import conditional_phases
from sequences.grid import TICK_NS
from sequences.scheduler import schedule
from tests.support.master_equation import Chip, authors_output
from tests.support.networks import placed, rack_of
from tests.support.states import random_state, seeds, trace_distance


def states(model, parameters, inputs):
    plan = [Probe(layer) for layer in range(1, len(model.network.widths))]
    return model.observe(parameters, inputs, plan).states


def quiet(qubits, zz_mhz=0.0):
    return Noise(dict.fromkeys(qubits, Coherence(1e9, 1e9)), zz_mhz)


@pytest.mark.parametrize(("widths", "depth"), [([1, 2, 1], 1), ([1, 1, 1, 1], 2)])
def test_the_authors_model_agrees_with_a_master_equation(rng, device, calibration, widths, depth):
    network = Network.of_widths(widths, depth)
    times = [Coherence(2, 0.5), Coherence(1, 2), Coherence(3, 1), Coherence(4, 3)]
    model = noisy_network(
        network, device, calibration, Noise(dict(zip("abcd", times, strict=True)), 2.5)
    )
    angles, rho = rng.uniform(0, 4 * pi, network.size), random_state(1, rng)
    ours = states(model, angles[None], rho[None])[-1][0, 0]
    assert trace_distance(ours, authors_output(network, angles, rho, times, 2.5)) < 5e-4
    assert (
        trace_distance(ours, propagate(network.channels(angles[None]), rho[None])[-1][0, 0]) > 0.01
    )


def test_overlapping_pulses_agree_with_a_master_equation(device, calibration):
    qubits = ("Q1", "Q3", "Q4")
    turns = [("Q1", 3.0, 0.4), ("Q3", -2.0, 0), ("Q4", 1.5, 2.0), ("Q1", 1, 0), ("Q1", -2.5, 1)]
    circuit = Circuit(tuple(Rotation(*turn) for turn in turns), qubits)
    shot, noise = schedule(circuit, device, calibration), Noise.of(calibration)
    measured = calibration.working_points["A"].zz_mhz
    zz_mhz = {(a, b): measured[f"{qubits[a]}-{qubits[b]}"] for a, b in combinations(range(3), 2)}
    first = shot.drive[0].start
    pulses = [
        (qubits.index(qubit), (pulse.start - first) * TICK_NS, angle, axis)
        for (qubit, angle, axis), pulse in zip(turns, shot.drive, strict=True)
    ]
    chip = Chip([noise.coherence[qubit] for qubit in qubits], zz_mhz, lowered=True)
    expected = chip.evolve(
        qutip.fock_dm([2] * 3, [0] * 3), pulses, (shot.readout.start - first) * TICK_NS
    )
    assert (
        trace_distance(circuit_state(circuit, device, calibration, noise), expected.full()) < 2e-3
    )


def test_a_wait_decays_and_entangles_by_the_closed_forms(device, calibration):
    def state(noise, *turns, wait_ns):
        circuit = Circuit((*turns, Wait(wait_ns)), ("Q1", "Q3"))
        return circuit_state(circuit, device, calibration, noise)

    tuned, half = calibration.qubits["Q1"], Rotation("Q1", pi / 2)
    early, late = (state(Noise.of(calibration), half, wait_ns=ns) for ns in (0, 2000))
    assert late[2, 2] / early[2, 2] == pytest.approx(np.exp(-2 / tuned.t1_us))
    assert late[2, 0] / early[2, 0] == pytest.approx(np.exp(-2 / tuned.t2_us))
    noise = quiet(device.qubits, zz_mhz=0.5)
    early, late = (state(noise, half, Rotation("Q3", pi / 2), wait_ns=ns) for ns in (0, 400))
    assert late[3, 0] / early[3, 0] == pytest.approx(np.exp(-1j * tau * 0.5 * 0.4))


def test_a_gate_holds_its_own_zz_and_a_parked_qubit_has_none(device, calibration):
    def coherence(gate, excited, probe):
        operations = (Rotation(excited, pi), Rotation(probe, pi / 2), *gate)
        noise = quiet(device.qubits, zz_mhz=1.0)
        return circuit_state(Circuit(operations, (probe,)), device, calibration, noise)[1, 0]

    gained = coherence([CPhase(("Q1", "Q3"))], "Q1", "Q3") / coherence([], "Q1", "Q3")
    assert np.angle(
        gained / np.exp(1j * calibration.gates["Q1-Q3"].conditional_phase_rad)
    ) == pytest.approx(0, abs=0.03)
    parked = [Rotation("Q5", 0.0), Wait(400)]
    assert coherence(parked, "Q1", "Q3") == pytest.approx(coherence(parked[:1], "Q1", "Q3"))
    assert abs(coherence(parked[1:], "Q1", "Q3") - coherence([], "Q1", "Q3")) > 0.5


@settings(max_examples=15)
@given(seeds)
def test_without_noise_a_circuit_is_its_unitary(device, calibration, rng):
    qubits, gates = ["Q3", "Q1", "Q4", "Q2"], [g for g in device.gates if g.working_point == "A"]
    operations = []
    for _ in range(4):
        operations += [Rotation(str(rng.choice(qubits)), *rng.uniform(-7, 7, 2)) for _ in range(2)]
        operations += [VirtualZ(str(rng.choice(qubits)), rng.uniform(-7, 7))]
        operations += [CPhase(gates[rng.integers(len(gates))].qubits)]
    ket = circuit_unitary(operations, qubits, conditional_phases(device, calibration))[:, 0]
    circuit = Circuit(tuple(operations), ("Q3", "Q1"))
    ours = circuit_state(circuit, device, calibration, quiet(device.qubits))
    np.testing.assert_allclose(ours, partial_trace(density(ket), [0, 1]), atol=1e-7)


@settings(max_examples=15)
@given(seeds, st.lists(st.integers(1, 2), min_size=2, max_size=4), st.sampled_from([0.0, 3.0]))
def test_states_are_physical_and_without_noise_ideal(device, calibration, rng, widths, zz_mhz):
    network, names = Network.of_widths(widths), [str(n) for n in range(sum(widths))]
    noise = Noise(dict.fromkeys(names, Coherence(1, 1)), zz_mhz) if zz_mhz else quiet(names)
    parameters, inputs = rng.uniform(-20, 20, (2, network.size)), random_state(widths[0], rng)[None]
    ours = states(noisy_network(network, device, calibration, noise), parameters, inputs)
    for rho, ideal in zip(ours, propagate(network.channels(parameters), inputs), strict=True):
        np.testing.assert_allclose(np.trace(rho, axis1=2, axis2=3), 1, atol=1e-7)
        assert np.linalg.eigvalsh(rho).min() > -1e-8
        assert np.allclose(rho, ideal, atol=1e-7) == (not zz_mhz)


@pytest.mark.parametrize(("name", "depth", "measured"), [("dqnn1", 1, True), ("dqnn2", 2, False)])
def test_the_rack_models_gradient_is_exact(rng, device, calibration, name, depth, measured):
    network = placed(device.networks[name], device, calibration, depth=depth)
    width, size = len(network.qubits[0]), network.size
    model = rack_model(network, device, calibration, pauli_settings(width) if measured else ())
    objective = MeanOverlap(*np.array([[random_state(width, rng) for _ in "ab"] for _ in "io"]))
    parameters = rng.uniform(-7, 7, (2, size))
    channels = model.channels(parameters)
    layers = propagate(channels, objective.inputs)
    gradient = backpropagate(
        channels, objective.inputs, layers, objective.derivative(layers[-1], 0)
    )

    def values(batch):
        return objective.value(propagate(model.channels(batch), objective.inputs)[-1])

    steps = 1e-5 * np.eye(size)
    for point, ours in zip(parameters, gradient, strict=True):
        expected = (values(point + steps) - values(point - steps)) / 2e-5
        np.testing.assert_allclose(ours, expected, atol=1e-8)
        assert np.abs(ours).max() > 1e-3


def test_channels_lose_nothing_where_finished_qubits_are_parked(rng, device, calibration):
    model = rack_model(placed(device.networks["dqnn1"], device, calibration), device, calibration)
    parameters, inputs = rng.uniform(-3, 3, (2, 16)), random_state(2, rng)[None]
    by_layer = propagate(model.channels(parameters), inputs)
    np.testing.assert_allclose(by_layer, states(model, parameters, inputs), atol=1e-12)


@pytest.mark.parametrize("name", ["dqnn1", "dqnn2"])
def test_leakage_keeps_states_physical(rng, device, calibration, name):
    network = placed(device.networks[name], device, calibration)
    parameters = rng.uniform(-3, 3, (5, network.size))
    inputs = random_state(len(network.qubits[0]), rng, 1)[None]
    layers = np.array(states(rack_model(network, device, calibration), parameters, inputs))
    np.testing.assert_allclose(np.trace(layers, axis1=-1, axis2=-2), 1, atol=1e-7)
    assert np.linalg.eigvalsh(layers).min() > -1e-8


def test_the_model_predicts_the_rack_better_than_exact_gates(rng, player, device, calibration):
    network = placed([["Q3", "Q4"], ["Q6"]], device, calibration)
    chosen, inputs = tuple(pauli_settings(1)), density(product_ket("+,+i"))[None]
    parameters, plan = rng.uniform(-3, 3, (6, 4)), [Probe(1, chosen, 20_000)]
    rack = rack_of(player).observer(network)
    seen = [rack.observe(angles[None], inputs, plan).states[0][0, 0] for angles in parameters]

    def distance(model):
        predicted = propagate(model.channels(parameters), inputs)[-1][:, 0]
        return np.mean(list(map(trace_distance, predicted, seen)))

    assert distance(rack_model(network, device, calibration, chosen)) < 0.6 * distance(network)
