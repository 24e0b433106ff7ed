"""Samples a large group shot by shot, as quantum trajectories.

A qubit is either in the state vector, with two levels, or is known to have leaked to |2>. So the
coherence between |2> and the others lasts only from one two-qubit step to the next. Shots share a
state vector for as long as the same things happen to them. A qubit enters the vector when it is
first needed and is measured after its last step, and the steps are put in an order that keeps the
vector short.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from drivers.simulated.chance import Levels
from drivers.simulated.coupled.density import elementwise
from drivers.simulated.coupled.events import SQUARE, pair_channel
from drivers.simulated.coupled.steps import Phases, Step
from drivers.simulated.flux import Real
from drivers.simulated.playback import Indices
from drivers.simulated.transmons import LEVELS, Matrix

_MOST_AMPLITUDES = 2**22
_FAINTEST = 1e-6
"""A Kraus operator of less weight is left out."""
_LEAKED = 2
_GROUND = np.eye(SQUARE, dtype=np.complex64)[0]


class Trajectories:
    """`qubits` are those of the group that are read out."""

    def __init__(
        self,
        qubits: tuple[int, ...],
        starts: dict[int, Matrix],
        steps: Iterable[Step],
        check_in: Callable[[], Callable[[], None]],
    ) -> None:
        """`check_in` gives what to call between steps at the time of a draw."""
        self.qubits, self._starts, self._steps, self._check_in = qubits, starts, [*steps], check_in

    def draw(self, count: int, rng: np.random.Generator) -> Levels:
        # Each draw makes the channels anew: they are large, and a shot is seldom drawn twice.
        moves = _in_order(list(_fused(self._starts, self._steps)), self.qubits)
        last = {qubit: move for move in moves for qubit in move.qubits}
        held, widest = set[int](), 0
        for move in moves:
            widest = max(widest, len(held := held | {*move.qubits}))
            held -= {qubit for qubit in move.qubits if last[qubit] is move}
        draws = max((len(m.angles) for m in moves if isinstance(m, Phases)), default=1)
        batch, check_in, found = max(1, _MOST_AMPLITUDES >> widest), self._check_in(), []
        for done in range(0, count, batch):
            shots = _Branches(min(batch, count - done), draws, max(last) + 1, rng)
            for move in moves:
                check_in()
                shots.turn(move) if isinstance(move, Phases) else shots.jump(move)
                for qubit in move.qubits:
                    if last[qubit] is move:
                        shots.measure(qubit)
            found.append(shots.levels[:, self.qubits].repeat(shots.counts, axis=0))
        return rng.permutation(np.concatenate(found)).T


class _Channel:
    """A channel on one or two qubits, as operators on their two levels in the vector."""

    def __init__(self, qubits: tuple[int, ...], channel: Matrix) -> None:
        self.qubits, self._channel = qubits, channel
        self.operators = cache(self._operators)

    @cached_property
    def _padded(self) -> Matrix:
        return np.append(self._channel.ravel(), np.complex64(0))

    def _operators(self, leaked: int) -> tuple[Matrix, Matrix, Indices]:
        """The operators for one pattern of leaks; their effects; and the pattern after each."""
        size = 2 ** len(self.qubits)
        weights, vectors = np.linalg.eigh(self._padded[_choi_places(len(self.qubits))[leaked]])
        after, which = np.nonzero(weights > _FAINTEST)
        # A multinomial draw ends once all its shots are placed, so the likeliest come first.
        order = np.argsort(-weights[after, which])
        after, which = after[order], which[order]
        kraus = vectors[after, :, which] * np.sqrt(weights[after, which])[:, None]
        kraus = kraus.reshape(-1, size, size)
        return kraus, (kraus.swapaxes(1, 2) @ kraus.conj()).reshape(len(kraus), -1).T, after


@cache
def _choi_places(qubits: int) -> Indices:
    """[leaks before, leaks after] is a Choi matrix, as places in a channel with a zero appended."""
    size = 2**qubits
    before, after, out, into, out_too, into_too = np.indices((size,) * 6)
    places, is_none = np.zeros_like(out), np.zeros(out.shape, bool)
    for leaks, row, column in ((after, out, out_too), (before, into, into_too)):
        for bit in reversed(range(qubits)):
            for slot in (row, column):
                level = _LEAKED * (leaks >> bit & 1) + (slot >> bit & 1)
                places, is_none = LEVELS * places + level, is_none | (level == LEVELS)
    return np.where(is_none, -1, places).reshape(size, size, size**2, size**2)


def _fused(starts: dict[int, Matrix], steps: Iterable[Step]) -> Iterator[_Channel | Phases]:
    """The steps, with each qubit's own channels taken into the next that it shares."""
    identity = np.eye(SQUARE, dtype=np.complex64)
    owed = {qubit: np.outer(start, _GROUND) for qubit, start in starts.items()}
    for step in steps:
        if len(step.qubits) == 2:
            first, second = (owed.pop(qubit, identity) for qubit in step.qubits)
            if isinstance(step, Phases):
                both = np.kron(first, second) * elementwise(step.angles).reshape(-1, 1)
            else:
                both = first.T @ (pair_channel(step.map).reshape(-1, SQUARE, SQUARE) @ second)
            yield _Channel(step.qubits, both)
        elif isinstance(step, Phases):
            if step.qubits[0] in owed:
                yield _Channel(step.qubits, owed.pop(step.qubits[0]))
            yield step
        else:
            owed[step.qubits[0]] = step.map @ owed.get(step.qubits[0], identity)
    yield from (_Channel((qubit,), channel) for qubit, channel in owed.items())


