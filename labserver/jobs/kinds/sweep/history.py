"""What a sweep's point has done so far. Its steps are not stored one by one, as a job's are."""

from dataclasses import dataclass, field
from typing import Any

from labserver.jobs.kinds.running import Context
from labserver.lab.store.steps import Step


@dataclass
class PointHistory:
    last_checkpoint: dict[str, Any] | None = None
    finished: dict[int, dict[str, Any]] = field(default_factory=dict)
    values: dict[int, list[float]] = field(default_factory=dict)
    bars: dict[int, list[float]] = field(default_factory=dict)

    def record(self, step: Step) -> None:
        self.last_checkpoint = step.checkpoint
        self.finished.update(step.parts)
        for row in step.epochs:
            self.values.setdefault(row.run, []).append(row.value)
            if row.error is not None:
                self.bars.setdefault(row.run, []).append(row.error)

    def checkpoint(self) -> dict[str, Any] | None:
        return self.last_checkpoint

    def parts(self) -> dict[int, dict[str, Any]]:
        return dict(sorted(self.finished.items()))

    def curves(self) -> dict[int, list[float]]:
        return {run: list(curve) for run, curve in self.values.items()}

    def errors(self) -> dict[int, list[float]]:
        return {run: list(bars) for run, bars in self.bars.items()}

    def calibration_id(self) -> None:
        return None


def resumed(number: int, context: Context) -> tuple[PointHistory, int]:
    """What the sweep has stored of a rack point, and the sweep's number for its run 0."""
    saved, curves = context.history.checkpoint(), context.history.curves()
    if saved is None or saved["point"] != number:
        return PointHistory(), max(curves, default=-1) + 1
    first_run = saved["first_run"]
    values, bars = (
        {run - first_run: numbers for run, numbers in each.items() if run >= first_run}
        for each in (curves, context.history.errors())
    )
    return PointHistory(saved["checkpoint"], dict(saved["parts"]), values, bars), first_run
