"""The `train` job."""

from collections.abc import Mapping
from typing import Any

from labserver.jobs.kinds.kind import Kind
from labserver.loading import load
from labserver.specs.train import TrainJob
from labserver.specs.train_result import TrainResult


def quantity(spec: Mapping[str, Any]) -> str:
    if spec["task"].get("mitigation") == "purify":
        return "Raw energy"
    if spec["task"].get("orthogonal_to"):
        return "Energy with penalty"
    return str(load("labserver.qnn.tasks").quantity(spec["task"]["kind"]))


KIND = Kind(
    TrainJob, TrainResult, quantity, has_runs=True, has_network=True, has_qasm=True, has_pulses=True
)
