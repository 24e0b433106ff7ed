"""Fits a circuit to examples, some epochs at a time.

| Circuit   | Overlaps | An epoch                  |
| --------- | -------- | ------------------------- |
| BrickWall | either   | a sweep over the blocks   |
| Ladders   | exact    | an iteration of L-BFGS    |
| Ladders   | sampled  | a step of Adam            |
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from labserver.qnn.optimizers import Adam
from labserver.qnn.position import Memory, Position
from labserver.qnn.process.blocks import BrickWall
from labserver.qnn.process.examples import Examples
from labserver.qnn.process.ladders import Ladders
from labserver.qnn.process.overlaps import Meter
from labserver.quantum.algebra import Real

Ansatz: TypeAlias = BrickWall | Ladders

_NEGLIGIBLE_LOSS = 1e-11
_STALLED = 1e-5
"""A trial is over when an epoch, on average, takes less than this share off the loss."""
_LEARNING_RATE = 0.2
_HALVINGS = 5
"""How often Adam's rate halves in a trial, to average the shot noise away."""


class Stretch(NamedTuple):
    losses: list[float]
    """One an epoch, taken before that epoch's update."""
    after: Position[Memory]
    finished: bool


@dataclass(frozen=True)
class Fitter:
    ansatz: Ansatz
    examples: Examples
    epochs: int
    """The most epochs in a trial. A sampled one takes all, since noise hides a stall."""

    def advance(self, position: Position[Memory], epochs: int, meter: Meter) -> Stretch:
        """Take up to `epochs` more. L-BFGS learns its curvature afresh in each call."""
        epochs = min(epochs, self.epochs - position.epoch)
        if isinstance(self.ansatz, BrickWall):
            losses, after = self._sweep(self.ansatz, position, epochs, meter)
        elif meter.sampled:
            losses, after = self._adam(self.ansatz, position, epochs, meter)
        else:
            losses, after = self._quasi_newton(self.ansatz, position, epochs, meter)
        gain = losses[0] - losses[-1]
        converged = len(losses) < epochs or gain <= _STALLED * epochs * losses[-1]
        finished = after.epoch == self.epochs or (converged and not meter.sampled)
        return Stretch(losses, after, finished)

    def loss(self, parameters: Real, meter: Meter) -> float:
        outputs = self.ansatz.apply(parameters, self.examples.inputs)
        overlaps = (self.examples.bras(lambda _: outputs) * outputs).sum(axis=0)
        return self.examples.loss(float(meter.real_part(overlaps)))

    def _sweep(
        self, wall: BrickWall, position: Position[Memory], epochs: int, meter: Meter
    ) -> tuple[list[float], Position[Memory]]:
        losses, parameters = [], position.parameters
        for epoch in range(position.epoch, position.epoch + epochs):
            # The second half of a sampled trial is a running mean, which averages out shot noise.
            averaged = max(1, epoch + 1 - self.epochs // 2) if meter.sampled else 1
            loss, parameters = wall.sweep(parameters, self.examples, meter, 1 / averaged)
            losses.append(loss)
            if loss < _NEGLIGIBLE_LOSS and not meter.sampled:
                break
        return losses, Position(parameters, Memory(), position.epoch + len(losses))

    def _adam(
        self, ladders: Ladders, position: Position[Memory], epochs: int, meter: Meter
    ) -> tuple[list[float], Position[Memory]]:
        adam = Adam(_LEARNING_RATE, half_life_epochs=self.epochs / _HALVINGS)
        losses, parameters, state = [], position.parameters, position.memory.optimizer
        for epoch in range(position.epoch, position.epoch + epochs):
            loss, gradient = ladders.loss_and_gradient(parameters, self.examples, meter)
            change, state = adam.step(gradient, epoch, state)
            losses.append(loss)
            parameters = parameters + change
        return losses, Position(parameters, Memory(state), position.epoch + epochs)

    def _quasi_newton(
        self, ladders: Ladders, position: Position[Memory], epochs: int, meter: Meter
    ) -> tuple[list[float], Position[Memory]]:
        losses = [self.loss(position.parameters, meter)]

        def record(intermediate_result: OptimizeResult) -> None:
            losses.append(float(intermediate_result.fun))

        found = minimize(
            partial(ladders.loss_and_gradient, examples=self.examples, meter=meter),
            position.parameters,
            method="L-BFGS-B",
            jac=True,
            callback=record,
            options={"maxiter": epochs, "maxcor": 30, "ftol": _NEGLIGIBLE_LOSS, "gtol": 1e-8},
        )
        # The last loss belongs to the next epoch, unless there was no step to take.
        losses = losses[:-1] or losses
        return losses, Position(np.asarray(found.x), Memory(), position.epoch + len(losses))
