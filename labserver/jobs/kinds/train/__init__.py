"""The `train` job."""

from collections.abc import Mapping
from typing import Any

from labserver.jobs.kinds.kind import Kind
from labserver.specs.train import TrainJob
from labserver.specs.train_result import TrainResult

_QUANTITIES = {
    "ground_state": "Energy",
    "channel": "Mean root fidelity",
    "state_pairs": "Mean squared fidelity",
    "random_pairs": "Mean squared fidelity",
}


def quantity(spec: Mapping[str, Any]) -> str:
    return _QUANTITIES[spec["task"]["kind"]]


KIND = Kind(
    TrainJob, TrainResult, quantity, has_runs=True, has_network=True, has_qasm=True, has_pulses=True
)
