"""What can go wrong with a rack."""

from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_tb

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
    except Exception as error:
        if isinstance(error, VisaError | OSError | RuntimeError):
            problem = describe(error)
        elif _is_from_pyvisa_py(error):
            problem = f"the link failed with {type(error).__name__}: {describe(error)}"
        elif _is_unreadable_reply(error):
            problem = f"an unreadable reply: {describe(error)}"
        else:
            raise
        raise InstrumentError("; ".join([problem, *doing])) from error


def _is_from_pyvisa_py(error: Exception) -> bool:
    """Its protocols' errors share no base: RPCError, EOFError, AssertionError and more."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_tb(error.__traceback__))
    return any(module.startswith("pyvisa_py.") for module in modules)


def _is_unreadable_reply(error: Exception) -> bool:
    """One that is not text, or that a parameter cannot parse, as when it answers another query."""
    is_getting = any(str(argument).startswith("getting ") for argument in error.args)
    return isinstance(error, UnicodeDecodeError) or (
        is_getting and isinstance(error, ValueError | KeyError)
    )
