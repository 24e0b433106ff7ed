"""What the worker asks of each kind of job.

A runner yields steps, and the worker stores each before asking for the next. A runner keeps no
state that its last step does not hold, so pausing, retrying and recovering from a crash are all
the same thing: start it again. So is a change of the active calibration.

A step may be long. The player and the slow loops call `pausing.check_in`, which can end a runner
anywhere; what the rack had measured of the step is then read back, and not played again.
"""

from collections.abc import Callable, Generator, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, Protocol, TypeAlias, TypeVar

import numpy as np

from labserver import machines
from labserver.chip.player import CircuitPlayer
from labserver.jobs.kinds.footprint import Footprint
from labserver.lab.store import Store
from labserver.lab.store.steps import Step
from labserver.machines.equipment import Equipment
from labserver.qnn.machine import Load, Machine
from labserver.specs.base import Document, JobBase
from labserver.specs.noise import NoiseSpec
from labserver.specs.train_result import Algorithm
from sequences.device import Device

_Spec = TypeVar("_Spec", bound=JobBase)


class Share(NamedTuple):
    """A sweep hands points of one `key` to their runner's `run_together`, as many as fit."""

    key: Hashable
    fraction: float
    """The share of one sequence that the point fills."""


@dataclass(frozen=True)
class Resolved(Generic[_Spec]):
    """A job that has been checked, with what it will cost."""

    spec: _Spec
    """The spec, with every default filled in."""
    needs_rack: bool
    steps: int = 1
    shots: int = 0
    """The shots that the job plays on the rack or on a machine."""
    chip_seconds: float = 0.0
    details: Mapping[str, int | float] = field(default_factory=dict)
    """Further figures for the dry run, by name."""
    algorithm: Algorithm | None = None
    supplied: bool = False
    """Whether the job brings its own data, which are then not called simulated."""
    iq_points: int = 0
    share: Share | None = None
    loads: float | None = None
    """How often new circuits are loaded onto the rack. None means at every step."""
    requests: Sequence[Load] = ()
    """The circuits that the job asks for together, where it takes shots."""
    advice: Callable[[], list[str]] = list
    """Finds the warnings that need a trial run. Only a dry run calls it."""
    footprint: Footprint = field(default_factory=Footprint)
    """The default suits a job with small arrays, no epochs and a small result."""
    has_ordered_angles: bool = False
    """Whether the spec gives angles whose meaning depends on the order of the device's gates."""

    @property
    def is_played(self) -> bool:
        """Whether it needs the rack or a machine, and so cannot be computed elsewhere."""
        return self.needs_rack or bool(self.requests)

    @property
    def rack_loads(self) -> float:
        return (self.steps if self.loads is None else self.loads) if self.shots else 0


class History(Protocol):
    """What a job's committed steps hold."""

    def checkpoint(self) -> dict[str, Any] | None:
        """The checkpoint of the last committed step."""

    def parts(self) -> dict[int, dict[str, Any]]:
        """The finished parts of the result, in order of their numbers."""

    def curves(self) -> dict[int, list[float]]:
        """Each run's values, in order."""

    def errors(self) -> dict[int, list[float]]:
        """The standard errors of those values, for the runs that have them."""

    def calibration_id(self) -> int | None:
        """The last calibration that a step activated."""


@dataclass(frozen=True)
class Context:
    """What a runner is given besides its spec."""

    seed: int
    history: History
    ready: Equipment
    """With the rack's player, or the machine's dispatcher. Its `calibration` is that at the job's
    start, which fixes what the job means, such as a target channel."""
    point: int | None = None
    """Which point of a sweep this is."""
    store: Store | None = None
    """For reading other jobs. A sweep's computed points have none."""

    @property
    def equipment(self) -> Equipment:
        """What the job was resolved with: the lab as it was at the job's start."""
        return replace(self.ready, player=None, dispatcher=None)

    @property
    def device(self) -> Device:
        return self.ready.chip[0]

    @property
    def calibration_id(self) -> int:
        """That of the active calibration, in a job that needs the rack."""
        assert self.ready.calibration_id is not None
        return self.ready.calibration_id

    def machine(self, backend: str, noise: NoiseSpec | None = None) -> Machine:
        """The machine, ready to run."""
        return machines.named(backend, self.ready, noise)

    @property
    def noise_seed(self) -> int:
        """The seed of shot noise.

        A sweep's points share `seed` and so their starts, but not this.
        """
        if self.point is None:
            return self.seed
        (state,) = np.random.SeedSequence(self.seed, spawn_key=(self.point,)).generate_state(
            1, "u8"
        )
        return int(state)

    @property
    def player(self) -> CircuitPlayer:
        if self.ready.player is None:
            raise RuntimeError("this job was queued as not needing the rack")
        return self.ready.player


class Outcome(NamedTuple):
    result: Document
    value: float | None = None
    """The one number that a list of jobs shows."""
    error: str | None = None
    """If set, the job fails with this message, and keeps its result."""


Steps: TypeAlias = Generator[Step, None, Outcome]


class Runner(Protocol[_Spec]):
    def resolve(self, spec: _Spec, equipment: Equipment) -> Resolved[_Spec]:
        """Check all that can be checked without instruments. Raises InputError."""

    def run(self, spec: _Spec, context: Context) -> Steps: ...


def waiting_seconds(shots: int, device: Device) -> float:
    """The chip time of calibration shots, between which the qubits always relax."""
    return shots * device.timing.repetition_us / 1e6
