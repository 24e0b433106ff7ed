"""An optimiser's steps on as few shots as will do: one run, on a backend that measures."""

from dataclasses import dataclass, replace

import numpy as np

from labserver.qnn.training import Epoch, Position, Trainer
from labserver.quantum.algebra import Real

_CANDIDATES = 8
_SCATTER_RAD = 1.0
_SIGNAL_TO_NOISE = 2
_PATIENCE = 6
"""Epochs with no significant gain, after which a run has converged."""


@dataclass(frozen=True)
class Rehearsal:
    """Training on a model of the chip, which costs no shots."""

    trainer: Trainer
    steps: int
    rng: np.random.Generator

    def best_from(self, start: Real) -> Real:
        """Train the start and scattered copies of it, and return the best angles reached."""
        scatter = self.rng.normal(0, _SCATTER_RAD, (_CANDIDATES, start.shape[-1]))
        scatter[0] = 0
        position, value = Position(start + scatter), np.zeros(_CANDIDATES)
        for _ in range(self.steps):
            epoch = self.trainer.step(position)
            position, value = epoch.after, epoch.value
        best = int(np.argmax(self.trainer.objective.direction * value))
        return position.parameters[best : best + 1]


@dataclass(frozen=True)
class ShotRule:
    """How many shots each setting gets: enough to see the last gradient above its noise."""

    fewest: int
    most: int
    settings: int
    """The settings measured in one epoch, over all inputs."""
    budget: int | None

    def shots(self, position: Position, epochs: int, first: int = 0) -> int:
        """The shots for each setting of the next epoch, or zero if the budget is spent."""
        wanted = float(np.clip(position.memory.get("shots", first), self.fewest, self.most).item())
        if self.budget is None:
            return round(wanted)
        left = (self.budget - position.shots) // self.settings
        fair_share = max(self.fewest, left // max(1, epochs - position.epoch))
        return round(min(wanted, fair_share)) if left >= self.fewest else 0


@dataclass(frozen=True)
class EfficientTrainer:
    trainer: Trainer
    rule: ShotRule
    epochs: int
    rehearsal: Rehearsal | None
    """Takes the place of the first epoch's update."""

    def step(self, position: Position) -> Epoch:
        shots = self.rule.shots(position, self.epochs)
        plan = [replace(probe, shots=shots) for probe in self.trainer.plan]
        # The optimiser counts its epochs from the end of the rehearsal.
        own_epoch = max(0, position.epoch - bool(self.rehearsal))
        epoch = replace(self.trainer, plan=plan).step(replace(position, epoch=own_epoch))
        after = replace(epoch.after, epoch=position.epoch + 1)
        if self.rehearsal and position.epoch == 0:
            rehearsed = self.rehearsal.best_from(position.parameters)
            after = replace(after, parameters=rehearsed, memory={"rehearsed": rehearsed})
        epoch = replace(epoch, before=position, after=after)
        return replace(epoch, after=self._reviewed(epoch, shots))

    def _reviewed(self, epoch: Epoch, shots: int) -> Position:
        """Note the best epoch so far, choose the next one's shots, and stop if it is time."""
        assert epoch.error is not None
        before, after, error = epoch.before, epoch.after, epoch.error
        score = self.trainer.objective.direction * epoch.value
        carried = "best", "best_parameters", "gained", "rehearsed"
        notes = {name: before.memory.get(name) for name in carried}
        best = notes["best"]
        if best is None or score > best + error:
            notes["gained"] = np.array([before.epoch], dtype=float)
        if best is None or score > best:
            best, notes["best"], notes["best_parameters"] = score, score, before.parameters
        # A component of the gradient is about as noisy as the value is.
        notes["shots"] = (
            shots * (_SIGNAL_TO_NOISE * error) ** 2 / (np.mean(epoch.gradient**2) + 1e-12)
        )
        memory = after.memory | {name: note for name, note in notes.items() if note is not None}
        after = replace(after, memory=memory)

        has_converged = before.epoch - memory["gained"].item() >= _PATIENCE
        if after.epoch < self.epochs and not has_converged and self.rule.shots(after, self.epochs):
            return after
        went_astray = score < best - 2 * error
        parameters = memory["best_parameters"] if went_astray else after.parameters
        return replace(after, parameters=parameters, has_finished=True)
