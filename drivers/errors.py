class StationError(ValueError):
    """A station file that does not describe a usable rack."""


class InstrumentError(RuntimeError):
    """An instrument refused a command, fell silent, or gave a wrong answer."""
