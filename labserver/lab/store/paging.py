"""Pages that start after a key, so that the last of a million is as quick as the first."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from sqlalchemy import Engine, Select

from labserver.specs.jobs import Page

_Item = TypeVar("_Item")


def paged(
    engine: Engine, query: Select[*tuple[Any, ...]], limit: int, key: str
) -> tuple[list[dict[str, Any]], int | None]:
    """The first rows, and the last one's `key` if more follow."""
    with engine.connect() as connection:
        result = connection.execute(query.limit(limit + 1))
        names = list(result.keys())
        rows = [dict(zip(names, row, strict=True)) for row in result.all()]
    return rows[:limit], rows[limit - 1][key] if len(rows) > limit else None


def every_item(page_after: Callable[[int | None], Page[_Item]]) -> Iterator[_Item]:
    page = page_after(None)
    yield from page.items
    while page.next is not None:
        page = page_after(page.next)
        yield from page.items
