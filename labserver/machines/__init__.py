"""The machines that a job can name in `backend`. `labserver.qnn.machine` has their interface."""

from collections.abc import Callable

from labserver.loading import load
from labserver.machines.equipment import Equipment
from labserver.machines.ideal import ideal
from labserver.machines.noisy.machine import Noisy
from labserver.machines.rack.machine import Rack
from labserver.qnn.machine import Machine
from labserver.specs.noise import NoiseSpec

MACHINES: dict[str, Callable[[Equipment, NoiseSpec | None], Machine]] = {
    "ideal": ideal,
    "noisy": Noisy,
    "rack": Rack,
}


def named(backend: str, equipment: Equipment, noise: NoiseSpec | None = None) -> Machine:
    """One that is built in, or else the equipment's from machines.yaml. Raises InputError."""
    # The latter needs Qiskit, which takes a second to load.
    make = MACHINES.get(backend) or load("labserver.machines.remote.machine").Remote
    return make(equipment, noise)
