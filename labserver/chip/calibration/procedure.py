"""The routines in the order in which they depend on each other, and how to perform one."""

from collections.abc import Collection, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from drivers.errors import StaleReadoutError
from labserver.chip.calibration import (
    amplifier,
    benchmarking,
    bring_up,
    chevrons,
    coherence,
    crosstalk,
    drag,
    echo,
    flux,
    frequency,
    gate_fidelity,
    interleaved,
    phases,
    rabi,
    readout,
    readout_delay,
    reset,
    targets,
    timing,
)
from labserver.chip.calibration.company import Company
from labserver.chip.calibration.couplers import table
from labserver.chip.calibration.dataset import Dataset, MissingDataError
from labserver.chip.calibration.experiment import Bench, Experiment, WholeRack
from labserver.chip.calibration.patches import patch_of
from labserver.chip.calibration.recording import Recording
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.routine import Role, Routine
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.calibration.together import at_once
from labserver.chip.fitting.values import PoorFitError
from labserver.chip.player import CircuitPlayer
from labserver.quantum.fit import FitError
from labserver.specs.calibrate import RoutineRecord
from labserver.specs.validation import reworded
from sequences.calibration import Calibration, Path
from sequences.device import Device
from sequences.errors import SequenceError

_SOLVER_FAILURES = FitError, np.linalg.LinAlgError
_FAILURES = PoorFitError, SequenceError, StaleReadoutError, ValidationError, *_SOLVER_FAILURES


ROUTINES = (
    Routine(
        "readout_delay",
        readout_delay.acquire,
        readout_delay.fit,
        targets.whole_device,
        14_400,
        ("discriminator",),
    ),
    Routine(
        "amplifier",
        amplifier.acquire,
        amplifier.fit,
        targets.whole_device,
        462_000,
        ("discriminator",),
    ),
    *bring_up.ROUTINES,
    Routine(
        "discriminator",
        readout.acquire_discriminator,
        readout.fit_discriminator,
        targets.each_qubit,
        8000,
        ("assignment",),
    ),
    Routine(
        "drive_timing",
        timing.acquire_drive,
        timing.fit_drive,
        targets.whole_device,
        150_000,
        ("switch_timing", "arrival_phases"),
    ),
    Routine("switch_timing", timing.acquire_switch, timing.fit_switch, targets.each_qubit, 25_000),
    Routine(
        "spectrum",
        flux.acquire_spectrum,
        flux.fit_spectrum,
        targets.each_qubit,
        52_500,
        ("frequency", "reset"),
    ),
    Routine(
        "step_response",
        flux.acquire_step,
        flux.fit_step,
        targets.each_qubit,
        336_000,
        ("gate", "arrival_phases", "reset"),
    ),
    Routine(
        "flux_crosstalk",
        crosstalk.acquire,
        crosstalk.fit,
        targets.each_qubit_of_several,
        120_000,
        ("frequency", "gate", "arrival_phases"),
    ),
    Routine(
        "frequency",
        frequency.acquire_frequency,
        frequency.fit_frequency,
        targets.each_point,
        150_000,
        ("gate_phases", "reset_phases"),
    ),
    Routine("drag", drag.acquire, drag.fit, targets.each_qubit, 28_000, ("pi_amplitude",)),
    Routine("pi_amplitude", rabi.acquire, rabi.fit, targets.each_qubit_at_each_point, 46_000),
    Routine(
        "assignment",
        readout.acquire_assignment,
        readout.fit_assignment,
        targets.each_qubit,
        100_000,
    ),
    coherence.T1().routine(),
    coherence.T2().routine(),
    echo.Echo().routine(),
    Routine(
        "swap_chevron",
        chevrons.acquire_swap,
        chevrons.fit_swap,
        targets.widest_gate,
        218_400,
        role=Role.UNPLANNED,
    ),
    Routine(
        "gate",
        chevrons.acquire_gate,
        chevrons.fit_gate,
        targets.each_gate,
        92_800,
        ("gate_phases",),
    ),
    Routine("gate_phases", phases.acquire_gate, phases.fit_gate, targets.each_gate, 408_000),
    Routine(
        "arrival_phases", phases.acquire_arrival, phases.fit_arrival, targets.each_arrival, 72_000
    ),
    Routine("reset", reset.acquire, reset.fit, targets.each_reset, 216_000, ("reset_phases",)),
    Routine("reset_phases", reset.acquire_phases, reset.fit_phases, targets.each_reset, 144_000),
    Routine("zz", frequency.acquire_zz, frequency.fit_zz, targets.each_coupled_pair, 36_000),
    benchmarking.Benchmarking().routine(),
    Routine("gate_fidelity", gate_fidelity.acquire, gate_fidelity.fit, targets.each_gate, 144_000),
    Routine(
        "interleaved_benchmarking", interleaved.acquire, interleaved.fit, targets.each_gate, 192_000
    ),
)


