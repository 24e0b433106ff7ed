"""Beer et al.'s network: a perceptron is any unitary on the previous layer and one new qubit.

Its parameters are the unitaries' entries. Gradients and steps are in local coordinates,

    U(k) = exp(i sum_P k_P P / sqrt(2)) U,   over the Pauli strings P other than the identity,

in which a gradient step at the rate epsilon / lambda is the paper's U <- exp(i epsilon K) U, with
K = i 2^m / (lambda N) sum_x tr_rest M.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise, product
from math import prod, sqrt
from typing import Any, ClassVar

import numpy as np
from scipy.stats import unitary_group

from labserver.qnn.noiseless import GateChannel, Routing
from labserver.quantum.algebra import Complex, Real, dagger, hermitian_function, qubit_count
from labserver.quantum.gates import PAULI
from labserver.quantum.windows import Windows
from labserver.specs.values import decode_array, encode_array

_PAULI_ENTRIES = np.reshape(list(PAULI.values()), (4, 4))


@dataclass(frozen=True)
class UnitaryNetwork:
    """A perceptron's own qubit is its last. Perceptron 0 of a layer acts first."""

    widths: tuple[int, ...]
    qubits: tuple[tuple[str, ...], ...] = ()
    """Where each layer's qubits begin, on a machine that synthesises its perceptrons."""
    resets: ClassVar[Sequence[tuple[str, ...]]] = ()
    outputs: ClassVar[Windows] = ()
    is_cut: ClassVar[bool] = False

    @property
    def windows(self) -> list[Windows]:
        """Its layers are handled whole."""
        return [()] * len(self.widths)

    @property
    def shapes(self) -> list[tuple[int, int, int]]:
        """For each layer: (perceptrons, rows, columns)."""
        return [(new, 2 ** (old + 1), 2 ** (old + 1)) for old, new in pairwise(self.widths)]

    @property
    def size(self) -> int:
        """The number of coordinates."""
        return sum(count * (rows**2 - 1) for count, rows, _ in self.shapes)

    @property
    def numbers(self) -> int:
        """How many numbers one run's gates take: two for each element."""
        return 2 * sum(map(prod, self.shapes))

    @property
    def structure(self) -> object:
        return self.widths

    def links(self) -> Iterator[tuple[int, int, int]]:
        """The layer, a source and the target, for each source of each perceptron."""
        for number, (old, new) in enumerate(pairwise(self.widths), start=1):
            yield from ((number, s, t) for t, s in product(range(new), range(old)))

    def parameter_names(self, qubits: Sequence[Sequence[str]]) -> list[str]:
        return []

    def fields(self, parameters: Real) -> dict[str, Any]:
        """One run's unitaries by layer and perceptron, as a result holds them."""
        layers = [list(map(encode_array, layer)) for layer in self.unitaries(parameters)]
        return {"parameters": [], "unitaries": layers}

    def read(self, fields: Mapping[str, Any]) -> Real:
        """The inverse of `fields`."""
        return self.pack([np.array(list(map(decode_array, each))) for each in fields["unitaries"]])

    def pack(self, unitaries: Sequence[Complex]) -> Real:
        """For each layer (..., perceptrons, d, d) -> parameters, (..., P)."""
        flat = [layer.reshape(*layer.shape[:-3], -1) for layer in unitaries]
        return np.ascontiguousarray(np.concatenate(flat, axis=-1), dtype=complex).view(float)

    def unitaries(self, parameters: Real) -> list[Complex]:
        """The inverse of `pack`."""
        return list(_split(np.ascontiguousarray(parameters).view(complex), self.shapes))

    def random(self, rng: np.random.Generator) -> Real:
        """The parameters of Haar-random perceptrons."""
        return self.pack(
            [
                np.array([unitary_group.rvs(rows, random_state=rng) for _ in range(count)])
                for count, rows, _ in self.shapes
            ]
        )

    def moved(self, parameters: Real, change: Real) -> Real:
        """The parameters at the coordinates `change`: (runs or 1, P), (runs, size) -> (runs, P)."""
        changes = _split(change, [(count, rows**2 - 1) for count, rows, _ in self.shapes])
        return self.pack(
            [
                hermitian_function(_pauli_sum(k), lambda values: np.exp(1j * values / sqrt(2))) @ u
                for k, u in zip(changes, self.unitaries(parameters), strict=True)
            ]
        )

    def channels(self, parameters: Real) -> list[GateChannel]:
        layers = zip(self.unitaries(parameters), self._routings, strict=True)
        return [GateChannel(each.swapaxes(0, 1), routing, _gradient) for each, routing in layers]

    @cached_property
    def _routings(self) -> list[Routing]:
        return [
            Routing(old, new, ((*range(new, new + old), own) for own in range(new)))
            for old, new in pairwise(self.widths)
        ]


def _gradient(overlaps: Complex) -> Real:
    """By each perceptron's coordinates. sum_x tr_rest M is its overlap less the adjoint."""
    traces = _pauli_traces(overlaps.swapaxes(0, 1))
    return np.asarray(-sqrt(2) * traces.imag.reshape(len(traces), -1))


def _split(
    values: np.typing.NDArray[np.generic], shapes: Sequence[tuple[int, ...]]
) -> Iterator[Complex]:
    for shape, end in zip(shapes, accumulate(map(prod, shapes)), strict=True):
        yield np.asarray(values[..., end - prod(shape) : end].reshape(*values.shape[:-1], *shape))


def _pauli_sum(coefficients: Complex) -> Complex:
    """(..., 4^n - 1) -> sum_P k_P P, without ever listing the 4^n matrices."""
    *batch, count = coefficients.shape
    qubits = qubit_count(count + 1) // 2
    entries = np.concatenate([np.zeros((*batch, 1)), coefficients], axis=-1).astype(complex)
    bits = _on_each_qubit(entries, _PAULI_ENTRIES, qubits).reshape(-1, *(2,) * 2 * qubits)
    order = [0, *range(1, 2 * qubits, 2), *range(2, 2 * qubits + 1, 2)]
    return bits.transpose(order).reshape(*batch, 2**qubits, 2**qubits)


def _pauli_traces(matrices: Complex) -> Complex:
    """(..., 2^n, 2^n) -> tr(P M), (..., 4^n - 1)."""
    *batch, rows, _ = matrices.shape
    qubits = qubit_count(rows)
    order = [0, *(1 + qubit + side for qubit in range(qubits) for side in (0, qubits))]
    entries = matrices.reshape(-1, *(2,) * 2 * qubits).transpose(order).reshape(*batch, -1)
    return _on_each_qubit(entries, dagger(_PAULI_ENTRIES), qubits)[..., 1:]


def _on_each_qubit(entries: Complex, matrix: Complex, qubits: int) -> Complex:
    """entries @ (matrix x matrix x ...). Each pass does the first qubit and makes it the last."""
    shape = entries.shape
    for _ in range(qubits):
        entries = entries.reshape(-1, 4, shape[-1] // 4).swapaxes(1, 2) @ matrix
    return entries.reshape(shape)
