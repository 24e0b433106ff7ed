"""Whatever a provider's code raises becomes one of two errors, with no secret in its text."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from labserver.errors import LabserverError
from labserver.redaction import redacted
from labserver.registry import FOLDER

_MOST_CHARACTERS = 500
_LOCAL = FileNotFoundError, PermissionError, IsADirectoryError, NotADirectoryError
_BUSY_STATUSES = 408, 429


class MachineError(LabserverError):
    """A machine has refused a request, or has failed."""


class OutageError(MachineError):
    """A machine cannot be reached, or is overloaded. That may pass by itself."""


@contextmanager
def guarded(machine: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        text = quoted(f"{type(error).__name__}: {error}")
        if any(map(_is_outage, _causes(error))):
            raise OutageError(f"{machine} cannot be reached ({text})") from None
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if Path(frame.filename).parent.name == FOLDER]
        where = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
        raise MachineError(f"{machine} raised {text}{where}") from None


def quoted(text: object) -> str:
    """A provider's words, fit for a log."""
    return " ".join(redacted(str(text)).split())[:_MOST_CHARACTERS]


def _causes(error: BaseException) -> Iterator[BaseException]:
    """Providers wrap what their HTTP library raised, and may hide it with `from None`."""
    seen: list[BaseException] = []
    found: BaseException | None = error
    while found is not None and found not in seen:
        seen.append(found)
        found = found.__cause__ or found.__context__
    yield from seen


def _is_outage(error: BaseException) -> bool:
    status = getattr(getattr(error, "response", error), "status_code", None)
    if isinstance(status, int) and status > 0:
        return status >= 500 or status in _BUSY_STATUSES
    is_transport = any(each.__name__ == "TransportError" for each in type(error).__mro__)
    return is_transport or (isinstance(error, OSError) and not isinstance(error, _LOCAL))