FAMILIES = {
    "exchange": ROUTINES,
    "couplers": table.routines({routine.name: routine for routine in ROUTINES}),
}
"""The routines for each kind of gate. A name means the same in each."""


class RoutineRun(NamedTuple):
    routine: Routine
    target: RoutineTarget


class Performance(NamedTuple):
    record: RoutineRecord
    changes: dict[Path, Any]
    """The changes to the calibration. Empty unless the routine passed."""
    recording: Recording


def family_of(device: Device) -> str:
    return "couplers" if device.couplers else "exchange"


def routines_of(device: Device) -> tuple[Routine, ...]:
    return FAMILIES[family_of(device)]


def with_consequences(names: Iterable[str], device: Device) -> list[Routine]:
    """These routines and all that they outdate, in order."""
    wanted = set(names)
    for routine in routines_of(device):
        if routine.name in wanted:
            wanted.update(routine.outdates)
    return [routine for routine in routines_of(device) if routine.name in wanted]


def plan(
    routines: Iterable[Routine], qubits: Collection[str], device: Device
) -> list[list[RoutineRun]]:
    """The tasks, in batches that are measured at once."""
    return [
        [RoutineRun(routine, target) for target in batch]
        for routine in routines
        for batch in routine.company.batches(routine.targets(device, qubits), device)
    ]


def perform(
    batch: Sequence[RoutineRun],
    player: CircuitPlayer,
    calibration: Calibration,
    key: tuple[int, ...],
) -> list[Performance]:
    """Acquire a batch under `calibration`, and fit.

    `key` fixes every random choice. The player is left as the routine last set it, since a DC
    bias is slow to ramp back.
    """
    player.seed(*key)
    company, whole = (
        batch[0].routine.company,
        Setup.of(player.device, calibration, batch[0].target.point),
    )
    # A fit to data from before and after a long pause would hide the drift between them.
    with player.in_one_sitting():
        if company is Company.NONE:
            player.adopt(calibration)
            acquired = [_acquire(batch[0], whole, key, WholeRack(player))]
        else:
            acquisitions = []
            for index, task in enumerate(batch):
                qubits = company.patch(task.target, whole.device)
                patch = patch_of(whole, qubits, shares_lines=company is not Company.ONE_A_LINE)
                acquisitions.append(
                    (patch.calibration, partial(_acquire, task, patch, (*key, index)))
                )
            acquired = at_once(acquisitions, player, whole)
    return [analyse(batch[0].routine, *each) for each in acquired]


def _acquire(
    task: RoutineRun, setup: Setup, key: tuple[int, ...], bench: Bench
) -> tuple[Recording, int]:
    """What the routine acquired, and in how many shots."""
    data, mishap = Dataset(), None
    experiment = Experiment(**vars(setup), bench=bench, rng=np.random.default_rng(key))
    try:
        task.routine.acquire(experiment, task.target, data)
    except _FAILURES as error:
        mishap = _reason(error)
    return Recording(task.routine.name, task.target, setup, data, mishap), bench.shots


def analyse(routine: Routine, recording: Recording, shots: int = 0) -> Performance:
    """Fit what was acquired. If the acquisition broke off, the plots show what there is."""
    report, reason = Report(), recording.mishap
    try:
        routine.fit(recording.data, recording.setup, recording.target, report)
        recording.setup.calibration.updated(report.changes)
    except MissingDataError as error:
        reason = reason or str(error)
    except _FAILURES as error:
        reason = _reason(error)
    record = RoutineRecord(
        routine=routine.name,
        target=recording.target.label,
        verdict="failed" if reason else "passed",
        reason=reason,
        values=report.values,
        warnings=report.warnings,
        plots=report.plots,
        shots=shots,
    )
    return Performance(record, {} if reason else report.changes, recording)


def _reason(error: Exception) -> str:
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        return f"{first['loc'][-1]} came out wrong: {reworded(first)}"
    return f"a solver gave up: {error}" if isinstance(error, _SOLVER_FAILURES) else str(error)


def failure(records: Iterable[RoutineRecord]) -> str | None:
    failed = (r for r in records if r.verdict == "failed")
    return "; ".join(f"{r.routine} failed on {r.target}: {r.reason}" for r in failed) or None
