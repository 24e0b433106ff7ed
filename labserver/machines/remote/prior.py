"""What a machine's reported errors say of a network, as a model that can be refitted."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations, pairwise
from math import inf, pi

import numpy as np

from labserver.machines.coarse.model import PulseModel
from labserver.machines.coarse.pulses import Drive, Flaw
from labserver.machines.coarse.steps import Phases, Pulse, Steps
from labserver.machines.remote.translation import has_fixed_pulses
from labserver.qnn.chip_model import Prior
from labserver.qnn.description import Description
from labserver.qnn.network import Network
from labserver.quantum.algebra import Complex
from labserver.quantum.states import preparation
from labserver.specs.machines import MachineReport

# A report gives the size of each gate's error, and nothing of its kind. So the model starts from
# depolarising errors of that size, and coherent ones may be well beyond it.
_SPREADS = {
    Flaw.GAIN: 0.04,
    Flaw.DETUNING_MHZ: 0.05,
    Flaw.STARK: 0.03,
    Flaw.RELAXATION_PER_US: 0.005,
    Flaw.DEPHASING_PER_US: 0.01,
    Flaw.PHASE_RAD: 0.15,
    Flaw.DEPHASING: 0.01,
    Flaw.DEPOLARISING: 0.01,
    Flaw.POLARISING: 0.005,
}
_GATE_SPREAD_RAD, _SPECTATOR_SPREAD_RAD = 0.1, 0.03
_SHORTFALL = 0.01
_PULSE_SHRINK, _GATE_SHRINK = 2.0, 1 / 1.2
"""How far an infidelity of one shortens a qubit's Bloch vector. A gate's is shared by two qubits,
so that the mean over their fifteen Pauli strings is right."""


@dataclass
class _Wire:
    """What a qubit has been through since its last pulse."""

    clock_ns: float = 0.0
    idle_ns: float = 0.0
    shrink: float = 0.0

    def wait_until(self, time_ns: float) -> None:
        self.idle_ns, self.clock_ns = self.idle_ns + time_ns - self.clock_ns, time_ns


class _Walk:
    """Follows a network's gates as early as they can be played, and lists its pulses."""

    def __init__(self, report: MachineReport, description: Description) -> None:
        self._report, self._description = report, description
        self._each = 2 if has_fixed_pulses(report) else 1
        self._wires = defaultdict[str, _Wire](_Wire)

    def pulse(self, qubit: str, *, is_reading: bool = False) -> tuple[str, float, float]:
        """The qubit, its idle time in microseconds, and its shrinking, up to this pulse's end."""
        wire, known = self._wires[qubit], self._report.qubits[self._description.ranks[qubit]]
        if not is_reading:
            self._wires[qubit] = _Wire(wire.clock_ns + self._each * (known.pulse_ns or 0))
        own = _PULSE_SHRINK * self._each * (known.pulse_error or 0)
        return qubit, wire.idle_ns / 1000, wire.shrink + own

    def gate(self, first: str, second: str) -> None:
        coupling = self._description.coupling(first, second)
        for wire in self._meet(first, second):
            wire.clock_ns += coupling.duration_ns
            wire.shrink += _GATE_SHRINK * coupling.error

    def begin_layer(self, sources: tuple[str, ...], targets: tuple[str, ...]) -> None:
        """The targets are in |0>, where waiting does no harm."""
        now_ns = self._meet(*sources)[0].clock_ns
        for qubit in targets:
            reset = self._description.qubits[qubit].reset
            lasts_ns = (
                0 if qubit not in self._wires or isinstance(reset, str) else reset.duration_ns
            )
            self._wires[qubit] = _Wire(now_ns + lasts_ns)

    def read(self, qubits: tuple[str, ...]) -> list[tuple[str, float, float]]:
        self._meet(*qubits)
        return [self.pulse(qubit, is_reading=True) for qubit in qubits]

    def _meet(self, *qubits: str) -> list[_Wire]:
        wires = [self._wires[qubit] for qubit in qubits]
        latest_ns = max(wire.clock_ns for wire in wires)
        for wire in wires:
            wire.wait_until(latest_ns)
        return wires


def reported_prior(
    network: Network, inputs: Complex, report: MachineReport, description: Description
) -> Prior:
    steps, walk = Steps.of(network), _Walk(report, description)
    pulses, readings, gates = list(map(walk.pulse, network.qubits[0])), [], []
    for own, (sources, targets) in zip(steps.layers, pairwise(network.qubits), strict=True):
        walk.begin_layer(sources, targets)
        for step in own:
            if isinstance(step, Pulse):
                pulses.append(walk.pulse((sources + targets)[step.qubit]))
            else:
                gates += _is_entangled(step, sources, targets)
                if step.gate:
                    walk.gate(sources[step.edge.source], targets[step.edge.target])
        readings += walk.read(targets)
    names, idle_us, shrinks = zip(*pulses, *readings, strict=True)
    drive, preparations = Drive(0, has_fixed_pulses(report)), np.array([*map(preparation, inputs)])
    model = PulseModel(network, steps, names, np.array(idle_us), drive, preparations)

    parameters, spreads = np.zeros((2, model.size))
    phases = np.concatenate([places.ravel() for places in model.phase_places])
    parameters[phases] = pi * np.array(gates)
    spreads[phases] = np.where(gates, _GATE_SPREAD_RAD, _SPECTATOR_SPREAD_RAD)
    spreads[model.flaw_places] = [_SPREADS[flaw] for flaw in Flaw]
    parameters[model.flaw_places[:, Flaw.DEPOLARISING]] = shrinks
    for name, places in zip(names, model.flaw_places, strict=True):
        qubit = description.qubits[name]
        parameters[places[Flaw.RELAXATION_PER_US]] = 1 / qubit.t1_us
        dephasing = 1 / qubit.t2_us - 0.5 / qubit.t1_us if qubit.t2_us < inf else 0
        parameters[places[Flaw.DEPHASING_PER_US]] = max(0, dephasing)
    each_layer = np.ones(len(network.layers))
    return Prior(model, parameters, spreads, _SHORTFALL * each_layer, 0 * each_layer)


def _is_entangled(step: Phases, sources: tuple[str, ...], targets: tuple[str, ...]) -> list[bool]:
    """For each pair of the two layers' qubits, whether the step is a gate on it."""
    own = sources[step.edge.source], targets[step.edge.target]
    return [bool(step.gate) and pair == own for pair in combinations(sources + targets, 2)]
