"""Calibration routines that users bring: circuits to play, and a fit of their counts."""

import hashlib
import json
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, NoReturn, get_args

from numpy.typing import ArrayLike
from pydantic import Field, TypeAdapter, ValidationError

from labserver.chip.calibration import report, routine, targets
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import CompiledCircuit, Experiment, compiled
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import PoorFitError, Value
from labserver.errors import InputError, Problem, field_path
from labserver.jobs.kinds.gate_list import instructions
from labserver.lab.calibration_slips import slips
from labserver.machines.equipment import Equipment
from labserver.machines.rack.machine import Rack
from labserver.pausing import check_in
from labserver.quantum.algebra import Integer
from labserver.registry import Plugin, Reference, finite_reals
from labserver.specs.base import Number, Shots, Spec
from labserver.specs.calibrate import RoutineName
from labserver.specs.circuit import Gates
from labserver.specs.validation import reworded, validate
from sequences.calibration import Calibration, Path
from sequences.errors import SequenceError
from sequences.gates import lowered

_TARGETS = {"qubit": targets.each_qubit, "gate": targets.each_gate}
_MOST_CIRCUITS = 1000
_SAMPLED = ("working_points", "gates", "drive_delay_ns")
_SAMPLED_OF_A_QUBIT = ("drag_ns", "settling", "flux_crosstalk", "switch_delay_ns")
"""The parts of a calibration that shape samples. The others are settings of instruments, which
cannot change between the circuits of a sequence."""


class Target(NamedTuple):
    """What a routine measures: its `qubits`, their working `point`, and the `calibration` so
    far."""

    qubits: tuple[str, ...]
    """One qubit, or a gate's two. They are measured in this order."""
    point: str
    """The working point at which every circuit is played."""
    calibration: dict[str, Any]
    """As in calibration.yaml, with the changes of the job's earlier routines."""


@dataclass(frozen=True)
class Report:
    """What a fit writes down. All but its changes is kept if the routine fails."""

    _report: report.Report

    def value(self, name: str, value: float, error: float) -> None:
        """Note a result with its standard error."""
        self._report.note(str(name), Value(*finite_reals([value, error]).tolist()))

    def change(self, path: Sequence[str], value: float) -> None:
        """Set a number of the calibration, at a path such as ("qubits", "Q1", "t1_us")."""
        if isinstance(path, str) or not path:
            raise TypeError(f"a path is a tuple of names, got {path!r}")
        self._report.changes[tuple(map(str, path))] = finite_reals(value).item()

    def plot(
        self,
        labels: tuple[str, str],
        x: ArrayLike,
        y: ArrayLike,
        error: ArrayLike | None = None,
        fitted: ArrayLike | None = None,
    ) -> None:
        """Draw points, and the fit's values at the same x. `labels` name the two axes."""
        if len({finite_reals(each).size for each in (x, y, error, fitted) if each is not None}) > 1:
            raise ValueError("a plot's arrays must be equally long")
        x_label, y_label = labels
        axes = self._report.axes(f"{y_label} against {x_label}", x_label, y_label)
        axes.points("measured", x, y, error)
        if fitted is not None:
            axes.line("measured", x, fitted)

    def warn(self, text: str) -> None:
        """Note a doubt, without failing the routine."""
        self._report.warn(str(text))

    def fail(self, reason: str) -> NoReturn:
        """End the fit, and fail the job."""
        raise PoorFitError(str(reason) or "no reason was given")


class Routine(Plugin):
    """A measurement that may change the calibration. A job names it in `routines`.

    It runs `on` each "qubit" or each "gate", with `shots` for each circuit. `outdates` names the
    built-in routines that must run again after it.
    """

    on: ClassVar[Literal["qubit", "gate"]] = "qubit"
    outdates: ClassVar[tuple[str, ...]] = ()
    """Built-in routines whose results its changes make stale. They are run after it."""
    shots: Shots = 1000
    """For each circuit."""

    @abstractmethod
    def circuits(self, target: Target) -> Iterable[Mapping[str, Any]]:
        """Each has `gates` as in a circuit job, and may have `calibration`: numbers by path, to
        play this circuit with. The same target must always give the same circuits."""

    @abstractmethod
    def fit(self, counts: Integer, target: Target, report: Report) -> None:
        """`counts` is shaped (circuits, outcomes), and is not corrected for readout errors."""


class _Circuit(Spec):
    gates: Gates
    calibration: dict[Path, Number] = Field(default_factory=dict)


_CIRCUITS = TypeAdapter[list[_Circuit]](
    Annotated[list[_Circuit], Field(min_length=1, max_length=_MOST_CIRCUITS)]
)


