"""Epochs, as they are stored."""

from typing import Any

from labserver.lab.store.arrays import ArrayWriter
from labserver.lab.store.steps import NewEpoch
from labserver.qnn.observation import Probe
from labserver.qnn.position import Epoch
from labserver.qnn.problem import Problem
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.algebra import Complex, Integer
from labserver.quantum.measurement import setting_label
from labserver.quantum.windows import Windows, marginals, pairs_in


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
        _states(probe, states, kept(probe, problem), arrays)
        for probe, states in zip(epoch.plan, seen.fitted or seen.states, strict=True)
    ]
    gradient = arrays.add(epoch.slope.gradient)
    shared: dict[str, Any] = {
        "gradient": gradient,
        "layers": layers,
        "timings_s": epoch.slope.timings_s,
    }
    if seen.states and (terms := problem.task.terms(seen.states[-1])) is not None:
        shared["terms"] = arrays.add(terms)
    if epoch.batch is not None:
        shared["batch"] = epoch.batch
    details: list[dict[str, Any]]
    if isinstance(problem.network, UnitaryNetwork):
        by_layer = problem.network.unitaries(parameters)
        unitaries = [[arrays.add(each) for each in layer.swapaxes(0, 1)] for layer in by_layer]
        details = [{"parameters": [], "unitaries": unitaries, **shared} for _ in parameters]
    else:
        details = [{"parameters": angles, **shared} for angles in parameters.tolist()]
    for validation in epoch.after.validation[-1:]:
        details = [
            each | {"validation": value} for each, value in zip(details, validation, strict=True)
        ]
    if seen.counts:
        for run, detail in enumerate(details):
            detail["layers"] = [
                layer | _measured(probe, counts[run])
                for layer, probe, counts in zip(layers, epoch.plan, seen.counts, strict=True)
            ]
    return details


def kept(probe: Probe, problem: Problem) -> Windows:
    """The windows that are stored. A hidden layer's computed ones are large, so pairs stand in."""
    is_whole = probe.settings or probe.layer == len(problem.network.widths) - 1
    return probe.windows if is_whole else pairs_in(probe.windows)


def _states(probe: Probe, states: Complex, windows: Windows, arrays: ArrayWriter) -> dict[str, Any]:
    if not windows:
        return {"layer": probe.layer, "states": arrays.add_hermitian(states)}
    states = states if windows == probe.windows else marginals(states, probe.windows, windows)
    listed = list(map(list, windows))
    return {"layer": probe.layer, "windows": listed, "window_states": arrays.add_hermitian(states)}


def _measured(probe: Probe, counts: Integer) -> dict[str, Any]:
    field = "window_counts" if probe.windows else "counts"
    return {"settings": list(map(setting_label, probe.settings)), field: counts.tolist()}
