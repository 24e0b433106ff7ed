"""A circuit that one of a sweep's points played."""

from labserver.jobs import kinds
from labserver.jobs.kinds.kind import Played
from labserver.jobs.kinds.sweep.stored import point_as_job
from labserver.jobs.reports.stored import StoredJob, pick
from labserver.specs.sweep import SweepJob, SweepResult, first_job
from labserver.specs.views import Choice


def played(stored: StoredJob[SweepJob, SweepResult], choice: Choice) -> Played:
    number = choice.point
    if kinds.named(first_job(stored.job.spec)["kind"]).has_network:
        number = stored.epoch(choice.run, choice.epoch).point or 0
    _, spec = pick(list(stored.spec.points()), number, "point")
    result = stored.parts().get(number, {}).get("result")
    return kinds.played(point_as_job(stored, spec, result), choice)
