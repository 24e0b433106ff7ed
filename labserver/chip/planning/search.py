"""Searches for the plan of least cost.

Many plans are improved side by side. Each round tries random changes to every plan's resting
frequencies, and then to each gate by itself, since gates do not affect each other. The worse
plans are dropped as the steps shrink. Arrays are (plans, tries).
"""

from collections.abc import Iterator, Mapping
from typing import TypeAlias

import numpy as np

from labserver.chip.planning import budget, readout
from labserver.chip.planning.chip import Chip
from labserver.errors import LabError
from labserver.pausing import check_in
from labserver.quantum.algebra import Real
from sequences.calibration import Calibration, Plan
from sequences.device import Device, Gate

_Genes: TypeAlias = dict[str, Real]

_ROUNDS = 40
_TRIES = 24
_STEPS_GHZ = 0.5, 0.01
"""The size of a step in the first round, and in the last."""
_EDGES_NS = np.array([1.2, 2, 4, 6, 8])
_BELOW_TOP_GHZ = 0.012
_STEP_BELOW_TOP_GHZ = 0.03
"""A gate is tuned by trying pulses to either side."""
_LEAST_STEP_GHZ = 0.04
"""A qubit that would move less stays where it is."""
_BARRED, _COLLISION = 1e3, 10.0
_EDGE, _ORDER = " edge", " order"
"""A gate's other genes are its qubits' steps. No qubit's name has a space."""


def plan_frequencies(device: Device, calibration: Calibration, plans: int = 192) -> Plan:
    """The plan of least cost, the same every time. An unusable qubit keeps the device's values."""
    search = _Search(device, calibration, plans)
    for step_ghz, kept in zip(
        np.geomspace(*_STEPS_GHZ, _ROUNDS), np.geomspace(plans, 3, _ROUNDS), strict=True
    ):
        check_in()
        search.improve_gates(step_ghz)
        search.improve_rest(step_ghz / 2)
        search.keep(max(round(kept * 2), 1))
    search.keep(1)
    return search.best()


