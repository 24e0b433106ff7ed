"""Which settings of device.yaml a calibration's values were measured under.

Each version records them. A value is stale once the device has other settings, and stays so until
a job measures it again, or someone edits it. The settings are those that are played, so under
a plan they are the plan's.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from labserver.lab.differences import renamed
from labserver.lab.store.calibrations import Design
from sequences.calibration import Calibration
from sequences.device import Device, Gate

_TUNED_WITHIN_GHZ = 0.003
"""A frequency that is further than this from the device's was tuned to another."""
_PUSHED_WITHIN_GHZ = 0.05
"""The same on a chip with couplers, whose qubits are left where the couplers push them."""
_PLAN = "plan"
"""Under this key a record has the settings of the file that the calibration's plan replaced."""


class Stale(NamedTuple):
    value: str
    setting: str
    was: Any
    """None if the value is a guess, which has never been measured."""
    now: Any
    routine: str
    """The routine that measures the value again."""
    is_direct: bool
    """False for a gate whose own settings stand, but one of whose qubits has been moved."""

    def __str__(self) -> str:
        if self.was is None:
            return f"{self.value} has not been measured"
        return f"{self.setting} is {self.now}, not {self.was}"


class _Dependency(NamedTuple):
    value: str
    """A path in the calibration."""
    routine: str
    settings: dict[str, Any]
    """The settings, by their path in the device."""


def present(device: Device, calibration: Calibration) -> Design:
    """The record of a calibration that was measured on this device."""
    design = {each.value: each.settings for each in _dependencies(calibration.planned(device))}
    if calibration.plan:
        design[_PLAN] = _plannable(device) if device.planned else {}
    return design


def presumed(calibration: Calibration, device: Device) -> Design:
    """For a calibration without a record, only its frequencies show what it was made for."""
    detuned = _detuned(calibration, calibration.planned(device).working_points)
    tuned_to = {f"working_points.{name}.{qubit}": round(ghz, 3) for name, qubit, ghz in detuned}
    return {
        value: {setting: tuned_to.get(setting, now) for setting, now in settings.items()}
        for value, settings in present(device, calibration).items()
    }


def upgraded(design: Design, calibration: Calibration, device: Device) -> Design:
    """A record in today's form. Release 0.2 recorded the file's frequencies even under a plan."""
    plan = calibration.plan
    if not plan or _PLAN in design or any(_detuned(calibration, plan.working_points)):
        return design
    planned = {each.value: each.settings for each in _dependencies(plan.applied_to(device))}
    replaced = {s: was for each in design.values() for s, was in each.items() if is_planned(s)}
    followed = {
        value: planned.get(value, settings) if any(map(is_planned, settings)) else settings
        for value, settings in design.items()
    }
    return followed | {_PLAN: replaced}


def with_guesses(design: Design, calibration: Calibration, device: Device) -> Design:
    """The record, in which each value that the calibration lacks was measured under nothing."""
    gaps = [_mended_with(gap) for gap in calibration.gaps(device)]
    return design | {
        each.value: dict.fromkeys(each.settings)
        for each in _dependencies(calibration.planned(device))
        if any(f"{each.value}.".startswith(f"{gap}.") for gap in gaps)
    }


def carried(design: Design, old: Calibration, new: Calibration, device: Device) -> Design:
    """The record of the calibration `new`, which was made on this device from `old`."""
    before, after = old.model_dump(mode="json"), new.model_dump(mode="json")
    names = dict(_renames(before, after))
    before, design = renamed(before, names), renamed(design, names)
    return {
        value: _recorded(design, value, settings)
        if _at(before, value) == _at(after, value)
        else settings
        for value, settings in present(device, new).items()
    }


def stale(design: Design, device: Device, calibration: Calibration) -> Iterator[Stale]:
    """Nothing is played on an unusable qubit or gate, and no routine would mend its values."""
    unusable = {name for name, qubit in calibration.qubits.items() if qubit.unusable}
    unusable |= {name for name, gate in calibration.gates.items() if gate.unusable}
    for value, routine, settings in _dependencies(calibration.planned(device)):
        if not unusable.isdisjoint([*value.split("."), *re.split("[.-]", value)]):
            continue
        recorded = _recorded(design, value, settings)
        for setting, now in settings.items():
            if (was := recorded.get(setting, now)) != now:
                is_direct = routine != "gate" or setting.startswith("gates.")
                yield Stale(value, setting, was, now, routine, is_direct)


def overruled(design: Design, device: Device, calibration: Calibration) -> Iterator[Stale]:
    """The edits of settings that the calibration's plan replaces."""
    replaced, played = design.get(_PLAN, {}), _plannable(calibration.planned(device))
    for setting, now in _plannable(device).items():
        if now not in (was := replaced.get(setting, now), played.get(setting)):
            yield Stale(_PLAN, setting, was, now, _PLAN, is_direct=False)


def is_planned(setting: str) -> bool:
    """Whether a plan has a say in this setting."""
    return setting.startswith(("working_points.", "parked_ghz.", "parking_ghz", "gates."))


def _renames(old: dict[str, Any], new: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for section in ("qubits", "working_points"):
        gone = [name for name in old[section] if name not in new[section]]
        come = [name for name in new[section] if name not in old[section]]
        if len(gone) == len(come):
            yield from zip(gone, come, strict=True)


def _plannable(device: Device) -> dict[str, Any]:
    settings = (item for each in _dependencies(device) for item in each.settings.items())
    return {setting: value for setting, value in settings if is_planned(setting)}


def _recorded(design: Design, value: str, settings: dict[str, Any]) -> dict[str, Any]:
    """A parked qubit's level may have been set for its working frequency, or by another setting."""
    if ".flux_v." not in value:
        return design.get(value, settings)
    in_use = design.get(value.replace(".flux_v.", ".frequency_ghz."), settings)
    (was_ghz,) = design.get(value, in_use).values()
    return dict.fromkeys(settings, was_ghz)


def _mended_with(gap: str) -> str:
    """A gate is measured whole, and a change of working point for all its qubits."""
    keys = gap.removeprefix("plan.").split(".")
    return ".".join(
        keys[: 2 if keys[0] == "gates" else 4 if "arrival_phases_rad" in keys else None]
    )


def _detuned(
    calibration: Calibration, points: dict[str, dict[str, float]]
) -> Iterator[tuple[str, str, float]]:
    within_ghz = _PUSHED_WITHIN_GHZ if calibration.couplers else _TUNED_WITHIN_GHZ
    for name, point in calibration.working_points.items():
        for qubit, ghz in point.frequency_ghz.items():
            if abs(points.get(name, {}).get(qubit, ghz) - ghz) > within_ghz:
                yield name, qubit, ghz


def _dependencies(device: Device) -> Iterator[_Dependency]:
    timing = device.timing
    readout = {"readout_lo_ghz": device.readout_lo_ghz, "timing.readout_ns": timing.readout_ns}
    for qubit in device.qubits:
        yield _Dependency(f"qubits.{qubit}.readout.ground_v", "discriminator", readout)
    for name in device.working_points:
        yield from _of_working_point(device, name)
    for gate in device.all_gates:
        own = gate.model_dump(include={"working_point", "moves", "to_ghz", "edge_ns"})
        if isinstance(gate, Gate):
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
