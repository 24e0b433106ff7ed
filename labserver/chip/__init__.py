"""The chip at the level of pulses: playing circuits on it, calibrating it, and planning it."""
