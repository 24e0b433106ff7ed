"""Methods that backpropagate through a fixed model, with the same shots in every epoch."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from labserver.qnn.backpropagation import Model
from labserver.qnn.methods.method import GradientMethod
from labserver.qnn.methods.swap_test import copies
from labserver.qnn.network import Network
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Probe
from labserver.qnn.position import Array, Epoch, Memory, Position
from labserver.qnn.problem import Problem
from labserver.qnn.rehearsal import REHEARSAL_STEPS, rehearsed
from labserver.qnn.slopes import Slope, backpropagated
from labserver.quantum.measurement import paper_settings
from labserver.specs.train import AdamOptimizer, GradientOptimizer

_PAN_SHOTS = 10_000
_BEER_RATE = 0.1
_MEASURED_SPAN = 3
"""The widest hidden window that is measured, in 27 settings."""
_AFTER_SEARCH = AdamOptimizer(
    kind="adam", learning_rate=0.02, half_life_epochs=50, warmup_epochs=10
)


class Backpropagation(GradientMethod[Memory]):
    name = "backpropagation"
    memory: type[Memory] = Memory

    def defaults(self) -> Mapping[str, object]:
        return {"optimizer": self.default_adam()}

    @property
    def reason(self) -> str:
        return "This backend computes its states, so gradients come from its own backward pass."

    @cached_property
    def plan(self) -> list[Probe]:
        if self.network.outputs:
            return self.window_probes(dict(enumerate(self.network.windows[1:], 1)), self.spec.shots)
        settings = enumerate(map(paper_settings, self.network.widths[1:]), start=1)
        return self.probes(dict(settings), self.spec.shots)

    @cached_property
    def model(self) -> Model:
        return self.machine.model(self.network)

    def slope(self, position: Position[Memory], aim: Objective, key: tuple[int, ...]) -> Slope:
        return backpropagated(self.observer, self.model, aim, position.parameters, self.plan)

    @property
    def details(self) -> dict[str, int]:
        return copies(self)


@dataclass(frozen=True)
class SearchMemory(Memory):
    found: Array | None = None


class LocalBackpropagation(Backpropagation):
    """Its first step is a search for a good start, unless the job gives one or an optimizer."""

    name, memory = "backpropagation by windows", SearchMemory
    network: Network

    def defaults(self) -> Mapping[str, object]:
        steps = 0 if self.spec.optimizer or self.spec.initial_parameters else REHEARSAL_STEPS
        is_searched = steps if self.spec.rehearsal_steps is None else self.spec.rehearsal_steps
        optimizer = _AFTER_SEARCH if is_searched else self.default_adam()
        return {"optimizer": optimizer, "rehearsal_steps": steps}

    @property
    def reason(self) -> str:
        span = self.network.span_followed
        how = f"cut off at {span} qubits" if self.network.is_cut else "followed exactly"
        return f"{super().reason} The layers are wide, so each term's light cone is {how}."

    def step(
        self, position: Position[Memory], aim: Objective, key: tuple[int, ...]
    ) -> Epoch[Memory]:
        slope, steps = self.slope(position, aim, key), self.spec.rehearsal_steps
        if position.epoch or not steps:
            epoch = self.stepped(position, slope, position.epoch - bool(steps))
            return replace(epoch, after=self._no_worse(epoch.after)) if steps else epoch
        model, rng = self.machine.model(self.network), np.random.default_rng(key)
        found = rehearsed(model, self.network, self.task.aim, position.parameters, steps, rng)
        return Epoch(position, position.next(found, SearchMemory(found=found), 0), self.plan, slope)

    def _no_worse(self, after: Position[Any]) -> Position[Any]:
        """Adam's steps jitter about an optimum, so a run may end on what the search found."""
        if after.epoch < self.epochs:
            return after
        aim, both = self.task.aim, np.vstack([after.parameters, after.memory.found])
        values = aim.value(self.observer.observe(both, aim.inputs, self.plan[-1:]).states[-1])
        return replace(after, parameters=both[[np.argmax(aim.direction * values)]])


class Pan(Backpropagation):
    name = "noiseless backpropagation"

    def __init__(self, problem: Problem) -> None:
        network = problem.network
        if isinstance(network, Network) and network.outputs and problem.machine.takes_shots:
            problem = replace(
                problem, network=replace(network, span=network.span or _MEASURED_SPAN)
            )
        super().__init__(problem)

    def defaults(self) -> Mapping[str, object]:
        optimizer = GradientOptimizer(kind="gradient", learning_rate=self.task.paper_rate)
        return {"optimizer": optimizer, "shots": _PAN_SHOTS if self.machine.takes_shots else None}

    @property
    def reason(self) -> str:
        return "As in Pan et al., each layer's state goes into a backward pass without noise."

    @cached_property
    def model(self) -> Model:
        return self.machine.noiseless(self.network)


class Beer(Backpropagation):
    def defaults(self) -> Mapping[str, object]:
        return {"optimizer": GradientOptimizer(kind="gradient", learning_rate=_BEER_RATE)}

    @property
    def reason(self) -> str:
        return "As in Beer et al., each unitary is turned along its backpropagated gradient."

    @cached_property
    def model(self) -> Model:
        """A machine reports the errors of its gates, and none of a whole unitary."""
        machine = self.machine
        return (machine.noiseless if machine.takes_shots else machine.model)(self.network)
