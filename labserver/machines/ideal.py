"""Exact matrices: no noise and no shots."""

from functools import cached_property
from itertools import combinations
from math import inf, pi

from labserver.machines.device import DeviceMachine
from labserver.machines.equipment import Equipment
from labserver.qnn.building import AnyNetwork
from labserver.qnn.description import Coupling, Description, Qubit, ResetCost
from labserver.qnn.machine import Machine
from labserver.qnn.observation import Simulation
from labserver.quantum.algebra import Complex, dagger
from labserver.quantum.circuits.exact import MOST_QUBITS, ideal_state, is_computable
from labserver.specs.noise import NoiseSpec
from sequences.circuits import (
    Circuit,
)
from sequences.errors import SequenceError


class Ideal(Machine):
    """In a lab without a chip: perfect qubits, q0 and on, with a CZ between any two."""

    name, is_abstract = "ideal", True

    @cached_property
    def description(self) -> Description:
        perfect = Qubit(inf, inf, 0, True, True, ResetCost(0, 0))
        qubits = {f"q{index}": perfect for index in range(MOST_QUBITS)}
        couplings = [Coupling(pair, pi, 0) for pair in combinations(qubits, 2)]
        return Description(qubits, couplings, {}, lambda _: None)

    def check_circuit(self, circuit: Circuit, *, drive: bool = True) -> None:
        if not is_computable(circuit):
            raise SequenceError(
                f"{len(circuit.qubits)} qubits are too many to compute with this many gates; "
                f"a short circuit without resets may have {MOST_QUBITS}"
            )

    def state(self, circuit: Circuit) -> Complex:
        root = ideal_state(circuit, self.description.phases_rad)
        return root @ dagger(root)

    def model(self, network: AnyNetwork) -> Simulation:
        return self.noiseless(network)


class IdealChip(DeviceMachine, Ideal):
    """The lab's own chip, with its calibrated conditional phases."""


def ideal(equipment: Equipment, noise: NoiseSpec | None = None) -> Ideal:
    return IdealChip(equipment, noise) if equipment.device else Ideal(noise)
