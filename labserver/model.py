"""A network as a function of its angles, for a training loop of your own."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labserver.errors import InputError
from labserver.machines.ideal import Ideal
from labserver.qnn.building import build
from labserver.qnn.evaluation import Evaluation
from labserver.service.client.arrays import plain
from labserver.specs.evaluate import EvaluateJob
from labserver.specs.jobs import parse_job
from labserver.specs.networks import NetworkSpec

if TYPE_CHECKING:
    from labserver.service.client import Client


class Measured(NamedTuple):
    """What `Model.evaluate` returns. The last two are None where they were not found."""

    values: NDArray[np.float64]
    """By input and observable."""
    errors: NDArray[np.float64]
    gradients: NDArray[np.float64] | None = None
    """By input, observable and angle."""
    gradient_errors: NDArray[np.float64] | None = None


class Model:
    """The observables of a network's output, as a function of its `size` angles.

    Args:
        network, observables, inputs, backend: As in an `evaluate` job.
        client: Each call is then a job in its lab. A network of widths on `ideal` needs none.
        **fields: Further fields of each job, such as `shots`, `noise` or `name`.

    Example:
        >>> values, gradients = Model({"layers": [1, 1]}, ["Z0"]).value_and_gradient([0, 0])
        >>> values.round(6).tolist(), gradients.shape
        ([[1.0]], (1, 1, 2))
    """

    def __init__(
        self,
        network: Mapping[str, Any] | str,
        observables: Sequence[Any],
        inputs: Sequence[Any] | None = None,
        *,
        backend: str = "ideal",
        client: "Client | None" = None,
        **fields: Any,
    ) -> None:
        given = {"network": network, "observables": observables, "inputs": inputs, **fields}
        self._job = plain(given) | {"kind": "evaluate", "backend": backend}
        self._client, self._local = client, None
        spec = parse_job(self._job | {"parameters": [0]})
        assert isinstance(spec, EvaluateJob)
        widths_only = isinstance(spec.network, NetworkSpec) and not (
            spec.network.name or spec.network.named_qubits
        )
        if backend == Ideal.name and widths_only and not spec.shots:
            machine = Ideal(spec.noise)
            zeros = [0.0] * build(spec.network, machine.description).size
            self._local = Evaluation(spec.model_copy(update={"parameters": zeros}), machine)
            machine.check(self._local.network, {"inputs[{}]": self._local.inputs})
            self.size = len(zeros)
            """The number of angles."""
        elif client is None:
            raise InputError("only a network of widths on ideal needs no lab", "client")
        else:
            self.size = self._placed(client)
        self.shape = len(spec.inputs or [None]), len(spec.observables)
        """That of the values: (inputs, observables)."""

    def evaluate(self, parameters: ArrayLike, *, gradient: bool = False) -> Measured:
        """The values at these angles, with their errors; and with `gradient`, their gradients."""
        angles = np.asarray(parameters, float)
        if angles.shape != (self.size,) or not np.isfinite(angles).all():
            raise InputError(
                f"expected {self.size} finite angles, got {angles.shape}", "parameters"
            )
        if self._local:
            return Measured(*self._local.at(angles, gradient=gradient))
        assert self._client is not None
        job = self._client.submit(self._job | {"parameters": angles, "gradient": gradient})
        result = self._client.result(self._client.wait(job, progress=False))
        return Measured(**{name: result[name] for name in Measured._fields if name in result})

    def value(self, parameters: ArrayLike) -> NDArray[np.float64]:
        """The values, by input and observable."""
        return self.evaluate(parameters).values

    def value_and_gradient(
        self, parameters: ArrayLike
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The values, and their gradients by input, observable and angle."""
        found = self.evaluate(parameters, gradient=True)
        assert found.gradients is not None
        return found.values, found.gradients

    def _placed(self, client: "Client") -> int:
        """Fixes the qubits for all calls, by a dry run. Returns the number of angles."""
        task = {"kind": "ground_state", "hamiltonian": "Z0"}
        shared = {name: self._job.get(name) for name in ("network", "backend", "noise")}
        estimate = client.validate(shared | {"kind": "train", "task": task, "epochs": 0})
        self._job["network"] = estimate.spec["network"]
        return int(estimate.details["parameters"])
