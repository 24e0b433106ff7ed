"""What flux noise does to a qubit, and what wanders from one measurement to the next."""

from math import log, sqrt, tau
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from drivers.simulated.parameters import Chip, Transmon

_RAMSEY_FACTOR = sqrt(2 * abs(log(tau * 1e-5)))
"""sqrt(2 |ln(omega t)|), for 1/f noise from 1 Hz up, and an experiment of 10 us."""
_OTHER_DEPHASING = 0.2
"""The least share of a qubit's stated dephasing that no sweet spot removes."""


def slope_ghz(qubit: Transmon, frequency_ghz: ArrayLike) -> NDArray[np.float64]:
    """How fast the frequency changes there, for each flux quantum."""
    alpha_ghz = qubit.anharmonicity_mhz / 1e3
    top_ghz = qubit.max_ghz + alpha_ghz
    root = np.clip((np.asarray(frequency_ghz) + alpha_ghz) / top_ghz, 0.1, 1)
    return np.asarray(np.pi / 2 * top_ghz * np.sqrt(1 - root**4) / root)


def added_dephasing_per_ns(qubit: Transmon, slopes_ghz: NDArray[np.float64]) -> float:
    """The mean dephasing rate over these slopes, less that of the qubit's T2.

    It may be negative.
    """
    if (noise := qubit.flux_noise) is None:
        return 0.0
    stated = 1e-3 * (1 / qubit.t2_us - 0.5 / qubit.t1_us)
    steeper_ghz = slopes_ghz - slope_ghz(qubit, noise.t2_at_ghz or qubit.max_ghz)
    added = _RAMSEY_FACTOR * tau * 1e-6 * noise.micro_quanta * steeper_ghz
    return float(np.maximum(added, (_OTHER_DEPHASING - 1) * stated).mean())


class Offsets(NamedTuple):
    """Where the chip has wandered to, for the length of one measurement."""

    flux_quanta: tuple[float, ...] = ()
    frequency_ghz: tuple[float, ...] = ()
    drive_gain: float = 1.0

    @classmethod
    def draw(cls, chip: Chip, seed: int) -> Self:
        wander, rng = chip.wander, np.random.default_rng([2, seed])
        # Whole standard deviations, so that the propagators of recurring pulses can be kept.
        gain = 1 + wander.drive_gain * round(rng.standard_normal())
        if not (wander.flux_micro_quanta or wander.frequency_khz):
            return cls(drive_gain=gain)
        flux, frequency = 1e-6 * rng.standard_normal((2, len(chip.qubits)))
        return cls(
            tuple((wander.flux_micro_quanta * flux).tolist()),
            tuple((wander.frequency_khz * frequency).tolist()),
            gain,
        )
