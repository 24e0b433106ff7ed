"""Exact counts of a wide, shallow circuit with noise, by a sweep from one end to the other.

Aer would follow each shot by itself, at about 20 ms for twenty qubits. Here the gates are taken in
the order in which the measurements need them, and a qubit is dropped once it is read or finished
with. Shots that have agreed so far share one density matrix of the few qubits in between.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from operator import or_
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.quantum_info import PTM

from labserver.qnn.local.cones import needed_by
from labserver.quantum.algebra import Real

Errors: TypeAlias = Mapping[tuple[str, tuple[int, ...]], Real]
"""The Pauli transfer matrix that follows a gate on some qubits, in Qiskit's order."""

_MOST_LIVE = 9
_MOST_NUMBERS = 2**23


class _Block(NamedTuple):
    """A two-qubit gate with the one-qubit gates before it; or those before a measurement."""

    qubits: tuple[int, ...]
    matrix: Real
    bit: int | None = None


class Sweep:
    def __init__(self, errors: Errors, assignment: Callable[[int], Real]) -> None:
        """A qubit's `assignment` has the probability that state i is recorded as j."""
        self._errors, self._assignment = errors, assignment
        self._matrices: dict[tuple[object, ...], Real] = {}

    def counts(
        self, circuit: QuantumCircuit, shots: int, rng: np.random.Generator
    ) -> dict[str, int] | None:
        """In Qiskit's order. None if the circuit waits, or holds too many qubits at once."""
        if "delay" in circuit.count_ops():
            return None
        blocks, live = _in_order_of_need(list(self._blocks(circuit))), list[int]()
        uses = Counter(qubit for block in blocks for qubit in block.qubits)
        state: Any = np.ones(1)
        counts = np.array([shots])
        bits = np.zeros((1, circuit.num_clbits), np.uint8)
        for qubits, matrix, bit in blocks:
            for qubit in (each for each in qubits if each not in live):
                live.append(qubit)
                if len(live) > _MOST_LIVE or 4 * state.size > _MOST_NUMBERS:
                    return None
                state = state[..., None] * [1, 0, 0, 1]
            # Qiskit's first qubit is a matrix's last.
            ends, places = range(-len(qubits), 0), [1 + live.index(q) for q in qubits[::-1]]
            state = np.moveaxis(state, places, ends)
            state = (state.reshape(-1, len(matrix)) @ matrix.T).reshape(state.shape)
            live = [each for each in live if each not in qubits] + list(qubits[::-1])
            uses.subtract(qubits)
            if bit is not None:
                effects = (
                    self._assignment(live.pop() % circuit.num_qubits).T
                    @ [[1, 0, 0, 1], [1, 0, 0, -1]]
                    / 2
                )
                after = np.moveaxis(state @ effects.T, -1, 0)
                chances = after.reshape(2, len(counts), -1)[..., 0]
                ones = rng.binomial(counts, np.clip(chances[1], 0, 1))
                read, branches = np.nonzero(split := np.array([counts - ones, ones]))
                state = (after[read, branches].T / chances[read, branches]).T
                counts, bits = split[read, branches], bits[branches]
                bits[:, bit] = read
            for qubit in (each for each in qubits if each in live and not uses[each]):
                state = state.take(0, axis=1 + live.index(qubit))
                live.remove(qubit)
        strings = (row.tobytes().decode() for row in bits[:, ::-1] + np.uint8(ord("0")))
        return dict(zip(strings, counts.tolist(), strict=True))

    def _blocks(self, circuit: QuantumCircuit) -> Iterator[_Block]:
        """Here a qubit that has been reset is a new one, numbered beyond the machine's."""
        index = {bit: n for bits in (circuit.qubits, circuit.clbits) for n, bit in enumerate(bits)}
        pending, resets, nothing = dict[int, Real](), Counter[int](), np.eye(4)
        for step in circuit.data:
            qubits = tuple(map(index.__getitem__, step.qubits))
            if step.name == "barrier":
                continue
            if step.name == "reset":
                resets.update(qubits)
                pending[qubits[0]] = self._errors.get((step.name, qubits), nothing)
                continue
            before = [pending.pop(qubit, nothing) for qubit in qubits]
            lives = tuple(qubit + circuit.num_qubits * resets[qubit] for qubit in qubits)
            if step.name == "measure":
                error = self._errors.get((step.name, qubits), nothing)
                yield _Block(lives, error @ before[0], index[step.clbits[0]])
            elif len(qubits) == 1:
                pending[qubits[0]] = self._matrix(step, qubits) @ before[0]
            else:
                yield _Block(lives, self._matrix(step, qubits) @ np.kron(*before[::-1]))

    def _matrix(self, step: CircuitInstruction, qubits: tuple[int, ...]) -> Real:
        error = self._errors.get((step.name, qubits))
        if step.name == "rz":
            cos, sin = np.cos(angle := float(step.params[0])), np.sin(angle)
            matrix = np.array([[1, 0, 0, 0], [0, cos, -sin, 0], [0, sin, cos, 0], [0, 0, 0, 1]])
        else:
            if (key := (step.name, *step.params)) not in self._matrices:
                self._matrices[key] = PTM(step.operation).data.real
            matrix = self._matrices[key]
        return matrix if error is None else error @ matrix


def _in_order_of_need(blocks: list[_Block]) -> list[_Block]:
    """Of two blocks that must come first, the one with the shorter past is taken first."""
    earlier, pasts, last = [], list[int](), dict[int, int]()
    for index, block in enumerate(blocks):
        own = [last[qubit] for qubit in block.qubits if qubit in last]
        earlier.append(sorted(own, key=lambda each: -pasts[each].bit_count()))
        pasts.append(reduce(or_, (pasts[each] for each in own), 1 << index))
        last |= dict.fromkeys(block.qubits, index)
    measured = [index for index, block in enumerate(blocks) if block.bit is not None]
    return [blocks[index] for index in needed_by(measured, earlier)]
