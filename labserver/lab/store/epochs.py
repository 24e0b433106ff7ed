"""Reading epochs."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from sqlalchemy import BigInteger, Column, Engine, Text, cast, func, select

from labserver.lab.store.arrays import joined
from labserver.lab.store.paging import every_item, paged
from labserver.lab.store.tables import epochs
from labserver.specs.jobs import Epoch, Page

_PAGE = 500
_PAGE_BYTES = 8 * 2**20
_SUMMARY = [column for column in epochs.c if column.name not in ("job_id", "detail", "arrays")]
_JSON_PER_BINARY_BYTE = 5
_REPLY_BYTES = func.length(cast(epochs.c.detail, Text)) + _JSON_PER_BINARY_BYTE * cast(
    func.coalesce(func.length(epochs.c.arrays), 0), BigInteger
)


class Epochs:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def page(
        self,
        job_id: int,
        after: int,
        limit: int,
        *,
        detail: bool = True,
        run: int | None = None,
        epoch: int | None = None,
    ) -> Page[Epoch]:
        """Epochs in the order stored. A page of large epochs has fewer than `limit`."""
        query = select(*_SUMMARY).where(epochs.c.job_id == job_id, epochs.c.cursor > after)
        query = query.order_by(epochs.c.cursor)
        if run is not None:
            query = query.where(epochs.c.run == run)
        if epoch is not None:
            query = query.where(epochs.c.epoch == epoch)
        if detail:
            size = query.with_only_columns(_REPLY_BYTES).limit(1)
            with self._engine.connect() as connection:
                limit = min(limit, 1 + _PAGE_BYTES // (connection.scalar(size) or 1))
            query = query.add_columns(epochs.c.detail, epochs.c.arrays)
        rows, last = paged(self._engine, query, limit, "cursor")
        return Page[Epoch](items=[_epoch(row) for row in rows], next=last)

    def all(self, job_id: int, *, detail: bool = True) -> Iterator[Epoch]:
        """All of a job's epochs, read a page at a time."""
        return every_item(lambda after: self.page(job_id, after or 0, _PAGE, detail=detail))

    def curves(self, job_id: int) -> dict[int, list[float]]:
        """Each run's values, in order."""
        return self._by_run(job_id, epochs.c.value)

    def errors(self, job_id: int) -> dict[int, list[float]]:
        """The standard errors of those values, for the runs that have them."""
        return self._by_run(job_id, epochs.c.error)

    def _by_run(self, job_id: int, column: Column[float]) -> dict[int, list[float]]:
        query = select(epochs.c.run, column).where(epochs.c.job_id == job_id, column.is_not(None))
        numbers = defaultdict(list)
        with self._engine.connect() as connection:
            for run, number in connection.execute(query.order_by(epochs.c.cursor)):
                numbers[run].append(number)
        return dict(numbers)


def _epoch(row: dict[str, Any]) -> Epoch:
    detail, binary = row.get("detail", {}), row.get("arrays")
    return Epoch(**(detail if binary is None else joined(detail, binary)) | row)
