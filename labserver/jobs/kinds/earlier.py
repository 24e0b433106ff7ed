"""`{job: 7}` -> what that job learnt.

It is copied into the new job's spec, which then stands alone: the earlier job may be deleted.
"""

from dataclasses import dataclass
from math import inf
from typing import Any, cast

from labserver import machines
from labserver.errors import InputError, NotFoundError, Problem
from labserver.jobs import kinds
from labserver.jobs.kinds.train.views import posed
from labserver.jobs.reports.stored import StoredJob
from labserver.lab import Lab
from labserver.machines import inquiry
from labserver.machines.equipment import Equipment
from labserver.qnn.building import AnyNetwork, build, spelled_out
from labserver.qnn.network import Network
from labserver.qnn.tasks.ground_state import GroundState
from labserver.specs.base import MOST_NOTES
from labserver.specs.jobs import JobSpec, parse_job
from labserver.specs.machines import BUILT_IN_BACKENDS
from labserver.specs.networks import EarlierJob, NetworkSpec
from labserver.specs.predict import PredictJob
from labserver.specs.sweep import SweepJob
from labserver.specs.tasks import ClassifyTask, GroundStateTask
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Run, TrainResult

_STARTS = "initial_parameters"


@dataclass(frozen=True)
class _Trained:
    stored: StoredJob[TrainJob, TrainResult]
    number: int
    """The index of the run."""

    @property
    def run(self) -> Run:
        return self.stored.result.runs[self.number]

    def __str__(self) -> str:
        return f"run {self.number} of job {self.stored.job.id}"


def copied(spec: JobSpec, lab: Lab) -> JobSpec:
    """The job with every `{job: N}` replaced by what job N learnt. Raises InputError."""
    match spec:
        case TrainJob():
            if isinstance(spec.task, GroundStateTask) and spec.task.orthogonal_to:
                spec = _with_lower_states(spec, spec.task, lab)
            if not isinstance(spec.initial_parameters, EarlierJob):
                return spec
            starts, notes = _starts(spec, lab)
            return _changed(spec, {_STARTS: None} | starts, notes)
        case PredictJob(model=EarlierJob() as reference):
            return _with_model(spec, _trained(reference, "model", lab), lab)
        case SweepJob():
            return _with_starts(_with_references(spec, lab), lab)
        case _:
            return spec


def _trained(reference: EarlierJob, field: str, lab: Lab) -> _Trained:
    try:
        stored = kinds.stored_job(lab.store, reference.job, lab)
    except NotFoundError as error:
        raise InputError(str(error), f"{field}.job") from error
    job = stored.job
    if job.kind != "train":
        raise InputError(f"job {job.id} is a {job.kind} job, not a training", f"{field}.job")
    if not stored.has_result:
        raise InputError(f"job {job.id} is {job.state}, and has no result", f"{field}.job")
    result = cast(TrainResult, stored.result)
    if reference.run is not None and reference.run >= len(result.runs):
        raise InputError(f"job {job.id} has runs 0 to {len(result.runs) - 1}", f"{field}.run")
    return _Trained(stored, result.best_run if reference.run is None else reference.run)


def _starts(spec: TrainJob, lab: Lab) -> tuple[dict[str, Any], list[str]]:
    """The field that gives each run its starting point, and notes on where that came from."""
    assert isinstance(spec.initial_parameters, EarlierJob)
    trained = _trained(spec.initial_parameters, _STARTS, lab)
    notes = _checked(trained, spec.network, spec.backend, _STARTS, lab)
    if spec.unitary:
        return {"initial_unitaries": trained.run.unitaries}, notes
    return {_STARTS: [trained.run.parameters] * spec.runs}, notes


def _with_lower_states(spec: TrainJob, task: GroundStateTask, lab: Lab) -> TrainJob:
    states, notes = list(task.orthogonal_to or ()), []
    for index, reference in enumerate(states):
        if isinstance(reference, EarlierJob):
            trained = _trained(reference, field := f"task.orthogonal_to[{index}]", lab)
            states[index] = trained.run.state or _computed_state(trained, field)
            notes.append(f"{field}: the dominant eigenvector of {trained}")
    changed = task.model_dump(mode="json", exclude={"orthogonal_to"}) | {"orthogonal_to": states}
    return cast(TrainJob, _changed(spec, {"task": changed}, notes))


def _computed_state(trained: _Trained, field: str) -> object:
    problem = posed(trained.stored)
    if not isinstance(problem.task, GroundState) or problem.machine.takes_shots:
        raise InputError(f"{trained} kept no whole ground state; give the state itself", field)
    network, parameters = problem.network, problem.network.read(dict(trained.run))[None]
    seen = problem.machine.observer(network).observe(
        parameters, problem.task.inputs, problem.scoring_plan
    )
    return problem.task.kept(seen)["state"]


def _with_references(spec: SweepJob, lab: Lab) -> SweepJob:
    """Copy a prediction's model, or the states below an excited one, into a sweep's job."""
    _, first = next(spec.points())
    if not any(isinstance(each, dict) and "job" in each for each in _referring(first)):
        return spec
    swept = {path.partition(".")[0].partition("[")[0] for path in spec.grid}
    if "model" in first and swept & {"model", "backend"}:
        raise InputError(
            "an earlier job's model is copied once, so keep it and its backend", "grid"
        )
    try:
        job = copied(parse_job(first), lab)
    except InputError as error:
        raise error.within("job") from error
    own = job.model_dump(mode="json", exclude_none=True)
    copies = {"model", "backend", "noise"}.intersection(own) - swept
    changes = {name: own[name] for name in copies}
    if "task" in own:
        changes = {"task": spec.job["task"] | {"orthogonal_to": own["task"]["orthogonal_to"]}}
    return cast(SweepJob, _changed(spec, {"job": spec.job | changes}, list(job.notes or ())))


