"""Ideal H2, 50 restarts of 60 epochs: a whole job with SQL, against PennyLane."""

import jax
import numpy as np
import pennylane as qml

from benchmarks.speed.clock import in_turns, timed
from benchmarks.speed.jobs import run
from labserver import machines
from labserver.machines.equipment import Equipment
from labserver.qnn.network import Network
from labserver.qnn.problem import Problem
from labserver.qnn.training import Training
from labserver.specs.jobs import parse_job
from labserver.specs.values import decode_hamiltonian
from tests.support.jobs import example
from tests.support.networks import entangled_pairs

RESTARTS, EPOCHS, RATE = 50, 60, 0.15
REPEATS = 25
NETWORK = Network.of_widths([2, 2, 2])
jax.config.update("jax_enable_x64", True)


def energy_node(hamiltonian, device, **options):
    observable = qml.pauli_decompose(decode_hamiltonian(hamiltonian, 2), wire_order=[4, 5])

    @qml.qnode(qml.device(device, wires=6), **options)
    def energy(angles):
        index = 0
        for number, pairs in enumerate(entangled_pairs(NETWORK)):
            for source, target in pairs:
                wires = [2 * number + source, 2 * number + 2 + target]
                qml.RX(angles[index], wires[0])
                qml.RX(angles[index + 1], wires[1])
                qml.CZ(wires)
                index += 2
        return qml.expval(observable)

    return energy


def with_lightning(hamiltonian, starts):
    energy = energy_node(hamiltonian, "lightning.qubit", diff_method="adjoint")
    optimiser, curves = qml.GradientDescentOptimizer(RATE), np.empty((RESTARTS, EPOCHS))
    for curve, start in zip(curves, starts, strict=True):
        angles = qml.numpy.array(start, requires_grad=True)
        for epoch in range(EPOCHS):
            angles, curve[epoch] = optimiser.step_and_cost(energy, angles)
    return curves


def jitted(hamiltonian):
    """All restarts in one vectorised step, which is its fastest form."""
    both = jax.value_and_grad(energy_node(hamiltonian, "default.qubit", interface="jax"))

    @jax.jit
    @jax.vmap
    def step(angles):
        value, gradient = both(angles)
        return angles - RATE * gradient, value

    def train(angles):
        values = []
        for _ in range(EPOCHS):
            angles, value = step(angles)
            values.append(value)
        return np.transpose(values)

    return train


def in_memory(lab, spec):
    """The job's training loop alone. Like the peer, it stores nothing."""
    equipment = Equipment(lab.device, lab.calibration().calibration)
    machine = machines.named("ideal", equipment)
    training = Training(Problem.of(parse_job(spec), machine, equipment.plugins))
    start = training.start(range(RESTARTS))
    return lambda _: np.transpose([epoch.slope.value for epoch in training.epochs(start, 0)])


def measure(lab):
    starts = np.random.default_rng(0).uniform(0, 4 * np.pi, (RESTARTS, NETWORK.size))
    spec = example("h2", backend="ideal", network={"layers": NETWORK.widths}, method="paper")
    spec |= {"epochs": EPOCHS, "restarts": RESTARTS, "initial_parameters": starts.tolist()}
    hamiltonian = spec["task"]["hamiltonian"]
    ours, train = [each["curve"] for each in run(lab, spec).result["runs"]], jitted(hamiltonian)
    peers = {
        "lightning, adjoint": timed(lambda: with_lightning(hamiltonian, starts)),
        "jax.jit and vmap, with compiling": timed(lambda: train(jax.numpy.array(starts))),
    }
    sides = {
        "ours": lambda _: run(lab, spec),
        "loop": in_memory(lab, spec),
        "jax": lambda _: train(jax.numpy.array(starts)),
    }
    seconds, curves = in_turns(sides, range(REPEATS))
    peers["the same once compiled"] = np.median(seconds["jax"]), curves["jax"][-1]
    ours_s, loop_s = np.median(seconds["ours"]), np.median(seconds["loop"])
    np.testing.assert_allclose(curves["loop"][-1], ours)
    print(f"  labserver, with every epoch's states in SQL: {ours_s:.3f} s")
    ratio = np.median(seconds["jax"]) / loop_s
    print(f"  its loop alone: {loop_s:.3f} s; compiled jax takes {ratio:.2f}x that")
    for name, (peer_s, curves) in peers.items():
        gap = np.abs(curves - ours).max()
        print(f"  {name}: {peer_s:.3f} s, {peer_s / ours_s:.2f}x ours; curves within {gap:.0e}")
