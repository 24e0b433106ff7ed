"""All that a shot's flux does, whatever its drive pulses are.

Time is counted in blocks of 4 ns, and blocks in which no flux changes make one stretch. Within a
stretch, each link has steady dressed levels. A qubit's own levels are shifted by all of its links,
and what is left of a link is its ZZ. Where a line moves fast, the link's map is worked out in full.
"""

from collections.abc import Iterator
from hashlib import sha256
from math import tau
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache
from numpy.typing import ArrayLike, NDArray

from drivers.simulated import noise
from drivers.simulated.coupled.links import Link
from drivers.simulated.exchange import approaches
from drivers.simulated.flux import Clips, Loops, Real, Steady
from drivers.simulated.parameters import Chip
from drivers.simulated.playback import TICK_NS, Indices
from drivers.simulated.transmons import FRAME_GHZ, LEVELS, Matrix

BLOCK = 10
BLOCK_NS = BLOCK * TICK_NS
_SAME_QUANTA = 1e-6
_FAST_QUANTA = 1e-4
"""A line is fast if it moves by this much in a tick, which is about 1 MHz."""
_LONGEST_PLATEAU = round(500 / BLOCK_NS)
_AWAY_GHZ = 0.02
"""Two edges of a line are one pulse if it stays this far from where it was, and not too long."""
_PULSED_GHZ = 0.1
"""A coupler that moves less only feels crosstalk, or the pulse that cancels it."""
_UNCOUPLED_GHZ = 20.0
_LEAST_BYTES = 2**20
_MAPS = LRUCache[object, Matrix](2**14)
_NUMBER = np.arange(LEVELS)


class Integral:
    """The integral over time, in nanoseconds, of rates that are steady within each stretch."""

    def __init__(self, edges: Indices, rates: Real) -> None:
        self._starts, self._rates = edges[:-1], BLOCK_NS * rates.reshape(len(rates), -1)
        gains = self._rates * np.diff(edges)[:, None]
        self._sums, self._shape = gains.cumsum(axis=0) - gains, rates.shape[1:]

    def at(self, blocks: ArrayLike) -> Real:
        """From the shot's start until each of these times."""
        times = np.ravel(blocks)
        stretch = self._starts.searchsorted(times, "right") - 1
        since = (times - self._starts[stretch])[:, None]
        found = self._sums[stretch] + self._rates[stretch] * since
        return np.asarray(found.reshape(np.shape(blocks) + self._shape))


class Dressed(NamedTuple):
    """One qubit, with its couplers around it."""

    turns: Integral
    """The phase of each level."""
    decay: Integral
    """Relaxation and dephasing."""
    modes: list[int]
    """The qubit itself, and its couplers."""
    response: Integral
    """The turns of phase for a flux quantum in each of those."""
    own_share: Real
    """In each stretch, how much of an excitation is in the qubit itself."""


class Window(NamedTuple):
    """Some blocks in which a link is followed in full."""

    first: int
    last: int
    has_moved_coupler: bool


def links_of(chip: Chip) -> list[Link]:
    place, modes = list(chip.modes).index, list(chip.modes.values())
    links = []
    for name, coupler in chip.couplers.items():
        a, b = map(place, name.split("-"))
        alphas = (modes[index].anharmonicity_mhz / 1e3 for index in (a, b, place(name)))
        strengths = coupler.coupling_mhz / 1e3, coupler.direct_mhz / 1e3
        links.append(
            Link((a, b), place(name), (next(alphas), next(alphas), next(alphas)), *strengths)
        )
    for (a, b), ghz in chip.couplings_ghz.items():
        first, second = (modes[index].anharmonicity_mhz / 1e3 for index in (a, b))
        links.append(Link((a, b), None, (first, second, 0.0), 0.0, ghz))
    return links


