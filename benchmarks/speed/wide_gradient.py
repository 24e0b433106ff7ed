"""The energy and gradient of a Heisenberg chain of 50, by a 50-50 network, against two peers.

Lightning cannot hold 100 qubits, so it is given each bond's light cone, which is its fastest form.
Aer's matrix product states have no gradient. Its parameter shift is timed on a few angles, and
scaled to all.
"""

import numpy as np
import pennylane as qml

from benchmarks.speed.clock import in_turns, timed
from labserver import Model
from tests.support.in_qiskit import chain_energies
from tests.support.line import chain, wide

SITES, DEPTH, SHIFTED = 50, 2, 3


def gates():
    """(class, wires, the angle's index or None). Sources are even wires, and targets odd ones."""
    indices = iter(range(10**6))
    for source, target in [(j + k, j) for k in (0, 1) for j in range(SITES - k)]:
        old, new = 2 * source, 2 * target + 1
        for _ in range(DEPTH):
            for wire in old, new:
                yield from ((gate, [wire], next(indices)) for gate in (qml.RZ, qml.RX))
            yield qml.CZ, [old, new], None
        if source > target or target == SITES - 1:
            yield from ((gate, [new], next(indices)) for gate in (qml.RZ, qml.RX, qml.RZ))


def light_cone(wires):
    wires, kept = set(wires), []
    for gate in reversed(list(gates())):
        if wires.intersection(gate[1]):
            wires.update(gate[1])
            kept.append(gate)
    return sorted(wires), kept[::-1]


def with_lightning():
    """Tapes go straight to the device's adjoint method, without a QNode's overhead."""
    bonds = []
    for site in range(SITES - 1):
        wires, cone = light_cone(pair := (2 * site + 1, 2 * site + 3))
        place = {wire: index for index, wire in enumerate(wires)}
        first, second = map(place.get, pair)
        energy = qml.Hamiltonian([1, 1, 1], [p(first) @ p(second) for p in (qml.X, qml.Y, qml.Z)])
        cone = [(gate, [place[wire] for wire in on], index) for gate, on, index in cone]
        bonds.append((qml.device("lightning.qubit", wires=len(wires)), cone, energy))

    def value_and_gradient(angles):
        found = np.zeros(1 + len(angles))
        for device, cone, energy in bonds:
            played = [gate(on) if i is None else gate(angles[i], on) for gate, on, i in cone]
            used = [1 + index for _, _, index in cone if index is not None]
            tape = qml.tape.QuantumScript(
                played, [qml.expval(energy)], trainable_params=list(range(len(used)))
            )
            (value,), (slopes,) = device.execute_and_compute_derivatives([tape])
            found[[0, *used]] += [value, *slopes]
        return found

    return value_and_gradient


def measure(_):
    model = Model(wide(SITES), [chain(SITES)["hamiltonian"]])
    sides = {
        "ours": lambda angles: np.concatenate(model.value_and_gradient(angles), axis=None),
        "lightning": with_lightning(),
    }
    cases = np.random.default_rng(0).uniform(0, 4 * np.pi, (10, model.size))
    seconds, found = in_turns(sides, cases)
    ours_s, peer_s = map(np.median, seconds.values())
    gap = np.abs(np.subtract(*found.values())).max()
    print(f"  {model.size} angles: labserver {1e3 * ours_s:.1f} ms")
    print(f"  Lightning on cones: {peer_s:.3f} s, {peer_s / ours_s:.0f}x; within {gap:.0e}")

    def shifted(index):
        nudges = np.outer([1, -1], np.eye(model.size)[index]) * np.pi / 2
        ahead, behind = (chain_energies(SITES, 2, DEPTH, each).sum() for each in cases[0] + nudges)
        return (ahead - behind) / 2 - found["ours"][0][1 + index]

    some_s, gaps = timed(lambda: [shifted(2 * index + 1) for index in range(SHIFTED)])
    aer_s = some_s / SHIFTED * model.size
    print(f"  Aer, scaled: {aer_s:.0f} s, {aer_s / ours_s:.0f}x; within {np.abs(gaps).max():.0e}")
