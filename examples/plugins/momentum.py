"""An optimizer: gradient descent with Polyak's momentum."""

from pydantic import Field

from labserver.plugins import Optimizer


class Momentum(Optimizer):
    name = "momentum"
    learning_rate: float = Field(gt=0)
    friction: float = Field(default=0.2, ge=0, le=1)

    def step(self, gradient, epoch, state):
        velocity = (1 - self.friction) * state.get("velocity", 0) - self.learning_rate * gradient
        return velocity, {"velocity": velocity}
