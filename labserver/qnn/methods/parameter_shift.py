"""An optimizer's steps along gradients that are measured by shifting the angles."""

from collections.abc import Mapping
from functools import cached_property

from labserver.errors import InputError
from labserver.qnn.methods.method import GradientMethod
from labserver.qnn.methods.shifts import Shifts
from labserver.qnn.network import Network
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Probe
from labserver.qnn.position import Memory, Position
from labserver.qnn.problem import Problem
from labserver.qnn.slopes import Slope

_SHOTS = 250


class OutputMethod(GradientMethod[Memory]):
    """Needs no model, and observes only the last layer."""

    memory = Memory
    network: Network

    def __init__(self, problem: Problem) -> None:
        if not isinstance(problem.network, Network):
            raise InputError(f"{problem.spec.method} needs a network of rotations", "method")
        super().__init__(problem)

    def defaults(self) -> Mapping[str, object]:
        shots = _SHOTS if self.machine.takes_shots else None
        return {"optimizer": self.default_adam(), "shots": shots}

    @cached_property
    def plan(self) -> list[Probe]:
        if windows := self.network.outputs:
            return self.window_probes({len(self.network.layers): windows}, self.spec.shots)
        return self.probes(dict([self.fewest_settings().popitem()]), self.spec.shots)


class ParameterShift(OutputMethod):
    name = "parameter shift"

    @property
    def reason(self) -> str:
        what = "groups of rotations far apart" if self.network.outputs else "rotations"
        return f"The output is observed at two shifts of each of {len(self._shifts.groups)} {what}."

    @property
    def epoch_shots(self) -> int:
        circuits = self._shifts.circuits(self.around, self.task.circuits)
        return super().epoch_shots + circuits * self.around.shots

    @property
    def working_bytes(self) -> int:
        return self._shifts.working_bytes(self.around, self.task.circuits)

    def slope(self, position: Position[Memory], aim: Objective, key: tuple[int, ...]) -> Slope:
        return self._shifts.slope(aim, position.parameters, self.plan, self.around)

    @cached_property
    def _shifts(self) -> Shifts:
        return Shifts(self.network, self.machine)
