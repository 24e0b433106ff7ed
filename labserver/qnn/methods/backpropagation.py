"""Methods that backpropagate through a fixed model, with the same shots in every epoch."""

from collections.abc import Mapping
from functools import cached_property

from labserver.qnn.backpropagation import Model
from labserver.qnn.methods.method import GradientMethod
from labserver.qnn.methods.swap_test import copies
from labserver.qnn.observation import Probe
from labserver.qnn.position import Memory, Position
from labserver.qnn.slopes import Slope, backpropagated
from labserver.quantum.measurement import paper_settings
from labserver.specs.train import GradientOptimizer

_PAN_SHOTS = 10_000
_BEER_RATE = 0.1


class Backpropagation(GradientMethod[Memory]):
    name, memory = "backpropagation", Memory

    def defaults(self) -> Mapping[str, object]:
        return {"optimizer": self.default_adam()}

    @property
    def reason(self) -> str:
        return "This backend computes its states, so gradients come from its own backward pass."

    @cached_property
    def plan(self) -> list[Probe]:
        settings = enumerate(map(paper_settings, self.network.widths[1:]), start=1)
        return self.probes(dict(settings), self.spec.shots)

    @cached_property
    def model(self) -> Model:
        return self.machine.model(self.network)

    def slope(self, position: Position[Memory]) -> Slope:
        aim = self.task.aim
        return backpropagated(self.observer, self.model, aim, position.parameters, self.plan)

    @property
    def details(self) -> dict[str, int]:
        return copies(self)


class Pan(Backpropagation):
    name = "noiseless backpropagation"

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
