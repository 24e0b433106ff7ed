"""What one qubit undergoes from one pulse to the end of the next, as a Pauli transfer matrix."""

from enum import IntEnum
from math import pi, tau
from typing import NamedTuple

import numpy as np

from labserver.quantum.algebra import Real
from labserver.quantum.measurement import PRE_ROTATIONS

_ABOUT_X, _ABOUT_Z = (2, 3), (1, 2)


class Flaw(IntEnum):
    """The free parameters of a pulse. All pulses on a qubit share those before PHASE_RAD."""

    GAIN = 0
    """The share by which the qubit turns too far."""
    DETUNING_MHZ = 1
    STARK = 2
    """The phase that a pulse adds, in radians for each squared radian of its angle. For a pulse
    of fixed angle, in radians."""
    RELAXATION_PER_US = 3
    DEPHASING_PER_US = 4
    PHASE_RAD = 5
    """Gained since the qubit's last pulse, beyond what its detuning explains."""
    DEPHASING = 6
    DEPOLARISING = 7
    """On a qubit's first pulse this is thermal excitation, and on a reading a loss of contrast."""
    POLARISING = 8


class Drive(NamedTuple):
    """How a machine plays a rotation. The model has it as two halves, with a phase between them."""

    turning_us: float
    """How long the qubit is between the halves."""
    is_fixed: bool = False
    """Whether the halves are sx gates, and the phase between them sets the angle."""


def transfer(angles: Real, axes: Real, idle_us: Real, drive: Drive, flaws: Real) -> Real:
    """A wait and then a rotation: (...) and flaws of (..., Flaw) -> (..., 4, 4)."""
    flaw, turning_us = np.moveaxis(flaws, -1, 0), drive.turning_us
    drift, gain = -tau * flaw[Flaw.DETUNING_MHZ], 1 + flaw[Flaw.GAIN]
    if drive.is_fixed:
        half, side = _rotation(_ABOUT_X, gain * pi / 2), _rotation(_ABOUT_Z, np.array(pi / 2))
        between = angles + pi + flaw[Flaw.STARK] + drift * turning_us
        pulse = side @ half @ _rotation(_ABOUT_Z, between) @ half @ side
    else:
        half = _rotation(_ABOUT_X, angles * gain / 2)
        pulse = half @ _rotation(_ABOUT_Z, flaw[Flaw.STARK] * angles**2 + drift * turning_us) @ half
    if axes.any():
        pulse = _rotation(_ABOUT_Z, axes) @ pulse @ _rotation(_ABOUT_Z, -axes)
    decay = flaw[Flaw.RELAXATION_PER_US] * idle_us
    blur = decay / 2 + flaw[Flaw.DEPHASING_PER_US] * idle_us + flaw[Flaw.DEPHASING]
    wait = _rotation(_ABOUT_Z, flaw[Flaw.PHASE_RAD] + drift * (idle_us - turning_us))
    wait = wait @ _shrinking(np.exp(-blur), np.exp(-decay), 1 - np.exp(-decay))
    kept = 1 - flaw[Flaw.DEPOLARISING]
    return np.asarray(_shrinking(kept, kept, flaw[Flaw.POLARISING]) @ pulse @ wait)


def reading(idle_us: Real, drive: Drive, flaws: Real) -> Real:
    """From a qubit's state to the one that tomography reports, whose pulses have flaws too."""
    angles, axes = np.transpose([PRE_ROTATIONS[name] for name in "XYZ"])
    settings = transfer(angles, axes, idle_us[..., None], drive, flaws[..., None, :])
    return np.concatenate([settings[..., :1, 0, :], settings[..., 3, :]], axis=-2)


def _rotation(plane: tuple[int, int], angles: Real) -> Real:
    first, second = plane
    matrices = np.zeros((*angles.shape, 4, 4))
    matrices[..., 0, 0] = matrices[..., 6 - first - second, 6 - first - second] = 1
    matrices[..., first, first] = matrices[..., second, second] = np.cos(angles)
    matrices[..., second, first] = sine = np.sin(angles)
    matrices[..., first, second] = -sine
    return matrices


def _shrinking(across: Real, along: Real, shift: Real) -> Real:
    """Scales the Bloch vector across z and along it, and shifts it towards |0>."""
    matrices = np.zeros((*across.shape, 4, 4))
    matrices[..., 0, 0] = 1
    matrices[..., 1, 1] = matrices[..., 2, 2] = across
    matrices[..., 3, 3], matrices[..., 3, 0] = along, shift
    return matrices
