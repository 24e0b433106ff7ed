"""A page for each of the first outputs."""

from matplotlib.figure import Figure

from labserver.jobs.reports.states import state_figure
from labserver.jobs.reports.stored import StoredJob
from labserver.quantum.states import purity
from labserver.specs.predict import PredictJob, PredictResult
from labserver.specs.values import decode_array

_MOST_PAGES = 8


def pages(stored: StoredJob[PredictJob, PredictResult]) -> list[Figure]:
    outputs, figures = stored.result.outputs, []
    for index, given in enumerate(stored.spec.inputs[:_MOST_PAGES]):
        rho, letters = decode_array(outputs[index]), f" ({given})" if isinstance(given, str) else ""
        title = (
            f"Output for input {index}{letters}, one of {len(outputs)}: purity {purity(rho):.4f}"
        )
        figures.append(state_figure(rho, title=title))
    return figures
