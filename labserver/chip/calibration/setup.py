"""The chip as one experiment sets it up, which may differ from the calibration on purpose."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from labserver.quantum.algebra import Real
from sequences.calibration import Calibration, Path, PointCalibration
from sequences.device import Device

USABLE_FLUX = 0.85
"""Of a line's limit. The rest is room for predistortion."""


@dataclass(frozen=True)
class Setup:
    """All that a fit may know, beside its data."""

    device: Device
    calibration: Calibration
    point: str
    """The working point at which every circuit starts."""

    @classmethod
    def of(cls, device: Device, calibration: Calibration, point: str) -> Self:
        """A routine waits between its shots, since a reset may be what has gone wrong."""
        return cls(calibration.applied_to(device).waiting(), calibration, point)

    @property
    def tuned(self) -> PointCalibration:
        return self.calibration.working_points[self.point]

    @property
    def members(self) -> list[str]:
        """The qubits of the working point, but for any that bring-up has not found."""
        qubits = self.device.working_points[self.point]
        return [qubit for qubit in qubits if not self.calibration.qubits[qubit].unusable]

    def at(self, point: str) -> Self:
        return replace(self, point=point)

    def adjusted(self, changes: Mapping[Path, Any]) -> Self:
        return replace(self, calibration=self.calibration.updated(changes))

    def timed(self, **durations_ns: float) -> Self:
        """The setup with other values in the device's `timing`."""
        timing = self.device.timing.model_copy(update=durations_ns)
        return replace(self, device=self.device.model_copy(update={"timing": timing}))

    def only(self, *qubits: str) -> Self:
        """The setup with all other qubits parked, where that takes them out of the way."""
        parked: dict[Path, float] = {
            ("working_points", self.point, "flux_v", qubit): self.level_v(
                qubit, self.device.parking_ghz
            )
            for qubit in self.device.qubits
            if qubit not in qubits and self._can_park(qubit)
        }
        return self.adjusted(parked) if parked else self

    def neighbours_ghz(self, qubit: str) -> dict[str, float]:
        """Where the qubits that are coupled to this one are, after `only`."""
        device = self.device
        coupled = (other for bus in device.buses if qubit in bus for other in bus if other != qubit)
        return {
            other: device.parking_ghz
            if self._can_park(other)
            else device.resting_ghz(other, self.point)
            for other in coupled
            if not self.calibration.qubits[other].unusable
        }

    def frequency_ghz(self, qubit: str, level_v: Real | float) -> Real:
        alpha_mhz = self.device.qubits[qubit].anharmonicity_mhz
        return self.calibration.qubits[qubit].arc.frequency_ghz(level_v, alpha_mhz)

    def level_v(self, qubit: str, frequency_ghz: float) -> float:
        alpha_mhz = self.device.qubits[qubit].anharmonicity_mhz
        return self.calibration.qubits[qubit].arc.level_v(frequency_ghz, alpha_mhz)

    def height_v(self, qubit: str, frequency_ghz: float) -> float:
        """The flux pulse that takes a qubit from its frequency at this point to another."""
        start_ghz = self.tuned.frequency_ghz[qubit]
        return self.level_v(qubit, frequency_ghz) - self.level_v(qubit, start_ghz)

    def _can_park(self, qubit: str) -> bool:
        """A plan keeps qubits far enough apart as they are.

        Frequencies that began as a plan may lie below `parking_ghz`, or too far above it.
        """
        device = self.device
        if device.planned or device.resting_ghz(qubit, self.point) < device.parking_ghz:
            return False
        return abs(self.level_v(qubit, device.parking_ghz)) <= USABLE_FLUX * device.limits.flux_v
