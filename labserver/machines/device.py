"""Machines that have the qubits and gates of the lab's own device."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

from labserver.machines.equipment import Equipment
from labserver.qnn.description import Coupling, Description, Qubit, ResetCost
from labserver.qnn.machine import Machine
from labserver.quantum.circuits.placing import choose_placement, place
from labserver.quantum.circuits.timing import lateness_ns
from labserver.specs.noise import NoiseSpec
from sequences.calibration import Calibration
from sequences.circuits import Circuit
from sequences.device import Device
from sequences.errors import SequenceError
from sequences.resets import tuned_reset
from sequences.routing import route


class DeviceMachine(Machine):
    def __init__(self, equipment: Equipment, noise: NoiseSpec | None = None) -> None:
        super().__init__(noise)
        self.device, self.calibration = equipment.chip

    @cached_property
    def description(self) -> Description:
        return describe(self.device, self.calibration)

    def placed(
        self, circuit: Circuit, declared: Sequence[str], given: Mapping[str, str] | None
    ) -> tuple[Circuit, Mapping[str, str]]:
        placement = given or choose_placement(circuit, declared, self.device, self.calibration)
        return place(circuit, placement, self.device, self.calibration), placement

    def remarks(self, circuit: Circuit) -> list[str]:
        if self.is_abstract or not (late_ns := lateness_ns(circuit, self.device, self.calibration)):
            return []
        why = (
            "no other pulse plays during a reset"
            if self.device.couplers
            else "qubits on one drive line take turns, and no other pulse plays during a flux pulse"
        )
        return [f"gates play up to {late_ns:.1f} ns later than the program times them: {why}"]


@dataclass(frozen=True)
class _OfDevice(Description):
    set_aside: Mapping[frozenset[str], str] = field(default_factory=dict)
    """Why a pair's gate is not among the couplings."""

    def coupling(self, first: str, second: str) -> Coupling:
        if reason := self.set_aside.get(frozenset((first, second))):
            raise ValueError(f"the gate between {first} and {second} cannot be used: {reason}")
        return super().coupling(first, second)


def describe(device: Device, calibration: Calibration) -> Description:
    tuned, pulse_ns = calibration.gates, device.timing.pulse_ns
    couplings = [
        Coupling(
            g.qubits, known.conditional_phase_rad, known.duration_ns + pulse_ns, known.error or 0
        )
        for g in device.all_gates
        if not (known := tuned[g.name]).unusable
    ]
    qubits = {name: _qubit(name, device, calibration) for name in device.qubits}
    lost = {frozenset(g.qubits): why for g in device.all_gates if (why := tuned[g.name].unusable)}
    return _OfDevice(
        qubits, couplings, device.networks, partial(_check_order, device), set_aside=lost
    )


def _qubit(name: str, device: Device, calibration: Calibration) -> Qubit:
    known = calibration.qubits[name]
    reset: ResetCost | str
    try:
        tuned = tuned_reset(name, device.home(name), device, calibration)
        reset = ResetCost(tuned.duration_ns, tuned.residues[1])
    except SequenceError as error:
        reset = str(error)
    misread = (known.readout.p1_given_0 + known.readout.p0_given_1) / 2
    can_reset = device.qubits[name].can_reset
    return Qubit(
        known.t1_us,
        known.t2_us,
        misread,
        not known.unusable,
        can_reset,
        reset,
        known.pulse_error or 0,
    )


def _check_order(device: Device, circuit: Circuit) -> None:
    if len(device.working_points) > 1:
        route(circuit, device)
