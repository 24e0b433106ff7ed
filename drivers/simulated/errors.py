"""The error for what the simulated chip cannot do."""


class NotSimulatedError(ValueError):
    """The instruments would play this, but the model of the chip cannot follow."""
