"""From a shot to the groups of qubits that its readout finds."""

from collections.abc import Callable, Collection
from functools import lru_cache, partial
from math import ceil
from operator import attrgetter

import numpy as np
from cachetools import LRUCache, cached

from drivers.simulated.aftermath import starts_excited
from drivers.simulated.cables import Cables
from drivers.simulated.coupled import density
from drivers.simulated.coupled.events import Timeline
from drivers.simulated.coupled.grouping import groups
from drivers.simulated.coupled.jumps import Trajectories
from drivers.simulated.coupled.pulses import pulses
from drivers.simulated.coupled.steps import Course, Surroundings
from drivers.simulated.coupled.tuning import BLOCK, Tuning
from drivers.simulated.flux import Steady
from drivers.simulated.noise import Offsets, matters, slow_draws
from drivers.simulated.outcomes import Group, Populations
from drivers.simulated.parameters import Chip
from drivers.simulated.playback import Shot
from drivers.simulated.transmons import LEVELS

_CACHE_BYTES = 96 * 2**20
_MOST_IN_A_MATRIX = 4
_SLOW_DRAWS = 64
_LEAST_WEIGHT_RAD = 0.002
_LEAST_SAMPLED_RAD = 0.01
"""Steps cost more in a large group, so there a phase waits until it has grown to this."""


class CoupledChip:
    def __init__(
        self, chip: Chip, cables: Cables, check_in: Callable[[], Callable[[], None]]
    ) -> None:
        """`check_in` gives what to call during long work."""
        self._chip, self._cables, self._check_in = chip, cables, check_in
        tunings = LRUCache[object, Tuning](_CACHE_BYTES, attrgetter("nbytes"))
        self._tuned = cached(tunings)(partial(Tuning, chip, cables.loops))
        self._slow_quanta = lru_cache(maxsize=1)(partial(slow_draws, chip, count=_SLOW_DRAWS))

    def tuning(self, shot: Shot, steady: Steady, end: int) -> Tuning:
        """The chip under a shot's flux, until tick `end`."""
        clips = self._cables.loops.clips(shot.control)
        return self._tuned(clips, shot.control.length, steady, ceil(end / BLOCK))

    def course(
        self, shot: Shot, tuning: Tuning, offsets: Offsets
    ) -> tuple[Course, list[tuple[int, ...]]]:
        """What the shot does to any group of qubits, and the groups that it makes."""
        chip = self._chip
        driven = pulses(chip, self._cables, shot, tuning, offsets.drive_gain)
        timeline = Timeline(chip, tuning, driven)
        found = groups(timeline, list(chip.qubits))
        quanta = self._slow_quanta(offsets.seed)
        spreads = (
            quanta[:, each.modes] @ np.diff(each.response.at([start, tuning.end]), axis=0)[0]
            for each, start in zip(tuning.qubits, timeline.driven_from, strict=True)
            if start < tuning.end
        )
        if not matters(spread.std() for spread in spreads):
            quanta = 0 * quanta[:1]
        excited = starts_excited(chip, shot, tuning.approaches)
        course = Course(chip, tuning, timeline, Surroundings(excited, offsets, quanta))
        weights = timeline.weights_rad
        for group in found:
            across = (w for link, w in weights.items() if len({*link.qubits} & {*group}) == 1)
            if max(across, default=0) > _LEAST_WEIGHT_RAD:
                course.estimate(group)
        return course, found

    def play(
        self, shot: Shot, tuning: Tuning, offsets: Offsets, probed: Collection[int]
    ) -> list[Group]:
        """The groups that hold the `probed` qubits, without their other qubits."""
        course, found = self.course(shot, tuning, offsets)
        outcomes: list[Group] = []
        for group in found:
            self._check_in()()
            if not (read := tuple(qubit for qubit in group if qubit in probed)):
                continue
            starts = {qubit: course.start(qubit) for qubit in group}
            if len(group) > _MOST_IN_A_MATRIX:
                steps = course.steps(group, _LEAST_SAMPLED_RAD)
                outcomes.append(Trajectories(read, starts, steps, self._check_in))
                continue
            rho = density.evolved(group, list(starts.values()), course.steps(group))
            chances = np.maximum(rho.diagonal().real, 0, dtype=float).reshape(
                (LEVELS,) * len(group)
            )
            chances = chances.sum(tuple(i for i, qubit in enumerate(group) if qubit not in read))
            outcomes.append(Populations(read, chances.ravel() / chances.sum()))
        return outcomes
