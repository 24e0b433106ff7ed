"""The error that a choice of frequencies causes, by perturbation theory on pairs of qubits.

Each term is an infidelity for a random product state. A frequency may be an array of candidates.
Errors of different edges are added without their phases, so no plan relies on two that cancel.
"""

from collections.abc import Collection, Iterator, Mapping
from math import pi, sqrt, tau
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from labserver.chip.planning.chip import Chip, Transmon
from labserver.quantum.algebra import Real
from sequences import resets
from sequences.calibration import Calibration
from sequences.device import Device, Gate

Frequencies: TypeAlias = Mapping[str, Real]
"""For every qubit, parked or not."""

_RISE_NS = 1.0
"""What the AWG adds to any edge."""
_TAIL_NS = 0.005
"""The area of what predistortion leaves behind a flux step, for a step of height one."""
_PULSE_WIDTH_GHZ = 0.05
_SPILL = 1e-3
"""What a drive pulse does to a neighbour that is within its width of a resonance."""
_SECOND_LEVEL_SHARE = 0.4
_COHERENT_WEIGHT = 6.0
"""Phases and swaps add up in amplitude over a layer, and so count for more than decay does."""
_LEAKAGE_WEIGHT = 3.0
_RESET_NS = 300.0


class Budget(NamedTuple):
    decay: Real | float = 0.0
    """The error from T1, and from the dephasing at these frequencies."""
    zz: Real | float = 0.0
    swaps: Real | float = 0.0
    """The error from an excitation that passes to a neighbour, in a flux edge or a drive pulse."""
    leakage: Real | float = 0.0
    """The error from leakage to |2> in a flux edge."""
    tails: Real | float = 0.0
    """The phase that the tail of a tall flux pulse leaves."""

    @classmethod
    def sum(cls, parts: Iterator[Self] | Collection[Self]) -> Self:
        return cls(*map(sum, zip(*parts, strict=True)))

    @property
    def total(self) -> Real | float:
        return self.decay + self.zz + self.swaps + self.leakage + self.tails

    @property
    def cost(self) -> Real:
        """The weighted error that the planner minimises."""
        coherent = self.zz + self.swaps + self.tails
        return np.asarray(self.decay + _COHERENT_WEIGHT * coherent + _LEAKAGE_WEIGHT * self.leakage)


def budget_of(gate: Gate, device: Device, calibration: Calibration) -> Budget:
    """The error of a gate and a rotation before it, for all the qubits of its working point."""
    chip = Chip.of(device, calibration)
    planned = next(each for each in chip.device.gates if each.name == gate.name)
    rest = {q: np.array(chip.device.resting_ghz(q, gate.working_point)) for q in chip.qubits}
    during = rest | {q: np.array(ghz) for q, ghz in chip.device.during_ghz(planned).items()}
    parts = (
        at_rest(chip, gate.working_point, rest),
        of_gate(chip, gate, rest, during, np.array(planned.edge_ns)),
    )
    return Budget(*map(float, Budget.sum(parts)))


def at_rest(chip: Chip, point: str, rest: Frequencies) -> Budget:
    """The error of resting at a working point for as long as one rotation takes."""
    duration_ns, members = chip.device.timing.pulse_ns, chip.device.working_points[point]
    parts = list(_decays(chip, members, rest, duration_ns))
    for a, b, transitions in _pairs(chip, members):
        detuning = rest[a] - rest[b]
        spill = sum(np.exp(-(((detuning - t.at_ghz) / _PULSE_WIDTH_GHZ) ** 2)) for t in transitions)
        zz = _phase_error(zz_ghz(chip, a, b, detuning), duration_ns)
        parts.append(Budget(zz=zz, swaps=_SPILL * spill))
    return Budget.sum(parts)


def of_gate(
    chip: Chip, gate: Gate, rest: Frequencies, during: Frequencies, edge_ns: Real
) -> Budget:
    members = chip.device.working_points[gate.working_point]
    duration_ns = chip.cycle_ns(*gate.qubits) + 2 * edge_ns
    parts = [*_decays(chip, members, during, duration_ns), *_tails(chip, members, rest, during)]
    for a, b, transitions in _pairs(chip, members):
        before, after = rest[a] - rest[b], during[a] - during[b]
        is_gate = {a, b} == set(gate.qubits)
        swap, *leaks = (t.jump(before, after, edge_ns) for t in transitions)
        if is_gate:
            parts.append(_in_second_level(chip, a, b, during))
            # The resonance that the gate ends on is the one that it wants.
            leaks = [
                np.where(np.abs(after - t.at_ghz) < 1e-3, t.missed(before, edge_ns), leak)
                for t, leak in zip(transitions[1:], leaks, strict=True)
            ]
        zz = 0.0 if is_gate else _phase_error(zz_ghz(chip, a, b, after), duration_ns)
        # There are two edges. Half of all states have one excitation to swap, and a quarter two.
        parts.append(Budget(zz=zz, swaps=swap, leakage=(leaks[0] + leaks[1]) / 2))
    return Budget.sum(parts)


def of_parking(chip: Chip, point: str, idle: Frequencies, rest: Frequencies) -> Budget:
    """The error of the edge on which the qubits that a point parks pass those that it holds."""
    edge_ns, parts = np.array(chip.device.timing.change_edge_ns), [Budget()]
    members = chip.device.working_points[point]
    for a, b, transitions in _pairs(chip, members):
        if a not in members or b not in members:
            swap, *leaks = (
                t.jump(idle[a] - idle[b], rest[a] - rest[b], edge_ns) for t in transitions
            )
            parts.append(Budget(swaps=swap / 2, leakage=(leaks[0] + leaks[1]) / 4))
    return Budget.sum(parts)