class Tuning:
    """The chip under these flux waveforms of `length` ticks, until block `end`."""

    def __init__(
        self, chip: Chip, loops: Loops, clips: Clips, length: int, steady: Steady, end: int
    ) -> None:
        self.end, self.links = end, links_of(chip)
        self._modes, self._loops, self._steady = list(chip.modes.values()), loops, steady
        qubits, pulses = range(len(chip.qubits)), loops.pulses(clips)
        self.paths_ghz = [
            np.broadcast_to(loops.frequency_ghz(q, pulses if q in pulses else {}, steady), length)
            for q in qubits
        ]
        """Each qubit's bare frequency at every tick, less crosstalk if its own line is silent."""
        self.approaches = approaches(chip, self.paths_ghz)
        ticks = np.minimum(np.arange(end * BLOCK + 1), length - 1)
        early = {index: quanta[ticks] for index, quanta in pulses.items()}
        self._pulses = {index: quanta for index, quanta in early.items() if quanta.any()}
        self._fast = {
            index: np.unique(np.flatnonzero(np.abs(np.diff(quanta)) > _FAST_QUANTA) // BLOCK)
            for index, quanta in self._pulses.items()
        }
        self._edges = edges = self._stretches()
        means = {index: self._means(quanta) for index, quanta in self._pulses.items()}
        self._bare_ghz = np.empty((len(self._modes), len(edges) - 1))
        for index, row in enumerate(self._bare_ghz):
            is_played = index in qubits and index in self._pulses
            row[:] = (
                self._means(self.paths_ghz[index][ticks])
                if is_played
                else loops.frequency_ghz(index, means, steady)
            )
        self._settings = self._among_others()
        solved = {link: link.levels(self._settings[link]) for link in self.links}
        self._energies_ghz = {link: energies for link, (energies, _) in solved.items()}
        self.qubits = [self._dressed(qubit, solved) for qubit in qubits]
        self._zz_ghz = {link: e - _local(e) for link, e in self._energies_ghz.items()}
        self.nbytes = _LEAST_BYTES + 20 * len(pulses) * length + 600 * self._bare_ghz.size
        """Roughly what it holds."""
        # A decorator's cache would make a cycle, and keep all this until the collector comes.
        self._kraus: dict[tuple[Link, Window], Matrix] = {}
        self._zz: dict[tuple[Link, tuple[Window, ...]], Integral] = {}

    def stretch(self, blocks: ArrayLike) -> Indices:
        return np.asarray(self._edges[:-1].searchsorted(blocks, "right") - 1)

    def windows(self, link: Link, cuts: Indices) -> Iterator[Window]:
        """Where a link moves fast. None runs across any of `cuts`, which are in order."""
        modes = [mode for mode in (*link.qubits, link.coupler) if mode in self._fast]
        fast = np.concatenate([np.zeros(0, int), *(self._fast[mode] for mode in modes)])
        if not len(fast):
            return
        blocks = np.unique(np.clip(fast[:, None] + [-1, 0, 1], 0, self.end - 1))
        parts = cuts.searchsorted(blocks, "right")
        breaks = 1 + np.flatnonzero((np.diff(blocks) > 1) | (np.diff(parts) > 0))
        starts, ends = np.r_[0, breaks], np.r_[breaks, len(blocks)] - 1
        paths, coupler_ghz, first = self._bare_ghz[modes], self._coupler_ghz(link), int(blocks[0])
        for end, following in zip(ends.tolist(), [*starts[1:].tolist(), None], strict=True):
            last = int(blocks[end]) + 1
            if following is not None and parts[following] == parts[end]:
                moved_ghz = np.abs(np.diff(paths[:, self.stretch([first, last])])).max()
                if moved_ghz > _AWAY_GHZ and blocks[following] - last <= _LONGEST_PLATEAU:
                    continue
            start, stop = self.stretch([first, last])
            yield Window(first, last, bool(np.ptp(coupler_ghz[start : stop + 1]) > _PULSED_GHZ))
            first = int(blocks[following or 0])

    def zz(self, link: Link, windows: tuple[Window, ...]) -> Integral:
        """The turns of phase of the pair's levels (3, 3), besides those within the windows."""
        if (link, windows) in self._zz:
            return self._zz[link, windows]
        bounds = np.array([window[:2] for window in windows], int).ravel()
        edges = np.union1d(self._edges, bounds) if windows else self._edges
        is_outside = bounds.searchsorted(edges[:-1], "right") % 2 == 0
        rates = self._zz_ghz[link][self.stretch(edges[:-1])]
        self._zz[link, windows] = found = Integral(edges, rates * is_outside[:, None, None])
        return found

    def kraus(self, link: Link, window: Window) -> Matrix:
        """(3, 9, 9): what a window does to the pair, in the qubits' frames."""
        if (link, window) not in self._kraus:
            self._kraus[link, window] = self._work_out(link, window)
        return self._kraus[link, window]

    def _work_out(self, link: Link, window: Window) -> Matrix:
        ticks = slice(window.first * BLOCK, window.last * BLOCK + 1)
        pulses = {index: quanta[ticks] for index, quanta in self._pulses.items()}
        by_block = self.stretch(np.arange(window.first, window.last + 1))
        stretch = by_block.repeat(BLOCK)[: 1 - BLOCK]
        settings = self._settings[link][:, stretch]
        for row, mode in zip(settings, (*link.qubits, link.coupler), strict=False):
            if mode is not None and mode in pulses:
                row += self._loops.frequency_ghz(mode, pulses, self._steady)
                row -= self._bare_ghz[mode, stretch]
        if (kraus := _MAPS.get(key := (link, sha256(settings.tobytes()).digest()))) is None:
            kraus = _MAPS[key] = link.kraus(settings)
        gained = BLOCK_NS * _local(self._energies_ghz[link][by_block[:-1]].sum(axis=0))
        before = np.add.outer(*(self.qubits[q].turns.at(window.first) for q in link.qubits))
        left, right = np.exp(1j * tau * (before + gained)), np.exp(-1j * tau * before)
        return np.asarray(left.reshape(-1, 1) * kraus * right.ravel(), np.complex64)

    def _stretches(self) -> Indices:
        changes = np.zeros(self.end + 1, bool)
        changes[[0, -1]] = True
        for quanta in self._pulses.values():
            means = quanta[:-1].reshape(-1, BLOCK) @ np.full(BLOCK, 1 / BLOCK)
            changes[1:-1] |= np.diff(np.rint(means / _SAME_QUANTA)) != 0
        return np.flatnonzero(changes)

    def _means(self, samples: Real) -> Real:
        sums = np.add.reduceat(samples[:-1], BLOCK * self._edges[:-1])
        return np.asarray(sums / (BLOCK * np.diff(self._edges)))

    def _among_others(self) -> dict[Link, Real]:
        """Each link's settings, in which its qubits are pushed by their other couplers."""
        pushes: dict[tuple[Link, int], Real] = {}
        totals = np.zeros((len(self._modes), 2, len(self._edges) - 1))
        for link in self.links:
            for qubit, alpha in zip(link.qubits, link.alphas_ghz, strict=False):
                detuning = self._bare_ghz[qubit] - self._coupler_ghz(link)
                first = _push(detuning, link.coupling_ghz)
                second = _push(detuning - alpha, np.sqrt(2) * link.coupling_ghz)
                pushes[link, qubit] = np.array([first, 2 * first - second])
                totals[qubit] += pushes[link, qubit]
        settings = {}
        for link in self.links:
            a, b = (totals[qubit] - pushes[link, qubit] for qubit in link.qubits)
            bare_a, bare_b = self._bare_ghz[list(link.qubits)]
            rows = bare_a + a[0], bare_b + b[0], self._coupler_ghz(link), a[1], b[1]
            settings[link] = np.array(rows)
        return settings

    def _coupler_ghz(self, link: Link) -> Real:
        if link.coupler is None:
            return np.full(len(self._edges) - 1, _UNCOUPLED_GHZ)
        return np.asarray(self._bare_ghz[link.coupler])

    def _dressed(self, qubit: int, solved: dict[Link, tuple[Real, Real]]) -> Dressed:
        own = self._modes[qubit]
        energies = _ladder(self._bare_ghz[qubit], own.anharmonicity_mhz / 1e3)
        shares = {qubit: np.ones(len(energies))}
        for link in (link for link in self.links if qubit in link.qubits):
            side, (levels, in_coupler) = link.qubits.index(qubit), solved[link]
            frequency, more_alpha = self._settings[link][[side, 3 + side]]
            energies += levels[:, 0] if side else levels[:, :, 0]
            energies -= _ladder(frequency, link.alphas_ghz[side] + more_alpha)
            if link.coupler is not None:
                shares[link.coupler] = in_coupler[side]
                shares[qubit] = shares[qubit] * (1 - in_coupler[side])
        decay, response = np.zeros((2, len(energies))), []
        for index, share in shares.items():
            mode = self._modes[index]
            slopes_ghz = noise.slope_ghz(mode, self._bare_ghz[index])
            dephasing = noise.added_dephasing_per_ns(mode, slopes_ghz)
            decay[0] += share * 1e-3 / mode.t1_us
            decay[1] += share**2 * (dephasing + noise.stated_dephasing_per_ns(mode))
            response.append(share * slopes_ghz)
        return Dressed(
            Integral(self._edges, energies),
            Integral(self._edges, decay.T),
            list(shares),
            Integral(self._edges, np.transpose(response)),
            shares[qubit],
        )


def _ladder(frequency_ghz: Real, alpha_ghz: Real | float) -> Real:
    energies = np.outer(frequency_ghz - FRAME_GHZ, _NUMBER)
    energies[:, 2] -= alpha_ghz
    return energies


def _local(energies: NDArray[np.float64]) -> Real:
    """The part of a pair's energies that is the sum of one for each qubit."""
    return np.asarray(energies[..., :1] + energies[..., :1, :])


def _push(detuning_ghz: Real, coupling_ghz: float) -> Real:
    half = detuning_ghz / 2
    return np.asarray(np.copysign(np.hypot(half, coupling_ghz), half) - half)
