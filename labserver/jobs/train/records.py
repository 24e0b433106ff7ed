"""Epochs and positions, as they are stored."""

from typing import Any

import numpy as np

from labserver.jobs.problem import Problem
from labserver.learning.training import Epoch, Position
from labserver.learning.unitary import UnitaryNetwork
from labserver.quantum.algebra import Real
from labserver.quantum.measurement import setting_label
from labserver.specs.values import encode_array
from labserver.store.queue import NewEpoch


def epoch_rows(
    epoch: Epoch, runs: range, problem: Problem, calibration_id: int | None
) -> list[NewEpoch]:
    seen, shots = epoch.observation, epoch.after.shots - epoch.before.shots
    rows = []
    for index, run in enumerate(runs):
        layers: list[dict[str, Any]] = [
            {"layer": probe.layer, "states": encode_array(states[index])}
            for probe, states in zip(epoch.plan, seen.states, strict=True)
        ]
        for layer, probe, counts in zip(layers, epoch.plan, seen.counts, strict=False):
            layer["settings"] = [setting_label(setting) for setting in probe.settings]
            layer["counts"] = counts[index].tolist()
        detail = parameter_fields(epoch.before.parameters[index], problem) | {
            "gradient": epoch.gradient[index].tolist(),
            "layers": layers,
            "timings_s": epoch.timings_s,
        }
        value = float(epoch.value[index])
        error = None if epoch.error is None else float(epoch.error[index])
        rows.append(NewEpoch(run, epoch.before.epoch, value, shots, calibration_id, detail, error))
    return rows


def parameter_fields(parameters: Real, problem: Problem) -> dict[str, Any]:
    """One run's angles, or its unitaries by layer and perceptron."""
    if not isinstance(problem.network, UnitaryNetwork):
        return {"parameters": parameters.tolist()}
    layers = problem.network.unitaries(parameters)
    return {"parameters": [], "unitaries": [list(map(encode_array, layer)) for layer in layers]}


def save(position: Position) -> dict[str, Any]:
    return {
        "parameters": position.parameters.tolist(),
        "epoch": position.epoch,
        "shots": position.shots,
        "memory": {name: array.tolist() for name, array in position.memory.items()},
        "has_finished": position.has_finished,
    }


def restore(saved: dict[str, Any]) -> Position:
    memory = {name: np.array(values) for name, values in saved["memory"].items()}
    parameters = np.array(saved["parameters"])
    return Position(parameters, saved["epoch"], saved["shots"], memory, saved["has_finished"])