def of_reset(chip: Chip, qubit: str, point: str, rest: Frequencies) -> Budget:
    """What the others suffer while one qubit goes to its resonator and back."""
    members, there_ghz = chip.device.working_points[point], chip.qubits[qubit].reset_ghz
    during, edge_ns = {**rest, qubit: np.array(there_ghz)}, np.array(resets.EDGE_NS)
    parts = [Budget(), *_decays(chip, members.keys() - {qubit}, rest, _RESET_NS)]
    for a, b, transitions in _pairs(chip, members):
        if qubit in (a, b):
            before, after = rest[a] - rest[b], during[a] - during[b]
            swap, *leaks = (t.jump(before, after, edge_ns) for t in transitions)
            # It comes back empty, so only the way down can leak.
            parts.append(Budget(swaps=swap, leakage=(leaks[0] + leaks[1]) / 4))
    return Budget.sum(parts)


def zz_ghz(chip: Chip, a: str, b: str, detuning: Real) -> Real:
    """How far exciting one qubit raises the other, when `a` is this far above `b`."""
    _, both_on_a, both_on_b = _transitions(chip, a, b)
    return both_on_b.push_ghz(detuning) - both_on_a.push_ghz(detuning)


class _Transition(NamedTuple):
    """An avoided crossing of two qubits' levels."""

    at_ghz: float
    """The detuning of the first qubit from the second."""
    coupling_ghz: float

    def push_ghz(self, detuning: Real) -> Real:
        half = (detuning - self.at_ghz) / 2
        return np.asarray(np.copysign(np.hypot(half, self.coupling_ghz), half) - half)

    def jump(self, before: Real, after: Real, edge_ns: Real) -> Real:
        """The chance that an edge takes the pair across."""
        start, end = before - self.at_ghz, after - self.at_ghz
        span, time_ns = np.abs(end - start) + 1e-9, edge_ns + _RISE_NS
        # The Landau-Zener formula, at the speed of a cosine edge where it meets the resonance.
        place = np.clip(np.abs(start) / span, 0.01, 0.99)
        speed = pi * span / time_ns * np.sqrt(place * (1 - place))
        crossing = -np.expm1(-((tau * self.coupling_ghz) ** 2) / speed) * (start * end < 0)
        # A sudden change of the mixing angle, which a slow edge smooths away.
        turn = (self._mixing_rad(end) - self._mixing_rad(start)) ** 2
        nearest = np.minimum(np.abs(start), np.abs(end))
        slowness = time_ns**2 * nearest**2 * np.minimum(1, nearest / span)
        return np.asarray(crossing + turn / (1 + slowness) ** 2)

    def missed(self, before: Real, edge_ns: Real) -> Real:
        """What does not come back from a cycle on this resonance: the pair rested too near it."""
        start = before - self.at_ghz
        return np.asarray(self._mixing_rad(start) ** 2 / (1 + (edge_ns * start) ** 2))

    def _mixing_rad(self, distance_ghz: Real) -> Real:
        return np.arctan2(2 * self.coupling_ghz, np.abs(distance_ghz)) / 2


_Transitions: TypeAlias = tuple[_Transition, _Transition, _Transition]
"""|10> with |01>, |11> with |20>, and |11> with |02>."""


def _pairs(chip: Chip, members: Collection[str]) -> Iterator[tuple[str, str, _Transitions]]:
    """Each pair with a qubit at work. The other may be parked, and still be excited."""
    for a, b in chip.couplings_ghz:
        if a in members or b in members:
            yield a, b, _transitions(chip, a, b)


def _transitions(chip: Chip, a: str, b: str) -> _Transitions:
    coupling_ghz = chip.coupling_ghz(a, b)
    return (
        _Transition(0.0, coupling_ghz),
        _Transition(chip.qubits[a].alpha_ghz, sqrt(2) * coupling_ghz),
        _Transition(-chip.qubits[b].alpha_ghz, sqrt(2) * coupling_ghz),
    )


def _phase_error(zz: Real, duration_ns: Real | float) -> Real:
    return np.asarray(3 / 16 * (tau * zz * duration_ns) ** 2)


def _decays(
    chip: Chip, members: Collection[str], at: Frequencies, duration_ns: Real | float
) -> Iterator[Budget]:
    for name, qubit in _working(chip, members):
        yield Budget(decay=duration_ns / 3 * (1 / qubit.t1_ns + qubit.dephasing_per_ns(at[name])))


def _in_second_level(chip: Chip, a: str, b: str, during: Frequencies) -> Budget:
    """The upper qubit of a gate spends part of it in |2>, which dephases four times as fast."""
    first, second = (chip.qubits[name].dephasing_per_ns(during[name]) for name in (a, b))
    upper = np.where(during[a] > during[b], first, second)
    return Budget(decay=_SECOND_LEVEL_SHARE * chip.cycle_ns(a, b) * upper)


def _tails(
    chip: Chip, members: Collection[str], rest: Frequencies, during: Frequencies
) -> Iterator[Budget]:
    for name, qubit in _working(chip, members):
        step = qubit.flux_quanta(during[name]) - qubit.flux_quanta(rest[name])
        yield Budget(tails=(tau * _TAIL_NS * step * qubit.slope_ghz(rest[name])) ** 2 / 4)


def _working(chip: Chip, members: Collection[str]) -> Iterator[tuple[str, Transmon]]:
    return ((name, qubit) for name, qubit in chip.qubits.items() if name in members)
