"""From points in the IQ plane to a signal or to a state."""

from typing import NamedTuple

import numpy as np
from scipy import special

from labserver.chip.fitting.least_squares import linear
from labserver.chip.fitting.residuals import Signal
from labserver.chip.fitting.values import Value, require
from labserver.quantum.algebra import Complex, Real

_UNLIKE = 300
"""I and Q share their noise, so one cannot vary this many times more than the other."""


class Clouds(NamedTuple):
    """A shot is read as the state whose centre is nearer."""

    ground: complex
    excited: complex
    separation: Value
    """The distance between the centres, in widths of the ground state's cloud."""


def projected(iq: Signal) -> Real:
    """The points projected on their principal axis, which is taken to point towards positive I."""
    return _aligned(iq).real


def polar_readings(iq: Complex) -> list[Complex]:
    """The points, if I and Q were in truth a magnitude and a phase in degrees or radians."""
    return [
        size * np.exp(1j * unit * phase)
        for size, phase in ((iq.real, iq.imag), (iq.imag, iq.real))
        for unit in (np.pi / 180, 1)
        if size.min() > 0 and unit * np.abs(phase).max() < 7
    ]


def has_unlike_parts(iq: Complex) -> bool:
    low, high = sorted((np.std(iq.real), np.std(iq.imag)))
    return bool(high > _UNLIKE * low > 0)


def is_straighter_as_polar(iq: Complex) -> bool:
    """Whether the points bend, but lie on a line, as a qubit's do, once read as polar."""
    return _bend_chance(iq) < 1e-4 and any(
        _bend_chance(each) > 1e-3 and np.std(_aligned(each).imag) < 0.3 * np.std(projected(each))
        for each in polar_readings(iq)
    )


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


def _aligned(iq: Signal) -> Complex:
    centred = iq - iq.mean()
    return np.asarray(iq * np.exp(-0.5j * np.angle(np.sum(centred**2))))


def _bend_chance(iq: Complex) -> float:
    """The p-value of an F test for a parabola, against the points' principal axis."""
    aligned, freedom = _aligned(iq - iq.mean()), len(iq) - 3
    along = aligned.real / (np.std(aligned.real) or 1)
    line, parabola = (linear([along**n for n in range(m)], aligned.imag, None)[0] for m in (2, 3))
    rounding = 1e-24 * float(np.sum(np.abs(iq) ** 2))
    return float(special.fdtrc(1, freedom, freedom * (line - parabola) / (parabola + rounding)))
