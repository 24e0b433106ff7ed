"""A datasheet's chip in the standard rack: the station files, and the simulator's chip file."""

from copy import deepcopy
from math import acos, pi
from typing import Any

from labserver.lab.datasheet import PI_AREA_V_NS, Datasheet, DesignedQubit

_GAUSSIAN_AREA = 0.535
"""The area of a rotation's pulse, divided by its height and length."""
_MARKERS_PER_CHANNEL = 4
_FIRST_MARKER_CHANNEL = 7
_FLUX_CROSSTALK = 0.003


def wire_station(station: Any, sheet: Datasheet) -> None:
    """Change the paper's station file into one for this chip."""
    instruments = station["instruments"]
    source, place = instruments["bias_q1"], list(instruments).index("bias_q1")
    for name in [name for name in instruments if name.startswith("bias_")]:
        del instruments[name]
    for index, qubit in enumerate(sheet.qubits):
        address = source["address"].replace("bias-q1", _bias_host(qubit))
        instruments.insert(place + index, f"bias_{qubit.lower()}", entry := deepcopy(source))
        entry["address"] = address

    flux = instruments["flux"]["init"]
    flux["channels"] = {qubit: index for index, qubit in enumerate(sheet.qubits, 1)}
    flux["sources"] = {qubit: f"$bias_{qubit.lower()}" for qubit in sheet.qubits}
    flux["ramp"]["limit_v"] = sheet.bias_limit_v
    channels = sorted(set(sheet.drive_channels.values()))
    instruments["drive"]["init"]["channels"] = {f"XY{channel}": channel for channel in channels}
    instruments["switches"]["init"]["gates"] = _switches(sheet)
    if not _switches(sheet):
        del instruments["switches"]
    if sheet.jpa is None:
        del instruments["jpa_pump"], instruments["jpa_bias"]
        instruments["readout"]["type"] = "drivers.readout.Readout"
        for key in ("pump", "max_pump_dbm", "bias_source", "ramp"):
            del instruments["readout"]["init"][key]


def design_chip(chip: dict[str, Any], sheet: Datasheet) -> None:
    """Change the paper's chip file into one with this design. What a datasheet lacks is assumed."""
    chip["qubits"] = {name: _transmon(name, qubit, sheet) for name, qubit in sheet.qubits.items()}
    chip["couplings_mhz"] = sheet.couplings_mhz
    chip["drive_delay_ns"] = sheet.drive_delay_ns
    del chip["parked_below_ghz"]
    models = {h: model for h, model in chip["instruments"].items() if not h.startswith("bias-")}
    chip["instruments"] = models | {_bias_host(qubit): "GS200" for qubit in sheet.qubits}
    if (point := sheet.jpa) is None:
        del chip["readout"]["amplifier"]
        del chip["instruments"]["jpa-pump"], chip["instruments"]["jpa-bias"]
        return
    # A JPA that the datasheet's working point suits.
    jpa = chip["readout"]["amplifier"]
    flux = acos((point.pump_ghz / 2 / (top_ghz := 0.6 * point.pump_ghz)) ** 2) / pi
    jpa["max_ghz"], jpa["threshold_dbm"] = round(top_ghz, 3), point.pump_dbm + 1
    jpa["sweet_spot_v"] = round(point.bias_v - flux * jpa["bias_period_v"], 4)


def _transmon(name: str, qubit: DesignedQubit, sheet: Datasheet) -> dict[str, Any]:
    place, switch = list(sheet.qubits).index(name), _switches(sheet).get(name)
    neighbours = [other for pair in sheet.pairs if name in pair for other in pair if other != name]
    return {
        "max_ghz": qubit.max_ghz,
        "anharmonicity_mhz": qubit.anharmonicity_mhz,
        "t1_us": qubit.t1_us,
        "t2_us": qubit.t2_us or qubit.t1_us,
        "thermal_population": 0.015,
        "flux_noise": {"micro_quanta": 1.0},
        "drift_mhz_per_hour": 0,
        "resonator": _resonator(qubit),
        "drive": {
            "channel": sheet.drive_channels[name],
            "rabi_mhz_per_v": round(500 / (_GAUSSIAN_AREA * PI_AREA_V_NS)),
            **({"switch": switch, "switch_delay_ns": 22} if switch else {}),
        },
        "flux": {
            "channel": place + 1,
            "source": _bias_host(name),
            "quanta_per_v": round(1 / sheet.flux_period_v, 4),
            "bias_quanta_per_v": round(0.6 / sheet.bias_limit_v, 4),
            "offset_quanta": 0.0,
            "overshoot": 0.04,
            "settling_ns": 30,
            "crosstalk": dict.fromkeys(neighbours, _FLUX_CROSSTALK),
        },
    }


def _resonator(qubit: DesignedQubit) -> dict[str, float]:
    resonator_mhz, width_mhz = 1e3 * qubit.resonator_ghz, qubit.resonator_width_mhz
    resonator = {
        "frequency_ghz": qubit.resonator_ghz,
        "at_qubit_ghz": qubit.top_ghz,
        "coupling_mhz": round(min(max(0.1 * abs(resonator_mhz - 1e3 * qubit.top_ghz), 70), 150)),
        "q_internal": 100_000,
        "q_coupling": round(resonator_mhz / width_mhz) if width_mhz else 7000,
    }
    is_in_reach = qubit.resonator_ghz < qubit.top_ghz
    return resonator | ({"filter_width_ghz": 0.7, "thermal_photons": 0.002} if is_in_reach else {})


def _switches(sheet: Datasheet) -> dict[str, dict[str, int]]:
    """Only qubits that share a drive channel need one."""
    channels = sheet.drive_channels
    sharing = [q for q, channel in channels.items() if [*channels.values()].count(channel) > 1]
    return {
        qubit: {
            "channel": _FIRST_MARKER_CHANNEL + index // _MARKERS_PER_CHANNEL,
            "marker": 1 + index % _MARKERS_PER_CHANNEL,
        }
        for index, qubit in enumerate(sharing)
    }


def _bias_host(qubit: str) -> str:
    return f"bias-{qubit.lower()}"
