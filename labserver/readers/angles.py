"""The unit of a file's angles."""

import math
import re

from labserver.readers.columns import Column
from labserver.readers.reading import Reading
from labserver.readers.text import quoted

_RADIANS = {"rad": 1.0, "deg": math.pi / 180, "pi": math.pi, "turn": math.tau, "mrad": 1e-3}
_MENTION = re.compile(
    r"""(?<![a-z])(?: (?P<deg>deg(?:ree)?s?(?!\ of\ freedom)|grad) | (?P<mrad>mrad)
                    | (?P<turn>turns|cycles) )(?![a-z])
      | (?P<deg_>°(?![CF]))
      | (?P<turn_>(?:/|\bof|\bin)\ ?\(?2\ ?\*?(?:pi|π))
      | (?P<pi>(?:^|[/(\[]|\bof|\bin|units?:|_over_|_)\ ?\*?(?:pi|π)(?:\ ?rad)?(?![\w,/]))""",
    re.IGNORECASE | re.VERBOSE,
)


def radians_per_unit(columns: list[Column], key: str, reading: Reading) -> list[float]:
    """Radians per unit: a factor for each column, or one for all. A unit in a heading is obeyed.

    A unit in a title or a key may be about something else, so it must be confirmed.
    """
    if unit := reading.option("unit", *_RADIANS):
        units = [unit]
    else:
        units = [_unit(column.heading) or _unit(column.unit) for column in columns]
        for column, unit in zip(columns, units, strict=True):
            is_radians = "rad" in f"{column.heading} {column.unit}".lower()
            has_unit = column.unit.strip("-") and re.search(r"\d", column.name)
            if not (unit or is_radians) and (any(units) or has_unit):
                raise _doubt(f"the column {column} has no known unit", "deg")
        for remark in () if any(units) else [key, *reading.remarks]:
            if unit := _unit(remark):
                raise _doubt(f"it says {quoted(remark)}", unit)
    reading.found += (f"converted from {unit}" for unit in set(units) - {None, "rad"})
    return [_RADIANS[unit or "rad"] for unit in units or ["rad"]]


def _unit(text: str) -> str | None:
    mention = _MENTION.search(text)
    return mention and str(mention.lastgroup).rstrip("_")


def _doubt(cause: str, unit: str) -> ValueError:
    return ValueError(
        f"{cause}, so the angles may not be radians; beside file, add unit: {unit} or unit: rad"
    )
