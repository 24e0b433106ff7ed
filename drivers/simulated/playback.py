"""Cuts what the two AWGs play into shots: stretches of activity between long rests."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from drivers.simulated.awg import Awg
from drivers.simulated.clips import PlayedStep
from drivers.simulated.errors import NotSimulatedError
from drivers.simulated.parameters import Chip, Marker

TICK_NS = 0.4
DRIVE_SAMPLES_PER_TICK = 10
_LIFETIMES_TO_RESET = 4
_LONGEST_SHOT = round(1e6 / TICK_NS)


@dataclass(frozen=True)
class Shot:
    control: PlayedStep
    drive: tuple[PlayedStep, ...]
    drive_trigger: int
    """The tick at which the drive AWG is triggered."""
    readout_trigger: int


def shots(control: Awg, drive: Awg, chip: Chip) -> tuple[list[Shot], float]:
    """The shots of one pass that trigger the digitiser, and the seconds that a pass takes."""
    steps, loops = control.one_pass()
    if not steps:
        return [], 0.0
    _require(loops and not any(step.waits for step in steps), "a control AWG that loops freely")
    _require(control.sample_rate_hz == 1e9 / TICK_NS, "a control AWG at 2.5 GS/s")
    answers = _triggered_runs(drive)
    found, triggers = [], 0
    for step in _active_steps(steps, chip):
        drive_edges = _rising_edges(step, chip.drive_trigger)
        readout_edges = _rising_edges(step, chip.readout.trigger)
        _require(max(len(drive_edges), len(readout_edges)) <= 1, "one trigger of each kind a shot")
        answer = answers[triggers % len(answers)] if answers and len(drive_edges) else ()
        triggers += len(drive_edges)
        if len(readout_edges):
            found.append(Shot(step, answer, int(drive_edges.sum()), int(readout_edges[0])))
    _require(not answers or triggers % len(answers) == 0, "AWGs whose loops stay in step")
    return found, sum(step.length * step.repeats for step in steps) * TICK_NS * 1e-9


def _active_steps(steps: list[PlayedStep], chip: Chip) -> Iterator[PlayedStep]:
    """Each starts from the ground state, so each must be followed by a rest."""
    rest_us = _LIFETIMES_TO_RESET * max(qubit.t1_us for qubit in chip.qubits.values())
    for index, step in enumerate(steps):
        if step.clips:
            after = steps[(index + 1) % len(steps)]
            rested = not after.clips and after.length * after.repeats * TICK_NS >= 1000 * rest_us
            _require(
                step.repeats == 1 and step.length <= _LONGEST_SHOT and rested,
                f"shots of one control step, each followed by a silent one of {rest_us:.0f} us",
            )
            yield step


def _triggered_runs(drive: Awg) -> list[tuple[PlayedStep, ...]]:
    """What the drive AWG plays in answer to each trigger."""
    steps, loops = drive.one_pass()
    if not steps:
        return []
    _require(loops and steps[0].waits, "a drive AWG that loops and waits for triggers")
    rate_hz = DRIVE_SAMPLES_PER_TICK * 1e9 / TICK_NS
    _require(drive.sample_rate_hz == rate_hz, "a drive AWG at 25 GS/s")
    starts = [index for index, step in enumerate(steps) if step.waits]
    return [tuple(steps[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=True)]


def _rising_edges(step: PlayedStep, wire: Marker) -> NDArray[np.int64]:
    if wire.channel not in step.clips:
        return np.array([], dtype=int)
    high = step.clips[wire.channel].marker(wire.marker)
    return np.flatnonzero(high & ~np.concatenate([[False], high[:-1]]))


def _require(condition: bool, what: str) -> None:
    if not condition:
        raise NotSimulatedError(f"the simulated chip needs {what}")
