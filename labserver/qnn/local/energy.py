"""A Hamiltonian as a sum of operators on windows."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from labserver import limits
from labserver.qnn.inputs import Inputs
from labserver.qnn.local.cones import NotLocalError
from labserver.quantum.algebra import Complex, Integer, Real, expectation
from labserver.quantum.pauli import PauliString, PauliSum
from labserver.quantum.windows import Finder, Window, Windows, holding


@dataclass(frozen=True)
class LocalEnergy:
    """An `Objective` of the windows' states. A *term* is all that acts on one group of qubits."""

    inputs: Inputs
    windows: Windows
    term_qubits: list[Window]
    homes: Integer
    """The window that holds each term."""
    operators: Complex
    """(terms, d, d)"""
    constant: float
    direction: ClassVar[int] = -1

    @classmethod
    def of(cls, hamiltonian: PauliSum, inputs: Inputs, width: int, windows: Windows = ()) -> Self:
        """On these windows, or else on the fewest that will do. Raises NotLocalError."""
        terms = defaultdict[Window, dict[PauliString, float]](dict)
        for string, coefficient in hamiltonian.terms.items():
            if len(string) > limits.TERM_QUBITS:
                name = " ".join(f"{letter}{qubit}" for qubit, letter in string[:8])
                raise NotLocalError(
                    f"the term {name}{' ...' * (len(string) > 8)} acts on {len(string)} qubits, "
                    f"and a local one on at most {limits.TERM_QUBITS}"
                )
            terms[tuple(qubit for qubit, _ in string)][string] = coefficient
        constant, groups = sum(terms.pop((), {}).values()), sorted(terms)
        if not groups:
            raise NotLocalError("the operator is a constant")
        windows = windows or holding(groups, width)
        finder, homes, operators = Finder(windows), [], []
        for group in groups:
            home, places = finder.place(group)
            strings = {
                tuple(zip(places, (letter for _, letter in string), strict=True)): coefficient
                for string, coefficient in terms[group].items()
            }
            homes.append(home)
            operators.append(PauliSum(strings).matrix(len(windows[0])))
        return cls(inputs, windows, groups, np.array(homes), np.array(operators), constant)

    def terms(self, outputs: Complex) -> Real:
        """(runs, terms)"""
        return np.asarray(expectation(self.operators, outputs[:, :, self.homes]).mean(axis=1))

    def value(self, outputs: Complex) -> Real:
        return np.asarray(self.terms(outputs).sum(axis=-1) + self.constant)

    def derivative(self, outputs: Complex, resolution: float) -> Complex:
        return np.broadcast_to(self.by_window / len(self.inputs), outputs.shape)

    def of_term(self, index: int) -> Self:
        own = slice(index, index + 1)
        parts = {name: getattr(self, name)[own] for name in ("term_qubits", "homes", "operators")}
        return replace(self, constant=0, **parts)

    def of_windows(self, indices: list[int]) -> Self:
        """The energy of these windows alone."""
        windows, homes = tuple(self.windows[i] for i in indices), np.arange(len(indices))
        return type(self)(self.inputs, windows, list(windows), homes, self.by_window[indices], 0)

    @cached_property
    def by_window(self) -> Complex:
        totals = np.zeros((len(self.windows), *self.operators.shape[1:]), complex)
        np.add.at(totals, self.homes, self.operators)
        return totals


def on_windows(sums: list[PauliSum], width: int) -> tuple[Windows, Complex]:
    """Windows that suit all these operators; and each as (windows, d, d). Raises NotLocalError."""
    inputs = np.ones((1, 1, 1), complex)
    every = PauliSum({string: 1.0 for each in sums for string in each.terms})
    windows = LocalEnergy.of(every, inputs, width).windows
    energies = [LocalEnergy.of(each, inputs, width, windows) for each in sums]
    operators = np.array([each.by_window for each in energies])
    operators[:, 0] += np.multiply.outer(
        [x.constant for x in energies], np.eye(operators.shape[-1])
    )
    return windows, operators
