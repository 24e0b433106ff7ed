"""Machines that have the qubits and gates of the lab's own device."""

from collections.abc import Mapping, Sequence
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
        return [
            f"gates play up to {late_ns:.1f} ns later than the program times them: qubits on "
            "one drive line take turns, and no other pulse plays during a flux pulse"
        ]


def describe(device: Device, calibration: Calibration) -> Description:
    tuned, pulse_ns = calibration.gates, device.timing.pulse_ns
    couplings = [
        Coupling(
            g.qubits, tuned[g.name].conditional_phase_rad, tuned[g.name].duration_ns + pulse_ns
        )
        for g in device.all_gates
    ]
    qubits = {name: _qubit(name, device, calibration) for name in device.qubits}
    return Description(qubits, couplings, device.networks, partial(_check_order, device))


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
    return Qubit(known.t1_us, known.t2_us, misread, not known.unusable, can_reset, reset)


def _check_order(device: Device, circuit: Circuit) -> None:
    if len(device.working_points) > 1:
        route(circuit, device)
