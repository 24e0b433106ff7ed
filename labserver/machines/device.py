"""Machines that have the qubits and gates of the lab's own device."""

from functools import cached_property, partial
from typing import ClassVar

from labserver.errors import InputError
from labserver.machines.equipment import Equipment
from labserver.qnn.description import Coupling, Description, Qubit, ResetCost
from labserver.qnn.machine import Machine
from labserver.specs.noise import NoiseSpec
from sequences.calibration import Calibration
from sequences.circuits import Circuit
from sequences.device import Device
from sequences.errors import SequenceError
from sequences.resets import tuned_reset
from sequences.routing import route


class DeviceMachine(Machine):
    name: ClassVar[str]
    circuit_bytes: ClassVar[int] = 0
    """The memory that the longest circuit takes on it."""

    def __init__(self, equipment: Equipment, noise: NoiseSpec | None = None) -> None:
        if noise is not None:
            raise InputError(f"needs backend: noisy, not {self.name}", "noise")
        super().__init__()
        self.device, self.calibration = equipment.device, equipment.calibration

    @cached_property
    def description(self) -> Description:
        return describe(self.device, self.calibration)


def describe(device: Device, calibration: Calibration) -> Description:
    tuned, pulse_ns = calibration.gates, device.timing.pulse_ns
    couplings = [
        Coupling(
            g.qubits, tuned[g.name].conditional_phase_rad, tuned[g.name].duration_ns + pulse_ns
        )
        for g in device.gates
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
