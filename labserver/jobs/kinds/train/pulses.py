"""One circuit of one epoch, built again from the stored angles."""

import numpy as np

from labserver.errors import ConflictError
from labserver.jobs.kinds.kind import Played
from labserver.jobs.kinds.train import method
from labserver.jobs.kinds.train.problem import pose
from labserver.jobs.kinds.train.views import input_names
from labserver.jobs.reports.stored import StoredJob, pick
from labserver.machines.circuits import measured
from labserver.quantum.measurement import setting_label
from labserver.specs.train import TrainJob
from labserver.specs.train_result import TrainResult
from labserver.specs.views import Choice


def played(stored: StoredJob[TrainJob, TrainResult], choice: Choice) -> Played:
    spec, epoch = stored.spec, stored.epoch(choice.run, choice.epoch)
    problem = pose(spec, stored.device, stored.calibration(epoch.calibration_id))
    if spec.backend != "rack" or problem.placement is None:
        raise ConflictError("this training is computed, and sends no pulses")
    qubits, plan = (
        problem.placement.qubits,
        method.plan(method.with_defaults(spec, problem), problem),
    )
    probe = pick(plan, choice.layer, "layer")
    rho = pick(list(problem.objective.inputs), choice.input, "input")
    body = problem.placement.bodies(np.array(epoch.parameters), rho)[probe.layer - 1]
    return Played(
        measured(body, qubits[probe.layer], pick(probe.settings, choice.setting, "setting")),
        epoch.calibration_id,
        input_names(spec, problem),
        [f"{each.layer}: {', '.join(qubits[each.layer])}" for each in plan],
        list(map(setting_label, probe.settings)),
    )
