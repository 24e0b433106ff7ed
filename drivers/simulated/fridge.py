"""One shot, from the cables through the chip to what each feed line can send back."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from drivers.simulated.aftermath import starts_excited
from drivers.simulated.cables import Cables
from drivers.simulated.coupled.engine import CoupledChip
from drivers.simulated.evolution import Evolution, State
from drivers.simulated.exchange import approaches
from drivers.simulated.flux import Steady
from drivers.simulated.following import NoRoomError
from drivers.simulated.noise import Offsets, matters, slope_ghz, slow_draws, slow_quanta
from drivers.simulated.outcomes import Group, Populations, qubits_of
from drivers.simulated.parameters import Chip
from drivers.simulated.playback import TICK_NS, Shot
from drivers.simulated.readout import Chain, FeedLine
from drivers.simulated.response import Response
from drivers.simulated.transmons import SUBSTEPS, Controls, at_rest

_SLOW_DRAWS = 16
"""On a chip without couplers, each costs a whole evolution."""


class Conditions(NamedTuple):
    """All that a shot's outcome depends on, besides the samples."""

    steady: Steady
    offsets: Offsets
    chains: tuple[Chain, ...]
    """For each feed line."""
    samples: int
    late_ticks: int


class Outcome(NamedTuple):
    state: State
    groups: Sequence[Group]
    responses: Mapping[str, Callable[[], Response]]
    """By feed line, for the groups' qubits on it. Each is megabytes, so it is made when needed."""


class Fridge:
    def __init__(self, chip: Chip, check_in: Callable[[], Callable[[], None]]) -> None:
        """`check_in` gives what to call during long work."""
        self._chip, self._cables, self._check_in = chip, Cables(chip), check_in
        self._lines = {name: FeedLine(chip, name) for name in chip.readouts}
        self._evolution, self._coupled = Evolution(chip), CoupledChip(chip, self._cables, check_in)

    def play(self, shot: Shot, conditions: Conditions) -> Outcome:
        """In one density matrix if that has room; otherwise, and with couplers, part by part."""
        steady, offsets, chains, samples, late_ticks = conditions
        pulses = [line.pulse(shot, samples, late_ticks) for line in self._lines.values()]
        starts = [pulse.start for pulse in pulses if pulse.has_tones] or [pulses[0].start]
        end = max(min(starts), 1)
        lines = list(zip(self._lines.items(), pulses, chains, strict=True))

        def probed(qubits_ghz: list[float]) -> list[int]:
            return [q for (_, x), pulse, chain in lines for q in x.probed(pulse, chain, qubits_ghz)]

        found = None
        if not self._chip.couplers:
            controls = self._cables.controls(shot, steady, offsets.drive_gain, end)
            qubits_ghz = controls.frequencies_ghz[:, -1].tolist()
            with suppress(NoRoomError):
                found = self._in_full(shot, controls, conditions, probed(qubits_ghz))
        if found is None:
            tuning = self._coupled.tuning(shot, steady, end)
            qubits_ghz = [float(path_ghz[end - 1]) for path_ghz in tuning.paths_ghz]
            found = State(), self._coupled.play(shot, tuning, offsets, probed(qubits_ghz))
        state, groups = found
        responses = {
            name: partial(line.response, pulse, chain, qubits_ghz, self.on_line(name, groups))
            for (name, line), pulse, chain in lines
        }
        return Outcome(state, groups, responses)

    def on_line(self, name: str, groups: Sequence[Group]) -> tuple[int, ...]:
        return tuple(qubit for qubit in qubits_of(groups) if qubit in self._lines[name].places)

    def _in_full(
        self, shot: Shot, controls: Controls, conditions: Conditions, probed: list[int]
    ) -> tuple[State, list[Group]]:
        """One density matrix holds all the qubits that matter. Raises NoRoomError."""
        chip, qubits_ghz = self._chip, controls.frequencies_ghz[:, -1]
        met = approaches(chip, self._cables.frequencies_ghz(shot, conditions.steady))
        excited, is_probed = starts_excited(chip, shot, met), np.zeros(len(qubits_ghz), bool)
        is_probed[probed] = True
        states = [
            self._evolution.run(controls, is_probed, offsets, excited, self._check_in())
            for offsets in self._with_slow_noise(conditions.offsets, controls)
        ]
        state = State(states[0].qubits, np.mean([each.packed for each in states], axis=0))
        register, qubits = self._evolution.register(state.qubits), state.qubits
        chances = register.populations(state.packed, qubits_ghz[list(qubits)])
        for index in probed:
            if excited[index] and index not in qubits:
                qubits += (index,)
                chances = np.outer(chances, at_rest(excited[index])).ravel()
        return state, [Populations(qubits, chances)]

    def _with_slow_noise(self, offsets: Offsets, controls: Controls) -> list[Offsets]:
        """The offsets under each draw of slow flux noise; or as they are, if it does not matter."""
        if offsets.seed is None:
            return [offsets]
        since_driven = np.logical_or.accumulate(controls.rabi_ghz[:, ::SUBSTEPS] != 0, axis=1)
        paths = zip(self._chip.qubits.values(), controls.frequencies_ghz, since_driven, strict=True)
        if not matters(TICK_NS * slow_quanta(q) * slope_ghz(q, f[on]).sum() for q, f, on in paths):
            return [offsets]
        draws = slow_draws(self._chip, offsets.seed, _SLOW_DRAWS) + (offsets.flux_quanta or 0)
        steady_ghz = offsets.frequency_ghz or (0.0,) * len(self._chip.qubits)
        return [Offsets(tuple(each), steady_ghz, offsets.drive_gain) for each in draws.tolist()]
