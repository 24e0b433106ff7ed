"""Epochs, as they are stored."""

from typing import Any

from labserver.jobs.kinds.train.problem import LearningProblem
from labserver.lab.store.arrays import ArrayWriter
from labserver.lab.store.steps import NewEpoch
from labserver.qnn.training import Epoch, Probe
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Integer, Real
from labserver.quantum.measurement import setting_label
from labserver.specs.values import encode_array


def epoch_rows(
    epoch: Epoch, runs: range, problem: LearningProblem, calibration_id: int | None
) -> list[NewEpoch]:
    """The epoch's rows, one for each run of the batch."""
    arrays = ArrayWriter()
    details = _details(epoch, problem, arrays)
    number, shots = epoch.before.epoch, epoch.after.shots - epoch.before.shots
    errors = [None] * len(runs) if epoch.error is None else epoch.error.tolist()
    columns = zip(runs, epoch.value.tolist(), details, errors, arrays.binaries(), strict=True)
    return [
        NewEpoch(run, number, value, shots, calibration_id, detail, error, binary)
        for run, value, detail, error, binary in columns
    ]


def _details(epoch: Epoch, problem: LearningProblem, arrays: ArrayWriter) -> list[dict[str, Any]]:
    """Angles and counts stay in the JSON, where SQL can query them. Other arrays go to `arrays`."""
    seen, parameters = epoch.observation, epoch.before.parameters
    layers = [
        {"layer": probe.layer, "states": arrays.add_hermitian(states)}
        for probe, states in zip(epoch.plan, seen.states, strict=True)
    ]
    gradient = arrays.add(epoch.gradient)
    shared = {"gradient": gradient, "layers": layers, "timings_s": epoch.timings_s}
    details: list[dict[str, Any]]
    if isinstance(problem.network, UnitaryNetwork):
        by_layer = problem.network.unitaries(parameters)
        unitaries = [[arrays.add(each) for each in layer.swapaxes(0, 1)] for layer in by_layer]
        details = [{"parameters": [], "unitaries": unitaries, **shared} for _ in parameters]
    else:
        details = [{"parameters": angles, **shared} for angles in parameters.tolist()]
    if seen.counts:
        for run, detail in enumerate(details):
            detail["layers"] = [
                layer | _measured(probe, counts[run])
                for layer, probe, counts in zip(layers, epoch.plan, seen.counts, strict=True)
            ]
    return details


def _measured(probe: Probe, counts: Integer) -> dict[str, Any]:
    return {"settings": list(map(setting_label, probe.settings)), "counts": counts.tolist()}


def parameter_fields(parameters: Real, problem: LearningProblem) -> dict[str, Any]:
    """One run's angles, or its unitaries by layer and perceptron."""
    if not isinstance(problem.network, UnitaryNetwork):
        return {"parameters": parameters.tolist()}
    layers = problem.network.unitaries(parameters)
    return {"parameters": [], "unitaries": [list(map(encode_array, layer)) for layer in layers]}
