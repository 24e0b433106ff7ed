"""The machines that a job can name in `backend`. `labserver.qnn.machine` has their interface."""

from collections.abc import Callable

from labserver.machines.device import DeviceMachine
from labserver.machines.equipment import Equipment
from labserver.machines.ideal import Ideal
from labserver.machines.noisy.machine import Noisy
from labserver.machines.rack.machine import Rack
from labserver.specs.noise import NoiseSpec

MACHINES: dict[str, Callable[[Equipment, NoiseSpec | None], DeviceMachine]] = {
    "ideal": Ideal,
    "noisy": Noisy,
    "rack": Rack,
}


def named(backend: str, equipment: Equipment, noise: NoiseSpec | None = None) -> DeviceMachine:
    """Raises InputError."""
    return MACHINES[backend](equipment, noise)
