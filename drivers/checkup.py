"""Tests a rack from end to end, and says what is wrong with it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from math import pi
from typing import Any, Literal

import numpy as np
from qcodes.instrument import Instrument

from drivers.digitiser import IQ
from drivers.errors import InstrumentError, UnfitError, instrument_faults
from drivers.listening import listeners
from drivers.part import Part
from drivers.rack import Rack
from drivers.references import Reference
from sequences.calibration import Calibration, Path
from sequences.circuits import Circuit, Rotation
from sequences.compiler import Compiler
from sequences.device import Device
from sequences.grid import MIN_SAMPLES
from sequences.program import Entry, Segment

Verdict = Literal["passed", "warning", "failed", "not tried"]

_SHOTS = 250
_STAGGER_NS = range(0, 16, 2)
"""Circuits end at any multiple of 2 ns, which a digitiser's trigger must be able to follow."""


class _UncalibratedError(Exception):
    """The test cannot be made yet. The rack may still be fit to run its first calibration."""


@dataclass
class InstrumentReport:
    name: str
    verdict: Verdict = "not tried"
    identity: str = ""
    options: list[str] = field(default_factory=list)
    reference: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    """The instruments' settings, as they were read back."""
    problem: str = ""


@dataclass(frozen=True)
class Finding:
    test: str
    verdict: Verdict
    detail: str = ""


@dataclass(frozen=True)
class Checkup:
    instruments: list[InstrumentReport]
    findings: list[Finding]

    @property
    def is_fit(self) -> bool:
        return all(each.verdict != "failed" for each in self.instruments + self.findings)


def examine(
    rack: Rack, device: Device, calibration: Calibration, *, pulse: bool, refusal: str | None = None
) -> Checkup:
    """Connect, test, and leave the rack at rest. Only `pulse` plays a drive or flux pulse.

    With a `refusal`, which says why, nothing of the calibration is applied.
    """
    tests = _Tests(rack, device, calibration, refusal)
    try:
        findings = list(_in_turn(tests.listed(pulse=pulse)))
        instruments = list(_instrument_reports(rack))
    finally:
        failures = rack.rest()
    verdict: Verdict = "failed" if failures else "passed"
    return Checkup(instruments, [*findings, Finding("Outputs off", verdict, "; ".join(failures))])


def _in_turn(tests: dict[str, Callable[[], str]]) -> Iterator[Finding]:
    """Run the tests in order, since each needs those before it to have passed."""
    has_failed = False
    for name, test in tests.items():
        try:
            yield Finding(name, "not tried") if has_failed else Finding(name, "passed", test())
        except _UncalibratedError as error:
            yield Finding(name, "warning", str(error))
        except (InstrumentError, ValueError) as error:
            has_failed = True
            yield Finding(name, "failed", str(error))


def _instrument_reports(rack: Rack) -> Iterator[InstrumentReport]:
    reports = {name: InstrumentReport(name) for name in rack.problems}
    for name, instrument in rack.station.components.items():
        if isinstance(instrument, Instrument) and not isinstance(instrument, Part):
            report = reports[name] = InstrumentReport(
                name, "passed" if rack.connected else "not tried"
            )
            with suppress(InstrumentError), instrument_faults():
                identity = instrument.IDN.get()
                fields = (identity.get(key) for key in ("vendor", "model", "serial", "firmware"))
                report.identity = " ".join(str(each) for each in fields if each)
    with suppress(InstrumentError):
        for unit in rack.assembly.units:
            report = reports[unit.name]
            report.verdict, report.options = "passed", unit.options
            report.reference, report.settings = unit.reference, unit.readings
    for name, error in rack.problems.items():
        reports[name].verdict, reports[name].problem = "failed", str(error)
    yield from reports.values()


