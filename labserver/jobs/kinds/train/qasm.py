"""The best run's network, as OpenQASM."""

from dataclasses import replace
from itertools import chain

import numpy as np

from labserver.errors import ConflictError
from labserver.jobs.kinds.train.views import posed
from labserver.jobs.reports.stored import StoredJob
from labserver.qnn.circuits import layer_operations, native_phases
from labserver.qnn.network import Network
from labserver.quantum.circuits.writing import Register, to_qasm
from labserver.specs.train import TrainJob
from labserver.specs.train_result import TrainResult


def write(stored: StoredJob[TrainJob, TrainResult], title: str) -> str:
    run, best = stored.result.best_run, stored.result.runs[stored.result.best_run]
    # A run that was recalibrated on the way has angles that suit its last calibration.
    played_under = stored.epoch(run, len(best.curve) - 1).calibration_id if best.curve else None
    network = posed(stored, played_under).network
    if not isinstance(network, Network):
        raise ConflictError("its perceptrons are free unitaries, not gates; export it as json")
    unnamed = (tuple(f"{layer}.{i}" for i in range(n)) for layer, n in enumerate(network.widths))
    named = replace(network, qubits=network.qubits or tuple(unnamed))
    registers, wiring = _registers(named, on_device=bool(network.qubits))
    return to_qasm(
        chain(*layer_operations(named, np.array(best.parameters))),
        registers,
        phases_rad=native_phases(named),
        comments=[title, f"Run {run}, the best, with the final value {best.final:.6g}.", wiring],
    )


def _registers(network: Network, *, on_device: bool) -> tuple[list[Register], str]:
    """A register for each layer, or just one if qubits are reused; and a comment on their use."""
    layers = network.qubits
    if any(network.resets):
        qubits = list(dict.fromkeys(chain(*layers)))
        registers = [Register("q", qubits, on_device)]
        first, last = (", ".join(f"q[{qubits.index(q)}]" for q in layers[i]) for i in (0, -1))
    else:
        registers = [Register(f"layer{i}", each, on_device) for i, each in enumerate(layers)]
        first, last = registers[0].name, registers[-1].name
    return registers, f"Prepare the input on {first}. The output is the state of {last}."
