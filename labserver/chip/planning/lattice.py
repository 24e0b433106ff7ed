"""The plan of a chip with couplers: where its qubits and couplers idle, and what collides."""

from dataclasses import replace
from itertools import combinations
from math import copysign, pi
from typing import Any

import numpy as np

from labserver.chip.planning import readout
from labserver.chip.planning.chip import lowest_ghz
from labserver.chip.planning.levels import biased
from labserver.chip.planning.pair import Pair, decay_per_ns
from labserver.quantum.algebra import Real
from sequences.calibration import Calibration, Path, Plan
from sequences.device import Device
from sequences.resets import in_use

COLLISION = "a frequency collision"
_DROPS_GHZ = np.arange(0.006, 0.4, 0.004)
"""How far below its sweet spot a qubit may idle. It must stay below, however the chip drifts."""
_DROP_ERROR = 0.004
"""At 1 GHz below. Flux noise grows with the slope, and so with the root of the drop."""
_GOOD_DETUNINGS = 0.36, 0.52
"""In anharmonicities. With less, a gate swaps the qubits; with more, it gathers little phase."""
_TWINS_GHZ = 0.012
"""Two neighbours of one qubit should be this far apart, or a drive on one reaches the other."""
_WORST_LOSS = 0.01
_STARTS = 40


def plan_lattice(device: Device, calibration: Calibration) -> Plan:
    """A seeded search that moves one tunable qubit at a time to its best frequency."""
    ((point, designed),) = device.working_points.items()
    choices = {qubit: _choices(qubit, device, calibration) for qubit in in_use(device, calibration)}
    costs = _pair_costs(choices, device, calibration)
    own = {
        qubit: _DROP_ERROR * np.sqrt(ghz[0] + _DROPS_GHZ[0] - ghz) for qubit, ghz in choices.items()
    }
    rng, found = np.random.default_rng(0), []

    def felt(qubit: str, chosen: dict[str, int]) -> Real:
        return sum((cost[:, chosen[other]] for other, cost in costs[qubit]), own[qubit])

    for start in range(_STARTS if device.tunable_qubits else 1):
        reach = start / _STARTS
        chosen = {qubit: int(rng.uniform(0, reach) * len(ghz)) for qubit, ghz in choices.items()}
        for heat in [*np.geomspace(3e-3, 2e-5, 25 * bool(start)).tolist(), 0, 0, 0]:
            for qubit in chosen:
                noise = heat * rng.gumbel(size=len(own[qubit]))
                chosen[qubit] = int((felt(qubit, chosen) - noise).argmin())
        found.append((sum((felt(q, chosen) + own[q])[i] for q, i in chosen.items()), start, chosen))
    planned = {qubit: round(float(choices[qubit][i]), 4) for qubit, i in min(found)[-1].items()}
    return Plan(working_points={point: designed | planned}, parked_ghz={}, gates=[])


def idle_settings(device: Device, calibration: Calibration) -> dict[Path, Any]:
    """The biases for the device's frequencies, and those at which the model has no ZZ."""
    ((point, planned),) = device.working_points.items()
    path, changes = ("working_points", point), dict[Path, Any]()
    frequencies_ghz = dict(calibration.working_points[point].frequency_ghz)
    usable = in_use(device, calibration)
    tunable = [qubit for qubit in device.tunable_qubits if qubit in usable]
    for qubit in tunable:
        changes |= biased(qubit, planned[qubit], device, calibration)
        frequencies_ghz[qubit] = planned[qubit]
    placed = calibration.updated({(*path, "frequency_ghz"): frequencies_ghz})
    for name, known in calibration.couplers.items():
        pair, qubits = Pair.of(name, device, placed), name.split("-")
        idle_ghz = pair.quiet_ghz() if set(qubits) <= set(usable) else pair.top_ghz
        changes |= coupler_biased(name, idle_ghz, device, calibration)
        for qubit in qubits if known.survey else ():
            # A tunable qubit's flux curve was measured with its couplers at their tops.
            was_ghz, ghz = (
                pair.top_ghz if qubit in tunable else pair.idle_ghz,
                frequencies_ghz[qubit],
            )
            frequencies_ghz[qubit] -= pair.coupling_ghz**2 * (
                1 / (idle_ghz - ghz) - 1 / (was_ghz - ghz)
            )
        untuned = {"height_v": 0, "conditional_phase_rad": round(pi, 4), "error": None}
        changes |= {("gates", name, field): value for field, value in untuned.items()}
    return changes | {
        (*path, "frequency_ghz"): {qubit: round(ghz, 6) for qubit, ghz in frequencies_ghz.items()},
        (*path, "flux_v"): dict.fromkeys(device.tunable_qubits, 0.0),
        (*path, "resets"): {},
        (*path, "zz_mhz"): {},
    }


