"""A page for each of the first outputs."""

import numpy as np
from matplotlib.figure import Figure

from labserver.jobs.reports.by_input import by_input
from labserver.jobs.reports.states import state_figure
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.style import panels
from labserver.quantum.pauli import pauli_labels
from labserver.quantum.states import purity
from labserver.quantum.windows import to_paulis
from labserver.specs.predict import PredictJob, PredictResult
from labserver.specs.values import decode_array

_MOST_PAGES = 8


def pages(stored: StoredJob[PredictJob, PredictResult]) -> list[Figure]:
    outputs, figures = stored.result.outputs, []
    if not outputs:
        return [
            _by_site(stored.result, index) for index in range(len(stored.spec.inputs))[:_MOST_PAGES]
        ]
    if probabilities := stored.result.probabilities:
        figures.append(
            by_input(probabilities, stored.result.probability_errors, "Class", "Probability")
        )
    for index, given in enumerate(stored.spec.inputs[:_MOST_PAGES]):
        rho, letters = decode_array(outputs[index]), f" ({given})" if isinstance(given, str) else ""
        title = (
            f"Output for input {index}{letters}, one of {len(outputs)}: purity {purity(rho):.4f}"
        )
        figures.append(state_figure(rho, title=title))
    return figures


def _by_site(result: PredictResult, index: int) -> Figure:
    """A wide output, as its neighbours' correlations."""
    paulis = to_paulis(np.array(list(map(decode_array, (result.window_outputs or [])[index]))))
    figure, panel = panels([["sites"]], 6.4, 4.6)
    axes, places = panel["sites"], np.mean(result.windows or [], axis=1)
    for name, marker in ("XX", "o"), ("YY", "s"), ("ZZ", "^"):
        axes.plot(places, paulis[:, pauli_labels(2).index(name)], marker, mfc="none", label=name)
    axes.set(xlabel="Site", ylabel="Correlation of neighbours", title=f"Output for input {index}")
    figure.legend(edgecolor="none", loc="outside lower center", ncols=3)
    return figure
