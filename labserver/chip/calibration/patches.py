"""A few qubits of a chip with couplers, as a small chip of their own; and patches put together."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from labserver.chip.calibration.setup import Setup
from labserver.chip.planning.levels import tones_at_once
from sequences.calibration import Calibration
from sequences.schedule import Schedule

_T = TypeVar("_T")


def patch_of(setup: Setup, qubits: Collection[str], *, shares_lines: bool) -> Setup:
    """The setup without the other qubits. A change to its calibration also fits the whole one.

    With `shares_lines`, its readout gets only its own qubits' share of the feed lines' range.
    """
    device, calibration, tuned = setup.device, setup.calibration, setup.tuned

    def own(values: Mapping[str, _T]) -> dict[str, _T]:
        """The values of its qubits, and of the pairs that lie within it."""
        return {key: each for key, each in values.items() if {*key.split("-")} <= {*qubits}}

    small = device.model_copy(
        update={
            "qubits": own(device.qubits),
            "buses": [bus for bus in device.buses if set(bus) <= set(qubits)],
            "working_points": {setup.point: own(device.working_points[setup.point])},
            "couplers": own(device.couplers),
            "networks": {},
        }
    )
    if shares_lines:
        readout_v = device.limits.readout_v * tones_at_once(small) / tones_at_once(device)
        limits = device.limits.model_copy(update={"readout_v": readout_v})
        small = small.model_copy(update={"limits": limits})
    point = {field: own(values) for field, values in tuned}
    point["resets"] = {
        qubit: reset.model_copy(update={"phases_rad": own(reset.phases_rad)})
        for qubit, reset in own(tuned.resets).items()
    }
    kept = {field: own(getattr(calibration, field)) for field in ("qubits", "couplers", "gates")}
    points = {setup.point: tuned.model_copy(update=point)}
    changes = kept | {"working_points": points, "plan": None}
    return Setup(small, calibration.model_copy(update=changes), setup.point)


def overlaid(whole: Calibration, patches: Sequence[Calibration]) -> Calibration:
    """The whole chip's calibration, with what the patches have of their own lines."""
    qubits, couplers = dict(whole.qubits), dict(whole.couplers)
    for patch in patches:
        qubits |= patch.qubits
        couplers |= patch.couplers
    shared = {field: getattr(patches[0], field) for field in ("drive_delay_ns", "readout_delay_ns")}
    return whole.model_copy(update=shared | {"qubits": qubits, "couplers": couplers})


def joined(shots: Iterable[Schedule]) -> Schedule:
    """One shot of several patches. The shorter ones start late, so that all are read together."""
    shots = list(shots)
    longest = max(shots, key=lambda shot: shot.readout.start)
    late = [(shot, longest.readout.start - shot.readout.start) for shot in shots]
    tones = tuple(tone for shot in shots for tone in shot.readout.tones)
    return replace(
        longest,
        drive=tuple(p._replace(start=p.start + by) for shot, by in late for p in shot.drive),
        flux=tuple(e._replace(start=e.start + by) for shot, by in late for e in shot.flux),
        shaped=tuple(p._replace(start=p.start + by) for shot, by in late for p in shot.shaped),
        readout=longest.readout._replace(tones=tones),
        slots=(),
    )
