"""What is trained, for what, and where."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

from labserver.qnn.building import AnyNetwork, build
from labserver.qnn.machine import Machine
from labserver.qnn.network import Network
from labserver.qnn.observation import Probe
from labserver.qnn.tasks import task_for
from labserver.qnn.tasks.task import SHOTS_AN_INPUT, Task
from labserver.quantum.windows import all_settings
from labserver.specs.train import TrainJob

SCORING_SHOTS = 10_000
_SITE_SHOTS, _FEWEST_SCORING_SHOTS = 100_000, 2000
"""A wide layer needs fewer shots for the same error a site."""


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
        task = task_for(spec, network, machine.takes_shots, plugins)
        return cls(spec, task.network, task, machine, plugins)

    def on(self, machine: Machine) -> Self:
        """The same task on this machine, whose calibration may be a later one."""
        network = build(self.spec.network, machine.description)
        if isinstance(network, Network) and isinstance(self.network, Network):
            network = replace(self.network, layers=network.layers)
        return replace(self, network=network, machine=machine)

    def with_fields(self, **fields: object) -> Self:
        return replace(self, spec=self.spec.model_copy(update=fields))

    @property
    def can_refit(self) -> bool:
        network = self.network
        is_plain = not (network.outputs or self.spec.batch_size or self.task.to_measure)
        return is_plain and self.machine.can_refit(network, len(self.task.inputs))

    @cached_property
    def scoring_plan(self) -> list[Probe]:
        """How a finished run is measured, whatever method trained it."""
        *_, width = widths = self.network.widths
        layer, windows = len(widths) - 1, self.network.outputs
        if not self.machine.takes_shots:
            return [Probe(layer, windows=windows)]
        if self.task.reads_outcomes:
            return [Probe(layer, (("Z",) * width,), SHOTS_AN_INPUT, windows, is_fitted=False)]
        shots = min(SCORING_SHOTS, max(_FEWEST_SCORING_SHOTS, _SITE_SHOTS // width))
        return [Probe(layer, all_settings(width, windows), shots, windows, is_fitted=not windows)]
