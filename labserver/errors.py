"""The errors that users meet. The API and the command line each map them in one place."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, Self

__all__ = [
    "AccessError",
    "ConflictError",
    "InputError",
    "JobError",
    "LabError",
    "LabserverError",
    "NotFoundError",
    "ServerError",
]


class LabserverError(Exception):
    """Something went wrong, and the message says what."""


class Problem(NamedTuple):
    field: str
    """A path such as task.inputs[2]; empty where the fault is in the whole."""
    message: str

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class InputError(LabserverError, ValueError):
    """Input was refused, and nothing was done. `problems` lists each `field` and `message`."""

    def __init__(self, message: str, field: str = "", *more: Problem) -> None:
        super().__init__(message, field, *more)
        self.problems = [Problem(field, message), *more]

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> Self:
        first, *more = problems
        return cls(first.message, first.field, *more)

    def within(self, field: str) -> Self:
        """The same problems, as those of a document that stands at `field` in a larger one."""
        return self.of(Problem(f"{field}.{p.field}".rstrip("."), p.message) for p in self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class NotFoundError(LabserverError, LookupError):
    """No job or calibration has this id."""


class ConflictError(LabserverError):
    """The request is valid, but not possible in the present state."""


class LabError(LabserverError):
    """The lab folder or its database cannot be used."""


class TooLargeError(InputError):
    """The request's body is over the limit."""


class NoChipError(ConflictError):
    """The lab has only machines, and so no device, station or calibration."""


class QueueFullError(ConflictError):
    """The queue is as long as it may be."""


class AccessError(LabserverError):
    """The caller may not do this."""


class TokenError(AccessError):
    """The token is missing, unknown or revoked."""


class ServerError(LabserverError):
    """The server cannot be reached, or has failed."""


class JobError(LabserverError):
    """The job that was waited for has failed, or was cancelled."""

    @classmethod
    def about(cls, job_id: int, state: str, reason: str | None) -> Self:
        return cls(f"job {job_id} {state}: {reason}" if reason else f"job {job_id} {state}")


def field_path(keys: Iterable[str | int]) -> str:
    """("task", "inputs", 2) -> task.inputs[2]"""
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys).lstrip(".")


@contextmanager
def blaming(field: str) -> Iterator[None]:
    """Turn a ValueError into an InputError about `field`."""
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise InputError(str(error), field) from error
