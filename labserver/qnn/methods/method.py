"""What every method provides: its defaults, its cost, its memory and its step."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Generic

import numpy as np

from labserver.errors import InputError
from labserver.qnn import optimizers
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Observer, Probe
from labserver.qnn.position import AnyMemory, Epoch, Position
from labserver.qnn.problem import Problem
from labserver.qnn.slopes import Slope
from labserver.quantum.algebra import Complex, Real
from labserver.quantum.measurement import Setting, pauli_settings
from labserver.quantum.windows import Windows, all_settings
from labserver.specs.train import AdamOptimizer, NewtonOptimizer, RefitOptimizer, TrainJob
from labserver.specs.train_result import Algorithm

EXPLORING = AdamOptimizer(kind="adam", learning_rate=0.3, half_life_epochs=25)
_COMPUTED = AdamOptimizer(kind="adam", learning_rate=0.1)
_WARMUP_EPOCHS = 10
_OPTIONS = {
    "difference_step": "needs method: swap_test or spsa",
    "rehearsal_steps": "needs method: efficient, on the rack or a machine",
}
"""The fields of a job that only some methods take."""


class Method(ABC, Generic[AnyMemory]):
    """Making one checks the job, and is quick. What takes long is built when it is needed."""

    name: ClassVar[str]
    """The name of its algorithm, in a dry run and in a result."""
    memory: type[AnyMemory]
    requests: ClassVar[int] = 1
    """How often an epoch waits for a machine."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.spec = problem, problem.spec
        self.network, self.task, self.machine = problem.network, problem.task, problem.machine
        defaults = self.defaults()
        for field, need in _OPTIONS.items():
            if getattr(self.spec, field) and field not in defaults:
                raise InputError(need, field)
        missing = {name: v for name, v in defaults.items() if getattr(self.spec, name) is None}
        self.spec = self.spec.model_copy(update=missing)

    @abstractmethod
    def defaults(self) -> Mapping[str, object]:
        """Each of the job's fields that it takes, with its value where the job gives none."""

    @property
    @abstractmethod
    def reason(self) -> str:
        """What it does, and why it was chosen."""

    @property
    @abstractmethod
    def plan(self) -> list[Probe]:
        """The states that an epoch stores, measured with the fewest shots that it may take."""

    @abstractmethod
    def step(
        self, position: Position[AnyMemory], aim: Objective, key: tuple[int, ...]
    ) -> Epoch[AnyMemory]:
        """One epoch, on the task's aim or a batch of it. `key` seeds any random choice."""

    @property
    def algorithm(self) -> Algorithm:
        return Algorithm(name=self.name, reason=self.reason)

    def resolved(self) -> TrainJob:
        """The job with the method's defaults. Raises InputError."""
        return self.spec

    @property
    def epoch_shots(self) -> int:
        """The fewest shots that an epoch takes."""
        return self.task.circuits * sum(len(probe.settings) * probe.shots for probe in self.plan)

    @property
    def circuit_shots(self) -> int:
        """The fewest shots of each circuit."""
        return self.plan[0].shots

    @cached_property
    def epochs(self) -> int:
        """The most epochs that a run can afford."""
        shots, budget = self.epoch_shots, self.spec.shot_budget
        return min(self.spec.epochs, budget // shots) if budget and shots else self.spec.epochs

    @property
    def most_shots(self) -> int:
        """The most shots that one run may spend on training."""
        return self.epochs * self.epoch_shots

    @property
    def working_bytes(self) -> int:
        """The memory that it takes beyond a pass through the network."""
        return 0

    @property
    def details(self) -> dict[str, int]:
        """Further figures for the dry run."""
        return {}

    def findings(self, memory: AnyMemory) -> dict[str, Any]:
        """Further fields of a finished run's result."""
        return {}

    def expected(self, parameters: Real) -> Complex | None:
        """The outputs that the machine's description predicts, if the method relies on that."""
        return None

    @cached_property
    def observer(self) -> Observer:
        return self.machine.observer(self.network)

    def probes(self, settings: Mapping[int, list[Setting]], shots: int | None) -> list[Probe]:
        """These settings for each of these layers; or none, where states are computed."""
        if not self.machine.takes_shots:
            return list(map(Probe, settings))
        return [Probe(layer, tuple(each), shots or 0) for layer, each in settings.items()]

    def window_probes(self, windows: Mapping[int, Windows], shots: int | None) -> list[Probe]:
        """For each of these layers, settings that cover all these windows at once."""
        widths, is_measured = self.network.widths, self.machine.takes_shots
        return [
            Probe(layer, all_settings(widths[layer], own) if is_measured else (), shots or 0, own)
            for layer, own in windows.items()
        ]

    @cached_property
    def around(self) -> Probe:
        """The output's probe away from a run's parameters, where only the task's value matters."""
        output = self.plan[-1]
        settings = self.task.settings if output.settings else None
        return replace(output, settings=tuple(settings or output.settings), is_fitted=False)

    def fewest_settings(self) -> dict[int, list[Setting]]:
        """Pauli settings for every layer, and for the output only those that the task needs."""
        settings = dict(enumerate(map(pauli_settings, self.network.widths[1:]), start=1))
        if self.machine.takes_shots and self.task.settings:
            settings[len(settings)] = self.task.settings
        return settings


class GradientMethod(Method[AnyMemory]):
    """Finds a gradient, and hands it to an optimizer."""

    @abstractmethod
    def slope(
        self, position: Position[AnyMemory], aim: Objective, key: tuple[int, ...]
    ) -> Slope: ...

    def step(
        self, position: Position[AnyMemory], aim: Objective, key: tuple[int, ...]
    ) -> Epoch[AnyMemory]:
        return self.stepped(position, self.slope(position, aim, key), position.epoch)

    def stepped(self, position: Position[AnyMemory], slope: Slope, count: int) -> Epoch[AnyMemory]:
        """The epoch in which the optimizer, after `count` earlier steps, follows this slope."""
        gradient = -self.task.direction * slope.gradient
        change, state = self.optimizer.step(gradient, count, position.memory.optimizer)
        parameters = self.machine.moved(self.network, position.parameters, change)
        after = position.next(parameters, replace(position.memory, optimizer=state), slope.shots)
        return Epoch(position, after, self.plan, slope)

    def resolved(self) -> TrainJob:
        rule, given = self.optimizer, self.spec.optimizer
        if not (given and isinstance(rule, optimizers.PluginRule)):
            return self.spec
        rule.step(np.ones((1, self.network.size)), 0, {})
        filled = given.model_copy(update=rule.plugin.model_dump(mode="json"))
        return rule.reference.noted_in(self.spec.model_copy(update={"optimizer": filled}))

    @cached_property
    def optimizer(self) -> optimizers.Rule:
        assert self.spec.optimizer is not None
        if isinstance(self.spec.optimizer, RefitOptimizer | NewtonOptimizer):
            raise InputError(_OPTIONS["rehearsal_steps"], "optimizer")
        return optimizers.named(self.spec.optimizer, self.problem.plugins)

    def default_adam(self) -> AdamOptimizer:
        """With a warm-up if the job gives its start, which Adam's full first step would spoil."""
        adam = EXPLORING if self.machine.takes_shots else _COMPUTED
        is_given = self.spec.initial_parameters or self.spec.initial_unitaries
        return adam.model_copy(update={"warmup_epochs": _WARMUP_EPOCHS}) if is_given else adam
