"""A method that rehearses on the machine's own simulation of the network."""

from functools import cached_property

from labserver.qnn.backpropagation import propagate
from labserver.qnn.machine import TooLargeError
from labserver.qnn.methods.method import Method
from labserver.qnn.observation import Simulation
from labserver.qnn.position import AnyMemory
from labserver.quantum.algebra import Complex, Real


class Modelled(Method[AnyMemory]):
    @property
    def model(self) -> Simulation:
        return self._described or self.machine.noiseless(self.network)

    @property
    def model_name(self) -> str:
        if self._described is not None:
            return self.machine.model_name
        if self.spec.unitary:
            return "the network without noise, since its unitaries have no fixed gates"
        return "the network without noise, since it is too large for the calibrated model"

    def expected(self, parameters: Real) -> Complex | None:
        if self._described is None:
            return None
        return propagate(self._described.channels(parameters), self.task.inputs)[-1]

    @cached_property
    def _described(self) -> Simulation | None:
        try:
            return self.machine.model(self.network)
        except TooLargeError:
            return None
