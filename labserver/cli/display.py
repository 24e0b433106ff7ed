"""Jobs in the terminal. Users' text is never read as markup."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
from rich.table import Table

from labserver.specs.jobs import Job, JobSummary
from labserver.specs.train import TrainResult

_MOST_ROWS = 10


@contextmanager
def progress_bar() -> Iterator[Callable[[JobSummary], None]]:
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn("{task.fields[status]}", markup=False),
        TimeRemainingColumn(),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("", status="")

        def show(job: JobSummary) -> None:
            shows_value = job.state == "running" and job.value is not None
            status = f"{job.value:.4f}" if shows_value else str(job.state)
            progress.update(
                task, description=job.name, total=job.steps, completed=job.steps_done, status=status
            )

        yield show


def summarise(job: Job) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(f"Job {job.id}, {job.name}: {job.state}{' (simulated)' * job.simulated}")
    if job.result is None:
        return
    if job.kind == "train":
        _summarise_training(TrainResult.model_validate(job.result), console)
    else:
        console.print({key: value for key, value in job.result.items() if key != "setting_counts"})


def _summarise_training(result: TrainResult, console: Console) -> None:
    table = Table("run", "first", "final", "shots", box=None)
    for index, run in enumerate(result.runs[:_MOST_ROWS]):
        first = f"{run.curve[0]:.4f}" if run.curve else ""
        table.add_row(str(index), first, f"{run.final:.4f}", f"{run.shots:,}")
    console.print(table)
    console.print(f"Best: {result.runs[result.best_run].final:.4f}, in run {result.best_run}")
