"""What a lab gives a job to work with."""

from dataclasses import dataclass
from pathlib import Path

from labserver.chip.player import CircuitPlayer
from sequences.calibration import Calibration
from sequences.device import Device


@dataclass(frozen=True)
class Equipment:
    device: Device
    calibration: Calibration
    plugins: Path | None = None
    """The lab's folder of plug-ins."""
    player: CircuitPlayer | None = None
    """Only a running job that needs the rack has one. Its calibration may be a later one."""
    calibration_id: int | None = None
    """The player's."""
