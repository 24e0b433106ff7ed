"""A job's epochs, as a curve for each run."""

from collections import defaultdict

from labserver.jobs import kinds
from labserver.jobs.reports.stored import AnyStoredJob
from labserver.specs.jobs import Epoch
from labserver.specs.views import Curve, Curves

EPOCHS_AT_ONCE = 10_000


def curves(stored: AnyStoredJob, after: int) -> Curves:
    page = stored.records.epochs(after, EPOCHS_AT_ONCE, detail=False)
    by_run = defaultdict(list)
    for epoch in page.items:
        by_run[epoch.run].append(epoch)
    return Curves(
        quantity=kinds.named(stored.job.kind).curve_quantity(stored.job.spec),
        runs=[_curve(epochs) for epochs in by_run.values()],
        cursor=page.items[-1].cursor if page.items else after,
        more=page.next is not None,
    )


def _curve(epochs: list[Epoch]) -> Curve:
    errors = [epoch.error for epoch in epochs]
    return Curve(
        run=epochs[0].run,
        first_epoch=epochs[0].epoch,
        values=[epoch.value for epoch in epochs],
        errors=errors if any(error is not None for error in errors) else None,
        shots=[epoch.shots for epoch in epochs],
    )
