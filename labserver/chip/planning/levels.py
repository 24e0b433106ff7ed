"""From frequencies to the volts that should give them, before any is tuned."""

from collections import Counter
from math import copysign, pi
from typing import Any

import numpy as np

from labserver.chip.planning.budget import zz_ghz
from labserver.chip.planning.chip import Chip
from sequences.calibration import Calibration, Path
from sequences.device import Device, Gate
from sequences.grid import snapped

_PARKED_QUANTA = 0.42
"""The flux that parks a qubit, at about half of its top frequency."""


def loudest_tone_v(device: Device) -> float:
    """The loudest tone at which all the qubits of a working point can still be read together."""
    return 0.99 * device.limits.readout_v / tones_at_once(device)


def tones_at_once(device: Device) -> int:
    """The most qubits that one feed line may have to read together."""
    points = device.working_points.values()
    return max(max(Counter(device.qubits[q].feed_line for q in point).values()) for point in points)


def biased(qubit: str, ghz: float, device: Device, calibration: Calibration) -> dict[Path, Any]:
    """The changes that put a surveyed qubit at this frequency with no flux pulse."""
    known, path = calibration.qubits[qubit], ("qubits", qubit)
    flux = known.arc.flux_quanta(ghz, device.qubits[qubit].anharmonicity_mhz)
    if (survey := known.survey) is None:
        return {(*path, "spectrum", "sweet_spot_v"): round(-flux * known.arc.period_v, 6)}
    # Its sign tells later which way to pulse, so it must not be zero.
    to_top_v = survey.polarity * copysign(max(flux, 1e-6), survey.sweet_spot_v)
    tone_v = known.readout.amplitude_v
    if survey.punch_out_v:
        # The critical photon number grows as the square of the distance from the resonator.
        bare_ghz = survey.bare_resonator_ghz
        tone_v = survey.punch_out_v / 2 * (bare_ghz - ghz) / (bare_ghz - known.arc.max_ghz)
    return {
        (*path, "readout", "amplitude_v"): round(min(tone_v, loudest_tone_v(device)), 4),
        (*path, "bias_v"): round(survey.bias_v(flux), 4),
        (*path, "spectrum", "sweet_spot_v"): round(to_top_v * known.arc.period_v, 7),
        (*path, "readout", "frequency_ghz"): round(float(survey.resonator_ghz(ghz)), 6),
    }


def out_of_the_way(qubit: str, device: Device, calibration: Calibration) -> dict[Path, Any]:
    """The bias that takes a qubit far below all others, if its survey has come that far."""
    if (survey := calibration.qubits[qubit].survey) is None:
        return {}
    limit_v = device.limits.bias_v
    bias_v = float(np.clip(survey.bias_v(_PARKED_QUANTA), -limit_v, limit_v))
    return {("qubits", qubit, "bias_v"): round(bias_v, 4)}


def first_settings(device: Device, calibration: Calibration) -> dict[Path, Any]:
    """Biases, flux levels and gates for the planned frequencies, as the flux curves predict."""
    chip = Chip.of(device, calibration)
    device, changes = chip.device, dict[Path, Any]()
    for name in device.qubits:
        if name not in chip.qubits:
            changes |= out_of_the_way(name, device, calibration)
            continue
        home_ghz, qubit = device.working_points[device.home(name)][name], chip.qubits[name]
        changes |= biased(name, home_ghz, device, calibration)
        rate_per_ns = float(qubit.dephasing_per_ns(np.array(home_ghz))) + 0.5 / qubit.t1_ns
        changes["qubits", name, "t2_us"] = round(1e-3 / rate_per_ns, 2)
    calibration = calibration.updated(changes)

    def level_v(qubit: str, ghz: float) -> float:
        if qubit not in chip.qubits:
            return 0.0
        alpha_mhz = device.qubits[qubit].anharmonicity_mhz
        return round(calibration.qubits[qubit].arc.level_v(ghz, alpha_mhz), 6)

    for name, point in device.working_points.items():
        path = "working_points", name
        levels_v = {q: level_v(q, device.resting_ghz(q, name)) for q in device.qubits}
        changes[*path, "flux_v"], changes[*path, "frequency_ghz"] = levels_v, dict(point)
        changes[*path, "resets"] = {}
        changes[*path, "zz_mhz"] = {
            f"{a}-{b}": round(1e3 * float(zz_ghz(chip, a, b, np.array(point[a] - point[b]))), 3)
            for a, b in device.coupled_pairs(name)
            if {a, b} <= chip.qubits.keys()
        }
    for gate in device.gates:
        point = device.working_points[gate.working_point]
        heights_v = {
            qubit: round(level_v(qubit, ghz) - level_v(qubit, point[qubit]), 6)
            for qubit, ghz in ({gate.moves: gate.to_ghz} | gate.aside_ghz).items()
        }
        changes["gates", gate.name] = {
            "height_v": heights_v.pop(gate.moves),
            "aside_v": heights_v,
            "duration_ns": _duration_ns(chip, gate, calibration),
            "conditional_phase_rad": round(pi, 4),
            "phases_rad": dict.fromkeys(point, 0.0),
        }
    return changes


def _duration_ns(chip: Chip, gate: Gate, calibration: Calibration) -> float:
    if not (chip.qubits.keys() >= set(gate.qubits) and calibration.coupling_mhz(*gate.qubits)):
        return calibration.gates[gate.name].duration_ns
    return snapped(chip.cycle_ns(*gate.qubits) + gate.edge_ns)
