"""Why a circuit cannot be turned into samples."""


class SequenceError(ValueError):
    """A circuit that cannot be played as it was asked for."""


class OffGridError(SequenceError):
    """A time that the sample clock cannot hit."""


class OverlapError(SequenceError):
    """Two pulses that need one line at the same time."""


class ClippingError(SequenceError):
    """Samples beyond a line's voltage range."""
