"""The trials of a `process_tomography` job, as steps. A trial is a run."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from labserver.jobs.kinds.process_tomography.plan import Plan, Stream
from labserver.jobs.kinds.running import Context
from labserver.lab.store.steps import NewEpoch, Step
from labserver.qnn.position import Memory, Position
from labserver.qnn.process.examples import Examples
from labserver.qnn.process.fitting import Fitter, Stretch
from labserver.qnn.process.overlaps import Exact, Meter, SwapTests
from labserver.quantum.algebra import Real
from labserver.specs.process_tomography import Trial


@dataclass(frozen=True)
class Trials:
    """The trials of one job. They are given examples, and never the process itself."""

    plan: Plan
    training: Examples
    validation: Examples
    context: Context
    steps_before: int = 0
    calibration_id: int | None = None
    """The calibration under which the examples were measured."""

    def finished(self) -> list[Trial]:
        curves = self.context.history.curves()
        parts = [part["trial"] for part in self.context.history.parts().values() if "trial" in part]
        return [Trial(curve=curves[run], **part) for run, part in enumerate(parts)]

    def steps(self) -> Iterator[Step]:
        plan, parts = self.plan, self.context.history.parts().values()
        fitter = Fitter(plan.ansatz, self.training, plan.epochs)
        accuracies = [part["trial"]["accuracy"] for part in parts if "trial" in part]
        first_part, saved = len(parts) - len(accuracies), self.context.history.checkpoint()
        for trial in range(len(accuracies), plan.spec.trials):
            start = Position(plan.ansatz.start(trial, plan.rng(Stream.START, trial)), Memory())
            position, saved = Position.restored(saved, Memory) if saved else start, None
            done = self.steps_before + trial * plan.epochs
            while True:
                meter = self._meter(Stream.EPOCH, trial, position.epoch)
                stretch = fitter.advance(position, plan.epochs_per_step, meter)
                rows, position = self._rows(trial, position, stretch), stretch.after
                if stretch.finished:
                    break
                yield Step(done + position.epoch, position.saved(), rows)
            scores = self._score(fitter, trial, position.parameters)
            accuracies.append(scores["accuracy"])
            part = {first_part + trial: {"trial": scores}}
            yield Step(done + plan.epochs, epochs=rows, parts=part, value=max(accuracies))

    def _score(self, fitter: Fitter, trial: int, parameters: Real) -> dict[str, Any]:
        meter = self._meter(Stream.SCORING, trial)
        return {
            "final": fitter.loss(parameters, meter),
            "parameters": parameters.tolist(),
            "accuracy": self.validation.accuracy(partial(fitter.ansatz.apply, parameters), meter),
            "shots": self.plan.trial_shots,
        }

    def _rows(self, trial: int, before: Position[Memory], stretch: Stretch) -> list[NewEpoch]:
        """A step's epochs.

        Only the first keeps the parameters, which are most of an epoch's size.
        """
        shots = self.plan.epoch_shots
        first, *rest = (
            NewEpoch(trial, epoch, loss, shots, self.calibration_id, {})
            for epoch, loss in enumerate(stretch.losses, start=before.epoch)
        )
        return [first._replace(detail={"parameters": before.parameters.tolist()}), *rest]

    def _meter(self, *key: int) -> Meter:
        shots = self.plan.swap_shots
        rng = np.random.default_rng([self.context.noise_seed, *key])
        return SwapTests(shots, rng) if shots else Exact()