class _Search:
    def __init__(self, device: Device, calibration: Calibration, plans: int) -> None:
        chip, self._calibration = Chip.of(device, calibration), calibration
        self._chip, self._device, self._rng = chip, chip.device, np.random.default_rng(0)
        self._gates = [g for g in self._device.gates if chip.qubits.keys() >= set(g.qubits)]
        points = self._device.working_points.values()
        self._parked = [q for q in chip.qubits if any(q not in point for point in points)]
        self._rest: _Genes = {
            key: self._rng.uniform(qubit.lowest_ghz, qubit.max_ghz, (plans, 1))
            for name, qubit in chip.qubits.items()
            for key in [name, *[f"{name} parked"] * (name in self._parked)]
        }
        self._steps = [
            {gene: np.zeros((plans, 1)) for gene in (*self._members(gate), _EDGE, _ORDER)}
            for gate in self._gates
        ]

    def improve_rest(self, step_ghz: float) -> None:
        for _ in range(2):
            tried = {key: self._varied(old, step_ghz, 0.3) for key, old in self._rest.items()}
            self._rest = _least(tried, self._cost(tried))

    def improve_gates(self, step_ghz: float) -> None:
        for gate, steps in zip(self._gates, self._steps, strict=True):
            for scale_ghz in (_STEPS_GHZ[0], step_ghz):
                tried = {gene: self._varied(old, scale_ghz, 0.5) for gene, old in steps.items()}
                for gene, count in ((_EDGE, len(_EDGES_NS)), (_ORDER, 4)):
                    drawn = self._rng.integers(count, size=tried[gene].shape)
                    tried[gene] = np.where(tried[gene] == steps[gene], steps[gene], drawn)
                steps.update(_least(tried, self._gate_cost(gate, self._rest, tried)))

    def keep(self, count: int) -> None:
        best = np.argsort(self._cost(self._rest)[:, 0])[:count]
        self._rest, *self._steps = (
            {key: values[best] for key, values in genes.items()}
            for genes in (self._rest, *self._steps)
        )

    def best(self) -> Plan:
        if self._cost(self._rest).item() >= _BARRED:
            has_resets = any(qubit.reset_ghz for qubit in self._chip.qubits.values())
            resets = ", and each qubit to its resonator," if has_resets else ""
            raise LabError(
                f"no plan brings every gate's qubits together{resets} within their ranges"
            )
        self._rest = {key: np.round(values, 3) for key, values in self._rest.items()}
        idle = {name: self._idle(self._rest, name).item() for name in self._chip.qubits}
        gates = dict(zip((gate.name for gate in self._gates), self._steps, strict=True))
        return Plan(
            working_points={
                name: {qubit: round(idle.get(qubit, ghz), 3) for qubit, ghz in point.items()}
                for name, point in self._device.working_points.items()
            },
            parked_ghz={q: round(self._park(self._rest, q).item(), 3) for q in self._parked},
            gates=[
                self._written(gate, gates[gate.name]) if gate.name in gates else gate
                for gate in self._device.gates
            ],
        )

    def _written(self, gate: Gate, steps: _Genes) -> Gate:
        rest = self._resting(self._rest, gate.working_point)
        during = {q: ghz.item() for q, ghz in self._during(gate, rest, steps).items()}
        moved = {q: abs(during[q] - rest[q].item()) for q in self._members(gate)}
        moves = max(gate.qubits, key=moved.__getitem__)
        aside = {q: round(during[q], 4) for q in moved if moved[q] > 1e-6 and q != moves}
        return Gate(
            qubits=gate.qubits,
            working_point=gate.working_point,
            moves=moves,
            to_ghz=round(during[moves], 4),
            edge_ns=_EDGES_NS[int(steps[_EDGE].item())],
            aside_ghz=aside,
        )

    def _cost(self, genes: _Genes) -> Real:
        """The cost of every gate and a rotation for each, of readout, parking and resets."""
        idle = {name: self._idle(genes, name) for name in self._chip.qubits}
        costs = [
            self._gate_cost(g, genes, s) for g, s in zip(self._gates, self._steps, strict=True)
        ]
        costs += self._collisions(idle)
        for point in self._device.working_points:
            rest = self._resting(genes, point)
            rotations = 1 + sum(gate.working_point == point for gate in self._gates)
            costs.append(rotations * budget.at_rest(self._chip, point, rest).cost)
            costs += self._readout_costs(point, rest)
            costs.append(budget.of_parking(self._chip, point, idle, rest).cost)
            costs += [self._beyond_reach(q, idle[q], rest[q]) for q in self._parked]
            for name in self._device.working_points[point]:
                if name in rest and (there_ghz := self._chip.qubits[name].reset_ghz):
                    costs.append(budget.of_reset(self._chip, name, point, rest).cost)
                    costs.append(self._beyond_reach(name, rest[name], np.array(there_ghz)))
        return np.asarray(sum(costs))

    def _readout_costs(self, point: str, rest: budget.Frequencies) -> Iterator[Real]:
        """A resonator moves with its qubit, and must keep clear of the others that are read."""
        members = [qubit for qubit in self._device.working_points[point] if qubit in rest]
        for pair in readout.sharing_a_line(self._device, members):
            widths = readout.widths_apart(pair, rest[pair[0]], rest[pair[1]], self._calibration)
            yield readout.crosstalk_error(widths)

    def _collisions(self, idle: budget.Frequencies) -> Iterator[Real]:
        """A collision gives wrong counts, so no better gate makes up for it. It counts between
        working points too, since a reference record finds every qubit at its own frequency."""
        for pair in readout.sharing_a_line(self._device, idle):
            widths = readout.widths_apart(pair, idle[pair[0]], idle[pair[1]], self._calibration)
            yield _COLLISION * np.maximum(readout.COLLIDING_WIDTHS - widths, 0)

    def _gate_cost(self, gate: Gate, genes: _Genes, steps: _Genes) -> Real:
        rest = self._resting(genes, gate.working_point)
        during = self._during(gate, rest, steps)
        edge_ns = _EDGES_NS[steps[_EDGE].astype(int)]
        cost = budget.of_gate(self._chip, gate, rest, during, edge_ns).cost
        for name in self._members(gate):
            qubit = self._chip.qubits[name]
            above = np.maximum(during[name] - qubit.max_ghz + _STEP_BELOW_TOP_GHZ, 0)
            below = np.maximum(qubit.lowest_ghz - during[name], 0)
            cost = cost + _barred(above + below) * (during[name] != rest[name])
            cost += self._beyond_reach(name, rest[name], during[name])
        return cost

    def _beyond_reach(self, name: str, from_ghz: Real, to_ghz: Real) -> Real:
        qubit = self._chip.qubits[name]
        step = np.abs(qubit.flux_quanta(to_ghz) - qubit.flux_quanta(from_ghz))
        return _barred(step - qubit.reach_quanta)

    def _during(self, gate: Gate, rest: Mapping[str, Real], steps: _Genes) -> _Genes:
        """One qubit of the pair takes its own step, and the other meets it from above or below."""
        during = dict(rest) | {
            name: rest[name] + np.where(np.abs(steps[name]) < _LEAST_STEP_GHZ, 0, steps[name])
            for name in self._members(gate)
        }
        (a, b), (b_follows, a_is_above) = gate.qubits, np.divmod(steps[_ORDER], 2)
        alpha_a, alpha_b = (self._chip.qubits[name].alpha_ghz for name in gate.qubits)
        detuning = np.where(a_is_above, alpha_a, -alpha_b)
        return during | {
            a: np.where(b_follows, during[a], during[b] + detuning),
            b: np.where(b_follows, during[a] - detuning, during[b]),
        }

    def _resting(self, genes: _Genes, point: str) -> _Genes:
        members = self._device.working_points[point]
        return {
            name: self._idle(genes, name) if name in members else self._park(genes, name)
            for name in self._chip.qubits
        }

    def _idle(self, genes: _Genes, name: str) -> Real:
        qubit = self._chip.qubits[name]
        return np.clip(genes[name], qubit.lowest_ghz, round(qubit.max_ghz - _BELOW_TOP_GHZ, 3))

    def _park(self, genes: _Genes, name: str) -> Real:
        qubit = self._chip.qubits[name]
        return np.minimum(genes[f"{name} parked"], qubit.max_ghz - _STEP_BELOW_TOP_GHZ)

    def _members(self, gate: Gate) -> list[str]:
        return [
            q for q in self._device.working_points[gate.working_point] if q in self._chip.qubits
        ]

    def _varied(self, old: Real, step: float, share: float) -> Real:
        """The first try is the old value. In the others, a share of the genes change."""
        shape = len(old), _TRIES
        changes = step * self._rng.standard_normal(shape) * (self._rng.random(shape) < share)
        changes[:, 0] = 0
        return np.asarray(old + changes)


def _least(tried: _Genes, costs: Real) -> _Genes:
    best = costs.argmin(axis=1, keepdims=True)
    return {key: np.take_along_axis(values, best, axis=1) for key, values in tried.items()}


def _barred(excess: Real) -> Real:
    """A penalty above the cost of any plan, which slopes towards what is allowed."""
    return np.where(excess > 0, _BARRED * (1 + 10 * excess), 0)
