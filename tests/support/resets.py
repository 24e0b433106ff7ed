"""What a reset really does to the simulated chip."""

from math import pi, sqrt

import numpy as np

from sequences.circuits import Circuit, RawDrive, Reset, Rotation
from tests.support.chip import true_states


def preparations(qubit, device, calibration):
    """Of the levels 0, 1 and 2."""
    amplitude_v = calibration.working_points["A"].pi_amplitude_v[qubit] / (2 * sqrt(2))
    alpha_mhz = calibration.qubits[qubit].anharmonicity_mhz
    flip = Rotation(qubit, pi)
    return (), (flip,), (flip, RawDrive(qubit, amplitude_v, 2 * device.timing.pulse_ns, -alpha_mhz))


def reduced(state, qubit):
    """The three-level state of q0, q1, q2 or q3."""
    count, axis = len(state.qubits), state.qubits.index(int(qubit[1]))
    rho = np.moveaxis(state.rho.reshape((3,) * 2 * count), (axis, count + axis), (0, count))
    return np.einsum("iaja->ij", rho.reshape(3, -1, 3, 3 ** (count - 1)))


def states_after(player, rack, qubit, circuits):
    entries = [player.compile(Circuit(tuple(each), (qubit,))) for each in circuits]
    return [reduced(state, qubit) for state in true_states(rack, entries)]


def residues(player, rack, qubit):
    """What is left outside |0>, from each level."""
    starts = preparations(qubit, player.device, player.calibration)
    after = states_after(player, rack, qubit, [(*start, Reset(qubit)) for start in starts])
    return [float(1 - rho[0, 0].real) for rho in after]


def neighbour_fidelities(player, rack, qubit):
    """For each other qubit, the worse with this one in |0> and in |1>: how well its superposition
    outlasts the reset. It is turned back, so the squared fidelity is a population."""
    fidelities = {}
    for other in player.device.qubits.keys() - {qubit}:
        there, back = Rotation(other, pi / 2), Rotation(other, -pi / 2)
        circuits = [(Rotation(qubit, angle), there, Reset(qubit), back) for angle in (0, pi)]
        after = states_after(player, rack, other, circuits)
        fidelities[other] = min(float(rho[0, 0].real) for rho in after)
    return fidelities
