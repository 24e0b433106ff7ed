"""Writing epochs. A computed job makes tens of thousands a second, so they go to the driver raw."""

import math
from collections.abc import Sequence

from sqlalchemy import Connection

from labserver.lab.store.arrays import are_finite
from labserver.lab.store.database import as_json
from labserver.lab.store.steps import NewEpoch
from labserver.lab.store.tables import epochs, now

_COLUMNS = (
    *("job_id", "cursor", "created_at", "run", "epoch", "value", "error", "shots"),
    *("calibration_id", "detail", "arrays"),
)


def add_epochs(connection: Connection, job_id: int, stored: int, new: Sequence[NewEpoch]) -> None:
    """Add epochs after the job's `stored` ones. Raises ValueError if the training has diverged."""
    if not new:
        return
    _check_finite(new)
    dialect = connection.dialect
    to_driver = epochs.c.created_at.type.dialect_impl(dialect).bind_processor(dialect)
    moment = to_driver(now()) if to_driver else now()
    rows = [
        (
            job_id,
            cursor,
            moment,
            each.run,
            each.epoch,
            each.value,
            finite(each.error),
            each.shots,
            each.calibration_id,
            as_json(each.detail),
            each.arrays,
        )
        for cursor, each in enumerate(new, start=stored + 1)
    ]
    marks = ", ".join(["?" if dialect.paramstyle == "qmark" else "%s"] * len(_COLUMNS))
    connection.exec_driver_sql(f"INSERT INTO epochs ({', '.join(_COLUMNS)}) VALUES ({marks})", rows)


def finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None


def _check_finite(new: Sequence[NewEpoch]) -> None:
    # One pass over all arrays is far quicker than one for each epoch.
    arrays_are_finite = are_finite(b"".join([each.arrays for each in new]))
    for each in new:
        if not math.isfinite(each.value):
            name = "value"
        elif not math.isfinite(sum(each.detail.get("parameters", ()))):
            name = "parameters"
        elif not (arrays_are_finite or are_finite(each.arrays)):
            name = "gradient or the states"
        else:
            continue
        raise ValueError(f"run {each.run}, epoch {each.epoch}: NaN or infinity in the {name}")
