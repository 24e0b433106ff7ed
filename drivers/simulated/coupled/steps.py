"""What one group of qubits goes through: its events, with decay, noise and ZZ between them.

To a group, a qubit outside it is a classical bit. That bit's probability comes from a first pass,
in which every qubit has a state of its own.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from math import tau
from typing import NamedTuple, TypeAlias

import numpy as np

from drivers.simulated.coupled.events import SQUARE, Event, Timeline, pair_channel
from drivers.simulated.coupled.links import Link
from drivers.simulated.coupled.tuning import BLOCK_NS, Tuning
from drivers.simulated.flux import Real
from drivers.simulated.noise import Offsets
from drivers.simulated.parameters import Chip
from drivers.simulated.playback import Indices
from drivers.simulated.transmons import LEVELS, Matrix, at_rest, lindbladian

_LEAST_RAD = 0.002
"""A smaller phase waits until it has grown to this."""
_LEAST_FROM_OUTSIDE_RAD = 0.001
_NUMBER = np.arange(LEVELS)
_ORDERS = np.subtract.outer(_NUMBER, _NUMBER).ravel()
_EXCITATIONS = np.diag(_NUMBER).ravel()
_TRACE = np.eye(LEVELS, dtype=np.float32).ravel()


class Phases(NamedTuple):
    qubits: tuple[int, ...]
    angles: Real
    """By draw of the slow noise, or for all draws alike; and then by each qubit's level."""


Step: TypeAlias = Event | Phases


class Surroundings(NamedTuple):
    excited: tuple[float, ...]
    """Each qubit's population of |1> as the shot begins."""
    offsets: Offsets
    slow_quanta: Real
    """(draws, modes)"""


