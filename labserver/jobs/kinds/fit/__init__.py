"""The `fit` job."""

from labserver.jobs.kinds.kind import Kind
from labserver.specs.fit import FitJob, FitResult, ModelName

MAIN_VALUES: dict[ModelName, tuple[str, ...]] = {
    "decay": ("time",),
    "oscillation": ("frequency",),
    "damped_oscillation": ("frequency", "time"),
    "line": ("frequency", "width"),
    "resonator": ("frequency", "loaded_q", "internal_q"),
    "reflection": ("frequency", "loaded_q", "internal_q"),
    "transmission": ("frequency", "loaded_q"),
}
"""The values that a figure's title shows for each model. The first is the job's `value`."""

KIND = Kind(
    FitJob,
    FitResult,
    quantity=lambda spec: MAIN_VALUES[spec["model"]][0].capitalize(),
    can_be_swept=False,
)
