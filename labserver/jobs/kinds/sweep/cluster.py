"""Independent tasks on dask.distributed."""

import asyncio
import logging
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

from labserver.errors import LabserverError
from labserver.pausing import checking_in
from labserver.settings import Settings

if TYPE_CHECKING:
    from distributed import Client, Nanny

_T = TypeVar("_T")
_HEARTBEAT_S = 0.5
_CONNECT_S = 10
_GRACE_S = 0.5
_START_S = 10
"""About the work from which a local cluster pays for its start."""
_SILENT = logging.CRITICAL + 1
"""A level that hides even critical messages: the scheduler logs one when a sweep is stopped."""
_LOOPBACK = "127.0.0.1"
_KEEP_FREED_MEMORY = {"distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None}
"""Dask's own threshold sends every temporary array back to the system, which is slow."""


def in_parallel(
    function: Callable[..., _T],
    tasks: Mapping[int, tuple[Any, ...]],
    most_at_once: int,
    *,
    may_be_quick: bool,
) -> Generator[dict[int, _T], None, None]:
    """Yields results by task as they arrive, and an empty batch for each half second without any.

    Closing the generator withdraws the remaining tasks, and shuts down a local cluster.
    Tasks that `may_be_quick` are run right here, for as long as that beats starting a cluster.
    """
    tasks, started, finished = dict(tasks), time.monotonic(), 0
    while tasks and may_be_quick and Settings().dask_scheduler is None:
        if finished > 1 and (time.monotonic() - started) * len(tasks) / finished > _START_S:
            break
        number, finished = next(iter(tasks)), finished + 1
        yield {number: function(*tasks.pop(number))}
    if not tasks:
        return
    with _client(min(len(tasks), most_at_once)) as client:
        executor = client.get_executor(pure=False)  # type: ignore[no-untyped-call]
        numbers = {
            executor.submit(function, *task): number for number, task in checking_in(tasks.items())
        }
        while numbers:
            done, _ = wait(numbers, _HEARTBEAT_S, FIRST_COMPLETED)
            lost = [future for future in done if future.cancelled() or future.exception()]
            yield {numbers.pop(future): future.result() for future in done.difference(lost)}
            if lost:
                cause = "it was cancelled" if lost[0].cancelled() else lost[0].exception()
                raise LabserverError(f"Dask lost point {numbers[lost[0]]}: {cause}")


@contextmanager
def _client(most_workers: int) -> Iterator["Client"]:
    # Dask takes a second to load, which a dry run should not wait for.
    from dask import config
    from dask.system import CPU_COUNT
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        # Dask sets its own log level, at which it reports every connection that it makes.
        log = logging.getLogger("distributed")
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.ERROR)
        address = Settings().dask_scheduler
        if address is None:
            with config.set(_KEEP_FREED_MEMORY):
                cluster = LocalCluster(  # type: ignore[no-untyped-call]
                    n_workers=min(most_workers, CPU_COUNT),
                    threads_per_worker=1,
                    host=_LOOPBACK,
                    dashboard_address=None,
                    scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
                    memory_limit=None,
                    silence_logs=_SILENT,
                )
            address = stack.enter_context(cluster).scheduler_address
            stack.callback(cluster.sync, _stop_workers, list(cluster.workers.values()))
        try:
            client = Client(address, timeout=_CONNECT_S, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise LabserverError(
                f"cannot reach the Dask scheduler at {address}: {error}"
            ) from error
        stack.callback(client.close)
        yield client


async def _stop_workers(nannies: list["Nanny"]) -> None:
    """Stop the workers at once. Closing the cluster would wait for points that nobody wants."""
    await asyncio.gather(*(nanny.close(_GRACE_S) for nanny in nannies), return_exceptions=True)
