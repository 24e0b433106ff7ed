"""Windows: a few qubits of a wide layer, whose joint state stands in for the layer's.

A layer's windows are equally large, so that their states stack: (..., windows, d, d).
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from labserver.quantum.algebra import Complex, Integer, Real, qubit_count
from labserver.quantum.measurement import Setting, pauli_settings
from labserver.quantum.pauli import PauliString, pauli_basis, pauli_labels

Window: TypeAlias = tuple[int, ...]
"""Qubits, in rising order."""
Windows: TypeAlias = tuple[Window, ...]


def singles(width: int) -> Windows:
    return tuple((qubit,) for qubit in range(width))


def neighbours(width: int) -> Windows:
    return tuple(pairwise(range(width))) or singles(width)


def holding(groups: Iterable[Window], width: int) -> Windows:
    """Few windows, such that each group of qubits lies in one. All are as large as the largest."""
    ordered = sorted(set(groups), key=lambda group: (-len(group), group))
    size, found = len(ordered[0]), Finder(())
    for group in ordered:
        if not found.around(group):
            near = range(max(0, group[0] - size), min(width, group[0] + 2 * size))
            others = sorted(set(near) - set(group), key=lambda qubit: abs(qubit - group[0]))
            found.add(tuple(sorted([*group, *others[: size - len(group)]])))
    return tuple(sorted(found.windows))


class Finder:
    """Finds the windows that hold a group of qubits."""

    def __init__(self, windows: Iterable[Window]) -> None:
        self.windows: list[Window] = []
        self._by_qubit = defaultdict[int, list[int]](list)
        for window in windows:
            self.add(window)

    def add(self, window: Window) -> None:
        for qubit in window:
            self._by_qubit[qubit].append(len(self.windows))
        self.windows.append(window)

    def around(self, group: Window) -> list[int]:
        return [i for i in self._by_qubit[group[0]] if set(group).issubset(self.windows[i])]

    def place(self, group: Window) -> tuple[int, tuple[int, ...]]:
        """The window in which the group is most central, and the group's places in it."""
        middle = sum(group) / len(group)

        def offset(index: int) -> float:
            return abs(sum(self.windows[index]) / len(self.windows[index]) - middle)

        index = min(self.around(group), key=offset)
        return index, tuple(map(self.windows[index].index, group))


@cache
def strings_on(places: tuple[int, ...], size: int) -> Integer:
    """Where the Pauli strings of these qubits stand among those of a window of this size."""
    every = np.arange(4**size).reshape((4,) * size)
    return np.moveaxis(every, places, range(len(places))).reshape(4 ** len(places), -1)[:, 0]


def marginals(states: Complex, windows: Windows, groups: Windows) -> Complex:
    """The states of some equally large groups of qubits, each of which lies in a window."""
    paulis, finder = to_paulis(states), Finder(windows)
    found = [
        paulis[..., index, strings_on(places, len(windows[0]))]
        for index, places in map(finder.place, groups)
    ]
    return from_paulis(np.stack(found, axis=-2))


def to_paulis(matrices: Complex) -> Real:
    """(..., d, d) -> (..., d^2): the trace with every Pauli string, the identity first."""
    first, second = _halves(qubit_count(matrices.shape[-1]))
    batch, a, b = matrices.shape[:-2], first.shape[-1], second.shape[-1]
    paired = matrices.reshape(-1, a, b, a, b).swapaxes(2, 3).reshape(-1, a * a, b * b)
    traces = first.reshape(a * a, -1).conj() @ paired @ second.reshape(b * b, -1).conj().T
    return np.asarray(traces.real.reshape(*batch, -1))


def from_paulis(paulis: Real) -> Complex:
    """The inverse of `to_paulis`."""
    first, second = _halves(qubit_count(paulis.shape[-1]) // 2)
    batch, a, b = paulis.shape[:-1], first.shape[-1], second.shape[-1]
    table = paulis.reshape(-1, a * a, b * b) / (a * b)
    paired = first.reshape(a * a, -1).T @ table @ second.reshape(b * b, -1)
    return np.asarray(paired.reshape(-1, a, a, b, b).swapaxes(2, 3).reshape(*batch, a * b, a * b))


def _halves(qubits: int) -> tuple[Complex, Complex]:
    """The strings of each half, since those of the whole would be too many to list."""
    first = pauli_basis(qubits // 2) if qubits > 1 else np.ones((1, 1, 1), complex)
    return first, pauli_basis(qubits - qubits // 2)


def all_settings(width: int, windows: Windows) -> tuple[Setting, ...]:
    """Pauli settings that fix these windows' states; or without any, the whole layer's."""
    if not windows:
        return tuple(pauli_settings(width))
    letters = pauli_settings(len(windows[0]))
    return tuple(
        covering((tuple(zip(w, each, strict=True)) for w in windows for each in letters), width)
    )


def pairs_in(windows: Windows) -> Windows:
    """Neighbours within these windows: fewer numbers to measure and to store."""
    return tuple(sorted({pair for window in windows for pair in pairwise(window)})) or windows


def strings_in(operators: Complex, windows: Windows) -> list[PauliString]:
    """The Pauli strings that any of these operators has; each operator is (windows, d, d)."""
    weights = np.abs(to_paulis(operators)).reshape(len(operators), len(windows), -1)
    present = (weights > 1e-12 * weights.max(axis=(1, 2), keepdims=True)).any(axis=0)
    labels = pauli_labels(len(windows[0]))
    found = (zip(windows[w], labels[index], strict=True) for w, index in np.argwhere(present))
    return sorted({tuple(each for each in string if each[1] != "I") for string in found} - {()})


def covering(strings: Iterable[PauliString], width: int) -> list[Setting]:
    """Settings that measure all these strings. Each joins the first setting that has room for it.

    Along a line, all windows of k qubits thus take 3^k settings, however long it is.
    """
    table = np.zeros((0, width), np.uint8)
    for string in strings:
        qubits, letters = [q for q, _ in string], [ord(letter) for _, letter in string]
        agree, free = table[:, qubits] == letters, table[:, qubits] == 0
        if agree.all(axis=1).any():
            continue
        if not (fits := (agree | free).all(axis=1)).any():
            table, fits = np.vstack([table, np.zeros(width, np.uint8)]), np.append(fits, True)
        table[fits.argmax(), qubits] = letters
    return [tuple(chr(code) if code else "Z" for code in row) for row in table.tolist()]
