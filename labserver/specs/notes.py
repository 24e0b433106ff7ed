"""What was repaired or assumed while a job was read, gathered for the job's `notes`."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_DEFECTS: ContextVar[dict[str, float]] = ContextVar("defects")


def note(field: str | None, remark: str, defect: float = 0.0) -> None:
    """Equal remarks on one field become one note, with the largest defect."""
    defects, text = _DEFECTS.get({}), f"{field}: {remark}"
    defects[text] = max(defect, defects.get(text, 0.0))


@contextmanager
def collecting_notes() -> Iterator[list[str]]:
    """The list is filled as the block ends."""
    notes: list[str] = []
    token = _DEFECTS.set({})
    try:
        yield notes
        for text, defect in _DEFECTS.get().items():
            notes.append(f"{text}; it was off by up to {defect:.2g}" if defect else text)
    finally:
        _DEFECTS.reset(token)
