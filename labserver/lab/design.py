"""Which settings of device.yaml a calibration's values were measured under.

Each version records them. A value is stale once the device has other settings, and stays so until
a job measures it again, or someone edits it.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from labserver.store.calibrations import Design
from sequences.calibration import Calibration
from sequences.device import Device

_TUNED_WITHIN_GHZ = 0.003
"""A frequency that is further than this from the device's was tuned to another."""


class Stale(NamedTuple):
    setting: str
    was: Any
    now: Any
    routine: str
    """The routine that measures the value again."""
    is_direct: bool
    """False for a gate whose own settings stand, but one of whose qubits has been moved."""


class _Dependency(NamedTuple):
    value: str
    """A path in the calibration."""
    routine: str
    settings: dict[str, Any]
    """The settings, by their path in the device."""


def present(device: Device) -> Design:
    """The record of a calibration that was measured on this device."""
    return {each.value: each.settings for each in _dependencies(device)}


def presumed(calibration: Calibration, device: Device) -> Design:
    """For a calibration without a record, only its frequencies show what it was made for."""
    design = present(device)
    if calibration.plan:
        return design
    for name, point in calibration.working_points.items():
        for qubit, ghz in point.frequency_ghz.items():
            wanted_ghz = device.working_points.get(name, {}).get(qubit, ghz)
            if abs(wanted_ghz - ghz) > _TUNED_WITHIN_GHZ:
                value = f"working_points.{name}.frequency_ghz.{qubit}"
                design[value] = {f"working_points.{name}.{qubit}": round(ghz, 3)}
    return design


def carried(design: Design, old: dict[str, Any], new: dict[str, Any], device: Device) -> Design:
    """The record of the calibration `new`, which was made on this device from `old`."""
    return {
        value: design.get(value, settings) if _at(old, value) == _at(new, value) else settings
        for value, settings in present(device).items()
    }


def stale(design: Design, device: Device) -> Iterator[Stale]:
    for value, routine, settings in _dependencies(device):
        for setting, now in settings.items():
            if (was := design.get(value, {}).get(setting, now)) != now:
                is_direct = routine != "gate" or setting.startswith("gates.")
                yield Stale(setting, was, now, routine, is_direct)


def _dependencies(device: Device) -> Iterator[_Dependency]:
    timing = device.timing
    readout = {"readout_lo_ghz": device.readout_lo_ghz, "timing.readout_ns": timing.readout_ns}
    for qubit in device.qubits:
        yield _Dependency(f"qubits.{qubit}.readout.ground_v", "discriminator", readout)
    for name in device.working_points:
        yield from _of_working_point(device, name)
    for gate in device.gates:
        own = gate.model_dump(include={"working_point", "moves", "to_ghz", "edge_ns"})
        own["aside_ghz"] = gate.aside_ghz
        point = device.working_points[gate.working_point]
        settings = {f"gates.{gate.name}.{field}": value for field, value in own.items()}
        settings |= {f"working_points.{gate.working_point}.{q}": point[q] for q in gate.qubits}
        yield _Dependency(f"gates.{gate.name}.height_v", "gate", settings)


def _of_working_point(device: Device, name: str) -> Iterator[_Dependency]:
    where, point, timing = f"working_points.{name}", device.working_points[name], device.timing
    for qubit, ghz in point.items():
        yield _Dependency(f"{where}.frequency_ghz.{qubit}", "frequency", {f"{where}.{qubit}": ghz})
        drive = {
            "timing.pulse_ns": timing.pulse_ns,
            f"qubits.{qubit}.drive_line": device.qubits[qubit].drive_line,
        }
        yield _Dependency(f"{where}.pi_amplitude_v.{qubit}", "pi_amplitude", drive)
        if device.qubits[qubit].can_reset:
            yield _Dependency(f"{where}.resets.{qubit}", "reset", {f"{where}.{qubit}": ghz})
    for qubit in device.qubits:
        if qubit not in point:
            setting = f"parked_ghz.{qubit}" if qubit in device.parked_ghz else "parking_ghz"
            parking = {setting: device.resting_ghz(qubit, name)}
            yield _Dependency(f"{where}.flux_v.{qubit}", "spectrum", parking)
    for origin, before in device.working_points.items():
        if origin != name and before.keys() & point.keys():
            edge = {"timing.change_edge_ns": timing.change_edge_ns}
            yield _Dependency(f"{where}.arrival_phases_rad.{origin}", "arrival_phases", edge)


def _at(node: Any, path: str) -> Any:
    for key in path.split("."):
        node = (node or {}).get(key)
    return node