def _in_order(moves: Sequence[_Channel | Phases], read: Collection[int]) -> list[_Channel | Phases]:
    """The moves that the readout depends on. Each time, the qubit that needs fewest others ends."""
    pasts: dict[int, tuple[int, int]] = {}
    """For each qubit, as bits: the moves before its present one, and their qubits."""
    history: list[tuple[int, int]] = []
    for index, move in enumerate(moves):
        earlier, qubits = 1 << index, 0
        for qubit in move.qubits:
            more, others = pasts.get(qubit, (0, 1 << qubit))
            earlier, qubits = earlier | more, qubits | others
        history.append((earlier, qubits))
        pasts |= dict.fromkeys(move.qubits, history[-1])
    needed = [i for i in range(len(moves)) if any(pasts[qubit][0] >> i & 1 for qubit in read)]
    ends = list({qubit: history[i] for i in needed for qubit in moves[i].qubits}.values())
    done, begun, order = 0, 0, []
    while ends:
        ends.sort(key=lambda end: ((end[1] & ~begun).bit_count(), (end[0] & ~done).bit_count()))
        earlier, qubits = ends.pop(0)
        order += [moves[index] for index in needed if (earlier & ~done) >> index & 1]
        done, begun = done | earlier, begun | qubits
    return order


class _Branches:
    """Some shots, as state vectors that each stand for several of them."""

    def __init__(self, count: int, draws: int, qubits: int, rng: np.random.Generator) -> None:
        counts = rng.multinomial(count, np.full(draws, 1 / draws))
        self._rng, self._draws = rng, np.flatnonzero(counts)
        self.counts = counts[self._draws]
        self.levels: Levels = np.zeros((len(self.counts), qubits), np.int8)
        """By branch and qubit: what was measured; until then, only whether it has leaked."""
        self._states: Matrix = np.ones((len(self.counts), 1), np.complex64)
        self._axes: list[int] = []

    def jump(self, channel: _Channel) -> None:
        states, qubits = self._with_first(channel.qubits), list(channel.qubits)
        reduced = (states @ states.conj().swapaxes(1, 2)).reshape(len(states), -1)
        bits = 1 << np.arange(len(qubits))[::-1]
        patterns, parts = (self.levels[:, qubits] == _LEAKED) @ bits, []
        for pattern in np.flatnonzero(np.bincount(patterns)).tolist():
            some = np.flatnonzero(patterns == pattern)
            kraus, effects, after = channel.operators(pattern)
            parents, which, counts, norms = self._split(some, (reduced[some] @ effects).real)
            parts.append((parents, counts, kraus[which] / norms[:, None, None], after[which]))
        parents, counts, acting, after = map(np.concatenate, zip(*parts, strict=True))
        self._become(parents, counts, acting @ states[parents])
        self.levels[:, qubits] = _LEAKED * (after[:, None] & bits > 0)

    def turn(self, phases: Phases) -> None:
        """A leaked qubit is in the vector's |0>, whose phase is zero."""
        states = self._with_first(phases.qubits)
        factors = np.exp(-1j * phases.angles[:, 1]).astype(np.complex64)
        states[:, 1] *= factors.take(self._draws, mode="clip")[:, None]
        self._states = states

    def measure(self, qubit: int) -> None:
        states = self._with_first((qubit,))
        parts = states.view(np.float32)
        chances = np.einsum("blr,blr->bl", parts, parts)
        parents, level, counts, norms = self._split(np.arange(len(states)), chances)
        self._become(parents, counts, states[parents, level] / norms[:, None])
        self.levels[:, qubit] += level.astype(np.int8)
        del self._axes[0]

    def _split(
        self, some: Indices, chances: Real
    ) -> tuple[Indices, Indices, Indices, NDArray[np.float32]]:
        """For each outcome that any shot gets: its branch, itself, its shots, and its amplitude."""
        chances = np.maximum(chances, 0, dtype=float)
        drawn = self._rng.multinomial(self.counts[some], chances / chances.sum(axis=1)[:, None])
        rows, which = np.nonzero(drawn)
        norms = np.sqrt(np.maximum(chances[rows, which], 1e-30)).astype(np.float32)
        return some[rows], which, drawn[rows, which], norms

    def _become(self, parents: Indices, counts: Indices, states: Matrix) -> None:
        self._states, self.counts = states, counts
        self._draws, self.levels = self._draws[parents], self.levels[parents]

    def _with_first(self, qubits: tuple[int, ...]) -> Matrix:
        """The states as (branches, these qubits' levels, the others'). A new qubit is in |0>."""
        states, count = self._states, len(self._states)
        for qubit in reversed(qubits):
            if qubit in self._axes:
                before = 2 ** self._axes.index(qubit)
                states = states.reshape(count, before, 2, -1).swapaxes(1, 2)
                self._axes.remove(qubit)
            else:
                states = np.stack([states, np.zeros_like(states)], axis=1)
            self._axes.insert(0, qubit)
        return np.ascontiguousarray(states).reshape(count, 2 ** len(qubits), -1)
