"""A timeline -> the linear maps that play it, on no more of the density matrix than matters.

A qubit that has not been driven is in |0>. One that will not be driven again acts on the others
through its populations alone, and once it no longer does that it is traced out.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Self

import numpy as np

from labserver.machines.noisy.builder import Builder, Form, Forms, phase_rates
from labserver.machines.noisy.maps import Angles, Map, Trained
from labserver.machines.noisy.timeline import Coherence, Event, Interval, Scattering, Twist
from labserver.pausing import check_in
from labserver.quantum.algebra import Complex, Real


@dataclass(frozen=True)
class Program:
    maps: tuple[Map, ...]
    elements: int
    """The most elements that the register holds at once."""
    total: int
    """The register's size, summed over the maps on several qubits. It bounds their memory."""

    @property
    def taped(self) -> int:
        """The most elements that `pull_back` keeps for one input."""
        return self.elements * sum(isinstance(each, Trained) for each in self.maps)

    @classmethod
    def of(
        cls, events: Sequence[Event], coherence: Mapping[str, Coherence], start: Forms, end: Forms
    ) -> Self:
        """Qubits take the order of `coherence`. Those not in `start` begin in |0>."""
        driven, needed = lifetimes(events, end)
        builder = Builder(coherence, start)
        for index, event in enumerate(events):
            check_in()
            for qubit, form in builder.forms.items():
                if needed.get(qubit, -1) < index:
                    builder.reform(qubit, Form.ABSENT)
                elif driven.get(qubit, -1) < index:
                    builder.reform(qubit, min(form, Form.CLASSICAL))
            builder.add(event)
        for qubit in {*builder.forms, *end}:
            builder.reform(qubit, end.get(qubit, Form.ABSENT))
        builder.flush()
        return cls(tuple(builder.maps), builder.largest, builder.total)

    def run(self, register: Complex, radians: Real) -> Complex:
        angles = Angles(radians)
        for each in self.maps:
            check_in()
            register = each.apply(register, angles)
        return register

    def pull_back(
        self, register: Complex, covector: Complex, radians: Real
    ) -> tuple[Complex, Real]:
        """Takes the register at the start and the covector at the end.

        Returns the covector at the start, and the derivative by each angle.
        """
        tape, angles = [], Angles(radians)
        for each in self.maps:
            check_in()
            if isinstance(each, Trained):
                tape.append(register)
            register = each.apply(register, angles)
        gradient = np.zeros(radians.shape)
        for each in reversed(self.maps):
            check_in()
            if isinstance(each, Trained):
                covector, derivative = each.pull_back(tape.pop(), covector, angles)
                gradient[each.angle] += derivative
            else:
                covector = each.transposed(covector, angles)
        return covector, gradient


def lifetimes(events: Sequence[Event], end: Forms) -> tuple[dict[str, float], dict[str, float]]:
    """For each qubit, the last event that needs its coherences, and the last that needs it."""
    driven: dict[str, float] = {
        drive.qubit: index
        for index, event in enumerate(events)
        if isinstance(event, Interval)
        for drive in event.drives
    }
    driven |= {qubit: inf for qubit, form in end.items() if form == Form.QUANTUM}
    needed = driven | dict.fromkeys(end, inf)
    for index, event in enumerate(events):
        if isinstance(event, Twist):
            continue
        for qubits in [event.qubits] if isinstance(event, Scattering) else phase_rates(event):
            if any(driven.get(qubit, -1) >= index for qubit in qubits):
                needed |= {qubit: max(index, needed.get(qubit, -1)) for qubit in qubits}
    return driven, needed
