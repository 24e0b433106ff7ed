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
from labserver.chip.calibration.setting_aside import narrowed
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
    calibration, records, shots = player.calibration, list[RoutineRecord](), player.shots
    device = player.device

    def measure(batch: list[RoutineRun]) -> Calibration:
        before = player.calibration
        performances = perform(batch, player, calibration, (*key, len(records)))
        player.adopt(before)
        records.extend(each.record for each in performances)
        if reason := failure(records):
            raise DriftError(f"the drift check stopped the job: {reason}")
        return calibration.updated({p: v for each in performances for p, v in each.changes.items()})

    retuning = with_consequences(["frequency"], device)
    for batch in plan([CHECK._replace(company=retuning[0].company)], qubits, device):
        measure(batch)
    detunings_mhz = {record.target: record.values["detuning_mhz"].value for record in records}
    has_moved = max(map(abs, detunings_mhz.values())) > tolerance_mhz
    for batch in plan(retuning if has_moved else [], qubits, device):
        if possible := list(filter(None, (narrowed(task, calibration) for task in batch))):
            calibration = measure(possible)
    return Finding(detunings_mhz, player.shots - shots, calibration if has_moved else None)
