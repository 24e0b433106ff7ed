"""A `calibrate` job with `refit`: an earlier job's data through today's fits.

It activates nothing. The chip may have drifted since, and each routine's data depend on the values
that the routines before it found at the time.
"""

from pathlib import Path
from typing import Any

from labserver.chip.calibration.procedure import analyse, failure
from labserver.chip.calibration.recording import Recording
from labserver.errors import InputError, NotFoundError
from labserver.jobs.kinds.calibrate import routines
from labserver.jobs.kinds.calibrate.recordings import latest
from labserver.jobs.kinds.running import Context, Outcome, Resolved, Steps
from labserver.lab import Lab
from labserver.lab.store import Store
from labserver.lab.store.steps import Step
from labserver.specs.base import PluginSpec
from labserver.specs.calibrate import CalibrateJob, CalibrateResult, RoutineRecord
from sequences.device import Device

_FIELD = "refit.job"


def resolve(spec: CalibrateJob, lab: Lab) -> Resolved[CalibrateJob]:
    chosen = _chosen(spec, lab.store)
    assert spec.refit
    is_real = not lab.store.jobs.summary(spec.refit.job).simulated
    for document in chosen:
        if plugin := _routine(document, lab.plugins).plugin:
            spec = plugin.noted_in(spec)
    return Resolved(spec, needs_rack=False, steps=len(chosen), supplied=is_real)


def run(spec: CalibrateJob, context: Context) -> Steps:
    assert context.store
    records = [RoutineRecord(**part) for part in context.history.parts().values()]
    for document in _chosen(spec, context.store)[len(records) :]:
        record = analyse(
            _routine(document, context.ready.plugins).routine, Recording.of(document)
        ).record
        part = {len(records): record.model_dump(mode="json", exclude_none=True)}
        records.append(record)
        yield Step(len(records), parts=part)
    result = CalibrateResult(routines=records, shots=0, chip_seconds=0)
    return Outcome(result, error=failure(records))


def _routine(document: dict[str, Any], plugins: Path | None) -> routines.Chosen:
    """Today's routine of a recording's name, with the parameters that it was measured with."""
    spec = PluginSpec(kind=document["routine"], **document.get("parameters", {}))
    device = Device.model_validate(document["device"])
    return routines.named(spec, device, plugins, _FIELD, document.get("family"))


def _chosen(spec: CalibrateJob, store: Store) -> list[dict[str, Any]]:
    """The documents of the recordings that the job asks for. Raises InputError."""
    assert spec.refit
    try:
        job = store.jobs.summary(spec.refit.job)
    except NotFoundError as error:
        raise InputError(str(error), _FIELD) from None
    if job.kind != "calibrate":
        raise InputError(f"job {job.id} is a {job.kind} job, not a calibrate job", _FIELD)
    if not job.state.has_ended:
        raise InputError(f"job {job.id} is {job.state}; wait for it to end", _FIELD)
    if not (found := latest(store.jobs.parts(job.id))):
        why = "it measured nothing, or ran before measurements were kept"
        raise InputError(f"job {job.id} has no data to fit: {why}", _FIELD)
    for index, name in enumerate(spec.routines or ()):
        if not isinstance(name, str):
            message = "a refit uses the parameters that were measured with, so give only a name"
            raise InputError(message, f"routines[{index}]")
        if not any(each["routine"] == name for each in found):
            raise InputError(f"job {job.id} did not run {name}", "routines")
    found = [each for each in found if not spec.routines or each["routine"] in spec.routines]
    for qubit in spec.qubits or ():
        if not any(qubit in each["target"]["qubits"] for each in found):
            raise InputError(f"job {job.id} has no such data of {qubit}", "qubits")
    return [e for e in found if not spec.qubits or {*spec.qubits} & {*e["target"]["qubits"]}]
