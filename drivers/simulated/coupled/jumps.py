"""Samples a large group shot by shot, as quantum trajectories.

A qubit is either in the state vector, with two levels, or is known to have leaked to |2>. So the
coherence between |2> and the others lasts only from one two-qubit step to the next. Shots share a
state vector for as long as the same things happen to them. A qubit enters the vector when it is
first needed and is measured after its last step, and the steps are put in an order that keeps the
vector short.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg.lapack import cpstrf

from drivers.simulated.chance import Levels
from drivers.simulated.coupled.density import elementwise
from drivers.simulated.coupled.events import SQUARE, pair_channel
from drivers.simulated.coupled.steps import Phases, Step
from drivers.simulated.playback import Indices
from drivers.simulated.transmons import LEVELS, Matrix

_MOST_AMPLITUDES = 2**21
_FAINTEST = 2e-7
"""A Kraus operator of less weight is left out."""
_LEAKED = 2
_UPPER = np.triu(np.ones((16, 16), np.float32))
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
        moves = _in_order(_fused(self._starts, self._steps), self.qubits)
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
        self.qubits, self.channel = qubits, channel
        self._known: dict[int, tuple[Matrix, Indices]] = {}

    def operators(self, leaked: int) -> tuple[Matrix, Indices]:
        """The operators for one pattern of leaks, and the pattern after each.

        The first is the likeliest of those that leave no qubit leaked, and may be zero.
        """
        if leaked not in self._known:
            size = 2 ** len(self.qubits)
            padded = np.append(self.channel, np.complex64(0))
            roots = [_root(choi) for choi in padded[_choi_places(len(self.qubits))[leaked]]]
            after = np.repeat(np.arange(size), list(map(len, roots)))
            self._known[leaked] = np.concatenate(roots).reshape(-1, size, size), after
        return self._known[leaked]


def _root(choi: Matrix) -> Matrix:
    """Kraus operators as rows, by Cholesky's method. Its pivots put the weightiest first."""
    factor, pivots, rank, _ = cpstrf(choi, tol=_FAINTEST, lower=True)
    rows = np.zeros((max(rank, 1), len(choi)), np.complex64)
    rows[:rank, pivots - 1] = factor.T[:rank] * _UPPER[:rank, : len(choi)]
    return rows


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