class _Tests:
    """The tests of a rack. Each returns what it found, or raises with what to change."""

    def __init__(
        self, rack: Rack, device: Device, calibration: Calibration, refusal: str | None
    ) -> None:
        self._rack, self._device, self._calibration = rack, device, calibration
        self._refusal = refusal
        self._resonators = {qubit: calibration.qubits[qubit].readout for qubit in device.qubits}
        lo_ghz = device.readout_lo_ghz
        self._tones_ghz = tuple(each.frequency_ghz - lo_ghz for each in self._resonators.values())
        self._feed_lines = tuple(qubit.feed_line for qubit in device.qubits.values())
        self._points: list[IQ] = []

    def listed(self, *, pulse: bool) -> dict[str, Callable[[], str]]:
        tests = {
            "Set-up": self._set_up,
            "Biases and sources": self._prepare,
            "Trigger path": self._trigger_path,
            "Readout path": self._readout_path,
            "Readout phase": self._readout_phase,
            "Discriminators": self._discriminators,
        }
        flips = {f"Pi pulse on {qubit}": partial(self._flip, qubit) for qubit in self._resonators}
        return tests | flips if pulse else tests

    def _set_up(self) -> str:
        self._rack.connect()
        return f"{sum(len(unit.readings) for unit in self._rack.assembly.units)} settings read back"

    def _prepare(self) -> str:
        if self._refusal:
            raise ValueError(self._refusal)
        self._rack.prepare(self._device, self._calibration.without_discriminators())
        return "they took the calibration's values"

    def _trigger_path(self) -> str:
        self._points = self._rack.play([self._idle(late) for late in _STAGGER_NS], _SHOTS).points
        drives = self._rack.assembly.playout.drive_awgs
        digitisers = (each.digitiser.name for each in self._rack.assembly.readouts.values())
        *others, last = *drives, *digitisers
        takers = f"{', '.join(others)} and {last}"
        return f"{takers} took all of {len(_STAGGER_NS) * _SHOTS} triggers"

    def _readout_path(self) -> str:
        points = self._points[0]
        levels_v, noises_v = np.abs(points.mean(axis=0)), points.std(axis=0) / np.sqrt(2)
        for qubit, level_v, noise_v in zip(self._resonators, levels_v, noises_v, strict=True):
            if level_v <= 6 * noise_v / np.sqrt(_SHOTS):
                raise UnfitError(
                    f"the readout tone of {qubit} does not reach the digitiser. Check the mixers, "
                    "the LO's cable and the amplifiers, and readout_delay_ns in the calibration"
                )
        return f"every tone comes back, at {1e3 * levels_v.min():.3g} mV or more"

    def _readout_phase(self) -> str:
        centres_v = np.array([points.mean(axis=0) for points in self._points])
        error_v = self._points[0].std(axis=0) / np.sqrt(_SHOTS)
        allowed_v = 6 * error_v + 0.03 * np.abs(centres_v[0])
        if (np.abs(centres_v - centres_v[0]) > allowed_v).any():
            raise UnfitError(
                "the readout's phase depends on when in a shot it is played, so each circuit would "
                "need its own discriminator. The digitiser must start its record within one sample "
                "of a trigger: check its trigger resolution, and its 10 MHz reference"
            )
        return "it is the same wherever in a shot the readout is"

    def _discriminators(self) -> str:
        # The reference records would otherwise pulse each qubit to its working frequency.
        still = dict.fromkeys(self._device.qubits, 0.0)
        no_flux: dict[Path, Any] = {
            ("working_points", name, "flux_v"): still for name in self._device.working_points
        }
        self._rack.prepare(self._device, self._calibration.updated(no_flux))
        if missing := [name for name, each in self._resonators.items() if not any(each.ground_v)]:
            raise _UncalibratedError(f"there is none for {', '.join(missing)}; run a calibrate job")
        self._rack.play([self._idle(0)], len(_STAGGER_NS) * _SHOTS)
        return "they still tell the states apart"

    def _flip(self, qubit: str) -> str:
        resonator = self._resonators[qubit]
        if not any(resonator.ground_v):
            raise _UncalibratedError(f"{qubit} has no discriminator yet; run a calibrate job")
        circuit = Circuit((Rotation(qubit, pi),), (qubit,))
        entry = Compiler(self._device, self._calibration).compile(circuit)
        (points,) = self._rack.play([entry], 4 * _SHOTS).points
        to_0, to_1 = (abs(points - complex(*v)) for v in (resonator.ground_v, resonator.excited_v))
        excited = np.mean(to_1 < to_0)
        found = f"{excited:.0%} of shots read 1"
        if excited < 0.5:
            raise UnfitError(
                f"only {found}. Check the drive line and switch of {qubit}, then calibrate it"
            )
        return found

    def _idle(self, late_ns: int) -> Entry:
        """A shot of just the two triggers and the readout tones, with no drive or flux pulse."""
        prepared = self._device, self._calibration.without_discriminators()
        silent = Entry((Segment(MIN_SAMPLES, {}),), (), self._tones_ghz, self._feed_lines)
        lines = listeners(self._rack.assembly.readouts, [silent], 1, prepared)
        references = [each.reference for each in lines]
        control = Reference.steps(references, 1, triggers_drive=True, late_ns=late_ns)
        return replace(silent, control=control)
