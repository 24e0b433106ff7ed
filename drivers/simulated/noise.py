"""What flux noise does to a qubit, and what wanders from one measurement to the next."""

from collections.abc import Iterable
from math import log, sqrt, tau
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from drivers.simulated.parameters import Chip, Mode

_RAMSEY_FACTOR = sqrt(2 * abs(log(tau * 1e-5)))
"""sqrt(2 |ln(omega t)|), for 1/f noise from 1 Hz up, and an experiment of 10 us."""
_ECHO_FACTOR = sqrt(log(2))
"""Likewise for the part of the noise that is too fast for an echo."""
_LEAST_SPREAD_TURNS = 0.01
_OTHER_DEPHASING = 0.2
"""The least share of a qubit's stated dephasing that no sweet spot removes."""


def slope_ghz(mode: Mode, frequency_ghz: ArrayLike) -> NDArray[np.float64]:
    """How fast the frequency changes there, for each flux quantum."""
    if mode.flux is None:
        return np.zeros(np.shape(frequency_ghz))
    alpha_ghz = mode.anharmonicity_mhz / 1e3
    top_ghz = mode.top_ghz + alpha_ghz
    root = np.clip((np.asarray(frequency_ghz) + alpha_ghz) / top_ghz, 0.1, 1)
    return np.asarray(np.pi / 2 * top_ghz * np.sqrt(1 - root**4) / root)


def stated_dephasing_per_ns(mode: Mode) -> float:
    return 1e-3 * (1 / mode.t2_us - 0.5 / mode.t1_us)


def added_dephasing_per_ns(mode: Mode, slopes_ghz: NDArray[np.float64]) -> NDArray[np.float64]:
    """The white dephasing rate at each of these slopes, less that of T2. It may be negative."""
    if (noise := mode.flux_noise) is None:
        return np.zeros_like(slopes_ghz)
    steeper_ghz = slopes_ghz - slope_ghz(mode, noise.t2_at_ghz or mode.top_ghz)
    factor = _RAMSEY_FACTOR if noise.kind == "white" else _ECHO_FACTOR
    added = factor * tau * 1e-6 * noise.micro_quanta * steeper_ghz
    return np.maximum(added, (_OTHER_DEPHASING - 1) * stated_dephasing_per_ns(mode))


def slow_quanta(mode: Mode) -> float:
    """The standard deviation of its flux from shot to shot."""
    noise = mode.flux_noise
    return _RAMSEY_FACTOR * 1e-6 * noise.micro_quanta if noise and noise.kind == "slow" else 0.0


def matters(spreads_turns: Iterable[float]) -> bool:
    """Whether slow noise that spreads phases by so much would cost 0.2% of a qubit's contrast."""
    return max(spreads_turns, default=0) >= _LEAST_SPREAD_TURNS


def slow_draws(chip: Chip, seed: int | None, count: int) -> NDArray[np.float64]:
    """(count, modes) flux offsets. Each mode has one from each of `count` equally likely ranges."""
    rng, shape = np.random.default_rng([3, seed or 0]), (count, len(chip.modes))
    ranges = rng.permuted(np.indices(shape)[0], axis=0)
    widths = [slow_quanta(mode) for mode in chip.modes.values()]
    return np.asarray(ndtri((ranges + rng.random(shape)) / count) * widths)


class Offsets(NamedTuple):
    """Where the chip has wandered to, for the length of one measurement."""

    flux_quanta: tuple[float, ...] = ()
    frequency_ghz: tuple[float, ...] = ()
    drive_gain: float = 1.0
    seed: int | None = None
    """For the draws of slow noise, if the chip has any."""

    @classmethod
    def draw(cls, chip: Chip, seed: int) -> Self:
        wander, rng = chip.wander, np.random.default_rng([2, seed])
        # Whole standard deviations, so that the propagators of recurring pulses can be kept.
        gain = 1 + wander.drive_gain * round(rng.standard_normal())
        slow_seed = seed if any(map(slow_quanta, chip.modes.values())) else None
        if not (wander.flux_micro_quanta or wander.frequency_khz):
            return cls(drive_gain=gain, seed=slow_seed)
        flux, frequency = 1e-6 * rng.standard_normal((2, len(chip.modes)))
        return cls(
            tuple((wander.flux_micro_quanta * flux).tolist()),
            tuple((wander.frequency_khz * frequency).tolist()),
            gain,
            slow_seed,
        )
