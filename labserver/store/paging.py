"""Pages that start after a key, so that the last of a million is as quick as the first."""

from typing import Any

from sqlalchemy import Engine, Select


def paged(
    engine: Engine, query: Select[*tuple[Any, ...]], limit: int, key: str
) -> tuple[list[dict[str, Any]], int | None]:
    """The first rows, and the last one's `key` if more follow."""
    with engine.connect() as connection:
        result = connection.execute(query.limit(limit + 1))
        names = list(result.keys())
        rows = [dict(zip(names, row, strict=True)) for row in result.all()]
    return rows[:limit], rows[limit - 1][key] if len(rows) > limit else None
