"""A density matrix, with its Pauli expectations."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from labserver.jobs.reports.style import BLUE, SIGNED, panels
from labserver.quantum.algebra import Complex, expectation, qubit_count
from labserver.quantum.measurement import outcome_labels
from labserver.quantum.pauli import pauli_basis, pauli_labels

_MOST_BARS = 24


def state_figure(
    rho: Complex, errors: Mapping[str, float] | None = None, title: str = ""
) -> Figure:
    """Draw `rho` above its Pauli expectations, which get the `errors` and the `title`."""
    figure, axes = panels([["Re", "Im"], ["Re", "Im"], ["paulis", "paulis"]], 8.4, 6.6)
    _matrix(figure, axes, rho)
    _paulis(axes["paulis"], rho, errors)
    axes["paulis"].set_title(title, fontsize="medium")
    return figure


def _matrix(figure: Figure, axes: dict[str, Axes], rho: Complex) -> None:
    labels, reach = outcome_labels(qubit_count(len(rho))), np.abs(rho).max()
    for name, part in ("Re", rho.real), ("Im", rho.imag):
        image = axes[name].imshow(part, cmap=SIGNED, vmin=-reach, vmax=reach)
        axes[name].set_title(rf"{name} $\rho$")
        axes[name].set_xticks(range(len(rho)), labels, rotation=90 * (len(rho) > 8))
        axes[name].set_yticks(range(len(rho)), labels)
        axes[name].spines[:].set_visible(True)
        for (row, column), value in np.ndenumerate(part) if len(rho) <= 4 else ():
            axes[name].text(column, row, f"{value:z.3f}", ha="center", va="center")
    figure.colorbar(image, ax=[axes["Re"], axes["Im"]], shrink=0.8)


def _paulis(axes: Axes, rho: Complex, errors: Mapping[str, float] | None) -> None:
    qubits = qubit_count(len(rho))
    labels, values = pauli_labels(qubits)[1:], expectation(pauli_basis(qubits)[1:], rho)
    shown = np.sort(np.argsort(-np.abs(values), kind="stable")[:_MOST_BARS])
    names = [labels[index] for index in shown]
    axes.bar(names, values[shown], yerr=errors and [errors[name] for name in names], color=BLUE)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(ylim=(-1.1, 1.1), ylabel="Expectation")
    axes.tick_params("x", rotation=90 * (qubits > 2))
    if len(shown) < len(labels):
        axes.set_xlabel(f"The {len(shown)} largest of {len(labels)}")
