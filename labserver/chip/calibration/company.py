"""Which targets of a routine can be measured at once, and the part of the chip that each takes."""

from collections.abc import Iterable
from enum import Enum, auto

from labserver.chip.calibration.targets import RoutineTarget
from sequences.device import Device


class Company(Enum):
    NONE = auto()
    """A target has the whole chip to itself."""
    TOGETHER = auto()
    """Targets share no qubit."""
    APART = auto()
    """No coupler joins two targets, so each has idle neighbours."""
    ONE_A_LINE = auto()
    """Like APART, and each has its feed line to itself."""
    WITH_NEIGHBOURS = auto()
    """Each target takes its neighbours with it, and shares none of them."""

    def patch(self, target: RoutineTarget, device: Device) -> set[str]:
        """The qubits that the target's experiments may use."""
        return _widened(target, device) if self is Company.WITH_NEIGHBOURS else set(target.qubits)

    def batches(
        self, targets: Iterable[RoutineTarget], device: Device
    ) -> list[list[RoutineTarget]]:
        """Each target joins the first batch that has room for it."""
        batches: list[list[RoutineTarget]] = []
        for target in targets:
            shunned = self._shunned(target, device)
            for batch in batches:
                if all(shunned.isdisjoint(self.patch(other, device)) for other in batch):
                    batch.append(target)
                    break
            else:
                batches.append([target])
        return batches

    def _shunned(self, target: RoutineTarget, device: Device) -> set[str]:
        """The qubits that no other target may use meanwhile."""
        match self:
            case Company.NONE:
                return set(device.qubits)
            case Company.TOGETHER:
                return set(target.qubits)
            case Company.APART | Company.WITH_NEIGHBOURS:
                return _widened(target, device)
            case Company.ONE_A_LINE:
                lines = {device.qubits[qubit].feed_line for qubit in target.qubits}
                sharing = {name for name, q in device.qubits.items() if q.feed_line in lines}
                return sharing | _widened(target, device)


def _widened(target: RoutineTarget, device: Device) -> set[str]:
    return set(target.qubits).union(*map(device.neighbours, target.qubits))
