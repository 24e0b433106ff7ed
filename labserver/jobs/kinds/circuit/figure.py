"""A circuit's counts beside the ideal ones, with its raw shots; or its state."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from labserver.jobs.reports.states import state_figure
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.style import BLUE, literal, panels
from labserver.quantum.algebra import Complex
from labserver.specs.circuit import CircuitJob, CircuitResult
from labserver.specs.values import decode_array

_MOST_BARS = 32
_MOST_CLOUDS = 4


def pages(stored: StoredJob[CircuitJob, CircuitResult]) -> list[Figure]:
    result = stored.result
    qubits = result.measured or stored.spec.measure or []
    distance = "" if result.distance is None else f"distance from the ideal {result.distance:.4f}"
    if result.counts is None:
        return [state_figure(decode_array(result.rho), title=distance and f"trace {distance}")]
    points_v = (
        np.array(result.iq["re"]) + 1j * np.array(result.iq["im"])
        if result.iq
        else np.empty((0, 0), complex)
    )
    clouds = list(map(str, range(min(points_v.shape[1], _MOST_CLOUDS))))
    width = max(6.4, 3.2 * len(clouds))
    layout = [["counts"] * len(clouds), clouds] if clouds else [["counts"]]
    figure, axes = panels(layout, width, 4.2 + 3 * bool(clouds))
    _counts(axes["counts"], result.counts, result.ideal)
    axes["counts"].set(xlabel=literal(f"Outcome of {', '.join(qubits)}"), ylabel="Shots")
    if result.shot_noise_distance is not None:
        title = f"{distance}; shot noise alone gives {result.shot_noise_distance:.4f}"
        axes["counts"].set_title(title, fontsize="medium")
    for column, name in enumerate(clouds):
        _cloud(axes[name], 1e3 * points_v[:, column])
        axes[name].set(title=literal(qubits[column]), xlabel="I (mV)", ylabel="Q (mV)")
    return [figure]


def _cloud(axes: Axes, points_mv: Complex) -> None:
    """A histogram on a square, so that round noise looks round."""
    parts = np.array([points_mv.real, points_mv.imag])
    middles, reach = (parts.min(axis=1) + parts.max(axis=1)) / 2, np.ptp(parts, axis=1).max() / 2
    square = middles[:, None] + [-1.05 * reach - 0.01, 1.05 * reach + 0.01]
    axes.hist2d(parts[0], parts[1], bins=60, range=square, norm="log")
    axes.set_aspect("equal")


def _counts(axes: Axes, counts: dict[str, int], ideal: dict[str, float] | None) -> None:
    shots = sum(counts.values())
    weight = {bits: count + shots * (ideal or {}).get(bits, 0) for bits, count in counts.items()}
    shown = sorted(sorted(counts, key=weight.__getitem__)[-_MOST_BARS:])
    seen = np.array([counts[bits] for bits in shown])
    bars = axes.bar(shown, seen, yerr=np.sqrt(seen * (1 - seen / shots)), color=BLUE)
    axes.bar_label(bars, fmt="{:,.0f}", fontsize=8, padding=2, rotation=90 * (len(shown) > 16))
    if ideal:
        places, heights = np.arange(len(shown)), [shots * ideal[bits] for bits in shown]
        axes.hlines(heights, places - 0.45, places + 0.45, "black", linestyles=":", label="ideal")
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    axes.tick_params("x", rotation=90 * (len(shown) > 8))
