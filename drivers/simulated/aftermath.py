"""What one shot leaves in the qubits for the next.

Shots are drawn independently, so the chip must all but forget each one: by waiting, or by flux
pulses after the readout. What it does remember is taken to be that of a qubit read as 1 half of
the time, in a shot like this one.
"""

from collections.abc import Sequence
from math import exp

import numpy as np

from drivers.simulated.errors import NotSimulatedError
from drivers.simulated.exchange import Approach, channel
from drivers.simulated.parameters import Chip, Transmon
from drivers.simulated.playback import TICK_NS, Shot
from drivers.simulated.resonators import rates_per_ns

_LIFETIMES_TO_FORGET = 4
_LIFETIMES_TO_RING_DOWN = 8
"""A resonator's lifetimes, from the end of its tone until it may take an excitation."""


def thermal(chip: Chip) -> tuple[float, ...]:
    return tuple(qubit.thermal_population for qubit in chip.qubits.values())


def starts_excited(chip: Chip, shot: Shot, met: Sequence[Approach]) -> tuple[float, ...]:
    """For each qubit, its population of |1> as a shot begins, given all the shot's approaches."""
    rest_ns = shot.rest * TICK_NS
    needed_us = _LIFETIMES_TO_FORGET * max(qubit.t1_us for qubit in chip.qubits.values())
    is_driven = any(any(step.clips) for burst in shot.bursts if burst for step in burst.steps)
    if rest_ns >= 1e3 * needed_us or not is_driven:
        return thermal(chip)
    tones = (shot.control.clip(chip.channel(x.awg, x.i_channel)) for x in chip.readouts.values())
    silent_from = max(len(np.trim_zeros(t.waveform.samples, "b")) if t else 0 for t in tones)
    later = [each for each in met if each.end > silent_from]
    excited = []
    for index, (name, qubit) in enumerate(chip.qubits.items()):
        own = [each for each in later if each.qubit == index]
        _require_rung_down(name, qubit, own, silent_from)
        left = np.array([0.0, 1.0])
        for approach in own:
            low, high = 1 - channel(chip, approach)[0, 0].diagonal().real[:2]
            left = low + (high - low) * left
        waits_ns = rest_ns + TICK_NS * (shot.control.length - (own[-1].end if own else silent_from))
        left += (qubit.thermal_population - left) * -np.expm1(-1e-3 * waits_ns / qubit.t1_us)
        if left[1] - left[0] > exp(-_LIFETIMES_TO_FORGET):
            raise NotSimulatedError(
                f"the simulated chip needs shots that are each followed by a reset or by a silent "
                f"step of {needed_us:.0f} us, but {name} keeps {left[1] - left[0]:.0%} of an "
                "excitation until the next"
            )
        excited.append(round(float(left.mean()), 4))
    return tuple(excited)


def _require_rung_down(name: str, qubit: Transmon, own: list[Approach], silent_from: int) -> None:
    needed_ns = _LIFETIMES_TO_RING_DOWN / (2 * sum(rates_per_ns(qubit.resonator)))
    if own and (own[0].start - silent_from) * TICK_NS < needed_ns:
        raise NotSimulatedError(
            f"the simulated chip needs {needed_ns:.0f} ns from the end of the readout until {name} "
            "meets its resonator"
        )
