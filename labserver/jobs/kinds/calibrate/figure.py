"""The data and the fits of a calibration."""

from math import ceil

from matplotlib.figure import Figure

from labserver.errors import ConflictError
from labserver.jobs.kinds.calibrate.so_far import finished_routines
from labserver.jobs.reports.plots import draw_plot
from labserver.jobs.reports.stored import StoredJob
from labserver.jobs.reports.style import literal, panels
from labserver.specs.calibrate import CalibrateJob, CalibrateResult

_COLUMNS, _ROWS = 3, 4


def pages(stored: StoredJob[CalibrateJob, CalibrateResult]) -> list[Figure]:
    """Pages of plots, with those of failed routines first."""
    done = sorted(finished_routines(stored), key=lambda routine: routine.verdict == "passed")
    plots = [(routine, plot) for routine in done for plot in routine.plots]
    if not plots:
        raise ConflictError(f"the routines of job {stored.job.id} made no plots")
    figures = []
    for first in range(0, len(plots), _COLUMNS * _ROWS):
        shown = plots[first : first + _COLUMNS * _ROWS]
        columns, rows = min(len(shown), _COLUMNS), ceil(len(shown) / _COLUMNS)
        names = [str(index) if index < len(shown) else "." for index in range(rows * columns)]
        layout = [names[row * columns : (row + 1) * columns] for row in range(rows)]
        figure, axes = panels(layout, 1 + 4 * columns, 0.6 + 3 * rows)
        for index, (routine, plot) in enumerate(shown):
            draw_plot(axes[str(index)], plot)
            title = f"{routine.routine}, {routine.target}: {routine.verdict}\n{plot.title}"
            axes[str(index)].set_title(literal(title), fontsize="medium")
        if len(shown) < len(plots):
            figure.supxlabel(f"Plots {first + 1} to {first + len(shown)} of {len(plots)}")
        figures.append(figure)
    return figures
