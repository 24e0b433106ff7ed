"""The states that a `PulseModel` predicts, and their derivatives by backpropagation.

A register is (circuits, 4, ..., 4, columns), with each qubit's elements 00, 01, 10, 11 on an axis
of its own. Going forward it has one column. Going back it is a covector, with a column for each
quantity that is differentiated: w stands for Re sum(w * register).
"""

from dataclasses import dataclass
from functools import cache
from itertools import combinations, count
from typing import TYPE_CHECKING, Protocol

import numpy as np

from labserver.machines.coarse.pulses import Flaw
from labserver.machines.coarse.steps import Pulse
from labserver.pausing import check_in
from labserver.qnn.chip_model import wrapped
from labserver.quantum.algebra import Complex, Integer, Real, kron
from labserver.quantum.pauli import pauli_basis

if TYPE_CHECKING:
    from labserver.machines.coarse.model import PulseModel

_TO_ELEMENTS = pauli_basis(1).reshape(4, 4).T / 2
_TO_PAULIS: Complex = pauli_basis(1).reshape(4, 4).conj()
_TRANSFER_TO_ELEMENTS = np.kron(_TO_ELEMENTS, _TO_PAULIS.T)
_PHASE = np.eye(len(Flaw))[Flaw.PHASE_RAD]
_DIFFERENCE = 1e-7
"""A pulse's own 4 x 4 matrix is differentiated by a finite difference."""


class Prediction:
    """What a model says of each run's angles, on each input."""

    def __init__(self, model: "PulseModel", parameters: Real, angles: Real) -> None:
        """`parameters` is (runs or 1, model.size), and `angles` (runs, P)."""
        self._model, self._batch = model, (len(angles), model.inputs)
        angles, self._flaws = model.network.angles(angles), parameters[:, model.flaw_places]
        self._turns = wrapped(angles[:, model.steps.turns])
        if model.steps.twists.any():
            self._flaws = self._flaws + (angles @ model.steps.twists.T)[..., None] * _PHASE
        self._transfers = model.transfers(self._turns, self._flaws)
        self._layers: list[tuple[_Tape, _Tape]] = []
        self.expectations = self._forward(parameters)
        """For each layer, (runs, inputs, 4^width - 1): every Pauli string but the identity."""

    def gradient(self, weights: Real) -> Real:
        """By the angles, (runs, P): of the sum of the output's expectations times `weights`."""
        model = self._model
        found = self._backward([weights.reshape(-1, weights.shape[-1], 1)], by_phase=False)

        def by_pulse(turns: Real, flaws: Real) -> Real:
            terms = (self._slopes(turns, flaws) * found.by_matrix[..., 0]).real.sum(axis=-1)
            return np.asarray(terms.reshape(*self._batch, -1).sum(axis=1))

        by_angle = np.zeros((self._batch[0], model.steps.twists.shape[1]))
        if model.steps.twists.any():
            by_angle += (
                by_pulse(self._turns, self._flaws + _DIFFERENCE * _PHASE) @ model.steps.twists
            )
        by_turn = by_pulse(self._turns + _DIFFERENCE, self._flaws)
        by_angle[:, model.steps.turns] = by_turn[:, model.network.widths[0] : model.first_reading]
        return model.network.by_parameter(by_angle)

    def jacobian(self, layers: int) -> Real:
        """(runs, inputs, expectations of this many last layers, model.size)"""
        wanted = [np.eye(each.shape[-1])[None] for each in self.expectations[-layers:]]
        found = self._backward(wanted, by_phase=True)
        assert found.by_parameter is not None
        changes = _DIFFERENCE * np.eye(len(Flaw))
        slopes = [self._slopes(self._turns, self._flaws + change) for change in changes]
        by_flaw = (np.stack(slopes, axis=2) @ found.by_matrix).real
        for pulse, places in enumerate(self._model.flaw_places):
            found.by_parameter[:, places] += by_flaw[:, pulse]
        return found.by_parameter.swapaxes(1, 2).reshape(*self._batch, -1, self._model.size)

    def _slopes(self, turns: Real, flaws: Real) -> Complex:
        return _in_elements((self._model.transfers(turns, flaws) - self._transfers) / _DIFFERENCE)

    def _forward(self, parameters: Real) -> list[Real]:
        model, circuits = self._model, len(self._transfers)
        matrices = _in_elements(self._transfers).reshape(circuits, -1, 4, 4)
        if len(parameters) > 1:
            parameters = parameters.repeat(self._batch[1], axis=0)
        pulses, readings = count(), count(model.first_reading)
        playing = _Tape(np.ones((circuits, 1), complex), matrices)
        playing.add_qubits(model.network.widths[0])
        for qubit in range(model.network.widths[0]):
            playing.pulse(next(pulses), qubit)
        expectations = []
        layers = zip(model.network.layers, model.steps.layers, model.phase_places, strict=True)
        for layer, steps, places in layers:
            playing.add_qubits(layer.targets)
            pairs = iter(places)
            for step in steps:
                if isinstance(step, Pulse):
                    playing.pulse(next(pulses), step.qubit)
                else:
                    playing.phases(parameters, next(pairs))
            playing.drop_qubits(layer.sources)
            read = _Tape(playing.register, matrices)
            for qubit in range(layer.targets):
                read.pulse(next(readings), qubit)
            paulis = read.register.reshape(*self._batch, -1) @ _to_paulis(layer.targets).T
            expectations.append(paulis.real)
            self._layers.append((playing, read))
            playing = _Tape(playing.register, matrices)
        return expectations

    def _backward(self, weights: list[Real], *, by_phase: bool) -> "_Derivatives":
        """`weights` has (circuits or 1, expectations, columns) for each of the last layers."""
        circuits, pulses = self._transfers.shape[:2]
        columns = sum(each.shape[-1] for each in weights)
        found = _Derivatives(
            np.zeros((circuits, pulses, 16, columns), complex),
            np.zeros((circuits, self._model.size, columns)) if by_phase else None,
        )
        covectors: list[Complex] = []
        for playing, read in reversed(self._layers):
            if weights:
                own = _to_paulis(read.register.ndim - 2).T @ weights.pop()
                own = np.broadcast_to(own, (circuits, *own.shape[1:]))
                first = columns - own.shape[-1]
                shaped = own.reshape(*read.register.shape[:-1], -1)
                covectors.insert(0, read.pull_back(shaped, found.columns(first, columns)))
                columns = first
            joined = np.concatenate(covectors, axis=-1)
            covectors = [playing.pull_back(joined, found.columns(columns, None))]
        return found


