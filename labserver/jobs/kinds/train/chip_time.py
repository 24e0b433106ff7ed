"""How long a training's shots take. With resets between them, a deeper layer's take longer."""

from typing import NamedTuple

import numpy as np

from labserver.jobs.kinds.running import shot_seconds, waiting_seconds
from labserver.jobs.kinds.train import method
from labserver.jobs.kinds.train.problem import LearningProblem
from labserver.specs.train import TrainJob
from sequences.calibration import Calibration
from sequences.device import Device


class Shots(NamedTuple):
    training: int
    scoring: int
    drift_checks: int


def chip_seconds(
    shots: Shots, spec: TrainJob, problem: LearningProblem, device: Device, calibration: Calibration
) -> float:
    if spec.backend != "rack" or problem.placement is None:
        return 0.0
    plan = method.plan(spec, problem)
    each_s = [shot_seconds(problem.placement.circuit(p.layer), device, calibration) for p in plan]
    training_s = np.average(each_s, weights=[len(probe.settings) for probe in plan])
    waiting_s = waiting_seconds(shots.drift_checks, device)
    return round(float(shots.training * training_s + shots.scoring * each_s[-1] + waiting_s), 9)
