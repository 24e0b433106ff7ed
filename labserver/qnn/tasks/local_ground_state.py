"""Lowering a sum of local terms in a last layer that is too wide to handle whole."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from labserver.errors import InputError
from labserver.qnn.building import AnyNetwork, windowed
from labserver.qnn.local.bounds import MOST_EXACT, exact_energy, product_energy
from labserver.qnn.local.cones import NotLocalError
from labserver.qnn.local.energy import LocalEnergy
from labserver.qnn.network import Network
from labserver.qnn.observation import Observation
from labserver.qnn.tasks.ground_state import GroundState
from labserver.qnn.tasks.task import Bar, Task
from labserver.quantum.algebra import Complex, Real
from labserver.quantum.measurement import Setting
from labserver.quantum.states import ground_states
from labserver.quantum.windows import Window, covering
from labserver.specs.tasks import GroundStateTask
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Baselines

_QUICK_TERMS, _QUICK_EXACT = 600, 12


class LocalGroundState(Task):
    quantity, direction, paper_rate = GroundState.quantity, -1, GroundState.paper_rate

    def __init__(self, spec: TrainJob, network: AnyNetwork, takes_shots: bool) -> None:
        """Raises NotLocalError."""
        assert isinstance(spec.task, GroundStateTask)
        assert isinstance(network, Network)
        (first, *_, self._width), hamiltonian = network.widths, spec.task.terms
        if hamiltonian is None:
            raise NotLocalError("the Hamiltonian is a matrix, and not a sum of Pauli strings")
        if hamiltonian.qubits > self._width:
            sizes = f"{hamiltonian.qubits} qubits, but the network's last layer has {self._width}"
            raise InputError(f"it acts on {sizes}", "task.hamiltonian")
        if spec.task.orthogonal_to:
            raise NotLocalError("an overlap with another state takes the whole state")
        if spec.task.mitigation == "purify":
            raise NotLocalError("purifying takes the whole state; mitigation: zne does not")
        self.inputs, self.input_names = ground_states(first)[None], ["all zeros"]
        self._energy = LocalEnergy.of(hamiltonian, self.inputs, self._width)
        self._terms = tuple(hamiltonian.terms.items())
        self.extrapolates = spec.task.mitigation == "zne"
        super().__init__(spec, windowed(network, self._energy.windows))

    @property
    def objective(self) -> LocalEnergy:
        return self._energy

    @cached_property
    def settings(self) -> list[Setting]:
        return covering(sorted(string for string, _ in self._terms if string), self._width)

    @property
    def term_qubits(self) -> Sequence[Window]:
        return self._energy.term_qubits

    def terms(self, outputs: Complex) -> Real:
        return self._energy.terms(outputs)

    @property
    def exact(self) -> float | None:
        return exact_energy(self._terms, self._width)

    @property
    def is_quick(self) -> bool:
        return len(self._terms) <= _QUICK_TERMS and not _QUICK_EXACT < self._width <= MOST_EXACT

    def baselines(self) -> Baselines:
        return Baselines(product=product_energy(self._terms, self._width))

    def bar(self, baselines: Baselines) -> Bar:
        assert baselines.product is not None
        return Bar("the best product state", baselines.product, self.exact)

    def scores(self, seen: Observation, name: str = "final") -> dict[str, Real | None]:
        scores = super().scores(seen, name)
        if name == "final":
            scores["terms"] = self.terms(seen.states[-1])
            if seen.spread:
                each = map(self._energy.of_term, range(len(self.term_qubits)))
                scores["term_errors"] = np.array(list(map(seen.error, each))).T
        return scores
