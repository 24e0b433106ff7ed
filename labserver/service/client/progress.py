"""A job's progress bar, on standard error. Users' text is never read as markup."""

from typing import Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from labserver.specs.jobs import JobState, JobSummary

_RATE_WINDOW_S = 3600
"""An epoch on a real chip takes minutes."""


class ProgressBar:
    def __init__(self, *, visible: bool = True) -> None:
        console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._progress = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            TextColumn("{task.fields[status]}", markup=False),
            TimeRemainingColumn(),
            console=console,
            transient=True,
            redirect_stdout=False,
            speed_estimate_period=_RATE_WINDOW_S,
            disable=not (visible and (console.is_terminal or console.is_jupyter)),
        )

    def show(self, job: JobSummary) -> None:
        shows_value = job.state is JobState.RUNNING and job.value is not None
        status = f"{job.value:.4f}" if shows_value else str(job.state)
        status += " (simulated)" * job.simulated
        if not self._progress.task_ids:
            self._progress.add_task(job.name, total=job.steps, completed=job.steps_done, status="")
        self._progress.update(self._progress.task_ids[0], completed=job.steps_done, status=status)

    def say(self, message: str) -> None:
        """Print a line above the bar."""
        self._progress.console.print(message, soft_wrap=True)

    def __enter__(self) -> Self:
        self._progress.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._progress.disable:
            self._progress.stop()
