"""What a calibration routine is."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Iterable
from enum import Enum, auto
from typing import NamedTuple

from labserver.chip.calibration.company import Company
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.specs.base import Spec
from sequences.device import Device


class Role(Enum):
    TUNE_UP = auto()
    UNPLANNED = auto()
    """It runs unasked only where frequencies are not planned: a plan may put it out of reach."""
    BRING_UP = auto()
    """It runs unasked only while a qubit has not been found."""
    SEARCH = auto()
    """Like BRING_UP, but a qubit or gate on which it fails is set aside, and the others go on."""
    GATE = auto()
    """Like TUNE_UP, but a gate on which it fails is set aside, and the others go on."""
    ON_REQUEST = auto()


class Routine(NamedTuple):
    name: str
    acquire: Callable[[Experiment, RoutineTarget, Dataset], None]
    fit: Callable[[Dataset, Setup, RoutineTarget, Report], None]
    targets: Callable[[Device, Collection[str]], Iterable[RoutineTarget]]
    shots: int
    """Roughly how many shots it takes for each target."""
    outdates: tuple[str, ...] = ()
    """Routines whose values no longer hold once this one has changed its own."""
    role: Role = Role.TUNE_UP
    parameters: Spec | None = None
    """What a job may set, with the values that this routine was made with."""
    rehearse: Callable[[Setup, RoutineTarget], int] | None = None
    """Checks a target's circuits without the rack, and counts their shots. Raises InputError."""
    company: Company = Company.NONE
    """Which of its targets are measured at once."""


class Parameters(Spec):
    """Those of a built-in routine."""

    @abstractmethod
    def routine(self) -> Routine: ...

    def check(self, device: Device) -> None:
        """Raise InputError about any parameter that does not suit this chip."""
