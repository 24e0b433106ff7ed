"""A quick check of the qubits' frequencies, and the recalibration that follows if one has moved."""

from collections.abc import Collection
from typing import NamedTuple

from labserver.chip.calibration import targets
from labserver.chip.calibration.frequency import ALONE_SHOTS, acquire_detuning, fit_detuning
from labserver.chip.calibration.procedure import (
    RoutineRun,
    failure,
    perform,
    plan,
    with_consequences,
)
from labserver.chip.calibration.routine import Routine
from labserver.chip.player import CircuitPlayer
from labserver.specs.calibrate import RoutineRecord
from sequences.calibration import Calibration

CHECK = Routine("detuning", acquire_detuning, fit_detuning, targets.each_qubit, ALONE_SHOTS)


class DriftError(RuntimeError):
    """The chip has left its calibration, and could not be brought back."""


class Finding(NamedTuple):
    detunings_mhz: dict[str, float]
    shots: int
    calibration: Calibration | None
    """The new calibration, if one was needed."""


def check(
    player: CircuitPlayer, qubits: Collection[str], tolerance_mhz: float, key: tuple[int, ...]
) -> Finding:
    """`key` fixes every random choice. Raises DriftError, naming the routine that failed."""
    calibration, records = player.calibration, list[RoutineRecord]()

    def measure(task: RoutineRun) -> Calibration:
        before = player.calibration
        record, changes, _ = perform(task, player, calibration, (*key, len(records)))
        player.adopt(before)
        records.append(record)
        if reason := failure([record]):
            raise DriftError(f"the drift check stopped the job: {reason}")
        return calibration.updated(changes)

    for target in CHECK.targets(player.device, qubits):
        measure(RoutineRun(CHECK, target))
    detunings_mhz = {record.target: record.values["detuning_mhz"].value for record in records}
    has_moved = max(map(abs, detunings_mhz.values())) > tolerance_mhz
    for task in plan(with_consequences(["frequency"] if has_moved else []), qubits, player.device):
        calibration = measure(task)
    shots = sum(record.shots for record in records)
    return Finding(detunings_mhz, shots, calibration if has_moved else None)
