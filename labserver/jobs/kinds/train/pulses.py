"""One circuit of one epoch, built again from the stored angles."""

import numpy as np

from labserver.errors import ConflictError
from labserver.jobs.kinds.kind import Played
from labserver.jobs.kinds.train.views import posed
from labserver.jobs.reports.stored import StoredJob, pick
from labserver.machines.sampled import SampledMachine
from labserver.qnn.circuits import bodies
from labserver.qnn.methods import method_for
from labserver.qnn.network import Network
from labserver.quantum.circuits.measuring import measured
from labserver.quantum.measurement import setting_label
from labserver.specs.train import TrainJob
from labserver.specs.train_result import TrainResult
from labserver.specs.views import Choice


def played(stored: StoredJob[TrainJob, TrainResult], choice: Choice) -> Played:
    epoch = stored.epoch(choice.run, choice.epoch)
    problem = posed(stored, epoch.calibration_id)
    network, plan = problem.network, method_for(problem).plan
    if not (problem.machine.plays_pulses and isinstance(network, Network)):
        raise ConflictError("this training did not play on the rack, and sent no pulses")
    probe = pick(plan, choice.layer, "layer")
    pick(problem.task.input_names, choice.input, "input")
    assert isinstance(problem.machine, SampledMachine)
    start, *_ = problem.machine.starts(
        network, problem.task.inputs[choice.input : choice.input + 1]
    )
    body = bodies(network, np.array(epoch.parameters), start)[probe.layer - 1]
    setting = pick(probe.settings, choice.setting, "setting")
    return Played(
        measured(body, network.qubits[probe.layer], setting),
        epoch.calibration_id,
        problem.task.input_names,
        [f"{each.layer}: {', '.join(network.qubits[each.layer])}" for each in plan],
        list(map(setting_label, probe.settings)),
    )
