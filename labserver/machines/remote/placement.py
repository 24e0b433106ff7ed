"""Where a machine plays circuits that have qubits of their own."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, islice

import numpy as np

from labserver.errors import InputError, blaming
from labserver.machines.remote import unitaries
from labserver.machines.remote.description import region
from labserver.machines.remote.translation import shape
from labserver.qnn.description import Description
from labserver.qnn.unitary import UnitaryNetwork
from labserver.quantum.circuits import transpiling
from labserver.quantum.states import ground_state
from sequences.circuits import CZ, Circuit, CPhase, Reset
from sequences.errors import SequenceError


class Placer:
    def __init__(self, description: Description) -> None:
        self._description = description
        self._routes: dict[Hashable, transpiling.Route | None] = {}

    def choose(self, circuit: Circuit, declared: Sequence[str]) -> dict[str, str]:
        """The place with the least error that needs no swaps, or else one that needs few."""
        used = sorted(circuit.qubits, key=declared.index)
        for placement in transpiling.layouts(circuit, used, self._region):
            return placement
        raise SequenceError(f"the machine has no {len(used)} usable qubits that its gates join")

    def routed(self, circuit: Circuit) -> Circuit:
        """With swaps where two qubits that must meet have no gate. They depend on no angle."""
        pairs = (each.qubits for each in circuit.operations if isinstance(each, CZ | CPhase))
        if all(self._description.are_coupled(*pair) for pair in pairs):
            return circuit
        _check_usable(circuit.qubits, self._description)
        if (key := shape(circuit)) not in self._routes:
            self._routes[key] = transpiling.find_route(circuit, self._region)
        if (route := self._routes[key]) is None:
            raise SequenceError(f"no chain of working gates joins {', '.join(circuit.qubits)}")
        return transpiling.with_swaps(circuit, route)

    def unitary_layers(self, widths: Sequence[int]) -> list[list[str]]:
        """A place for unitary perceptrons, with room for SWAP tests if there is any."""
        network, names = UnitaryNetwork(tuple(widths)), [str(i) for i in range(2 * sum(widths))]
        parameters, rho = network.random(np.random.default_rng(0)), ground_state(widths[0])
        circuit = unitaries.layer_circuits(network, parameters, rho, names)[-1]
        test = unitaries.swap_test(network, parameters, rho, ground_state(widths[-1]), names)
        with blaming("network.layers"):
            placement = None
            with suppress(SequenceError):
                placement = self.choose(test, names)
            placement = placement or self.choose(circuit, names)
        chosen = map(placement.__getitem__, names)
        return [list(islice(chosen, width)) for width in widths]

    def partners(self, layers: Sequence[Sequence[str]]) -> list[str]:
        """For each output, the nearest free qubit. The targets of SWAP tests are prepared there."""
        near, taken = self._description.neighbours, list(chain(*layers))
        for output in layers[-1]:
            reached = [output]
            for qubit in reached:
                by_error = sorted(near[qubit], key=lambda q: self._loss(qubit, q))
                reached += (each for each in by_error if each not in reached)
            if not (free := [qubit for qubit in reached if qubit not in taken]):
                raise InputError("the machine has no qubits left for the targets", "method")
            taken.append(free[0])
        return taken[-len(layers[-1]) :]

    def _loss(self, qubit: str, partner: str) -> float:
        machine = self._description
        return machine.coupling(qubit, partner).error + machine.qubits[partner].readout_error / 10

    @cached_property
    def _region(self) -> transpiling.Region:
        return region(self._description)


def check_playable(circuit: Circuit, description: Description) -> None:
    """Raises SequenceError unless the machine has these qubits, gates and resets, and they work."""
    _check_usable(circuit.qubits, description)
    for each in circuit.operations:
        if isinstance(each, CZ | CPhase) and not description.are_coupled(*each.qubits):
            raise SequenceError(f"the machine has no working gate on {'-'.join(each.qubits)}")
        if isinstance(each, Reset) and not description.qubits[each.qubit].can_reset:
            raise SequenceError(f"the machine cannot reset {each.qubit}")


def _check_usable(qubits: Sequence[str], description: Description) -> None:
    for qubit in qubits:
        if qubit not in description.qubits:
            raise SequenceError(f"the machine has no qubit {qubit!r}")
        if not description.qubits[qubit].is_usable:
            raise SequenceError(f"the machine reports {qubit} as faulty")
