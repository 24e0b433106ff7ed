"""The routines in the order in which they depend on each other, and how to perform one."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import cvxpy as cp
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
from labserver.chip.calibration.dataset import Dataset, MissingDataError
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.recording import Recording
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.routine import Role, Routine
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import PoorFitError
from labserver.chip.player import CircuitPlayer
from labserver.quantum.fit import FitError
from labserver.specs.calibrate import RoutineRecord
from labserver.specs.validation import reworded
from sequences.calibration import Calibration, Path
from sequences.device import Device
from sequences.errors import SequenceError

_SOLVER_FAILURES = cp.SolverError, FitError, np.linalg.LinAlgError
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


class RoutineRun(NamedTuple):
    routine: Routine
    target: RoutineTarget


class Performance(NamedTuple):
    record: RoutineRecord
    changes: dict[Path, Any]
    """The changes to the calibration. Empty unless the routine passed."""
    recording: Recording


def with_consequences(names: Iterable[str]) -> list[Routine]:
    """These routines and all that they outdate, in order."""
    wanted = set(names)
    for routine in ROUTINES:
        if routine.name in wanted:
            wanted.update(routine.outdates)
    return [routine for routine in ROUTINES if routine.name in wanted]


def plan(routines: Iterable[Routine], qubits: Collection[str], device: Device) -> list[RoutineRun]:
    return [
        RoutineRun(routine, target)
        for routine in routines
        for target in routine.targets(device, qubits)
    ]


def perform(
    task: RoutineRun, player: CircuitPlayer, calibration: Calibration, key: tuple[int, ...]
) -> Performance:
    """Acquire under `calibration`, and fit.

    `key` fixes every random choice. The player is left as the routine last set it, since a DC
    bias is slow to ramp back.
    """
    shots, data, mishap = player.shots, Dataset(), None
    player.adopt(calibration)
    player.seed(*key)
    setup = Setup.of(player.device, calibration, task.target.point)
    experiment = Experiment(**vars(setup), player=player, rng=np.random.default_rng(key))
    try:
        # A fit to data from before and after a long pause would hide the drift between them.
        with player.in_one_sitting():
            task.routine.acquire(experiment, task.target, data)
    except _FAILURES as error:
        mishap = _reason(error)
    recording = Recording(task.routine.name, task.target, setup, data, mishap)
    return analyse(task.routine, recording, player.shots - shots)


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
