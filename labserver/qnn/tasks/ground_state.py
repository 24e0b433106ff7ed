"""Lowering a Hamiltonian's energy in the last layer, with the first in |0...0>."""

from functools import cached_property, partial

import numpy as np

from labserver.errors import InputError, blaming
from labserver.qnn.building import AnyNetwork
from labserver.qnn.given import given_states
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Observation
from labserver.qnn.tasks.baselines import product_energy
from labserver.qnn.tasks.objectives import Energy
from labserver.qnn.tasks.purification import PurifiedEnergy, dominant_eigenvalue, purified_energy
from labserver.qnn.tasks.task import Bar, Task
from labserver.quantum.algebra import Complex, Real, dagger, expectation
from labserver.quantum.states import density, ground_state
from labserver.quantum.uncertainty import resampled_error
from labserver.specs.networks import EarlierJob
from labserver.specs.tasks import GroundStateTask
from labserver.specs.train import TrainJob
from labserver.specs.train_result import Baselines, Run
from labserver.specs.values import encode_array

_DEGENERATE = 1e-9
_PENALTY, _LARGE_OVERLAP = 1.1, 0.1
_LOW_EIGENVALUE = 0.7
"""On the shipped chip, purified H2 has over 0.7; with a tenth of the coherence, under 0.6."""


class GroundState(Task):
    quantity, direction, paper_rate = "Energy", -1, 0.15

    def __init__(self, spec: TrainJob, network: AnyNetwork) -> None:
        super().__init__(spec, network)
        assert isinstance(spec.task, GroundStateTask)
        first, *_, last = network.widths
        self.inputs, self.input_names = ground_state(first)[None], [",".join("0" * first)]
        with blaming("task.hamiltonian"):
            self._hamiltonian = self._plain = spec.task.matrix(last)
        if any(isinstance(each, EarlierJob) for each in spec.task.orthogonal_to or ()):
            raise InputError("a sweep's grid cannot name earlier jobs here", "task.orthogonal_to")
        self._lower = given_states(spec.task.orthogonal_to or [], last, "task.orthogonal_to")
        if len(self._lower) >= 2**last:
            raise InputError(f"{last} qubits have only {2**last} states", "task.orthogonal_to")
        if len(self._lower):
            # This penalty lifts each of the lower states above all others.
            penalty = np.ptp(np.linalg.eigvalsh(self._plain)) * self._lower.sum(axis=0)
            self._hamiltonian = self._plain + _PENALTY * penalty
        self._purifies = spec.task.mitigation == "purify"
        self.extrapolates = spec.task.mitigation == "zne"
        self.observable = None if self._purifies else self._hamiltonian

    @cached_property
    def objective(self) -> Energy:
        return Energy(self.inputs, self._hamiltonian)

    @cached_property
    def aim(self) -> Objective:
        return PurifiedEnergy(self.inputs, self._hamiltonian) if self._purifies else self.objective

    @property
    def exact(self) -> float:
        return float(np.linalg.eigvalsh(self._plain)[len(self._lower)])

    def baselines(self) -> Baselines:
        return Baselines(product=product_energy(self._hamiltonian))

    def bar(self, baselines: Baselines) -> Bar:
        assert baselines.product is not None
        return Bar("the best product state", baselines.product, self.exact)

    def scores(self, seen: Observation, name: str = "final") -> dict[str, Real | None]:
        scores = super().scores(seen, name)
        if name == "final" and len(self._lower):
            scores["energy"] = expectation(self._plain, seen.states[-1][:, 0])
            scores["overlap"] = expectation(self._lower.sum(axis=0), seen.states[-1][:, 0])
        if not self._purifies:
            return scores
        outputs, energy = seen.states[-1], partial(purified_energy, self._hamiltonian)
        purified = "purified" if name == "final" else f"{name}_purified"
        scores[purified] = energy(outputs)
        if seen.covariance is not None:
            errors = map(partial(resampled_error, energy), outputs, seen.covariance)
            scores[f"{purified}_error"] = np.array(list(errors))
        if name == "final":
            scores["dominant_eigenvalue"] = dominant_eigenvalue(outputs)
        return scores

    def warnings(self, best: Run, baselines: Baselines) -> list[str]:
        if best.overlap is not None and best.overlap > _LARGE_OVERLAP:
            return [
                f"The best run overlaps the states below it by {best.overlap:.2f}, so its energy "
                "may lie below the excited state's. Its value includes the penalty for that."
            ]
        if best.dominant_eigenvalue is None or best.dominant_eigenvalue >= _LOW_EIGENVALUE:
            return []
        return [
            f"The best run's dominant eigenvalue is only {best.dominant_eigenvalue:.2f}. Purifying"
            " discards the rest of the state, so the purified energy says little about the chip or"
            " the network. Judge them by the raw energy."
        ]

    def kept(self, seen: Observation) -> dict[str, object]:
        return {"state": encode_array(np.linalg.eigh(seen.states[-1][0, 0])[1][:, -1])}

    def targets(self, index: int, output: Complex) -> dict[int, Complex]:
        """Of several ground states, the one nearest to `output`."""
        energies, vectors = np.linalg.eigh(self._hamiltonian)
        ground = vectors[:, energies - energies[0] <= _DEGENERATE * np.abs(energies).max()]
        nearest = ground @ np.linalg.eigh(dagger(ground) @ output @ ground)[1][:, -1]
        return {len(self.network.widths) - 1: density(nearest)}
