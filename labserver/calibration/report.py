"""What a routine writes down as it goes. All but `changes` is kept even if the routine fails."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from labserver.calibration.fitting import Curve, Data, Value, fit
from labserver.quantum.algebra import Real
from labserver.specs.calibrate import HeatMap, Measured, Plot, Series
from sequences.calibration import Path

_CURVE_POINTS = 60
EXCITED = "P(1)"


@dataclass(frozen=True)
class Axes:
    plot: Plot

    def points(self, name: str, x: ArrayLike, y: ArrayLike, error: ArrayLike | None = None) -> None:
        bars = None if error is None else _short(error)
        series = Series(name=name, style="points", x=_short(x), y=_short(y), error=bars)
        self.plot.series.append(series)

    def fit(
        self, curve: Curve, x: Real, data: Data, guess: Sequence[float], name: str = "measured"
    ) -> list[Value]:
        """Draw the data, fit them, and draw the fit."""
        self.points(name, x, *data)
        fitted = fit(curve, x, data, guess)
        fine = np.linspace(x.min(), x.max(), _CURVE_POINTS)
        y = curve(fine, *(parameter.value for parameter in fitted))
        self.plot.series.append(Series(name=name, style="line", x=_short(fine), y=_short(y)))
        return fitted


@dataclass(frozen=True)
class Report:
    values: dict[str, Measured] = field(default_factory=dict)
    plots: list[Plot] = field(default_factory=list)
    changes: dict[Path, Any] = field(default_factory=dict)
    """New values for the calibration."""

    def note(self, name: str, measured: Value) -> None:
        self.values[name] = Measured(value=measured.value, error=measured.error)

    def adopt(self, path: Path, measured: Value, digits: int) -> None:
        """Note a value under the last name in its path, and put it into the calibration."""
        self.note(path[-1], measured)
        self.changes[path] = round(measured.value, digits)

    def axes(self, title: str, x_label: str, y_label: str) -> Axes:
        self.plots.append(Plot(title=title, x_label=x_label, y_label=y_label))
        return Axes(self.plots[-1])

    def heat_map(
        self,
        title: str,
        x: tuple[str, Real | list[str]],
        y: tuple[str, Real | list[str]],
        z: tuple[str, Real],
    ) -> None:
        """Each of x, y and z is a label and its values; z has a row for each y."""
        xs, ys = (values if isinstance(values, list) else _short(values) for _, values in (x, y))
        image = HeatMap(label=z[0], x=xs, y=ys, z=[_short(row) for row in z[1]])
        self.plots.append(Plot(title=title, x_label=x[0], y_label=y[0], heat_map=image))


def _short(values: ArrayLike) -> list[float]:
    return [float(f"{value:.7g}") for value in np.ravel(values)]
