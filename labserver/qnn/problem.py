"""What is trained, for what, and where."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from labserver.qnn.building import AnyNetwork, build
from labserver.qnn.machine import Machine
from labserver.qnn.observation import Probe
from labserver.qnn.tasks import TASKS
from labserver.qnn.tasks.task import Task
from labserver.quantum.measurement import pauli_settings
from labserver.specs.train import TrainJob

SCORING_SHOTS = 10_000


@dataclass(frozen=True)
class Problem:
    spec: TrainJob
    network: AnyNetwork
    task: Task
    machine: Machine
    plugins: Path | None = None

    @classmethod
    def of(cls, spec: TrainJob, machine: Machine, plugins: Path | None = None) -> Self:
        """Raises InputError."""
        network = build(spec.network, machine.description)
        task = TASKS.find(spec.task.kind, plugins, "task")(spec, network)
        return cls(spec, network, task, machine, plugins)

    def on(self, machine: Machine) -> Self:
        """The same task on this machine, whose calibration may be a later one."""
        return replace(self, network=build(self.spec.network, machine.description), machine=machine)

    def with_fields(self, **fields: object) -> Self:
        return replace(self, spec=self.spec.model_copy(update=fields))

    @property
    def can_refit(self) -> bool:
        return self.machine.can_refit(self.network, len(self.task.inputs))

    @property
    def scoring_plan(self) -> list[Probe]:
        """How a finished run is measured, whatever method trained it."""
        *_, width = widths = self.network.widths
        if not self.machine.takes_shots:
            return [Probe(len(widths) - 1)]
        return [Probe(len(widths) - 1, tuple(pauli_settings(width)), SCORING_SHOTS)]