@dataclass(frozen=True)
class _Derivatives:
    by_matrix: Complex
    """(circuits, pulses, 16, columns): by each element of each pulse's matrix."""
    by_parameter: Real | None
    """(circuits, model.size, columns)"""

    def columns(self, first: int, end: int | None) -> "_Derivatives":
        """A view, to be written to."""
        by_parameter = None if self.by_parameter is None else self.by_parameter[..., first:end]
        return _Derivatives(self.by_matrix[..., first:end], by_parameter)


class _Undo(Protocol):
    def __call__(self, covector: Complex, found: _Derivatives) -> Complex: ...


class _Tape:
    """Acts on a register, and remembers how to carry a covector back through each action."""

    def __init__(self, register: Complex, matrices: Complex) -> None:
        self.register, self._matrices = register, matrices
        self._undos: list[_Undo] = []

    def pull_back(self, covector: Complex, found: _Derivatives) -> Complex:
        for undo in reversed(self._undos):
            check_in()
            covector = undo(covector, found)
        return covector

    def pulse(self, pulse: int, qubit: int) -> None:
        matrix, shape = self._matrices[:, pulse], self.register.shape
        before = self.register.swapaxes(1, 1 + qubit).reshape(len(matrix), 4, -1)
        self.register = (matrix @ before).reshape(shape).swapaxes(1, 1 + qubit)

        def undo(covector: Complex, found: _Derivatives) -> Complex:
            after = covector.swapaxes(1, 1 + qubit).reshape(*before.shape, -1)
            found.by_matrix[:, pulse] = (before[:, None] @ after).reshape(len(matrix), 16, -1)
            earlier = matrix.swapaxes(1, 2) @ after.reshape(len(matrix), 4, -1)
            return np.asarray(earlier.reshape(covector.shape).swapaxes(1, 1 + qubit))

        self._undos.append(undo)

    def phases(self, parameters: Real, places: Integer) -> None:
        check_in()
        shape = self.register.shape
        both_excited, rows, columns = _pairs(len(shape) - 2)
        kets = np.exp(1j * (parameters[:, places] @ both_excited))
        factors = (kets[:, rows] * kets.conj()[:, columns]).reshape(-1, *shape[1:])
        self.register = after = self.register * factors

        def undo(covector: Complex, found: _Derivatives) -> Complex:
            if found.by_parameter is not None:
                turning = (covector * after).imag.reshape(shape[0], len(rows), -1)
                signs = both_excited[:, columns] - both_excited[:, rows]
                found.by_parameter[:, places] = signs @ turning
            return np.asarray(covector * factors)

        self._undos.append(undo)

    def add_qubits(self, qubits: int) -> None:
        """Add qubits in |0>, after the others."""
        shape = self.register.shape
        grown = np.zeros((*shape[:-1], 4**qubits, 1), complex)
        grown[..., 0, :] = self.register
        self.register = grown.reshape(*shape[:-1], *(4,) * qubits, 1)
        self._undos.append(lambda covector, _: covector.reshape(*grown.shape[:-1], -1)[..., 0, :])

    def drop_qubits(self, qubits: int) -> None:
        """Trace out this many of the first qubits."""
        shape, trace = self.register.shape, kron([_TO_PAULIS[0]] * qubits)
        kept = trace @ self.register.reshape(shape[0], len(trace), -1)
        self.register = kept.reshape(shape[0], *shape[1 + qubits :])

        def undo(covector: Complex, found: _Derivatives) -> Complex:
            spread = trace[:, None] * covector.reshape(shape[0], 1, -1)
            return spread.reshape(*shape[:-1], -1)

        self._undos.append(undo)


def _in_elements(transfers: Real) -> Complex:
    """(circuits, pulses, 4, 4) on Pauli expectations -> (circuits, pulses, 16) on elements."""
    flat = transfers.reshape(-1, 16) @ _TRANSFER_TO_ELEMENTS.T
    return np.asarray(flat.reshape(len(transfers), -1, 16))


@cache
def _to_paulis(qubits: int) -> Complex:
    return kron([_TO_PAULIS] * qubits)[1:]


@cache
def _pairs(qubits: int) -> tuple[Real, Integer, Integer]:
    """(pairs, basis states): where both are excited. Then each element's row, and its column."""
    bits = np.indices((2,) * qubits).reshape(qubits, -1)
    both = np.array([first * second for first, second in combinations(bits, 2)], dtype=float)
    rows, columns = np.divmod(np.indices((4,) * qubits).reshape(qubits, -1), 2)
    weights = 1 << np.arange(qubits)[::-1]
    return both, weights @ rows, weights @ columns
