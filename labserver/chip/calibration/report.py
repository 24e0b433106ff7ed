"""What a routine writes down as it goes. All but `changes` is kept even if the routine fails."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from labserver.chip.fitting.least_squares import Curve, Fit, fit
from labserver.chip.fitting.values import Data, Value
from labserver.quantum.algebra import Real
from labserver.specs.calibrate import HeatMap, Measured, Plot, Series
from sequences.calibration import Path

_HARMLESS = 0.03
"""A misfit below this share of a signal's range is harmless, though enough shots reveal it."""
_CURVE_POINTS = 60
EXCITED = "P(1)"


@dataclass(frozen=True)
class Axes:
    plot: Plot
    warn: Callable[[str], None]

    def points(self, name: str, x: ArrayLike, y: ArrayLike, error: ArrayLike | None = None) -> None:
        bars = None if error is None else _short(error)
        series = Series(name=name, style="points", x=_short(x), y=_short(y), error=bars)
        self.plot.series.append(series)

    def model(
        self, model: Callable[..., Fit], x: Real, data: Data, name: str = "measured", **options: Any
    ) -> Fit:
        """Draw the data, fit one of `labserver.chip.fitting`'s models to them, and draw the fit."""
        self.points(name, x, *data)
        found = model(x, *data, **options)
        self.show(found, x, name)
        return found

    def fit(
        self,
        curve: Curve,
        x: Real,
        data: Data,
        guess: Sequence[float],
        name: str = "measured",
        tolerance: float = 0.0,
    ) -> list[Value]:
        """Like `model`, for a bare curve. `tolerance` is for one that only resembles the truth."""
        start = {str(place): value for place, value in enumerate(guess)}
        self.points(name, x, *data)
        found = fit(curve, x, *data, start)
        self.show(found.tolerating(tolerance), x, name)
        return list(found.values.values())

    def line(self, name: str, x: ArrayLike, y: ArrayLike) -> None:
        self.plot.series.append(Series(name=name, style="line", x=_short(x), y=_short(y)))

    def show(self, found: Fit, x: Real, name: str = "measured") -> None:
        """Draw a fit over the range of `x`, a complex one's magnitude, and pass its warnings on."""
        fine = np.linspace(x.min(), x.max(), max(_CURVE_POINTS, 4 * len(x)))
        y = found.curve(fine)
        self.line(name, fine, np.abs(y) if np.iscomplexobj(y) else y)
        where = self.plot.title if name == "measured" else f"{self.plot.title}, {name}"
        for warning in found.tolerating(_HARMLESS).warnings:
            self.warn(f"{where}: {warning}")


@dataclass(frozen=True)
class Report:
    values: dict[str, Measured] = field(default_factory=dict)
    plots: list[Plot] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    changes: dict[Path, Any] = field(default_factory=dict)
    """New values for the calibration."""

    def warn(self, text: str) -> None:
        """Note a doubt that does not fail the routine."""
        self.warnings.append(text)

    def note(self, name: str, measured: Value) -> None:
        self.values[name] = Measured(value=measured.value, error=measured.error)

    def adopt(self, path: Path, measured: Value, digits: int) -> None:
        """Note a value under the last name in its path, and put it into the calibration."""
        self.note(path[-1], measured)
        self.changes[path] = round(measured.value, digits)

    def axes(self, title: str, x_label: str, y_label: str) -> Axes:
        self.plots.append(Plot(title=title, x_label=x_label, y_label=y_label))
        return Axes(self.plots[-1], self.warn)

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
