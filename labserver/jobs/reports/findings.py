"""What is wrong with the chip or the lab's files, and what to do about it."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from labserver.chip.calibration import targets
from labserver.chip.calibration.procedure import FAMILIES, routines_of
from labserver.chip.calibration.routine import Role
from labserver.errors import LabError
from labserver.jobs.reports.calibrate_jobs import records_of, version_made_by
from labserver.lab import Lab
from labserver.lab.guesses import NOT_BROUGHT_UP
from labserver.lab.remedies import listed, misfit
from labserver.lab.store.calibrations import StoredCalibration
from labserver.specs.health import Finding
from labserver.specs.jobs import Job, JobState
from sequences.calibration import Calibration
from sequences.device import Device

_BRING_UP = {
    routine.name
    for routine in chain(*FAMILIES.values())
    if routine.role in (Role.SEARCH, Role.BRING_UP)
}


class _Trial(NamedTuple):
    """A routine on one qubit of a target. A job may try a working point with only some of them."""

    routine: str
    target: str
    qubit: str


class _Failure(NamedTuple):
    job: Job
    reason: str


def findings(lab: Lab, version: StoredCalibration, jobs: Sequence[Job]) -> Iterator[Finding]:
    """`jobs` are the calibrate jobs up to this version, in the order of their ends."""
    yield from _of_files(lab, version)
    jobs = [job for job in jobs if (version_made_by(job) or 0) <= version.id]
    failures = _open_failures(jobs, lab.device)
    for job in reversed(jobs):
        own = {trial: each.reason for trial, each in failures.items() if each.job is job}
        if own and job.state is JobState.FAILED:
            yield _of_failed_routines(job.id, own, version)
    if jobs and (last := jobs[-1]).error and not last.result:
        text = f"Calibrate job {last.id} failed: {last.error}"
        yield Finding(text=text, advice="Mend that, and resume the job", job=last.id)
    yield from _of_unusable(version, failures)
    yield from _of_unusable_gates(version)


def _of_files(lab: Lab, version: StoredCalibration) -> Iterator[Finding]:
    try:
        lab.stored_calibration()
    except LabError as error:
        advice = "Mend the file. Until then its edits have no effect, and new jobs are refused"
        yield Finding(text=str(error), advice=advice)
    situation, calibration = lab.situation(), Calibration.model_validate(version.document)
    # Each of these says what to do.
    objections = (
        misfit(calibration, situation.device, f"calibration {version.id}"),
        situation.refusal(version)
        or situation.staleness(version, direct=True)
        or situation.staleness(version, direct=False),
    )
    yield from (Finding(text=text) for text in objections if text)


def _open_failures(jobs: Sequence[Job], device: Device) -> dict[_Trial, _Failure]:
    """A failure stands until the same routine has passed there, or its qubit is set aside."""
    failures: dict[_Trial, _Failure] = {}
    for job in jobs:
        for record in records_of(job):
            reason = record.get("reason")
            if not (reason or failures):
                continue
            qubits = _qubits_of(record, job, device)
            if reason and job.state is JobState.SUCCEEDED:
                failures = {t: each for t, each in failures.items() if t.qubit not in qubits}
            # A reason that names some of a working point's qubits concerns only those.
            blamed = [qubit for qubit in qubits if qubit in re.findall(r"\w+", reason or "")]
            for qubit in qubits:
                trial = _Trial(record["routine"], record["target"], qubit)
                failures.pop(trial, None)
                if reason and qubit in (blamed or qubits):
                    failures[trial] = _Failure(job, reason)
    return failures


def _qubits_of(record: dict[str, Any], job: Job, device: Device) -> tuple[str, ...]:
    """Those that the routine was run on. None if the device no longer has its target."""
    chosen = [qubit for qubit in job.spec["qubits"] if qubit in device.qubits]
    if routine := next((r for r in routines_of(device) if r.name == record["routine"]), None):
        is_whole = routine.targets is targets.whole_device
        found = routine.targets(device, device.qubits if is_whole else chosen)
    else:
        found = chain(targets.each_qubit(device, chosen), targets.each_gate(device, chosen))
    return next((target.qubits for target in found if target.label == record["target"]), ())


def _of_failed_routines(
    job_id: int, reasons: dict[_Trial, str], version: StoredCalibration
) -> Finding:
    routines = list(dict.fromkeys(trial.routine for trial in reasons))
    qubits = list(dict.fromkeys(trial.qubit for trial in reasons))
    if not version.unusable.isdisjoint(qubits):
        anew = "that names no routines or qubits"
    else:
        is_narrow = _BRING_UP.isdisjoint(routines) and len(qubits) < len(version.document["qubits"])
        anew = f"with routines: [{', '.join(routines)}]"
        anew += f" and qubits: [{', '.join(qubits)}]" * is_narrow
    named = listed(f"{t.routine} failed on {t.target}: {reason}" for t, reason in reasons.items())
    return Finding(
        text=f"In calibrate job {job_id}, {named}",
        advice="Look at the job's plots, and mend the fault. Then resume the job, which measures "
        f"again what failed; or run a calibrate job {anew}",
        job=job_id,
    )


def _of_unusable_gates(version: StoredCalibration) -> Iterator[Finding]:
    for name, gate in version.document["gates"].items():
        if reason := gate.get("unusable"):
            advice = (
                "Circuits and networks are routed around it. To try it again, check the wiring of "
                "its coupler, and run a calibrate job with routines: [coupler_flux]"
            )
            yield Finding(text=f"Gate {name} cannot be used: {reason}", advice=advice)


def _of_unusable(version: StoredCalibration, failures: dict[_Trial, _Failure]) -> Iterator[Finding]:
    alike: dict[str, list[str]] = {}
    for qubit, known in version.document["qubits"].items():
        if reason := known.get("unusable"):
            alike.setdefault(reason, []).append(qubit)
    set_aside_by = {t.qubit: job.id for t, (job, _) in failures.items() if version_made_by(job)}
    advice = (
        "Check its wiring, and its frequencies in the calibration. Then run a calibrate job that "
        "names no routines or qubits, which brings the chip up again"
    )
    for reason, (first, *others) in alike.items():
        same = f". The same holds for {', '.join(others)}" if others else ""
        yield Finding(
            text=f"Qubit {first} cannot be used: {reason}{same}",
            advice=None if reason == NOT_BROUGHT_UP else advice,
            job=set_aside_by.get(first),
        )
