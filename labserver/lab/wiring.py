"""A datasheet's chip in the standard rack: the station files, and the simulator's chip file.

The rack is the paper's, with as many more AWGs, DC sources and digitisers as the chip needs.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import count
from math import acos, pi
from typing import Any, NamedTuple

from ruamel.yaml.comments import CommentedMap

from labserver.lab.datasheet import PI_AREA_V_NS, Datasheet, DesignedCoupler, DesignedQubit

_GAUSSIAN_AREA = 0.535
"""The area of a rotation's pulse, divided by its height and length."""
_MARKERS_PER_CHANNEL = 4
_FIRST_MARKER_CHANNEL = 7
_CONTROL_CHANNELS, _DRIVE_CHANNELS = 8, 2
_START_MARKER = {"channel": 8, "marker": 2}
_START_DELAY_NS = 2000
"""From a trigger to a further control AWG's outputs. An assumption."""
_FLUX_CROSSTALK = 0.003
_BROADBAND_AMPLIFIER = {"transmission": 0.3, "noise_v": 0.0074}
"""In place of a JPA: 20 dB of gain, and two photons of noise in all."""


class _Channel(NamedTuple):
    unit: int
    """Which of the AWGs of its kind, from 1."""
    number: int


class _Cabling:
    """Which channel each line gets."""

    def __init__(self, sheet: Datasheet) -> None:
        free = _free_control_channels()
        lines = sorted(set(sheet.feed_lines.values()) - {""})
        self.more_readouts = {line: (next(free), next(free)) for line in lines}
        tunable = [name for name, qubit in sheet.qubits.items() if qubit.max_ghz]
        self.flux = {owner: next(free) for owner in (*tunable, *sheet.couplers)}
        self.followers = range(2, max(unit for unit, _ in self.flux.values()) + 1)
        self.drive = {
            qubit: _Channel(1 + index // _DRIVE_CHANNELS, 1 + index % _DRIVE_CHANNELS)
            if sheet.couplers
            else _Channel(1, sheet.drive_channels[qubit])
            for index, qubit in enumerate(sheet.qubits)
        }
        self.more_drives = range(2, max(unit for unit, _ in self.drive.values()) + 1)


def drive_line(qubit: str) -> str:
    """On a chip with couplers, each qubit has a line of its own."""
    return f"XY_{qubit}"


def instruments(station: Mapping[str, Any]) -> str:
    """A sentence that says which instruments a station file names."""
    kinds = Counter(
        entry["type"].rpartition(".")[2]
        for entry in station["instruments"].values()
        if "address" in entry or entry["type"].endswith("Digitiser")
    )
    *others, last = (
        f"{n} {'digitiser' + 's' * (n > 1) if kind.endswith('Digitiser') else kind}"
        for kind, n in kinds.items()
    )
    return f"It takes {', '.join(others)} and {last}."


def wire_station(station: Any, sheet: Datasheet) -> None:
    """Change the paper's station file into one for this chip."""
    entries, cabling = station["instruments"], _Cabling(sheet)
    source, place = entries["bias_q1"], list(entries).index("bias_q1")
    for name in [name for name in entries if name.startswith("bias_")]:
        del entries[name]
    for index, owner in enumerate(cabling.flux):
        entries.insert(place + index, _bias(owner), _at_host(source, "bias_q1", _bias(owner)))
    for awg, units in (("drive_awg", cabling.more_drives), ("control_awg", cabling.followers)):
        for unit in reversed(units):
            _insert_after(
                entries, awg, _nth(awg, unit), _at_host(entries[awg], awg, _nth(awg, unit))
            )
    _wire_drives(entries, sheet, cabling)
    _wire_flux(entries, sheet, cabling)
    if sheet.jpa is None:
        del entries["jpa_pump"], entries["jpa_bias"]
        entries["readout"]["type"] = "drivers.readout.Readout"
        for key in ("pump", "max_pump_dbm", "bias_source", "ramp"):
            del entries["readout"]["init"][key]
    for line, channels in cabling.more_readouts.items():
        _wire_readout(entries, line, *channels)


def _wire_drives(entries: Any, sheet: Datasheet, cabling: _Cabling) -> None:
    for unit in (*reversed(cabling.more_drives), 1):
        channels = {
            drive_line(qubit) if sheet.couplers else f"XY{channel.number}": channel.number
            for qubit, channel in sorted(cabling.drive.items(), key=lambda item: item[1])
            if channel.unit == unit
        }
        _wire_part(entries, "drive", unit, awg=f"${_nth('drive_awg', unit)}", channels=channels)
    entries["switches"]["init"]["gates"] = _switches(sheet)
    if not _switches(sheet):
        del entries["switches"]


def _wire_flux(entries: Any, sheet: Datasheet, cabling: _Cabling) -> None:
    entries["flux"]["init"]["ramp"]["limit_v"] = sheet.bias_limit_v
    for unit in (*reversed(cabling.followers), 1):
        awg = f"${_nth('control_awg', unit)}"
        channels = {owner: each.number for owner, each in cabling.flux.items() if each.unit == unit}
        sources = {owner: f"${_bias(owner)}" for owner in channels}
        _wire_part(entries, "flux", unit, awg=awg, channels=channels, sources=sources)
        if unit > 1:
            trigger = {"awg": "$control_awg", **_START_MARKER}
            init = {"awg": awg, "trigger": trigger, "delay_ns": _START_DELAY_NS}
            follower = {"type": "drivers.lines.FollowingAwg", "init": init}
            _insert_after(entries, "flux", _nth("follower", unit), _copy(follower))


def _wire_readout(entries: Any, line: str, i: _Channel, q: _Channel) -> None:
    digitiser, readout = _copy(entries["digitiser"]), _copy(entries["readout"])
    if "alazar" in entries:
        card = {"type": entries["alazar"]["type"], "init": {"system_id": ord(line) - ord("a") + 1}}
        entries.insert(list(entries).index("alazar"), f"alazar_{line}", _copy(card))
        digitiser["init"]["card"] = f"$alazar_{line}"
    else:
        digitiser["init"]["feed_line"] = line
    entries.insert(list(entries).index("digitiser"), f"digitiser_{line}", digitiser)
    readout["type"] = "drivers.readout.FurtherReadout"
    readout["init"].update(awg=f"${_nth('control_awg', i.unit)}", feed_line=line)
    readout["init"].update(i_channel=i.number, q_channel=q.number, digitiser=f"$digitiser_{line}")
    entries[f"readout_{line}"] = readout


def _wire_part(entries: Any, name: str, unit: int, **init: Any) -> None:
    """Give the template's part these arguments; or, for a further AWG, give them to a copy."""
    if unit > 1:
        _insert_after(entries, name, _nth(name, unit), _copy(entries[name]))
    entries[_nth(name, unit)]["init"].update({key: _copy(value) for key, value in init.items()})


def _insert_after(entries: Any, earlier: str, name: str, entry: Any) -> None:
    entries.insert(list(entries).index(earlier) + 1, name, entry)


def _at_host(entry: Any, old: str, new: str) -> Any:
    return _copy({**entry, "address": entry["address"].replace(_host(old), _host(new))})


def _copy(value: Any) -> Any:
    """A copy without comments, in which the innermost mappings take one line each."""
    if not isinstance(value, Mapping):
        return value
    copied = CommentedMap({key: _copy(item) for key, item in value.items()})
    if not any(isinstance(item, Mapping) for item in value.values()):
        copied.fa.set_flow_style()
    return copied


def design_chip(chip: dict[str, Any], sheet: Datasheet) -> None:
    """Change the paper's chip file into one with this design. What a datasheet lacks is assumed."""
    cabling = _Cabling(sheet)
    chip["qubits"] = {name: _transmon(name, q, sheet, cabling) for name, q in sheet.qubits.items()}
    chip["couplings_mhz"] = sheet.couplings_mhz
    chip["drive_delay_ns"] = sheet.drive_delay_ns
    del chip["parked_below_ghz"]
    models = {h: model for h, model in chip["instruments"].items() if not h.startswith("bias-")}
    chip["instruments"] = models | {_host(_bias(owner)): "GS200" for owner in cabling.flux}
    if sheet.couplers:
        _design_couplers(chip, sheet, cabling)
    if (point := sheet.jpa) is None:
        del chip["readout"]["amplifier"]
        del chip["instruments"]["jpa-pump"], chip["instruments"]["jpa-bias"]
        if cabling.more_readouts:
            _design_readouts(chip, cabling)
        return
    # A JPA that the datasheet's working point suits.
    jpa = chip["readout"]["amplifier"]
    flux = acos((point.pump_ghz / 2 / (top_ghz := 0.6 * point.pump_ghz)) ** 2) / pi
    jpa["max_ghz"], jpa["threshold_dbm"] = round(top_ghz, 3), point.pump_dbm + 1
    jpa["sweet_spot_v"] = round(point.bias_v - flux * jpa["bias_period_v"], 4)


def _design_couplers(chip: dict[str, Any], sheet: Datasheet, cabling: _Cabling) -> None:
    del chip["couplings_mhz"]
    chip["couplers"] = {
        name: _mode(name, coupler, sheet, cabling)
        | {"coupling_mhz": coupler.coupling_mhz, "direct_mhz": coupler.direct_mhz}
        for name, coupler in sheet.couplers.items()
    }
    for field, awg, units, marker, delay_ns in (
        ("drive", "drive-awg", cabling.more_drives, chip["drive_trigger"], sheet.drive_delay_ns),
        ("control", "control-awg", cabling.followers, _START_MARKER, _START_DELAY_NS),
    ):
        hosts = [_host(_nth(awg, unit)) for unit in units]
        chip["instruments"] |= dict.fromkeys(hosts, chip["instruments"][awg])
        chip[f"more_{field}_awgs"] = {
            h: {"trigger": {**marker}, "delay_ns": delay_ns} for h in hosts
        }


def _design_readouts(chip: dict[str, Any], cabling: _Cabling) -> None:
    chip["readout"] |= _BROADBAND_AMPLIFIER
    shared = {key: value for key, value in chip["readout"].items() if key != "trigger"}
    chip["more_readouts"] = {
        line: shared | _awg("control-awg", i) | {"i_channel": i.number, "q_channel": q.number}
        for line, (i, q) in cabling.more_readouts.items()
    }


def _transmon(
    name: str, qubit: DesignedQubit, sheet: Datasheet, cabling: _Cabling
) -> dict[str, Any]:
    switch, line = _switches(sheet).get(name), sheet.feed_lines[name]
    return _mode(name, qubit, sheet, cabling) | {
        "thermal_population": 0.015,
        "resonator": _resonator(qubit) | ({"line": line} if line else {}),
        "drive": {
            **_awg("drive-awg", cabling.drive[name]),
            "channel": cabling.drive[name].number,
            "rabi_mhz_per_v": round(500 / (_GAUSSIAN_AREA * PI_AREA_V_NS)),
            **({"switch": switch, "switch_delay_ns": 22} if switch else {}),
        },
    }


def _mode(
    name: str, design: DesignedQubit | DesignedCoupler, sheet: Datasheet, cabling: _Cabling
) -> dict[str, Any]:
    """What qubits and couplers have in common."""
    mode = design.model_dump(include={"max_ghz", "frequency_ghz"}, exclude_none=True) | {
        "anharmonicity_mhz": design.anharmonicity_mhz,
        "t1_us": design.t1_us,
        "t2_us": design.t2_us or design.t1_us,
        "drift_mhz_per_hour": 0,
    }
    if name not in cabling.flux:
        return mode
    return mode | {
        "flux_noise": {"micro_quanta": 1.0} | ({"kind": "slow"} if sheet.couplers else {}),
        "flux": {
            **_awg("control-awg", cabling.flux[name]),
            "channel": cabling.flux[name].number,
            "source": _host(_bias(name)),
            "quanta_per_v": round(1 / sheet.flux_period_v, 4),
            "bias_quanta_per_v": round(0.6 / sheet.bias_limit_v, 4),
            "offset_quanta": 0.0,
            "overshoot": 0.04,
            "settling_ns": 30,
            **({"slow_overshoot": 0.002, "slow_settling_ns": 400} if sheet.couplers else {}),
            "crosstalk": {o: _FLUX_CROSSTALK for o in cabling.flux if _are_near(name, o, sheet)},
        },
    }


def _are_near(first: str, second: str, sheet: Datasheet) -> bool:
    """Whether two flux lines meet at a qubit; or, without couplers, are those of a coupled pair."""
    if sheet.couplers:
        return first != second and not {*first.split("-")}.isdisjoint(second.split("-"))
    return (first, second) in sheet.pairs or (second, first) in sheet.pairs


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
    channels = {} if sheet.couplers else sheet.drive_channels
    sharing = [q for q, channel in channels.items() if [*channels.values()].count(channel) > 1]
    return {
        qubit: {
            "channel": _FIRST_MARKER_CHANNEL + index // _MARKERS_PER_CHANNEL,
            "marker": 1 + index % _MARKERS_PER_CHANNEL,
        }
        for index, qubit in enumerate(sharing)
    }


def _free_control_channels() -> Iterator[_Channel]:
    """The first AWG's last two carry the first feed line, and the markers."""
    for unit in count(1):
        last = _FIRST_MARKER_CHANNEL - 1 if unit == 1 else _CONTROL_CHANNELS
        yield from (_Channel(unit, number) for number in range(1, last + 1))


def _awg(first: str, channel: _Channel) -> dict[str, str]:
    return {"awg": _host(_nth(first, channel.unit))} if channel.unit > 1 else {}


def _nth(name: str, unit: int) -> str:
    return name if unit == 1 else f"{name}_{unit}"


def _bias(owner: str) -> str:
    return f"bias_{owner.lower().replace('-', '_to_')}"


def _host(name: str) -> str:
    return name.replace("_", "-")
