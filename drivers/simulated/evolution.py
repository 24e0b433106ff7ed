"""Evolves the chip's density matrix through one shot after another.

Time is cut into windows. A window's unitary is built once and cached by its samples, and
decoherence acts between windows. Only qubits that matter at the time are in the state, and a shot
starts from where it parts from the shot before.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise
from math import ceil

import numpy as np
from cachetools import LRUCache
from numpy.typing import NDArray

from drivers.simulated.exchange import (
    Approach,
    approaches,
    channel,
    refuse_driving_in_band,
    through,
)
from drivers.simulated.following import Follower
from drivers.simulated.noise import Offsets
from drivers.simulated.parameters import Chip
from drivers.simulated.playback import TICK_NS
from drivers.simulated.transmons import (
    LEVELS,
    SUBSTEPS,
    Controls,
    Matrix,
    Packed,
    Register,
    Window,
    at_rest,
    turned,
    unpacked,
)

_WINDOW = 20
_CHECKPOINTS = 256
_CACHE_BYTES = 192 * 2**20


@dataclass(frozen=True)
class State:
    """The state of `qubits`. The other qubits are at rest."""

    qubits: tuple[int, ...] = ()
    packed: Packed = field(default_factory=lambda: np.ones((1, 1), dtype=np.float32))
    owed_ns: float = 0.0
    """Decoherence not yet applied: it acts at the edges of windows, half before and half after."""

    @property
    def rho(self) -> Matrix:
        return unpacked(self.packed)


@dataclass(frozen=True)
class _Path:
    controls: Controls
    offsets: Offsets
    excited: tuple[float, ...]
    approaches: list[Approach]
    live: NDArray[np.bool_]
    checkpoints: dict[int, State] = field(default_factory=dict)
    """The state at some ticks, before any approach that starts there."""


class Evolution:
    def __init__(self, chip: Chip) -> None:
        self._chip, self._follower = chip, Follower(chip)
        self.register = cache(lambda qubits: Register(chip, qubits))
        self._known = LRUCache[object, Window](_CACHE_BYTES, lambda w: w.unitary.nbytes + 4000)
        self._couplings_ghz = chip.couplings_ghz
        self._last: _Path | None = None

    def run(
        self,
        controls: Controls,
        probed: NDArray[np.bool_],
        offsets: Offsets,
        excited: tuple[float, ...],
        check_in: Callable[[], None] = lambda: None,
    ) -> State:
        """The state at the end of `controls`. `probed` marks the qubits that are read out then.

        `excited` is each qubit's population of |1> at the start. `check_in` is called between
        windows, and may raise.
        """
        refuse_driving_in_band(self._chip, controls)
        met = approaches(self._chip, controls.frequencies_ghz)
        live = self._follower.followed(controls, probed, met)
        length = live.shape[1]
        path = _Path(controls, offsets, excited, met, live)
        path.checkpoints.update(self._shared_checkpoints(path))
        start = max(path.checkpoints)
        state = path.checkpoints[start]
        changes = start + 1 + np.flatnonzero(np.diff(live[:, start:]).any(axis=0))
        cuts = {start, *changes.tolist(), *(a.start for a in met if a.start > start), length}
        stride = _WINDOW * ceil(length / _WINDOW / _CHECKPOINTS)
        for begin, end in pairwise(sorted(cuts)):
            qubits = tuple(np.flatnonzero(live[:, begin]).tolist())
            entering = self._regroup(state, qubits, excited)
            for approach in met:
                if approach.start == begin:
                    entering = self._after(approach, entering)
            for tick, state in self._windows(entering, path, begin, end):
                check_in()
                if tick % stride == 0:
                    path.checkpoints[tick] = state
        self._last = path
        return self._settle(state)

    def _after(self, approach: Approach, state: State) -> State:
        """All of an approach acts at its start, since it takes most of an excitation early on."""
        axis, acting = state.qubits.index(approach.qubit), channel(self._chip, approach)
        return replace(state, packed=through(state.packed, axis, len(state.qubits), acting))

    def _shared_checkpoints(self, path: _Path) -> dict[int, State]:
        controls, live = path.controls, path.live
        last = self._last
        if last is None or (last.offsets, last.excited) != (path.offsets, path.excited):
            return {0: State()}
        n = min(live.shape[1], last.live.shape[1])
        differs = live[:, :n] != last.live[:, :n]
        differs |= controls.frequencies_ghz[:, :n] != last.controls.frequencies_ghz[:, :n]
        # Bits are compared far faster than complex numbers.
        new, old = (c.rabi_ghz.view(np.int64)[:, : n * SUBSTEPS] for c in (controls, last.controls))
        shared = min(_first(differs.any(axis=0)), _first((new != old).any(axis=0)) // SUBSTEPS)
        shared = min([shared, *(each.start for each in {*path.approaches} ^ {*last.approaches})])
        return {tick: state for tick, state in last.checkpoints.items() if tick <= shared}

    def _windows(
        self, state: State, path: _Path, begin: int, end: int
    ) -> Iterator[tuple[int, State]]:
        """Each window's last tick, and the state then. No qubit comes or goes meanwhile."""
        edges = [begin, *range(begin - begin % _WINDOW + _WINDOW, end, _WINDOW), end]
        if not state.qubits:
            yield from ((tick, state) for tick in edges[1:])
            return
        register, rows = self.register(state.qubits), list(state.qubits)
        all_frequencies = self._pushed_ghz(path.controls, rows, slice(begin, end))
        all_rabi = path.controls.rabi_ghz[rows, begin * SUBSTEPS : end * SUBSTEPS]
        wandered = [np.take(each, rows) for each in path.offsets[:2] if each]
        for first, last in pairwise(tick - begin for tick in edges):
            frequencies = all_frequencies[:, first:last]
            rabi = all_rabi[:, first * SUBSTEPS : last * SUBSTEPS]
            key = state.qubits, frequencies.tobytes(), rabi.tobytes()
            try:
                window = self._known[key]
            except KeyError:
                window = self._known[key] = register.window(frequencies, rabi)
            half_ns, unitary = (last - first) * TICK_NS / 2, window.unitary
            if wandered:
                # Tens of kilohertz for a few nanoseconds commute well enough with all the rest.
                shifts_ghz = window.slopes_ghz * wandered[0] + wandered[1]
                unitary = register.phases(2 * half_ns * shifts_ghz)[:, None] * unitary
            rho = turned(register.decohere(state.packed, state.owed_ns + half_ns), unitary)
            if window.dephasing is not None:
                rho *= window.dephasing
            state = State(state.qubits, rho, half_ns)
            yield begin + last, state

    def _pushed_ghz(self, controls: Controls, rows: list[int], ticks: slice) -> NDArray[np.float64]:
        """The frequencies of these qubits, with the push of each neighbour that is not followed."""
        everyone = controls.frequencies_ghz[:, ticks]
        frequencies = everyone[rows]
        if self._chip.parked_below_ghz is not None:
            return frequencies
        for pair, coupling_ghz in self._couplings_ghz.items():
            for qubit, other in (pair, pair[::-1]):
                if qubit in rows and other not in rows:
                    half = (everyone[qubit] - everyone[other]) / 2
                    push = np.sign(half) * np.hypot(half, coupling_ghz) - half
                    frequencies[rows.index(qubit)] += push
        return np.round(frequencies, 7)

    def _settle(self, state: State) -> State:
        return State(
            state.qubits, self.register(state.qubits).decohere(state.packed, state.owed_ns)
        )

    def _regroup(self, state: State, qubits: tuple[int, ...], excited: tuple[float, ...]) -> State:
        """Trace out the qubits that have left, and bring in new ones at rest."""
        if qubits == state.qubits:
            return state
        kept = [qubit for qubit in state.qubits if qubit in qubits]
        reduced = self._settle(state).packed.reshape((LEVELS,) * 2 * len(state.qubits))
        for axis, qubit in reversed(list(enumerate(state.qubits))):
            if qubit not in kept:
                reduced = np.trace(reduced, axis1=axis, axis2=axis + reduced.ndim // 2)
        rho = reduced
        for axis, qubit in enumerate(qubits):
            if qubit not in kept:
                rho = np.multiply.outer(rho, np.diag(at_rest(excited[qubit])).astype(np.float32))
                rho = np.moveaxis(rho, (-2, -1), (axis, axis + rho.ndim // 2))
        return State(qubits, np.ascontiguousarray(rho).reshape(LEVELS ** len(qubits), -1))


def _first(flags: NDArray[np.bool_]) -> int:
    return int(flags.argmax()) if flags.any() else len(flags)
