"""An optimizer's steps along gradients that are measured by shifting the angles."""

from collections.abc import Mapping
from functools import cached_property

from labserver.errors import InputError
from labserver.qnn.methods.method import GradientMethod
from labserver.qnn.methods.shifts import Shifts
from labserver.qnn.network import Network
from labserver.qnn.observation import Probe
from labserver.qnn.position import Memory, Position
from labserver.qnn.problem import Problem
from labserver.qnn.slopes import Slope

_SHOTS = 250


class ParameterShift(GradientMethod[Memory]):
    name, memory = "parameter shift", Memory
    network: Network

    def __init__(self, problem: Problem) -> None:
        if not isinstance(problem.network, Network):
            raise InputError("parameter_shift needs a network of rotations", "method")
        super().__init__(problem)
        self._shifts = Shifts(self.network, self.machine)

    def defaults(self) -> Mapping[str, object]:
        shots = _SHOTS if self.machine.takes_shots else None
        return {"optimizer": self.default_adam(), "shots": shots}

    @property
    def reason(self) -> str:
        what = (
            "groups of rotations whose light cones do not meet"
            if self.network.outputs
            else "rotations"
        )
        return f"The output is observed at two shifts of each of {len(self._shifts.groups)} {what}."

    @cached_property
    def plan(self) -> list[Probe]:
        if windows := self.network.outputs:
            return self.window_probes({len(self.network.layers): windows}, self.spec.shots)
        return self.probes(dict([self.fewest_settings().popitem()]), self.spec.shots)

    @property
    def epoch_shots(self) -> int:
        circuits = self._shifts.circuits(self._around, len(self.task.inputs))
        return super().epoch_shots + circuits * self._around.shots

    @property
    def working_bytes(self) -> int:
        return self._shifts.working_bytes(self._around, len(self.task.inputs))

    def slope(self, position: Position[Memory]) -> Slope:
        return self._shifts.slope(self.task.aim, position.parameters, self.plan, self._around)

    @cached_property
    def _around(self) -> Probe:
        return self.sufficient(self.plan[-1])