def coupler_biased(
    name: str, ghz: float, device: Device, calibration: Calibration
) -> dict[Path, Any]:
    """The changes that hold a coupler at this frequency. One that is not found keeps its bias."""
    known, path = calibration.couplers[name], ("couplers", name)
    alpha_mhz = device.couplers[name].anharmonicity_mhz
    # Its sign tells later which way to pulse, so it must not be zero.
    flux = max(known.spectrum.flux_quanta(min(ghz, known.spectrum.max_ghz), alpha_mhz), 1e-6)
    if (survey := known.survey) is None:
        return {(*path, "spectrum", "sweet_spot_v"): round(-flux * known.spectrum.period_v, 7)}
    to_top_v = survey.polarity * copysign(flux, survey.sweet_spot_v) * known.spectrum.period_v
    return {
        (*path, "bias_v"): round(survey.bias_v(flux), 4),
        (*path, "spectrum", "sweet_spot_v"): round(to_top_v, 7),
    }


def collisions(device: Device, calibration: Calibration) -> dict[Path, str | None]:
    """Why each qubit or gate that collides cannot be used, under the settings for idling."""
    (tuned,) = (calibration.working_points[point] for point in device.working_points)
    ghz, usable, reasons = tuned.frequency_ghz, in_use(device, calibration), dict[Path, Any]()
    for first, second in readout.sharing_a_line(device, usable):
        widths = readout.widths_apart((first, second), ghz[first], ghz[second], calibration)
        if widths < readout.COLLIDING_WIDTHS and ("qubits", first, "unusable") not in reasons:
            reasons["qubits", second, "unusable"] = (
                f"{COLLISION}: its resonator is {widths:.1f} linewidths from that of {first}"
            )
    for gate in device.all_gates:
        (first, second), was = gate.qubits, calibration.gates[gate.name].unusable
        if {first, second} <= set(usable):
            pair = Pair.of(gate.name, device, calibration)
            found = replace(pair, idle_ghz=pair.quiet_ghz()).proposal(
                decay_per_ns(gate.name, calibration)
            )
            reason = (
                f"{COLLISION}: {first} and {second} are {1e3 * abs(ghz[first] - ghz[second]):.0f} "
                "MHz apart, where no pulse of their coupler makes a clean CZ"
            )
            other = None if was and was.startswith(COLLISION) else was
            is_clean = found and found.loss < _WORST_LOSS
            reasons["gates", gate.name, "unusable"] = other if is_clean else reason
    return reasons


def _choices(qubit: str, device: Device, calibration: Calibration) -> Real:
    known = calibration.qubits[qubit]
    if known.spectrum is None:
        return np.array([calibration.working_points[device.home(qubit)].frequency_ghz[qubit]])
    tried_ghz = np.floor(1e4 * known.spectrum.max_ghz) / 1e4 - _DROPS_GHZ
    return np.asarray(tried_ghz[tried_ghz >= lowest_ghz(known)])


def _pair_costs(
    choices: dict[str, Real], device: Device, calibration: Calibration
) -> dict[str, list[tuple[str, Real]]]:
    """For each qubit and each other that matters: a rough error, by the choices of the two."""
    costs: dict[str, list[tuple[str, Real]]] = {qubit: [] for qubit in choices}
    on_one_line = set(readout.sharing_a_line(device, choices))
    for first, second in combinations(choices, 2):
        a_ghz, b_ghz = choices[first][:, None], choices[second]
        gap_ghz, near = np.abs(a_ghz - b_ghz), device.neighbours(first)
        cost = np.zeros(gap_ghz.shape)
        if second in near:
            alpha_mhz = min(device.qubits[qubit].anharmonicity_mhz for qubit in (first, second))
            share = 1e3 * gap_ghz / alpha_mhz
            beyond = np.abs(share - np.clip(share, *_GOOD_DETUNINGS))
            cost += 0.05 * beyond
        elif not set(near).isdisjoint(device.neighbours(second)):
            cost += 5e-5 * np.maximum(1 - gap_ghz / _TWINS_GHZ, 0)
        if (first, second) in on_one_line:
            widths = readout.widths_apart((first, second), a_ghz, b_ghz, calibration)
            cost += readout.crosstalk_error(widths)
        if cost.any():
            costs[first].append((second, cost))
            costs[second].append((first, cost.T))
    return costs
