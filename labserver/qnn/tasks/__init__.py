"""What a network is trained to do."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from labserver import limits
from labserver.qnn.building import AnyNetwork, not_local
from labserver.qnn.local.cones import NotLocalError
from labserver.qnn.network import Network
from labserver.qnn.tasks.channel import Channel
from labserver.qnn.tasks.classify import Classify, local_classify
from labserver.qnn.tasks.custom import CustomTask
from labserver.qnn.tasks.ground_state import GroundState
from labserver.qnn.tasks.local_ground_state import LocalGroundState
from labserver.qnn.tasks.pairs import StatePairs
from labserver.qnn.tasks.random_pairs import RandomPairs
from labserver.qnn.tasks.task import Task
from labserver.qnn.tasks.thermal_state import ThermalState
from labserver.registry import Table
from labserver.specs.train import TrainJob

TASKS: Table[Callable[[TrainJob, AnyNetwork], Task]] = Table(
    {
        "ground_state": GroundState,
        "channel": Channel,
        "state_pairs": StatePairs,
        "random_pairs": RandomPairs,
        "classify": Classify,
        "thermal_state": ThermalState,
    },
    lambda reference: partial(CustomTask, reference),
)


LOCAL_TASKS: dict[str, Callable[[TrainJob, AnyNetwork, bool], Task]] = {
    "ground_state": LocalGroundState,
    "classify": local_classify,
}
"""Those that need only windows of the last layer. Making one may raise NotLocalError."""
_WIDEST_MEASURED = 3
"""A wider layer takes 81 settings or more, so it is measured by windows where that will do."""


def task_for(spec: TrainJob, network: AnyNetwork, takes_shots: bool, plugins: Path | None) -> Task:
    """Its `network` has the windows that it needs. Raises InputError."""
    widest = max(network.widths)
    if isinstance(network, Network) and widest > (
        _WIDEST_MEASURED if takes_shots else limits.WIDTH
    ):
        try:
            if not (local := LOCAL_TASKS.get(spec.task.kind)):
                raise NotLocalError(f"the task {spec.task.kind} needs the last layer's whole state")
            return local(spec, network, takes_shots)
        except NotLocalError as error:
            if widest > limits.WIDTH:
                raise not_local(error, "task") from error
    return TASKS.find(spec.task.kind, plugins, "task")(spec, network)


def quantity(kind: str) -> str:
    """The name of a task's value."""
    return getattr(TASKS.built_in.get(kind), "quantity", CustomTask.quantity)