class Course:
    def __init__(
        self, chip: Chip, tuning: Tuning, timeline: Timeline, around: Surroundings
    ) -> None:
        self._tuning, self._timeline, self._around = tuning, timeline, around
        self._thermal = [qubit.thermal_population for qubit in chip.qubits.values()]
        self._excitations = {
            qubit: (np.zeros(1, int), np.array([each])) for qubit, each in enumerate(around.excited)
        }
        """For each qubit: some times, and its mean excitation from each of them on."""

    def start(self, qubit: int) -> Matrix:
        return _diagonal(self._around.excited[qubit])

    def estimate(self, qubits: tuple[int, ...]) -> None:
        """Make the first pass, over these qubits."""
        events = self._events(qubits)
        times = self._times(qubits, events)
        waits = {qubit: iter(self._waits(qubit, times[qubit], [])) for qubit in qubits}
        states = {qubit: [self.start(qubit)] for qubit in qubits}
        for event in events:
            found = [next(waits[qubit]) @ states[qubit][-1] for qubit in event.qubits]
            if len(found) == 1:
                after = [event.map @ found[0]]
            else:
                both = (pair_channel(event.map) @ np.outer(*found).ravel()).reshape(SQUARE, SQUARE)
                after = [both @ _TRACE, _TRACE @ both]
            for qubit, state in zip(event.qubits, after, strict=True):
                states[qubit].append(state / (_TRACE @ state))
        for qubit in qubits:
            means = np.clip((np.array(states[qubit]) @ _EXCITATIONS).real, 0, 1)
            self._excitations[qubit] = times[qubit][:-1], means

    def steps(self, qubits: tuple[int, ...], least_rad: float = _LEAST_RAD) -> Iterator[Step]:
        """In the order in which they act, from `start` on."""
        links = [link for link in self._tuning.links if not {*link.qubits}.isdisjoint(qubits)]
        inner = [link for link in links if {*link.qubits} <= {*qubits}]
        outer = [link for link in links if link not in inner]
        events = self._events(qubits, self._from_outside(outer, qubits))
        times = self._times(qubits, events)
        waits = {
            q: iter(self._waits(q, times[q], [link for link in outer if q in link.qubits]))
            for q in qubits
        }
        # Each phase is handed out as it has grown by the time of each event on its qubits.
        phases: dict[int, list[Iterator[Phases | None]]] = {qubit: [] for qubit in qubits}
        for link in inner:
            blocks = [e.block for e in events if not {*e.qubits}.isdisjoint(link.qubits)]
            angles = tau * self._timeline.zz[link].at(blocks)[:, None]
            grown = _in_portions(link.qubits, angles, angles[:, :, 1, 1], least_rad)
            for qubit in link.qubits:
                phases[qubit].append(grown)
        for qubit in qubits if self._around.slow_quanta.any() else ():
            dressed = self._tuning.qubits[qubit]
            quanta = self._around.slow_quanta[:, dressed.modes]
            noise = tau * dressed.response.at(times[qubit][1:]) @ quanta.T
            angles = noise[..., None] * _NUMBER
            phases[qubit].append(_in_portions((qubit,), angles, noise, least_rad))
        for event in events:
            due = dict.fromkeys(each for qubit in event.qubits for each in phases[qubit])
            yield from filter(None, map(next, due))
            if len(event.qubits) == 1:
                yield event._replace(map=event.map @ next(waits[event.qubits[0]]))
            else:
                yield from (Event(event.block, (q,), next(waits[q])) for q in event.qubits)
                yield event
        yield from (Event(self._timeline.end, (q,), next(waits[q])) for q in qubits)

    def _events(self, qubits: tuple[int, ...], more: Iterable[Event] = ()) -> list[Event]:
        events = [event for qubit in qubits for event in self._timeline.singles[qubit]]
        for link, gates in self._timeline.gates.items():
            if {*link.qubits} <= {*qubits}:
                events += [gate.event for gate in gates]
        # The sort is stable, so at one time a qubit's own events come first.
        return sorted([*events, *more], key=lambda event: event.block)

    def _times(self, qubits: tuple[int, ...], events: list[Event]) -> dict[int, Indices]:
        """For each qubit: the shot's start, the time of each of its events, and the shot's end."""
        times = {qubit: [0] for qubit in qubits}
        for event in events:
            for qubit in event.qubits:
                times[qubit].append(event.block)
        return {qubit: np.array([*each, self._timeline.end]) for qubit, each in times.items()}

    def _excitation(self, qubit: int, blocks: Indices) -> Real:
        times, means = self._excitations[qubit]
        return np.asarray(means[times.searchsorted(blocks, "right") - 1])

    def _from_outside(self, links: list[Link], qubits: tuple[int, ...]) -> Iterator[Event]:
        """What the weak gates with other groups do to this one."""
        for link in links:
            side = int(link.qubits[1] in qubits)
            for event, *_ in self._timeline.gates[link]:
                (mean,) = self._excitation(link.qubits[1 - side], np.array([event.block]))
                both = pair_channel(event.map).reshape((SQUARE,) * 4)
                both = both if side else both.transpose(1, 0, 3, 2)
                own = np.tensordot(_TRACE, both, 1).swapaxes(1, 2) @ _diagonal(mean)
                yield Event(event.block, (link.qubits[side],), own)

    def _waits(self, qubit: int, times: Indices, outer: list[Link]) -> Matrix:
        """A channel from each of these times to the next."""
        dressed, (flux, frequency, *_) = self._tuning.qubits[qubit], self._around.offsets
        relaxed, dephased = np.diff(dressed.decay.at(times), axis=0).T
        turns = np.zeros(len(times))
        if flux:
            turns += dressed.response.at(times) @ np.take(flux, dressed.modes)
            turns += frequency[qubit] * BLOCK_NS * times
        exponents = np.outer(dephased, _ORDERS**2) + np.outer(1j * tau * np.diff(turns), _ORDERS)
        factors = np.exp(-exponents)
        for link in outer:
            other = link.qubits[link.qubits[0] == qubit]
            most_rad = self._timeline.zz_rad[link] * self._excitations[other][1].max()
            if most_rad > _LEAST_FROM_OUTSIDE_RAD and self._timeline.singles[qubit]:
                factors *= self._through_zz(link, other, times)
        rates, right, left = _relaxation(self._thermal[qubit])
        relaxing = (right * np.exp(np.outer(relaxed, rates))[:, None, :]) @ left
        return np.asarray(factors[:, :, None] * relaxing, np.complex64)

    def _through_zz(self, link: Link, other: int, times: Indices) -> Matrix:
        """A factor for each wait and element, from the ZZ with a qubit outside the group."""
        fine = np.union1d(times, self._excitations[other][0])
        angles, means = (
            tau * self._timeline.zz[link].at(fine)[:, 1, 1],
            self._excitation(other, fine),
        )
        sums = np.zeros((3, len(fine)))
        sums[0] = angles
        sums[1:, 1:] = (np.diff([angles, fine]) * means[:-1]).cumsum(axis=1)
        whole, felt, held = np.diff(sums[:, fine.searchsorted(times)])[:, :, None]
        mean = held / np.maximum(np.diff(times), 1)[:, None]
        # The bit holds still during a wait. The last factor puts the mean phase right.
        either = 1 - mean + mean * np.exp(-1j * whole * _ORDERS)
        return np.asarray(either * np.exp(-1j * (felt - mean * whole) * _ORDERS))


def _in_portions(
    qubits: tuple[int, ...], angles: Real, sizes: Real, least_rad: float
) -> Iterator[Phases | None]:
    """For each time: what has been gained since the last portion, if that is enough."""
    given, given_size = np.zeros(angles.shape[1:]), 0.0
    spreads = np.abs(np.diff(sizes, axis=0, prepend=0)).mean(axis=1).cumsum()
    for now, size in zip(angles, spreads.tolist(), strict=True):
        if size - given_size < least_rad:
            yield None
        else:
            yield Phases(qubits, now - given)
            given, given_size = now, size


def _diagonal(excited: float) -> Matrix:
    return np.diag(at_rest(excited)).ravel().astype(np.complex64)


@cache
def _relaxation(thermal_population: float) -> tuple[Real, Real, Real]:
    """The eigenvalues and vectors of relaxation at a rate of one, and the vectors' inverse."""
    rates, vectors = np.linalg.eig(lindbladian(1.0, 0.0, thermal_population))
    return rates.real, vectors.real, np.linalg.inv(vectors.real)
