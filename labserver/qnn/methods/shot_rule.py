"""The limits on the shots of a method that adapts them."""

from dataclasses import dataclass
from typing import Any, Self

from labserver.qnn.methods.method import Method
from labserver.qnn.position import Position


@dataclass(frozen=True)
class ShotRule:
    fewest: int
    most: int
    """For each setting."""
    settings: int
    """The settings measured in one epoch, over all inputs."""
    budget: int | None
    epochs: int

    @classmethod
    def of(cls, method: Method[Any], most: int) -> Self:
        """The job's own `shots` take the place of both limits."""
        fewest, spec = method.circuit_shots, method.spec
        settings = method.epoch_shots // fewest
        return cls(fewest, spec.shots or most, settings, spec.shot_budget, method.epochs)

    @property
    def most_in_all(self) -> int:
        most = self.epochs * self.most * self.settings
        return min(most, self.budget or most)

    def shots(self, wanted: float, position: Position[Any]) -> int:
        """The shots for each setting of the next epoch, or zero if the budget is spent."""
        wanted = min(max(wanted, self.fewest), self.most)
        if self.budget is None:
            return round(wanted)
        left = (self.budget - position.shots) // self.settings
        fair_share = max(self.fewest, left // max(1, self.epochs - position.epoch))
        return round(min(wanted, fair_share)) if left >= self.fewest else 0