def adapted(reference: Reference, fields: Mapping[str, Any]) -> routine.Routine:
    plugin = reference.configured(Routine, fields)  # type: ignore[type-abstract]
    if plugin.on not in _TARGETS:
        raise reference.fault(f"is on {plugin.on!r}; expected {' or '.join(_TARGETS)}")
    outdates = (plugin.outdates,) if isinstance(plugin.outdates, str) else tuple(plugin.outdates)
    for name in outdates:
        if name not in get_args(RoutineName):
            raise reference.fault(f"outdates {name!r}, which is not a built-in routine")
    checked = _Checked(plugin, reference)
    return routine.Routine(
        reference.name,
        checked.acquire,
        checked.fit,
        _TARGETS[plugin.on],
        plugin.shots,
        outdates,
        parameters=plugin,
        rehearse=checked.rehearse,
    )


@dataclass(frozen=True)
class _Checked:
    plugin: Routine
    reference: Reference

    def rehearse(self, setup: Setup, target: RoutineTarget) -> int:
        return len(self._compiled(self._circuits(setup, target), setup, target)) * self.plugin.shots

    def acquire(self, experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
        with _failing():
            circuits = self._circuits(experiment, target)
            entries = self._compiled(circuits, experiment, target)
        data["circuits"] = _digest(circuits)
        data["counts"] = experiment.counts(entries, self.plugin.shots)

    def fit(self, data: Dataset, setup: Setup, target: RoutineTarget, found: report.Report) -> None:
        counts = data["counts"]
        with _failing():
            if data["circuits"] != _digest(self._circuits(setup, target)):
                raise self.reference.fault("no longer gives the circuits that were measured")
            with self.reference.running(PoorFitError):
                self.plugin.fit(counts, _target(setup, target), Report(found))
            self._changed(setup.calibration, found.changes)

    def _circuits(self, setup: Setup, target: RoutineTarget) -> list[_Circuit]:
        with self.reference.running():
            given = list(self.plugin.circuits(_target(setup, target)))
        try:
            return validate(_CIRCUITS, given)
        except InputError as error:
            field, message = error.problems[0]
            raise self.reference.fault(f"gave circuits{field}: {message}") from None

    def _compiled(
        self, circuits: Sequence[_Circuit], setup: Setup, target: RoutineTarget
    ) -> list[CompiledCircuit]:
        entries, rack = [], Rack(Equipment(setup.device, setup.calibration))
        for index, circuit in enumerate(circuits):
            check_in()
            for path in circuit.calibration:
                if not _shapes_samples(path):
                    raise self.reference.fault(f"cannot vary {'.'.join(path)} between circuits")
            changed = self._changed(setup.calibration, circuit.calibration)
            try:
                numbered = instructions(circuit.gates, rack, "gates", raw_pulses=None)
                operations = list(lowered(each for _, each in numbered))
                setting = Setup(setup.device, changed, setup.point)
                entries.append(compiled(setting, operations, target.qubits))
                _ = entries[-1].entry  # Its samples may clip.
            except (InputError, SequenceError) as error:
                where = f"circuits[{index}] on {target.label}"
                raise self.reference.fault(f"gave {where}: {error}") from None
        return entries

    def _changed(self, calibration: Calibration, changes: Mapping[Path, float]) -> Calibration:
        """The changes are held to the rules of calibration.yaml."""
        if not changes:
            return calibration
        try:
            changed = calibration.updated(changes)
            problems = [each for each in slips(changed) if each not in set(slips(calibration))]
        except ValidationError as error:
            problems = [Problem(field_path(each["loc"]), reworded(each)) for each in error.errors()]
        except (TypeError, AttributeError):
            problems = [Problem("", "a path goes on past a number")]
        if problems:
            raise self.reference.fault(f"set what a calibration cannot hold: {problems[0]}")
        return changed


def _target(setup: Setup, target: RoutineTarget) -> Target:
    return Target(target.qubits, target.point, setup.calibration.model_dump(mode="json"))


def _shapes_samples(path: Path) -> bool:
    match path:
        case ("qubits", _, name, *_):
            return name in _SAMPLED_OF_A_QUBIT
        case _:
            return bool(path) and path[0] in _SAMPLED


def _digest(circuits: Sequence[_Circuit]) -> str:
    plain = [
        [[g.model_dump(exclude_defaults=True) for g in each.gates], list(each.calibration.items())]
        for each in circuits
    ]
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()


@contextmanager
def _failing() -> Iterator[None]:
    """A plug-in's fault fails the routine as a poor fit does, so its data are kept."""
    try:
        yield
    except InputError as error:
        raise PoorFitError(error.problems[0].message) from error
