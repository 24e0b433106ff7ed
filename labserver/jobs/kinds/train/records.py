"""Epochs, as they are stored."""

from typing import Any

from labserver.lab.store.arrays import ArrayWriter
from labserver.lab.store.steps import NewEpoch
from labserver.qnn.observation import Probe
from labserver.qnn.position import Epoch
from labserver.qnn.problem import Problem
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Integer
from labserver.quantum.measurement import setting_label


def epoch_rows(epoch: Epoch[Any], runs: range, problem: Problem) -> list[NewEpoch]:
    """The epoch's rows, one for each run of the batch."""
    arrays = ArrayWriter()
    details = _details(epoch, problem, arrays)
    number, slope, calibration_id = epoch.before.epoch, epoch.slope, problem.machine.calibration_id
    errors = [None] * len(runs) if slope.error is None else slope.error.tolist()
    columns = zip(runs, slope.value.tolist(), details, errors, arrays.binaries(), strict=True)
    return [
        NewEpoch(run, number, value, slope.shots, calibration_id, detail, error, binary)
        for run, value, detail, error, binary in columns
    ]


def _details(epoch: Epoch[Any], problem: Problem, arrays: ArrayWriter) -> list[dict[str, Any]]:
    """Angles and counts stay in the JSON, where SQL can query them. Other arrays go to `arrays`."""
    seen, parameters = epoch.slope.seen, epoch.before.parameters
    layers = [
        {"layer": probe.layer, "states": arrays.add_hermitian(states)}
        for probe, states in zip(epoch.plan, seen.states, strict=True)
    ]
    gradient = arrays.add(epoch.slope.gradient)
    shared = {"gradient": gradient, "layers": layers, "timings_s": epoch.slope.timings_s}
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
