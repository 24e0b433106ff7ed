"""Numbers with their standard errors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from labserver.quantum.algebra import Real


class PoorFitError(Exception):
    """The data do not support a value. The message says why, in the lab's terms."""


class Value(NamedTuple):
    value: float
    error: float


class Data(NamedTuple):
    y: Real
    error: Real


def require(condition: bool | np.bool_, reason: str) -> None:
    if not condition:
        raise PoorFitError(reason)


def wrapped(angle_rad: float) -> float:
    return float(np.angle(np.exp(1j * angle_rad)))


def mean(values: Sequence[Value]) -> Value:
    """The mean. Its error comes from the values' own errors, or their scatter if that is larger."""
    numbers, errors = np.array(values).T
    scatter = numbers.std(ddof=1) if len(values) > 1 else 0.0
    error = max(np.sqrt(np.mean(errors**2)), scatter) / np.sqrt(len(values))
    return Value(float(numbers.mean()), float(error))
