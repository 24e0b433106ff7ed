"""Reading epochs. The queue writes them."""

from collections import defaultdict

from sqlalchemy import Engine, select

from labserver.specs.jobs import Epoch, Page
from labserver.store.tables import epochs

_SUMMARY = [column for column in epochs.c if column.name not in ("job_id", "detail")]


class Epochs:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def page(self, job_id: int, after: int, limit: int, *, detail: bool = True) -> Page[Epoch]:
        query = (
            select(*_SUMMARY, *([epochs.c.detail] if detail else []))
            .where(epochs.c.job_id == job_id, epochs.c.cursor > after)
            .order_by(epochs.c.cursor)
            .limit(limit + 1)
        )
        with self._engine.connect() as connection:
            rows = connection.execute(query).mappings().all()
        items = [Epoch(**row, **row.get("detail", {})) for row in rows[:limit]]
        return Page[Epoch](items=items, next=items[-1].cursor if len(rows) > limit else None)

    def curves(self, job_id: int) -> dict[int, list[float]]:
        """Each run's values, in order."""
        query = select(epochs.c.run, epochs.c.value).where(epochs.c.job_id == job_id)
        curves = defaultdict(list)
        with self._engine.connect() as connection:
            for run, value in connection.execute(query.order_by(epochs.c.cursor)):
                curves[run].append(value)
        return dict(curves)
