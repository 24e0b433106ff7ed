"""From points in the IQ plane to a signal or to a state."""

from typing import NamedTuple

import numpy as np

from labserver.fitting.residuals import Signal
from labserver.fitting.values import Value, require
from labserver.quantum.algebra import Real


class Clouds(NamedTuple):
    """A shot is read as the state whose centre is nearer."""

    ground: complex
    excited: complex
    separation: Value
    """The distance between the centres, in widths of the ground state's cloud."""


def projected(iq: Signal) -> Real:
    """The points projected on their principal axis, which is taken to point towards positive I."""
    centred = iq - iq.mean()
    return np.asarray((iq * np.exp(-0.5j * np.angle(np.sum(centred**2)))).real)


def between(signal: Signal, ground: complex, excited: complex) -> Real:
    """The probability of |1>: the signal's position between the two references, from 0 to 1."""
    require(ground != excited, "the references of |0> and |1> are the same")
    return np.asarray(((signal - ground) / (excited - ground)).real)


def clouds(ground: Signal, excited: Signal) -> Clouds:
    """Locate both clouds. The centres are medians, since some shots land in the wrong cloud."""
    low, high = (complex(np.median(c.real), np.median(c.imag)) for c in (ground, excited))
    width = float(np.sqrt(ground.var() / 2))
    require(width > 0, "the digitiser's records do not vary; check its input")
    separation = abs(high - low) / width
    error = float(np.sqrt((np.pi + separation**2 / 4) / len(ground)))
    return Clouds(low, high, Value(separation, error))
