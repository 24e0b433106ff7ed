class NotSimulatedError(ValueError):
    """The instruments would play this, but the model of the chip cannot follow."""
