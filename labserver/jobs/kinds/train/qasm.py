"""The best run's network, as OpenQASM."""

from itertools import chain

import numpy as np

from labserver.errors import ConflictError
from labserver.jobs.kinds.networks import rotations
from labserver.jobs.reports.stored import StoredJob
from labserver.machines.circuits import Placement
from labserver.quantum.circuits.writing import Register, to_qasm
from labserver.specs.train import TrainJob
from labserver.specs.train_result import TrainResult


def write(stored: StoredJob[TrainJob, TrainResult], title: str) -> str:
    run, best = stored.result.best_run, stored.result.runs[stored.result.best_run]
    if stored.spec.unitary:
        raise ConflictError("its perceptrons are free unitaries, not gates; export it as json")
    # A run that was recalibrated on the way has angles that suit its last calibration.
    played_under = stored.epoch(run, len(best.curve) - 1).calibration_id if best.curve else None
    network, on_device = rotations(
        stored.spec.network, stored.device, stored.calibration(played_under)
    )
    unnamed = (tuple(f"{layer}.{i}" for i in range(n)) for layer, n in enumerate(network.widths))
    placement = on_device or Placement(tuple(unnamed), network)
    registers, wiring = _registers(placement, on_device=bool(on_device))
    return to_qasm(
        chain(*placement.layer_operations(np.array(best.parameters))),
        registers,
        phases_rad=placement.phases_rad,
        comments=[title, f"Run {run}, the best, with the final value {best.final:.6g}.", wiring],
    )


def _registers(placement: Placement, *, on_device: bool) -> tuple[list[Register], str]:
    """A register for each layer, or just one if qubits are reused; and a comment on their use."""
    layers = placement.qubits
    if any(placement.resets):
        qubits = list(dict.fromkeys(chain(*layers)))
        registers = [Register("q", qubits, on_device)]
        first, last = (", ".join(f"q[{qubits.index(q)}]" for q in layers[i]) for i in (0, -1))
    else:
        registers = [Register(f"layer{i}", each, on_device) for i, each in enumerate(layers)]
        first, last = registers[0].name, registers[-1].name
    return registers, f"Prepare the input on {first}. The output is the state of {last}."
