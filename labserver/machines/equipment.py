"""What a lab gives a job to work with."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from labserver.chip.player import CircuitPlayer
from labserver.errors import InputError
from labserver.specs.machines import MachineReport
from sequences.calibration import Calibration
from sequences.device import Device

if TYPE_CHECKING:
    from labserver.machines.remote.dispatch import Dispatcher


@dataclass(frozen=True)
class Equipment:
    device: Device | None = None
    calibration: Calibration | None = None
    """Both are None in a lab without a rack, and for a job that needs only a machine."""
    plugins: Path | None = None
    """The lab's folder of plug-ins."""
    player: CircuitPlayer | None = None
    """Only a running job that needs the rack has one. Its calibration may be a later one."""
    calibration_id: int | None = None
    """The active one, which is the player's."""
    report: MachineReport | None = None
    """Of the machine in machines.yaml that the job names."""
    dispatcher: "Dispatcher | None" = None
    """The way to that machine. Only a running job has one."""
    station: Mapping[str, Any] | None = None
    """The station file, which tells a dry run whether the rack is simulated."""

    @property
    def chip(self) -> tuple[Device, Calibration]:
        if self.device is None or self.calibration is None:
            message = "this lab has no chip of its own; name one of its machines, or ideal"
            raise InputError(message, "backend")
        return self.device, self.calibration
