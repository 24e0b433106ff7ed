"""What a network is trained to do."""

from collections.abc import Callable
from functools import partial

from labserver.qnn.building import AnyNetwork
from labserver.qnn.tasks.channel import Channel
from labserver.qnn.tasks.custom import CustomTask
from labserver.qnn.tasks.ground_state import GroundState
from labserver.qnn.tasks.pairs import StatePairs
from labserver.qnn.tasks.random_pairs import RandomPairs
from labserver.qnn.tasks.task import Task
from labserver.registry import Table
from labserver.specs.train import TrainJob

TASKS: Table[Callable[[TrainJob, AnyNetwork], Task]] = Table(
    {
        "ground_state": GroundState,
        "channel": Channel,
        "state_pairs": StatePairs,
        "random_pairs": RandomPairs,
    },
    lambda reference: partial(CustomTask, reference),
)


def quantity(kind: str) -> str:
    """The name of a task's value."""
    return getattr(TASKS.built_in.get(kind), "quantity", CustomTask.quantity)
