"""Events -> linear maps on a register whose qubits come and go."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from enum import IntEnum
from math import ceil, prod, tau
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from labserver.machines.noisy.maps import Diagonal, Map, Mix, Sparse, Turn, ZTurn
from labserver.machines.noisy.propagators import Propagator, relaxation
from labserver.machines.noisy.timeline import (
    Coherence,
    Couplings,
    Drive,
    Event,
    Interval,
    Phase,
    Scattering,
    Twist,
)
from labserver.qnn.machine import TooLargeError
from labserver.quantum.algebra import Real

_IDLE_SLICE_NS = 41.0
_SHARED_SLICE_NS = 10.1
"""Two qubits that are driven at once take turns, this often. It costs about 1e-3 in accuracy."""
_UNCHANGED = np.eye(4)
_MOST_ELEMENTS = 2**16
MOST_IN_A_PROGRAM = 2**23
TOO_LARGE = "too wide or too deep to simulate with noise"


class Form(IntEnum):
    """How many of a qubit's four elements the register holds."""

    ABSENT = 1
    CLASSICAL = 2
    QUANTUM = 4


Forms: TypeAlias = Mapping[str, Form]
_ELEMENTS = {Form.ABSENT: [0], Form.CLASSICAL: [0, 3], Form.QUANTUM: [0, 1, 2, 3]}


def phase_rates(event: Interval | Phase) -> dict[tuple[str, ...], float]:
    """What each group of qubits gains when all are excited: radians, or radians a nanosecond."""
    if isinstance(event, Phase):
        return {event.qubits: event.phase_rad}
    return {pair: -tau * 1e-3 * mhz for pair, mhz in event.zz_mhz.items() if mhz}