def _fused(starts: dict[int, Matrix], steps: Iterable[Step]) -> list[_Channel | Phases]:
    """The steps, with each qubit's own channels taken into the next that it shares."""
    identity = np.eye(SQUARE, dtype=np.complex64)
    owed = {qubit: np.outer(start, _GROUND) for qubit, start in starts.items()}
    moves: list[_Channel | Phases] = []
    latest: dict[int, _Channel | Phases] = {}
    for step in steps:
        if len(step.qubits) == 2:
            first, second = (owed.pop(qubit, identity) for qubit in step.qubits)
            both = (first[:, None, :, None] * second[:, None, :]).reshape(SQUARE**2, -1)
            if isinstance(step, Phases):
                both *= elementwise(step.angles).reshape(-1, 1)
            else:
                both = pair_channel(step.map) @ both
            before, also = map(latest.get, step.qubits)
            if before is also and isinstance(before, _Channel):
                before.channel = both @ before.channel
                continue
            moves.append(_Channel(step.qubits, both))
        elif isinstance(step, Phases):
            if step.qubits[0] in owed:
                moves.append(_Channel(step.qubits, owed.pop(step.qubits[0])))
            moves.append(step)
        else:
            owed[step.qubits[0]] = step.map @ owed.get(step.qubits[0], identity)
            continue
        latest |= dict.fromkeys(step.qubits, moves[-1])
    return moves + [_Channel((qubit,), channel) for qubit, channel in owed.items()]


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
    """Some shots, as state vectors that each stand for several of them. Those are the last axis."""

    def __init__(self, count: int, draws: int, qubits: int, rng: np.random.Generator) -> None:
        counts = rng.multinomial(count, np.full(draws, 1 / draws))
        self._rng, self._draws = rng, np.flatnonzero(counts)
        self.counts = counts[self._draws]
        self.levels: Levels = np.zeros((len(self.counts), qubits), np.int8)
        """By branch and qubit: what was measured; until then, only whether it has leaked."""
        self._states: Matrix = np.ones((1, len(self.counts)), np.complex64)
        self._weights = np.ones(len(self.counts), np.float32)
        """Each vector's squared length."""
        self._axes: list[int] = []

    def jump(self, channel: _Channel) -> None:
        """Most shots get the channel's first operator. The others leave for new branches."""
        before, qubits = self._with_first(channel.qubits), list(channel.qubits)
        bits = 1 << np.arange(len(qubits))[::-1]
        patterns = (self.levels[:, qubits] == _LEAKED) @ bits
        states = (channel.operators(0)[0][0] @ before.reshape(len(before), -1)).reshape(
            before.shape
        )
        weights = _weights(states.reshape(-1, len(patterns)))
        chances = np.maximum(1 - weights / self._weights, patterns > 0)
        leaving = self._rng.binomial(self.counts, chances)
        self._states, self._weights, self.counts = states, weights, self.counts - leaving
        parts = []
        for pattern in np.unique(patterns[leaving > 0]).tolist():
            some = np.flatnonzero((patterns == pattern) & (leaving > 0))
            kraus, after = channel.operators(pattern)
            own = np.ascontiguousarray(before[:, :, some].transpose(2, 0, 1))
            effects = (kraus.swapaxes(1, 2) @ kraus.conj()).reshape(len(kraus), -1)
            likely = ((own @ own.conj().swapaxes(1, 2)).reshape(len(own), -1) @ effects.T).real
            # If only rounding made a shot leave, it gets the first operator after all.
            likely[:, 0] *= 1 if pattern else _FAINTEST**2
            rows, which, counts = self._split(leaving[some], likely)
            parts.append((some[rows], counts, kraus[which] @ own[rows], after[which]))
        if parts:
            parents, counts, jumped, after = map(np.concatenate, zip(*parts, strict=True))
            places = self._branch(parents, counts, jumped.transpose(1, 2, 0))
            self.levels[places[:, None], qubits] = _LEAKED * (after[:, None] & bits > 0)

    def turn(self, phases: Phases) -> None:
        """A leaked qubit is in the vector's |0>, whose phase is zero."""
        self._states = self._with_first(phases.qubits)
        factors = np.exp(-1j * phases.angles[:, 1]).astype(np.complex64)
        self._states[1] *= factors.take(self._draws, mode="clip")

    def measure(self, qubit: int) -> None:
        states = self._with_first((qubit,))
        weights = np.array([_weights(half) for half in states])
        parents, level, self.counts = self._split(self.counts, weights.T)
        self._states = np.hstack(list(states)).take(level * states.shape[2] + parents, axis=1)
        self._weights = weights[level, parents]
        self._draws, self.levels = self._draws[parents], self.levels[parents]
        self.levels[:, qubit] += level.astype(np.int8)
        del self._axes[0]

    def _split(self, counts: Indices, likely: ArrayLike) -> tuple[Indices, Indices, Indices]:
        """For each outcome that any of these shots gets: its row, its column, and its shots."""
        chances = np.maximum(likely, 0, dtype=float)
        drawn = self._rng.multinomial(counts, chances / chances.sum(axis=1)[:, None])
        rows, which = np.nonzero(drawn)
        return rows, which, drawn[rows, which]

    def _branch(self, parents: Indices, counts: Indices, states: Matrix) -> Indices:
        """Add branches, first in the places of those with no shots left. Returns the places."""
        empty, size = np.flatnonzero(self.counts == 0), len(self.counts)
        places: Indices = np.r_[empty, size : size + len(parents) - len(empty)]
        sources = np.arange(size + len(parents) - len(empty))
        sources[places] = parents
        self._draws, self.levels = self._draws[sources], self.levels[sources]
        self.counts, self._weights = self.counts[sources], self._weights[sources]
        self.counts[places], self._weights[places] = counts, 1
        states /= np.sqrt(_weights(states.reshape(-1, len(parents))))
        self._states[:, :, empty] = states[:, :, : len(empty)]
        if len(parents) > len(empty):
            self._states = np.concatenate([self._states, states[:, :, len(empty) :]], axis=2)
        return places

    def _with_first(self, qubits: tuple[int, ...]) -> Matrix:
        """The states as (these qubits' levels, the others', branches). A new qubit is in |0>."""
        count = len(self.counts)
        held = [qubit for qubit in qubits if qubit in self._axes]
        rest = [qubit for qubit in self._axes if qubit not in qubits]
        order = [*map(self._axes.index, held + rest), len(self._axes)]
        states = self._states.reshape(*(2,) * len(self._axes), count).transpose(order)
        if len(held) < len(qubits):
            wider = np.zeros((*(2,) * (len(qubits) + len(rest)), count), np.complex64)
            wider[tuple(slice(None) if qubit in held else 0 for qubit in qubits)] = states
            states = wider
        self._axes = [*qubits, *rest]
        return np.ascontiguousarray(states).reshape(2 ** len(qubits), -1, count)


def _weights(states: Matrix) -> NDArray[np.float32]:
    """The squared length of each column."""
    parts = np.ascontiguousarray(states).view(np.float32)
    squares = np.einsum("rb,rb->b", parts, parts)
    return np.asarray(squares[::2] + squares[1::2])
