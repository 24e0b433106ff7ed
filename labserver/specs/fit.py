"""The `fit` job."""

from contextlib import suppress
from typing import Annotated, Any, Final, Literal, Self

import numpy as np
from pydantic import (
    BeforeValidator,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from labserver import limits
from labserver.errors import InputError
from labserver.quantum.algebra import Complex
from labserver.readers.arrays import compact, to_array
from labserver.readers.signals import signal
from labserver.specs.base import Document, JobBase, Text, left_out_if_none
from labserver.specs.calibrate import Measured, Plot

ModelName = Literal[
    "decay", "oscillation", "damped_oscillation", "line", "resonator", "reflection", "transmission"
]
RESONATORS: Final[tuple[ModelName, ...]] = "resonator", "reflection", "transmission"
"""The models that fit IQ as it is, and no qubit's state."""
FEWEST_POINTS: dict[ModelName, int] = {
    "decay": 4,
    "oscillation": 5,
    "damped_oscillation": 6,
    "line": 6,
    **dict.fromkeys(RESONATORS, 10),
}
"""The fewest distinct values of x that each model needs."""
DATA: Final = -1
"""The entry in `references` for a point that is data, and not a reference."""


def _series(array: Complex) -> Complex:
    if array.ndim != 1:
        raise ValueError(f"expected one list of numbers, got shape {array.shape}")
    if len(array) > limits.FIT_POINTS:
        raise ValueError(f"expected at most {limits.FIT_POINTS:,} points, got {len(array):,}")
    if np.abs([array.real, array.imag]).max() > limits.MEASURED_MAGNITUDE:
        raise ValueError(f"expected numbers of at most {limits.MEASURED_MAGNITUDE:g}")
    return array


def _reals(value: Any) -> list[float]:
    if (array := _series(to_array(value))).imag.any():
        raise ValueError("expected real numbers")
    return list(array.real.tolist())


_NUMBERS = {"type": "array", "items": {}}
_Reals = Annotated[list[float], BeforeValidator(_reals)]
_States = list[Literal[-1, 0, 1]]
_Ends = dict[Literal["first", "last"], _States]
_References = Annotated[_States, BeforeValidator(_reals)]
_Signal = Annotated[
    Any,
    BeforeValidator(lambda value: compact(_series(signal(value)))),
    WithJsonSchema({"anyOf": [_NUMBERS, {"type": "object", "additionalProperties": _NUMBERS}]}),
]


class FitJob(JobBase):
    kind: Literal["fit"]
    model: ModelName
    x: _Reals
    """In any unit and any order."""
    y: _Signal
    """Real, or complex IQ: {re, im}, {i, q}, pairs, or {magnitude, phase_deg or phase_rad}.
    Decibels are magnitude_db, with a phase or without."""
    y_error: _Reals | None = None
    """Each point's standard error; for IQ, that of I and of Q. Left out, the scatter gives it."""
    references: _References | None = None
    """For each point: 0 or 1 if it is a reference with the qubit in that state, and else -1.
    Or the states of the points at either end alone: {last: [0, 0, 1, 1]}, {first: [0, 1]}."""
    x_label: Text | None = left_out_if_none()
    """The title of the plots' axis, with any unit in brackets. A lab's file may supply it."""
    y_label: Text | None = left_out_if_none()

    @field_validator("references", mode="before", json_schema_input_type=_States | _Ends | None)
    @classmethod
    def _for_each_point(cls, value: Any, info: ValidationInfo) -> Any:
        if not isinstance(value, dict) or "re" in value:
            return value
        if not value or value.keys() - {"first", "last"}:
            raise ValueError(
                "expected first or last, as in {last: [0, 1]}; or a state for each point"
            )
        first, last = (_reals(value[end]) if end in value else [] for end in ("first", "last"))
        return [*first, *[DATA] * (len(info.data.get("x", ())) - len(first) - len(last)), *last]

    @model_validator(mode="before")
    @classmethod
    def _linear_errors(cls, data: Any) -> Any:
        """The errors of a real y in decibels are in decibels too, and are converted with it."""
        y = data.get("y") if isinstance(data, dict) else None
        if isinstance(y, dict) and y.keys() == {"magnitude_db"}:
            # Whatever is wrong with either list, its own field will say.
            with suppress(ValueError):
                per_db = signal(y).real * np.log(10) / 20
                if len(bars := _reals(data.get("y_error"))) == per_db.size:
                    return data | {"y_error": (per_db * bars).tolist()}
        return data

    @model_validator(mode="after")
    def _sound_data(self) -> Self:
        lists = {"y": to_array(self.y), "y_error": self.y_error, "references": self.references}
        for name, values in lists.items():
            if values is not None and len(values) != len(self.x):
                raise InputError(f"it has {len(values):,} points, but x has {len(self.x):,}", name)
        states = self.references or [DATA] * len(self.x)
        if self.y_error:
            bars = [bar for bar, state in zip(self.y_error, states, strict=True) if state == DATA]
            if min(self.y_error) < 0 or (bars and not any(bars)):
                raise InputError("expected errors that are not negative, nor all zero", "y_error")
        if self.model in RESONATORS and set(states) != {DATA}:
            raise InputError("a resonator's fit has no use for a qubit's states", "references")
        fitted = {x for x, state in zip(self.x, states, strict=True) if state == DATA}
        check_enough(self.model, len(fitted), "x")
        return self


def check_enough(model: ModelName, count: int, field: str) -> None:
    if count < FEWEST_POINTS[model]:
        needed = FEWEST_POINTS[model]
        raise InputError(f"{model} needs {needed} different values to fit, got {count}", field)


class FitResult(Document):
    model: ModelName
    values: dict[str, Measured]
    """In the units of x and y. Empty if the data support no fit."""
    warnings: list[str]
    """Reasons to doubt the model or its values."""
    plots: list[Plot]
    """The data with the curve, and last the residuals."""