def _referring(job: dict[str, Any]) -> list[object]:
    lower = task.get("orthogonal_to") if isinstance(task := job.get("task"), dict) else None
    return [job.get("model"), *(lower if isinstance(lower, list) else ())]


def _with_model(spec: PredictJob, trained: _Trained, lab: Lab) -> JobSpec:
    earlier, run = trained.stored.spec, trained.run
    learnt = {"unitaries": run.unitaries} if earlier.unitary else {"parameters": run.parameters}
    classes = {"classes": earlier.task.classes} if isinstance(earlier.task, ClassifyTask) else {}
    fields = earlier.model_dump(mode="json", exclude_none=True)
    backend, network = spec.backend or earlier.backend, fields["network"]
    if _chip(backend, lab) != _chip(earlier.backend, lab):
        network = _unplaced(network, posed(trained.stored).network)
    changes: dict[str, Any] = {"model": {"network": network, **learnt, **classes}}
    if spec.backend is None:
        changes["backend"] = earlier.backend
        changes |= {} if spec.noise else {"noise": fields.get("noise")}
    notes = _checked(trained, NetworkSpec.model_validate(network), backend, "model", lab)
    return _changed(spec, changes, notes)


def _chip(backend: str, lab: Lab) -> str:
    """Equal for backends that have the same qubits."""
    return "the lab's chip" if backend in BUILT_IN_BACKENDS and lab.has_chip else backend


def _unplaced(spec: dict[str, Any], network: AnyNetwork) -> dict[str, Any]:
    """The same perceptrons in the same order, on qubits that are still to be chosen."""
    kept = {name: value for name, value in spec.items() if name != "qubits"}
    kept["layers"] = list(network.widths)
    if isinstance(network, Network) and not (
        spec.get("qubits") or spec.keys() & {"edges", "fan_in"}
    ):
        pairs = ([(edge.source, edge.target) for edge in layer.edges] for layer in network.layers)
        kept["edges"] = [list(map(list, each)) for each in pairs]
    return kept


def _with_starts(spec: SweepJob, lab: Lab) -> JobSpec:
    """Copy the starting points into a sweep, which may name earlier jobs in its job or its grid."""
    if path := next((path for path in spec.grid if path.startswith(f"{_STARTS}.")), None):
        raise InputError(f"list each start whole, as {_STARTS}: [{{job: 7}}, ...]", f"grid.{path}")
    where = "grid" if _STARTS in spec.grid else "job"
    found: dict[str, dict[str, Any]] = {}
    notes: list[str] = []
    for _, document in spec.points():
        if isinstance(reference := document.get(_STARTS), dict):
            try:
                if isinstance(job := parse_job(document), TrainJob):
                    found[str(reference)], more = _starts(job, lab)
                    notes += more
            except InputError as error:
                raise InputError.of(_inside(where, each) for each in error.problems) from error
    if not found:
        return spec
    (field,) = next(iter(found.values()))
    job_fields = {name: value for name, value in spec.job.items() if name != _STARTS}
    if where == "job":
        return _changed(spec, {"job": job_fields | found[str(spec.job[_STARTS])]}, notes)
    starts = [found.get(str(each), {field: each}).get(field) for each in spec.grid[_STARTS]]
    grid = dict((field, starts) if item[0] == _STARTS else item for item in spec.grid.items())
    return _changed(spec, {"job": job_fields, "grid": grid}, notes)


def _inside(where: str, problem: Problem) -> Problem:
    part = where if problem.field.startswith(_STARTS) else "job"
    return Problem(f"{part}.{problem.field}".rstrip("."), problem.message)


def _checked(
    trained: _Trained, network: NetworkSpec | str, backend: str, field: str, lab: Lab
) -> list[str]:
    """Notes on using what was learnt in `network`. Raises InputError if the perceptrons differ."""
    stored, theirs = trained.stored, posed(trained.stored).network
    equipment = _equipment(backend, lab)
    now = machines.named(backend, equipment).description
    if build(spelled_out(network, now), now).structure != theirs.structure:
        given = stored.job.spec["network"]
        message = f"job {stored.job.id} trained other perceptrons, or in another order: {given}"
        raise InputError(message, field)
    notes, before = [f"{field}: copied from {trained}"], stored.job.calibration_id
    if theirs.qubits and _chip(backend, lab) != (there := _chip(stored.spec.backend, lab)):
        notes.append(f"{field}: learnt on {there}, whose gates and errors are its own")
    elif theirs.qubits and equipment.device and before != (active := lab.calibration().id):
        notes.append(f"{field}: learnt under calibration {before}; the active one is {active}")
    return notes


def _equipment(backend: str, lab: Lab) -> Equipment:
    if backend in BUILT_IN_BACKENDS:
        return Equipment(lab.device, lab.calibration().calibration) if lab.has_chip else Equipment()
    try:
        return Equipment(report=inquiry.ask(backend, lab, fresh_s=inf).report)
    except NotFoundError as error:
        raise InputError(str(error), "backend") from None


def _changed(spec: JobSpec, changes: dict[str, Any], notes: list[str]) -> JobSpec:
    merged = list(dict.fromkeys([*(spec.notes or ()), *notes]))[-MOST_NOTES:]
    return parse_job(spec.model_dump(mode="json") | changes | {"notes": merged})
