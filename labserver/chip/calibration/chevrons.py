"""Two qubits trading an excitation during a flux pulse, against its height and length."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import pi
from typing import Any

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import CompiledCircuit, Experiment, on_grid
from labserver.chip.calibration.report import EXCITED, Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.chevron import Chevron
from labserver.chip.fitting.chevron import chevron as fit_chevron
from labserver.chip.fitting.values import Data, Value, require
from labserver.quantum.algebra import Real
from sequences.calibration import Path
from sequences.circuits import CPhase, FluxStep, Rotation
from sequences.device import Gate
from sequences.grid import snapped

_SHOTS = 600
_FINE_SHOTS = 5000
_WORST_LEAKAGE = 0.1
_SWAP_STAGES = "No filter", "Predistorted"
_GATE_CHEVRON = "|11> against |20>"


@dataclass(frozen=True)
class _Exchange:
    excited: Sequence[str]
    watched: str
    """The qubit that gives up its excitation."""
    moves: str
    to_ghz: float
    edge_ns: float
    gate: Gate | None = None
    """The gate, if one is played with all its other pulses."""

    def height_v(self, setup: Setup, offset_ghz: float) -> float:
        return setup.height_v(self.moves, self.to_ghz + offset_ghz)

    def measure(
        self, experiment: Experiment, offsets_ghz: Real, durations_ns: Real, shots: int
    ) -> Data:
        circuits = [
            self._compile(experiment, self.height_v(experiment, offset_ghz), duration_ns)
            for offset_ghz in offsets_ghz
            for duration_ns in durations_ns.tolist()
        ]
        return experiment.excited(circuits, shots)

    def _compile(
        self, experiment: Experiment, height_v: float, duration_ns: float
    ) -> CompiledCircuit:
        start = [Rotation(qubit, pi) for qubit in self.excited]
        if self.gate is None:
            step = FluxStep(self.moves, height_v, duration_ns, self.edge_ns)
            return experiment.compile([*start, step], self.watched)
        path = "gates", self.gate.name
        pulse: dict[Path, float] = {
            (*path, "height_v"): height_v,
            (*path, "duration_ns"): duration_ns,
        }
        tried = experiment.adjusted(pulse | _aside(experiment, self.gate))
        return tried.compile([*start, CPhase(self.gate.qubits)], self.watched)

    def draw(self, data: Dataset, title: str, setup: Setup, report: Report) -> Data:
        heights_v = np.array([self.height_v(setup, offset) for offset in data["offsets_ghz"]])
        report.heat_map(
            title,
            ("Pulse length (ns)", data["durations_ns"]),
            (f"{self.moves} pulse height (V)", heights_v),
            (f"{EXCITED} of {self.watched}", data.curve(title).y.reshape(len(heights_v), -1)),
        )
        return data.curve(title)


def acquire_swap(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """|10> and |01>, with and without predistortion: Pan et al.'s Fig. S5. It changes nothing."""
    pair, exchange = experiment.only(*target.qubits), _swap_exchange(experiment, target)
    data["offsets_ghz"] = offsets_ghz = np.linspace(-0.03, 0.03, 13)
    data["durations_ns"] = durations_ns = np.arange(4, 161, 12.0)
    bare = pair.adjusted({("qubits", exchange.moves, "settling", "overshoot"): 0.0})
    for title, each in zip(_SWAP_STAGES, (bare, pair), strict=True):
        data[title] = exchange.measure(each, offsets_ghz, durations_ns, _SHOTS)


