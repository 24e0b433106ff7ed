"""Any perceptron on any edges, against QuTiP and finite differences."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labserver import machines
from labserver.errors import InputError
from labserver.machines.equipment import Equipment
from labserver.machines.noisy.models import rack_model
from labserver.qnn.backpropagation import propagate
from labserver.qnn.methods import method_for
from labserver.qnn.observation import Probe
from labserver.qnn.position import Memory, Position
from labserver.qnn.wiring import nearest
from labserver.quantum.measurement import pauli_settings
from labserver.specs.noise import NoiseSpec
from labserver.specs.values import encode_array
from sequences.scheduler import schedule
from tests.support import perceptrons
from tests.support.networks import placed, posed
from tests.support.perceptrons import OWN
from tests.support.states import random_state, seeds

KINDS = ["rotations", "general", OWN]
each_kind = pytest.mark.parametrize("kind", KINDS, ids=["rotations", "general", "own"])
LOSSLESS = NoiseSpec(coherence_scale=1e8, zz_mhz=0)
HEADER = 'OPENQASM 3.0; include "stdgates.inc";\n'


def sparse_network(rng, kind, most_width=3):
    """Edges in a random order, some of them twice."""
    widths = rng.integers(1, most_width + 1, rng.integers(2, 4)).tolist()
    edges = []
    for sources, targets in pairwise(widths):
        ends = rng.permutation([*range(targets), *rng.integers(targets, size=2)]).tolist()
        edges.append([[int(rng.integers(sources)), target] for target in ends])
    spec = {"layers": widths, "edges": edges, "perceptron": kind, "depth": int(rng.integers(1, 3))}
    return spec | ({"period": int(rng.integers(1, 3))} if rng.random() < 0.5 else {})


def pair_task(spec, rng):
    rho, target = random_state(spec["layers"][0], rng), random_state(spec["layers"][-1], rng)
    task = {"kind": "state_pairs", "inputs": [encode_array(rho)], "outputs": [encode_array(target)]}
    return {"kind": "train", "network": spec, "task": task, "epochs": 1}, rho, target


def gradient_of(job, device, calibration, angles):
    method = method_for(posed(job, device, calibration))
    return method.step(Position(angles[None], Memory()), method.task.aim, ()).slope.gradient[0]


@settings(max_examples=12)
@given(seeds, st.sampled_from(KINDS))
def test_states_and_both_gradients_agree_with_qutip(device, calibration, rng, kind):
    spec = sparse_network(rng, kind)
    job, rho, target = pair_task(spec, rng)
    network = placed(device=device, calibration=calibration, **spec)
    angles, direction = rng.uniform(-7, 7, network.size), rng.normal(size=network.size)
    ours = propagate(network.channels(angles[None]), rho[None])[-1][0, 0]
    np.testing.assert_allclose(ours, perceptrons.output(spec, angles, rho), atol=1e-10)

    step = 1e-5 * direction / np.linalg.norm(direction)
    above, below = (perceptrons.output(spec, angles + s, rho) for s in (step, -step))
    backpropagated, shifted = (
        gradient_of(job | {"backend": "ideal", "method": method}, device, calibration, angles)
        for method in ("efficient", "parameter_shift")
    )
    np.testing.assert_allclose(shifted, backpropagated, atol=1e-10)
    difference = np.trace(target @ (above - below)).real / 2
    assert backpropagated @ step / 1e-5 == pytest.approx(difference / 1e-5, abs=1e-8)


@settings(max_examples=6)
@given(seeds, st.sampled_from(KINDS[1:]))
def test_noisy_without_its_noise_agrees_with_qutip(device, calibration, rng, kind):
    spec = sparse_network(rng, kind, most_width=2)
    network = placed(device=device, calibration=calibration, **spec)
    angles, rho = rng.uniform(-7, 7, network.size), random_state(network.widths[0], rng)
    noisy = machines.named("noisy", Equipment(device, calibration), LOSSLESS).observer(network)
    (ours,) = noisy.observe(angles[None], rho[None], [Probe(len(network.layers))]).states
    np.testing.assert_allclose(ours[0, 0], perceptrons.output(spec, angles, rho), atol=1e-6)


@each_kind
def test_the_racks_schedule_plays_every_layer_as_qutip_does(device, calibration, rng, kind):
    """The device reorders these edges, and each layer ends on an Rz or a rotation about y."""
    qubits = [["Q1", "Q2"], ["Q3", "Q4"], ["Q6"]]
    edges = [[[1, 1], [0, 0], [0, 1], [1, 1]], [[0, 0], [1, 0]]]
    spec = {"layers": [2, 2, 1], "qubits": qubits, "edges": edges, "perceptron": kind}
    network = placed(device=device, calibration=calibration, **spec)
    assert network.layers[0].order == (1, 0, 2, 3)

    def phase(layer, source, target):
        gate = device.gate(qubits[layer][source], qubits[layer + 1][target])
        return calibration.gates[gate.name].conditional_phase_rad

    angles, rho = rng.uniform(-7, 7, network.size), random_state(2, rng)
    noisy = machines.named("noisy", Equipment(device, calibration), LOSSLESS).observer(network)
    hidden, last = noisy.observe(angles[None], rho[None], [Probe(1), Probe(2)]).states
    first = spec | {"layers": [2, 2], "edges": edges[:1]}
    expected = perceptrons.output(first, angles[: network.layers[0].size], rho, phase)
    np.testing.assert_allclose(hidden[0, 0], expected, atol=1e-6)
    np.testing.assert_allclose(last[0, 0], perceptrons.output(spec, angles, rho, phase), atol=1e-6)


@pytest.mark.parametrize("kind", KINDS[1:], ids=["general", "own"])
def test_the_gradient_under_noise_is_exact(device, calibration, rng, kind):
    network = placed([["Q3"], ["Q5", "Q6"]], device, calibration, perceptron=kind, period=1)
    model = rack_model(network, device, calibration, pauli_settings(2))
    rho, sigma = random_state(1, rng)[None, None], random_state(2, rng)[None, None]
    angles, steps = rng.uniform(-1, 1, (1, network.size)), 1e-5 * np.eye(network.size)
    (channel,) = model.channels(angles)
    above, below = (model.channels(angles + s)[0].forward(rho)[:, 0] for s in (steps, -steps))
    expected = np.einsum("ij,pji->p", sigma[0, 0], above - below).real / 2e-5
    np.testing.assert_allclose(channel.backward(rho, sigma)[1][0], expected, atol=1e-8)
    assert np.abs(expected).max() > 1e-3


def test_an_rz_takes_no_time_on_the_rack(device, calibration):
    def lasts(body):
        program = f"{HEADER}input float a; qubit[2] q; rx(a) q[1]; {body} cz q[0], q[1];"
        network = placed([["Q1"], ["Q3"]], device, calibration, perceptron={"qasm": program})
        (circuit,) = machines.named("rack", Equipment(device, calibration)).typical_circuits(
            network
        )
        return schedule(circuit, device, calibration).readout.start

    assert lasts("") == lasts("rz(a) q[1]; rz(a) q[0];") < lasts("rx(a) q[1];")


@pytest.mark.parametrize(
    ("widths", "fan_in", "sources"),
    [
        ((4, 4), 2, "01 12 23 3"),
        ((4, 4), 1, "0 1 2 3"),
        ((4, 4), 3, "01 012 123 23"),
        ((6, 3), 2, "01 23 45"),
        ((3, 2), 2, "01 12"),
        ((2, 4), 1, "0 0 1 1"),
        ((2, 1), 5, "01"),
    ],
)
def test_fan_in_joins_the_nearest_sources(widths, fan_in, sources):
    expected = [(int(s), target) for target, own in enumerate(sources.split()) for s in own]
    assert sorted(nearest(*widths, fan_in), key=lambda edge: edge[1]) == expected


def test_every_targets_first_edge_comes_before_any_second_one():
    assert nearest(3, 3, 2) == [(0, 0), (1, 1), (2, 2), (1, 0), (2, 1)]


def test_a_period_makes_the_number_of_angles_independent_of_the_width(device, calibration):
    fields = {"fan_in": 2, "period": 2, "perceptron": "general"}
    assert {placed([w, w], device, calibration, **fields).size for w in (3, 4, 6)} == {2 * (8 + 3)}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("qubit[2] q; rx(1) q[0];", "declares from 1 to 64 angles"),
        ("input float a; qubit[3] q; rx(a) q[0];", "expected 2 qubits"),
        ("input float a; input float b; qubit[2] q; rx(a) q[0];", "the input b changes no gate"),
        ("input float a; qubit[2] q;\nrx(a * a) q[0];", "line 3: inputs can only be added"),
        ("input float a; qubit[2] q;\n\nreset q[0]; rx(a) q[0];", "line 4: .* cannot reset"),
        ("input float a; qubit[2] q; bit c; rx(a) q[0]; c = measure q[0];", "cannot measure"),
        ("input float a; qubit[2] q; rx(a) q[0]; delay[8ns] q[0];", "line 2: .* without delays"),
        ("input float a; qubit[2] q; spin(a) q[0];", "line 2: gate 'spin' is not defined"),
    ],
)
def test_a_circuit_that_is_no_perceptron_is_refused(device, calibration, body, message):
    with pytest.raises(InputError, match=f"network.perceptron.qasm: .*{message}"):
        placed([1, 1], device, calibration, perceptron={"qasm": HEADER + body})
