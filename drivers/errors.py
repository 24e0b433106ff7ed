"""What can go wrong with a rack."""

from collections.abc import Iterator
from contextlib import contextmanager

from pyvisa.errors import Error as VisaError


class StationError(ValueError):
    """A station file that does not describe a usable rack."""


class InstrumentError(RuntimeError):
    """An instrument refused a command, fell silent, or gave a wrong answer."""


class UnfitError(InstrumentError):
    """An instrument answers, but is not as it must be. Waiting will not mend that."""


class StaleReadoutError(ValueError):
    """The readout no longer matches the calibration, so that shots cannot be told apart."""


class Interrupted(BaseException):
    """The rack's owner is stopping. Like KeyboardInterrupt, it is not for measurements to catch."""


def describe(error: BaseException) -> str:
    """The error as text, with what QCoDeS has appended about the action and the instrument."""
    return "; ".join(map(str, error.args)) or type(error).__name__


@contextmanager
def instrument_faults(*doing: str) -> Iterator[None]:
    """Turn the many ways in which links and drivers fail into InstrumentError.

    `doing` is added to the message, for failures that would name no instrument.
    """
    try:
        yield
    except InstrumentError:
        raise
    except (VisaError, OSError, RuntimeError) as error:
        raise InstrumentError("; ".join([describe(error), *doing])) from error
    except (ValueError, KeyError) as error:
        # A reply that a parameter cannot parse, such as the late answer to an earlier query.
        if any(str(argument).startswith("getting ") for argument in error.args):
            raise InstrumentError(f"an unreadable reply: {describe(error)}") from error
        raise