def fit_swap(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    offsets_ghz, durations_ns = data["offsets_ghz"], data["durations_ns"]
    exchange = _swap_exchange(setup, target)
    bare, filtered = (exchange.draw(data, title, setup, report) for title in _SWAP_STAGES)
    chevron = fit_chevron(offsets_ghz, durations_ns, filtered, 0)
    period_ns, error_ns = chevron.period_ns
    report.note("coupling_mhz", Value(500 / period_ns, 500 * error_ns / period_ns**2))
    noise = float(filtered.error.mean() / np.sqrt(2 * len(filtered.y)))
    ideal = chevron.crossed(offsets_ghz, durations_ns)
    for name, (y, _) in (("misfit_without_filter", bare), ("misfit_with_filter", filtered)):
        scaled = np.polynomial.Polynomial.fit(ideal, y, 1)
        report.note(name, Value(float(np.std(y - scaled(ideal))), noise))
    require(chevron.misfit < 0.08, f"the predistorted chevron is skewed: rms {chevron.misfit:.2f}")


def _swap_exchange(setup: Setup, target: RoutineTarget) -> _Exchange:
    low, high = sorted(target.qubits, key=setup.tuned.frequency_ghz.__getitem__)
    return _Exchange([high], high, high, setup.tuned.frequency_ghz[low], 0)


def acquire_gate(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    """The height at which |11> meets |20>, and the length after which it is all back."""
    designed, exchange = _gate(experiment, target), _gate_exchange(experiment, target)
    known_ns = experiment.calibration.gates[designed.name].duration_ns
    data["offsets_ghz"] = offsets_ghz = np.linspace(-1, 1, 7) / known_ns
    durations_ns = on_grid(np.linspace(max(designed.edge_ns, known_ns / 5), 1.6 * known_ns, 9))
    data["durations_ns"] = durations_ns
    data[_GATE_CHEVRON] = exchange.measure(experiment, offsets_ghz, durations_ns, _SHOTS)

    chevron = _gate_chevron(data, experiment, exchange, Report())
    centre, period, lag, _ = chevron
    data["return_ns"] = around_ns = on_grid(lag.value + period.value * np.linspace(0.8, 1.2, 7))
    data["return"] = exchange.measure(experiment, np.array([centre.value]), around_ns, _FINE_SHOTS)

    # Relaxation and readout errors are the same with a pulse of no height.
    duration, _ = _return(data, chevron, exchange, Report())
    idle = FluxStep(designed.moves, 0, duration.value, designed.edge_ns)
    start = [Rotation(qubit, pi) for qubit in target.qubits]
    circuit = experiment.compile([*start, idle], exchange.watched)
    data["idle"] = experiment.excited([circuit], 4 * _FINE_SHOTS)


def fit_gate(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    gate, exchange = _gate(setup, target), _gate_exchange(setup, target)
    name = gate.name
    report.changes.update(_aside(setup, gate))
    chevron = _gate_chevron(data, setup, exchange, report)
    centre = chevron.centre_ghz
    height_v = exchange.height_v(setup, centre.value)
    error_v = abs(exchange.height_v(setup, centre.value + centre.error) - height_v)
    report.adopt(("gates", name, "height_v"), Value(height_v, error_v), 6)
    duration, top = _return(data, chevron, exchange, report)
    report.adopt(("gates", name, "duration_ns"), duration, 1)
    (kept,), (spread,) = data["idle"]
    leakage = 1 - top.value / kept
    report.note("leakage", Value(leakage, float(np.hypot(top.error, spread) / kept)))
    require(leakage < _WORST_LEAKAGE, f"{leakage:.0%} of |11> does not come back")


def _gate(setup: Setup, target: RoutineTarget) -> Gate:
    return next(gate for gate in setup.device.gates if gate.qubits == target.qubits)


def _gate_exchange(setup: Setup, target: RoutineTarget) -> _Exchange:
    gate = _gate(setup, target)
    lower = min(gate.qubits, key=setup.device.during_ghz(gate).__getitem__)
    return _Exchange(target.qubits, lower, gate.moves, gate.to_ghz, gate.edge_ns, gate)


def _aside(setup: Setup, gate: Gate) -> dict[Path, Any]:
    """The heights of the other qubits' pulses. Their flux curves place them well enough."""
    heights_v = {
        qubit: round(setup.height_v(qubit, ghz), 6) for qubit, ghz in gate.aside_ghz.items()
    }
    return {("gates", gate.name, "aside_v"): heights_v}


def _gate_chevron(data: Dataset, setup: Setup, exchange: _Exchange, report: Report) -> Chevron:
    excited = exchange.draw(data, _GATE_CHEVRON, setup, report)
    return fit_chevron(data["offsets_ghz"], data["durations_ns"], excited, exchange.edge_ns / 2)


def _return(
    data: Dataset, chevron: Chevron, exchange: _Exchange, report: Report
) -> tuple[Value, Value]:
    """When |11> is back, and how much of it."""
    period_ns = chevron.period_ns.value

    def swing(duration_ns: Real, back_ns: float, top: float, depth: float) -> Real:
        return np.asarray(top - depth * np.sin(pi * (duration_ns - back_ns) / period_ns) ** 2)

    axes = report.axes(
        "The return to |11>", "Pulse length (ns)", f"{EXCITED} of {exchange.watched}"
    )
    guess = chevron.lag_ns.value + period_ns, 1, 1
    back, top, _ = axes.fit(swing, data["return_ns"], data.curve("return"), guess)
    return Value(snapped(back.value), back.error), top