class Builder:
    """Maps on single qubits are multiplied up, and join the program when one on several is due."""

    def __init__(self, coherence: Mapping[str, Coherence], start: Forms) -> None:
        self._coherence, self._order = coherence, list(coherence).index
        self.forms = {qubit: start[qubit] for qubit in sorted(start, key=self._order)}
        self.maps: list[Map] = []
        self.largest: int = prod(start.values())
        self.total = 0
        self._waiting: dict[str, Real] = {}
        self._open: dict[str, tuple[int, Turn]] = {}
        """A qubit's last turn and its place, while no later map has involved the qubit."""

    def reform(self, qubit: str, form: Form) -> None:
        old = self.forms.get(qubit, Form.ABSENT)
        if form == old:
            return
        kept = np.eye(4)[_ELEMENTS[form]] if form != Form.ABSENT else np.array([[1.0, 0, 0, 1]])
        self._mix(qubit, kept[:, _ELEMENTS[old]])
        forms = self.forms | {qubit: form}
        self.forms = {q: forms[q] for q in sorted(forms, key=self._order) if forms[q] > Form.ABSENT}

    def add(self, event: Event) -> None:
        match event:
            case Phase():
                self._diagonal(phase_rates(event))
            case Twist():
                self._twist(event)
            case Scattering():
                self._scatter(event)
            case Interval():
                self._interval(event)

    def flush(self, involved: Collection[str] | None = None) -> None:
        """Add the pending maps of the `involved` qubits. Others can wait, unless they resize."""
        held = {q: int(form) for q, form in self.forms.items()}
        held |= {qubit: len(matrix.T) for qubit, matrix in self._waiting.items()}
        growth = {qubit: len(matrix) / held[qubit] for qubit, matrix in self._waiting.items()}
        due = [q for q in growth if involved is None or q in involved or growth[q] != 1]
        for qubit in sorted(due, key=lambda q: (growth[q], q)):
            matrix = self._waiting.pop(qubit)
            place, turn = self._open.pop(qubit, (0, None))
            if turn and matrix.shape == _UNCHANGED.shape:
                self.maps[place] = replace(turn, last=matrix)
                continue
            before = prod(size for q, size in held.items() if self._order(q) < self._order(qubit))
            self.maps.append(Mix(matrix, before))
            held[qubit] = len(matrix)
        for qubit in [*self._open] if involved is None else involved:
            self._open.pop(qubit, None)
        self.largest = max(self.largest, prod(held.values()))
        self.total += prod(held.values())
        if self.largest > _MOST_ELEMENTS or self.total > MOST_IN_A_PROGRAM:
            raise TooLargeError(TOO_LARGE)

    def _interval(self, event: Interval) -> None:
        for drive in event.drives:
            self.reform(drive.qubit, Form.QUANTUM)
        if len(event.drives) > 1:
            slices = 2 * ceil(event.duration_ns / (2 * _SHARED_SLICE_NS))
        else:
            slices = ceil(event.duration_ns / _IDLE_SLICE_NS)
        for index in range(slices):
            slice_ns = event.duration_ns / slices
            drives = tuple(
                drive._replace(elapsed_ns=drive.elapsed_ns + index * slice_ns)
                for drive in event.drives[:: (-1) ** index]
            )
            self._slice(replace(event, duration_ns=slice_ns, drives=drives))

    def _slice(self, interval: Interval) -> None:
        driven = {drive.qubit for drive in interval.drives}
        idle = self.forms.keys() - driven - interval.unprepared
        self._relax(idle, interval.duration_ns / 2)
        rates = phase_rates(interval).items()
        self._diagonal({q: rate * interval.duration_ns for q, rate in rates if not driven & {*q}})
        # Each of two driven qubits sees the other stand still, and takes half of their ZZ.
        shares = {pair: mhz / (1 + (driven >= {*pair})) for pair, mhz in interval.zz_mhz.items()}
        for drive in interval.drives:
            self._turn(drive, interval.duration_ns, shares)
        self._relax(idle, interval.duration_ns / 2)

    def _relax(self, qubits: Iterable[str], duration_ns: float) -> None:
        for qubit in qubits:
            elements = _ELEMENTS[self.forms[qubit]]
            self._mix(qubit, relaxation(self._coherence[qubit], duration_ns)[elements][:, elements])

    def _mix(self, qubit: str, matrix: Real) -> None:
        self._waiting[qubit] = matrix @ self._waiting[qubit] if qubit in self._waiting else matrix

    def _diagonal(self, phases_rad: Mapping[tuple[str, ...], float]) -> None:
        acting = [
            qubits
            for qubits in phases_rad
            if self.forms.keys() >= {*qubits} and Form.QUANTUM in map(self.forms.get, qubits)
        ]
        if acting:
            self.flush({qubit for qubits in acting for qubit in qubits})
            excited = _excitations(self.forms)
            left, right = np.sum(
                [phases_rad[g] * np.prod([excited[q] for q in g], axis=0) for g in acting], axis=0
            )
            self.maps.append(Diagonal(np.exp(1j * (left - right))))

    def _twist(self, event: Twist) -> None:
        """A qubit without coherences does not feel it."""
        if self.forms.get(event.qubit) == Form.QUANTUM:
            self.flush({event.qubit})
            row, column = _excitations(self.forms)[event.qubit].astype(int)
            self.maps.append(ZTurn(row - column, event.angle))

    def _scatter(self, event: Scattering) -> None:
        """An excitation that passes to an absent qubit is lost."""
        self.flush()
        excited, size = _excitations(self.forms), prod(self.forms.values())
        masks = {qubit: 1 << place for place, qubit in enumerate(reversed(event.qubits))}
        states = np.zeros((2, size), dtype=int)
        for qubit in masks.keys() & excited.keys():
            states += masks[qubit] * excited[qubit].astype(int)
        matrix, elements = csr_array((size, size), dtype=complex), np.arange(size)
        for flips, amplitudes in event.transitions:
            # Every form has a power of two of elements, and a flip reverses their order.
            moved = 0
            for qubit, form in self.forms.items():
                moved = moved * form + (form - 1) * bool(flips & masks.get(qubit, 0))
            weights = amplitudes[states[0]] * amplitudes[states[1]].conj()
            matrix = matrix + csr_array((weights, (elements ^ moved, elements)), shape=matrix.shape)
        self.maps.append(Sparse(matrix))

    def _turn(self, drive: Drive, duration_ns: float, zz_mhz: Couplings) -> None:
        coupled = (q for pair, mhz in zz_mhz.items() if mhz and drive.qubit in pair for q in pair)
        first = _UNCHANGED
        if self._waiting.get(drive.qubit, first).shape == first.shape:
            first = self._waiting.pop(drive.qubit, first)
        self.flush({drive.qubit, *coupled})
        others = {qubit: form for qubit, form in self.forms.items() if qubit != drive.qubit}
        detunings = np.zeros((2, prod(others.values())))
        for other, excited in _excitations(others).items():
            mhz = zz_mhz.get((other, drive.qubit), 0) + zz_mhz.get((drive.qubit, other), 0)
            detunings += tau * 1e-3 * mhz * excited
        kinds, blocks = np.unique(detunings.T.round(12), axis=0, return_inverse=True)
        span_ns = round(drive.elapsed_ns, 9), round(drive.elapsed_ns + duration_ns, 9)
        propagator = Propagator(
            drive.pulse, span_ns, self._coherence[drive.qubit], tuple(map(tuple, kinds.tolist()))
        )
        before = prod(f for q, f in others.items() if self._order(q) < self._order(drive.qubit))
        turn = Turn(propagator, drive.angle, blocks.reshape(before, -1), first, _UNCHANGED)
        self._open[drive.qubit] = len(self.maps), turn
        self.maps.append(turn)


def _excitations(forms: Forms) -> dict[str, Real]:
    """For each qubit, (2, elements): its bit in each element's row, and in its column."""
    digits = np.indices(tuple(forms.values())).reshape(len(forms), prod(forms.values()))
    return {
        qubit: np.array(np.divmod(np.take(_ELEMENTS[form], digit), 2), dtype=float)
        for (qubit, form), digit in zip(forms.items(), digits, strict=True)
    }
