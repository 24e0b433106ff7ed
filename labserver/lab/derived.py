"""The device, and the calibration of guesses, that a datasheet stands for."""

from math import ceil, pi
from typing import Any

from labserver.chip.planning import first_settings, plan_frequencies
from labserver.chip.planning.lattice import idle_settings, plan_lattice
from labserver.lab.datasheet import PI_AREA_V_NS, Datasheet
from labserver.lab.guesses import GATE_NS, NOT_BROUGHT_UP
from sequences.calibration import Calibration, Path
from sequences.device import Device

_LIFETIMES_BETWEEN_SHOTS = 8
_REST_AFTER_RESET_US = 2
"""For the digitiser to finish its record and to arm again."""
_LO_BELOW_GHZ = 0.15
_QUICK_PLANS = 24


def derived(sheet: Datasheet) -> tuple[Device, Calibration]:
    """The device and its guesses, planned for the chip as designed. Bring-up plans them again."""
    device = _device(sheet)
    guesses = _guesses(sheet, device)
    if sheet.couplers:
        plan, settings = plan_lattice(device, guesses), idle_settings
    else:
        plan, settings = plan_frequencies(device, guesses, _QUICK_PLANS), first_settings
    device = guesses.model_copy(update={"plan": plan}).applied_to(device)
    unusable: dict[Path, str] = {
        ("qubits", qubit, "unusable"): NOT_BROUGHT_UP for qubit in device.qubits
    }
    return device, guesses.updated(settings(device, guesses)).updated(unusable)


def _device(sheet: Datasheet) -> Device:
    """The device with every qubit at its sweet spot, for the planner to start from."""
    points, low_ghz, high_ghz = sheet.points, min(sheet.resonators_ghz), max(sheet.resonators_ghz)
    longest_t1_us = max(qubit.t1_us for qubit in sheet.qubits.values())
    can_reset = all(qubit.can_reset for qubit in sheet.qubits.values())
    feed_lines = sheet.feed_lines
    return Device.model_validate(
        {
            "name": sheet.name,
            "qubits": {
                name: {
                    "drive_line": f"XY_{name}" if sheet.couplers else f"XY{channel}",
                    "anharmonicity_mhz": qubit.anharmonicity_mhz,
                    "can_reset": qubit.can_reset,
                    "has_flux_line": qubit.max_ghz is not None,
                    "feed_line": feed_lines[name],
                }
                for (name, qubit), channel in zip(
                    sheet.qubits.items(), sheet.drive_channels.values(), strict=True
                )
            },
            "buses": sheet.pairs,
            "planned": True,
            "working_points": {
                name: {qubit: sheet.qubits[qubit].top_ghz for qubit in qubits}
                for name, qubits in points.items()
            },
            "parking_ghz": round(min(qubit.top_ghz for qubit in sheet.qubits.values()) - 1, 3),
            "gates": [
                {
                    "qubits": pair,
                    "working_point": next(n for n, qs in points.items() if set(pair) <= set(qs)),
                    "moves": pair[0],
                    "to_ghz": sheet.qubits[pair[0]].max_ghz,
                    "edge_ns": 2,
                }
                for pair in sheet.pairs
                if not sheet.couplers
            ],
            "couplers": {
                name: coupler.model_dump(include={"anharmonicity_mhz", "direct_mhz"})
                for name, coupler in sheet.couplers.items()
            },
            "networks": sheet.networks,
            # Below all the resonators if the digitiser's band allows, so that no tone is at zero.
            "readout_lo_ghz": round(max(low_ghz - _LO_BELOW_GHZ, high_ghz - 0.38), 3),
            "timing": {
                "pulse_ns": sheet.pulse_ns,
                "switch_margin_ns": 5.2,
                "flux_margin_ns": 2,
                "change_edge_ns": 2,
                "lead_in_ns": 200,
                "readout_ns": 640,
                "repetition_us": max(50, 10 * ceil(_LIFETIMES_BETWEEN_SHOTS * longest_t1_us / 10)),
                "rest_after_reset_us": _REST_AFTER_RESET_US if can_reset else None,
            },
            "limits": {
                "drive_v": 0.25,
                "flux_v": 0.75,
                "readout_v": 0.75,
                "bias_v": sheet.bias_limit_v,
            },
        }
    )


def _flux_line(max_ghz: float | None, sheet: Datasheet) -> dict[str, Any]:
    """The guesses for a qubit or a coupler. A qubit with no top frequency has no flux line."""
    spectrum = {"max_ghz": max_ghz, "sweet_spot_v": 0, "period_v": sheet.flux_period_v}
    line = {"spectrum": spectrum, "settling": {"overshoot": 0, "time_ns": 30}}
    return {"bias_v": 0} | (line if max_ghz else {})


def _guesses(sheet: Datasheet, device: Device) -> Calibration:
    points = device.working_points
    return Calibration.model_validate(
        {
            "drive_delay_ns": sheet.drive_delay_ns,
            "amplifier": sheet.jpa,
            "couplings_mhz": sheet.couplings_mhz,
            "qubits": {
                name: {
                    **_flux_line(qubit.max_ghz, sheet),
                    "switch_delay_ns": 20,
                    "t1_us": qubit.t1_us,
                    "t2_us": qubit.t2_us or qubit.t1_us,
                    "readout": {
                        "frequency_ghz": qubit.resonator_ghz,
                        "amplitude_v": 0.05,
                        "ground_v": (0, 0),
                        "excited_v": (1, 0),
                        "p1_given_0": 0,
                        "p0_given_1": 0,
                        "width_mhz": qubit.resonator_width_mhz,
                    },
                }
                for name, qubit in sheet.qubits.items()
            },
            "couplers": {
                name: _flux_line(coupler.max_ghz, sheet) | {"coupling_mhz": coupler.coupling_mhz}
                for name, coupler in sheet.couplers.items()
            },
            "working_points": {
                name: {
                    "flux_v": dict.fromkeys(device.tunable_qubits, 0),
                    "frequency_ghz": point,
                    "pi_amplitude_v": dict.fromkeys(point, round(PI_AREA_V_NS / sheet.pulse_ns, 4)),
                    "zz_mhz": {},
                    "arrival_phases_rad": {
                        origin: {qubit: 0 for qubit in point if qubit in before}
                        for origin, before in points.items()
                        if origin != name
                    },
                }
                for name, point in points.items()
            },
            "gates": {
                gate.name: {
                    "height_v": 0,
                    "duration_ns": GATE_NS,
                    "conditional_phase_rad": pi,
                    "phases_rad": dict.fromkeys(gate.qubits, 0),
                }
                for gate in device.all_gates
            },
        }
    )
