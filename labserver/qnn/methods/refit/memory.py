"""What refitting keeps from one epoch to the next."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from labserver.qnn.chip_model import Prior
from labserver.qnn.methods.refit.fitting import Evidence, Fit
from labserver.qnn.position import Array, Memory
from labserver.specs.train_result import Contradiction


@dataclass(frozen=True)
class SavedFit:
    """A fit's evidence, its parameters, and what it has learnt of its prior's widths."""

    angles: Array
    expectations: Array
    setting_shots: Array
    fitted: Array
    spreads: Array
    shortfalls: Array
    jitters: Array

    @classmethod
    def of(cls, fit: Fit) -> Self:
        prior = fit.prior
        return cls(*fit.evidence, fit.parameters, prior.spreads, prior.shortfalls, prior.jitters)

    def restored(self, prior: Prior) -> Fit:
        prior = replace(
            prior, spreads=self.spreads, shortfalls=self.shortfalls, jitters=self.jitters
        )
        return Fit(prior, Evidence(self.angles, self.expectations, self.setting_shots), self.fitted)


@dataclass(frozen=True)
class RefitMemory(Memory):
    wanted_shots: int = 0
    optima: Array | None = None
    """The best angles that the last search found."""
    contradiction: Contradiction | None = None
    calibration_id: int | None = None
    """The calibration to which the fields below belong."""
    fit: SavedFit | None = None
    searched: Array | None = None
    """The model's parameters at the last search after the rehearsal."""
    quiet_epochs: int = 0
    """How many epochs in a row have promised too little to measure."""

    def under(self, calibration_id: int | None) -> Self:
        """The memory without what was learnt under another calibration."""
        if calibration_id == self.calibration_id:
            return self
        return replace(self, calibration_id=calibration_id, fit=None, searched=None, quiet_epochs=0)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, list[Any]]) -> dict[str, Any]:
        if not arrays:
            return {}
        found = arrays.get("contradiction")
        return super().from_arrays(arrays) | {
            "wanted_shots": arrays["shots"][0],
            "optima": arrays["summits"],
            "contradiction": found and {"epoch": found[0], "distance": found[1]},
            "calibration_id": arrays["calibration"][0],
            "fit": {field.name: arrays[field.name] for field in fields(SavedFit)},
            "searched": arrays.get("searched"),
            "quiet_epochs": arrays["quiet"][0],
        }
