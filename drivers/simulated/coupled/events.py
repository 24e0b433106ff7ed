"""A shot as maps on one or two qubits, each at one moment."""

from cmath import phase
from math import ceil, sqrt, tau
from typing import NamedTuple

import numpy as np

from drivers.simulated.coupled.links import Link
from drivers.simulated.coupled.pulses import Pulses
from drivers.simulated.coupled.tuning import BLOCK, BLOCK_NS, Integral, Tuning, Window
from drivers.simulated.errors import NotSimulatedError
from drivers.simulated.exchange import channel
from drivers.simulated.parameters import Chip
from drivers.simulated.transmons import LEVELS, Matrix

SQUARE = LEVELS**2
"""The elements of one qubit's density matrix. A channel acts on them, laid out by rows."""
_STRONG = 0.1
"""A gate is strong from this conditional phase, or this amplitude of a swap, on."""
_LOOKS_PER_T1 = 16
_BITS = [0, 1, LEVELS, LEVELS + 1]
_IDENTITY = np.eye(SQUARE, dtype=np.complex64)


class Event(NamedTuple):
    block: int
    qubits: tuple[int, ...]
    map: Matrix
    """One qubit's channel, or a pair's Kraus operators."""


class Gate(NamedTuple):
    event: Event
    window: Window
    strength: float
    is_binding: bool
    """Whether it entangles its qubits so far that they must be followed together."""


class Timeline:
    """Everything that happens in a shot, other than decay."""

    def __init__(self, chip: Chip, tuning: Tuning, pulses: list[Pulses]) -> None:
        self.end, self._names = tuning.end, list(chip.qubits)
        self.singles = [
            [
                Event(block, (qubit,), each)
                for block, each in zip(t.tolist(), _channels(u), strict=True)
            ]
            for qubit, (t, u) in enumerate(pulses)
        ]
        self.driven_from = [int(t[0]) if len(t) else self.end + 1 for t, _ in pulses]
        """When each qubit first holds more than its heat."""
        for met in tuning.approaches:
            if (block := met.start // BLOCK) < self.end:
                acting = channel(chip, met).reshape(SQUARE, SQUARE).astype(np.complex64)
                self.singles[met.qubit].append(Event(block, (met.qubit,), acting))
        cuts = [[event.block for event in events] for events in self.singles]
        windows = {
            link: list(tuning.windows(link, np.sort(cuts[link.qubits[0]] + cuts[link.qubits[1]])))
            for link in tuning.links
        }
        self.gates: dict[Link, list[Gate]] = {link: [] for link in tuning.links}
        in_turn = [(window, link) for link, some in windows.items() for window in some]
        for window, link in sorted(in_turn, key=lambda each: each[0]):
            if min(self.driven_from[qubit] for qubit in link.qubits) <= window.first:
                self._add(link, window, tuning.kraus(link, window))
        self.zz: dict[Link, Integral] = {
            link: tuning.zz(link, tuple(gate.window for gate in gates))
            for link, gates in self.gates.items()
        }
        self.zz_rad: dict[Link, float] = {}
        """Each link's conditional phase from when either of its qubits is driven."""
        self.weights_rad: dict[Link, float] = {}
        """How far each could entangle its qubits: by its gates, and by ZZ once both are driven."""
        for link, zz in self.zz.items():
            starts = sorted(min(self.driven_from[qubit], self.end) for qubit in link.qubits)
            either, both, last = (tau * zz.at([*starts, self.end])[:, 1, 1]).tolist()
            self.zz_rad[link] = abs(both - either) + abs(last - both)
            self.weights_rad[link] = abs(last - both) + sum(g.strength for g in self.gates[link])
        # A qubit that relaxes changes its ZZ, so long waits are cut.
        for qubit, transmon in enumerate(chip.qubits.values()):
            stride = ceil(1e3 * transmon.t1_us / _LOOKS_PER_T1 / BLOCK_NS)
            looks = range(self.driven_from[qubit] + stride, self.end, stride)
            self.singles[qubit] += [Event(block, (qubit,), _IDENTITY) for block in looks]

    def _add(self, link: Link, window: Window, kraus: Matrix) -> None:
        a, b, c, d = kraus[0].diagonal()[_BITS].tolist()
        lost = sqrt(max(0, 1 - min(abs(b), abs(c), abs(d)) ** 2))
        strength = max(abs(phase(a * d * (b * c).conjugate())), lost)
        are_driven = all(self.driven_from[qubit] <= window.first for qubit in link.qubits)
        # What qubits do to each other on their way to a reset must not bind the whole chip.
        is_meant = are_driven if link.coupler is None else window.has_moved_coupler
        is_binding = strength > _STRONG and is_meant
        event = Event((window.first + window.last) // 2, link.qubits, kraus)
        if is_binding:
            if window.has_moved_coupler:
                self._require_alone(link, window)
            for qubit in link.qubits:
                self.driven_from[qubit] = min(self.driven_from[qubit], event.block)
        self.gates[link].append(Gate(event, window, strength, is_binding))

    def _require_alone(self, link: Link, window: Window) -> None:
        for other, gates in self.gates.items():
            if other != link and (shared := {*link.qubits} & {*other.qubits}) and gates:
                event, earlier, _, is_binding = gates[-1]
                if is_binding and earlier.has_moved_coupler and window.first < event.block:
                    raise NotSimulatedError(
                        f"the simulated chip cannot follow two gates on {self._names[min(shared)]} "
                        f"at once, as at {event.block * BLOCK_NS:.0f} ns"
                    )


def pair_channel(kraus: Matrix) -> Matrix:
    """(81, 81), acting on the first qubit's elements times the second's."""
    flat = kraus.reshape(len(kraus), -1)
    both = (flat.T @ flat.conj()).reshape((LEVELS,) * 8)
    return both.transpose(0, 4, 1, 5, 2, 6, 3, 7).reshape(SQUARE**2, SQUARE**2)


def _channels(unitaries: Matrix) -> Matrix:
    both = unitaries[:, :, None, :, None] * unitaries.conj()[:, None, :, None, :]
    return both.reshape(-1, SQUARE, SQUARE)
