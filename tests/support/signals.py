"""Made-up measurements with the artefacts of real ones. Each takes a random generator."""

from math import pi, tau
from typing import NamedTuple

import numpy as np


class Trace(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    truth: dict[str, float]


def noise(rng, size, *, iq=False):
    return rng.normal(size=size) + (1j * rng.normal(size=size) if iq else 0)


def decay(rng):
    """It stops short of its floor, which may lie above or below."""
    x, time = np.linspace(0, 1, rng.integers(15, 120)), rng.uniform(0.08, 0.5)
    y = rng.choice([-1, 1]) * np.exp(-x / time) + rng.normal()
    return Trace(x, y + rng.uniform(0.005, 0.03) * noise(rng, len(x)), {"time": time})


def oscillation(rng):
    """From under a period to three points a period."""
    x = np.linspace(-0.3, 0.7, rng.integers(20, 120))
    frequency = np.exp(rng.uniform(np.log(0.8), np.log(len(x) / 3)))
    y = np.cos(tau * frequency * x + rng.uniform(-pi, pi)) + 3 * rng.normal()
    return Trace(x, y + rng.uniform(0.02, 0.15) * noise(rng, len(x)), {"frequency": frequency})


def damped_oscillation(rng):
    """Most of the trace may be noise alone."""
    x, time = np.linspace(0.01, 1, rng.integers(60, 160)), rng.uniform(0.12, 0.8)
    frequency = rng.uniform(0.7 / time, len(x) / 4)
    y = np.exp(-x / time) * np.cos(tau * frequency * x + rng.uniform(-pi, pi)) + rng.normal()
    truth = {"frequency": frequency, "time": time}
    return Trace(x, y + rng.uniform(0.01, 0.06) * noise(rng, len(x)), truth)


def line(rng):
    """A peak or a dip, from two steps wide."""
    x = np.linspace(5, 6, rng.integers(60, 250))
    frequency, width = rng.uniform(5.2, 5.8), rng.uniform(2 / len(x), 0.15)
    y = rng.choice([-1, 1]) / (1 + (2 * (x - frequency) / width) ** 2) + 3 * rng.normal()
    truth = {"frequency": frequency, "width": width}
    return Trace(x, y + rng.uniform(0.01, 0.08) * noise(rng, len(x)), truth)


def reflection(rng):
    """From a series circuit's impedance, undercoupled or overcoupled."""
    x, frequency = np.linspace(299.5, 300.5, rng.integers(80, 250)), rng.uniform(299.8, 300.2)
    internal_q, coupling_q = np.exp(rng.uniform(np.log(4000), np.log(30_000), 2))
    impedance = coupling_q * (1 / internal_q + 1j * (x / frequency - frequency / x))
    truth = {"frequency": frequency, "internal_q": internal_q, "coupling_q": coupling_q}
    return Trace(x, _through_cable(rng, (impedance - 1) / (impedance + 1)), truth)


def transmission(rng):
    """A peak, half the time with some leakage past the resonator."""
    x, frequency = np.linspace(299.5, 300.5, rng.integers(80, 250)), rng.uniform(299.8, 300.2)
    loaded_q, leakage = rng.uniform(2000, 10_000), rng.choice([0, 0.1]) * noise(rng, 1, iq=True)
    y = 1 / (1 + 1j * loaded_q * (x / frequency - frequency / x)) + leakage
    return Trace(x, _through_cable(rng, y), {"frequency": frequency, "loaded_q": loaded_q})


def _through_cable(rng, y):
    y = y * np.exp(
        1j * (rng.uniform(-pi, pi) - tau * rng.uniform(0, 8) * np.linspace(0, 1, len(y)))
    )
    y += rng.uniform(0.003, 0.02) * noise(rng, len(y), iq=True)
    return y if rng.random() < 0.5 else y.conj()


def resonator(rng):
    """Skewed, off centre, on a sloping background, and behind several turns of cable."""
    u, width = np.linspace(-0.5, 0.5, rng.integers(80, 250)), rng.uniform(0.03, 0.15)
    centre, depth = rng.uniform(-0.25, 0.25), rng.uniform(0.3, 0.95)
    notch = 1 - depth * np.exp(1j * rng.uniform(-0.6, 0.6)) / (1 + 2j * (u - centre) / width)
    cable = np.exp(1j * (rng.uniform(-pi, pi) - tau * rng.uniform(0, 8) * u))
    y = (1 + rng.uniform(-0.3, 0.3) * u) * cable * notch
    y += rng.uniform(0.003, 0.03) * noise(rng, len(u), iq=True)
    truth = {"frequency": 300 + centre, "loaded_q": (300 + centre) / width}
    return Trace(300 + u, y if rng.random() < 0.5 else y.conj(), truth)


def beating(rng):
    """Two frequencies, as a change of charge parity gives, with a node within the trace."""
    x, frequency = np.linspace(0, 1, 60), rng.uniform(4, 12)
    waves = np.cos(tau * np.outer([frequency, frequency + rng.uniform(0.9, 1.6)], x))
    y = np.exp(-x / rng.uniform(0.6, 1.5)) * waves.mean(axis=0)
    return Trace(x, y + 0.045 * noise(rng, len(x)), {})


def counted(rng, probabilities, shots=500):
    """Shares of so many shots, whose noise is uneven, and their errors."""
    ones = rng.binomial(shots, probabilities)
    smoothed = (ones + 1) / (shots + 2)
    return ones / shots, np.sqrt(smoothed * (1 - smoothed) / (shots + 2))


def flux_map(rng):
    """A broad line that leaves the window, over a background that changes with the bias."""
    biases, frequencies = np.linspace(0.1, 0.3, 36), np.linspace(5.10e9, 5.15e9, 51)
    truth = {"top": rng.uniform(5.125e9, 5.14e9), "sweet_spot": rng.uniform(0.2, 0.25)}
    truth["period"] = rng.uniform(1.1, 1.5)
    swing = np.sqrt(np.cos(pi * (biases - truth["sweet_spot"]) / truth["period"]))
    lines = (truth["top"] + 2e8) * swing - 2e8
    signal = 1 / (1 + ((frequencies - lines[:, None]) / 4e6) ** 2)
    signal += 150 * (biases[:, None] - 0.23) ** 2 + 0.08 * noise(rng, signal.shape)
    # A defect, which takes over a few rows.
    signal[18:21] += 2 / (1 + ((frequencies - 5.105e9) / 2e6) ** 2)
    return biases, frequencies, 1e-3 * signal, truth
