"""How far a calibration is from the simulated chip's true values. For checks only."""

from contextlib import closing
from math import pi
from unittest.mock import patch

import numpy as np

from drivers.rack import Rack
from drivers.simulated.evolution import Evolution
from drivers.simulated.parameters import Chip
from drivers.simulated.transmons import Register
from sequences.circuits import Circuit, CPhase, Rotation, Visit
from sequences.compiler import Compiler
from sequences.crosstalk import cancelling
from sequences.grid import ticks
from sequences.scheduler import schedule
from tests.support.chip import true_states


class Truth:
    def __init__(self, lab):
        self.lab, self.calibration = lab, lab.calibration().calibration
        self.device = self.calibration.applied_to(lab.device)
        self.chip = Chip.read(lab.folder / "chip.yaml")

    def frequency_errors_khz(self):
        errors = {}
        for name, point in self._points():
            is_everyone = self.chip.parked_below_ghz is None
            qubits = list(self.device.qubits if is_everyone else point.frequency_ghz)
            hamiltonian = np.diag([self._bare_ghz(name, qubit) for qubit in qubits])
            for pair, coupling_mhz in self.chip.couplings_mhz.items():
                if set(pair.split("-")) <= set(qubits):
                    i, j = map(qubits.index, pair.split("-"))
                    hamiltonian[i, j] = hamiltonian[j, i] = coupling_mhz / 1e3
            energies, vectors = np.linalg.eigh(hamiltonian)
            for qubit, row in zip(qubits, vectors, strict=True):
                if qubit in point.frequency_ghz and not self.calibration.qubits[qubit].unusable:
                    true_ghz = energies[np.abs(row).argmax()]
                    errors[f"{qubit} at {name}"] = 1e6 * (point.frequency_ghz[qubit] - true_ghz)
        return errors

    def t1_errors(self):
        tuned = self.calibration.qubits
        return {q: tuned[q].t1_us / self.chip.qubits[q].t1_us - 1 for q in self.device.qubits}

    def pi_amplitude_errors(self, qubits=None, level=0):
        """Errors against the amplitude at which one pulse leaves least in |0>, or most in |1>."""
        scales, errors = np.linspace(0.94, 1.06, 5), {}
        with closing(self._rack()) as rack:
            for name, point in self._points():
                for qubit in point.pi_amplitude_v.keys() & (qubits or self.device.qubits):
                    path = "working_points", name, "pi_amplitude_v", qubit
                    circuit = Circuit((Visit(name), Rotation(qubit, pi)), (qubit,))
                    entries = [
                        Compiler(self.device, self.calibration.updated({path: v})).compile(circuit)
                        for v in scales * point.pi_amplitude_v[qubit]
                    ]
                    states = true_states(rack, entries)
                    held = [list(self.chip.qubits)[row] for row in states[0].qubits]
                    ket = self._eigenstates(name, [qubit], held)[1][level]
                    populations = [(ket @ state.rho @ ket).real for state in states]
                    curvature, slope, _ = np.polyfit(scales, populations, 2)
                    errors[f"{qubit} at {name}"] = -2 * curvature / slope - 1
        return errors

    def conditional_phase_errors_deg(self, names=None):
        """Errors against the chip's unitary, over the time that the gate takes in a schedule."""
        errors, timing = {}, self.device.timing
        with closing(self._rack()) as rack:
            for gate in (g for g in self.device.gates if not names or g.name in names):
                tuned = self.calibration.gates[gate.name]
                circuit = Circuit((CPhase(gate.qubits),), gate.qubits)
                shot = schedule(circuit, self.device, self.calibration)
                with patch.object(
                    Evolution, "run", autospec=True, side_effect=Evolution.run
                ) as run:
                    rack.play([Compiler(self.device, self.calibration).compile(circuit)], 1)
                register, states = self._eigenstates(gate.working_point, gate.qubits)
                length = ticks(tuned.duration_ns + gate.edge_ns + timing.flux_margin_ns)
                played = (call.args[1].frequencies_ghz for call in run.call_args_list)
                # The others are reference records, in which no flux line moves.
                frequencies = max(played, key=lambda each: np.ptp(each, axis=1).max())
                end = ticks(self.calibration.drive_delay_ns) + shot.readout.start
                frequencies = frequencies[self._rows(gate.working_point), :end]
                frequencies = frequencies[:, : -ticks(timing.flux_margin_ns)][:, -length:]
                evolved = states.T
                for window in np.array_split(frequencies, length // 10, axis=1):
                    undriven = np.zeros((len(window), 2 * window.shape[1]), np.complex64)
                    evolved = register.propagator(window, undriven) @ evolved
                a, b, c, d = np.diag(states @ evolved)
                miss = np.exp(1j * tuned.conditional_phase_rad) * b * c / (a * d)
                errors[gate.name] = np.angle(miss, deg=True)
        return errors

    def _points(self):
        return [(p, self.calibration.working_points[p]) for p in self.device.working_points]

    def _rack(self):
        rack = Rack(self.lab.station, self.lab.folder)
        rack.prepare(self.device, self.calibration)
        return rack

    def _bare_ghz(self, point, name):
        felt_v, qubit = self.calibration.working_points[point].flux_v, self.chip.qubits[name]
        levels_v = {
            line: sum(share * felt_v[other] for other, share in shares.items())
            for line, shares in cancelling(self.calibration, list(self.device.qubits)).items()
        }
        quanta = qubit.flux.offset_quanta
        quanta += qubit.flux.bias_quanta_per_v * self.calibration.qubits[name].bias_v
        for other in self.device.qubits:
            share = 1 if other == name else qubit.flux.crosstalk.get(other, 0)
            quanta += share * self.chip.qubits[other].flux.quanta_per_v * levels_v[other]
        alpha = qubit.anharmonicity_mhz / 1e3
        return (qubit.max_ghz + alpha) * np.sqrt(abs(np.cos(pi * quanta))) - alpha

    def _rows(self, point):
        return [list(self.chip.qubits).index(name) for name in self.device.working_points[point]]

    def _eigenstates(self, point, qubits, names=None):
        """A register, and a row for each bit string of `qubits`, with the others in |0>."""
        names = names or list(self.device.working_points[point])
        register = Register(self.chip, [list(self.chip.qubits).index(name) for name in names])
        _, vectors = register.eigenstates(tuple(self._bare_ghz(point, name) for name in names))
        places = np.array([3 ** (len(names) - 1 - names.index(qubit)) for qubit in qubits])
        return register, vectors.T[[places @ bits for bits in np.ndindex((2,) * len(qubits))]]
