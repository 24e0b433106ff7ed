"""A coupler's fast flux line: its sign and its gain.

The upper qubit stands in for a readout. A slow pulse of the coupler pushes it, and the phase that
it gathers is fitted with the model of the pair.
"""

from collections.abc import Callable, Sequence
from math import tau

import numpy as np
from scipy.optimize import least_squares

from labserver.chip.calibration.couplers import probes
from labserver.chip.calibration.couplers.probes import MARGIN_NS, Trial
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import Experiment
from labserver.chip.calibration.ramsey import PHASE
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import Data, Value, require
from labserver.chip.planning.pair import Pair
from labserver.quantum.algebra import Real
from sequences.calibration import Path, Spectrum
from sequences.circuits import Operation
from sequences.grid import TICK_NS, ticks

_STAGES = (0.6,), (0.5, 0.38), (0.28, 0.2), (0.15, 0.11)
"""The peaks of the pulses, as shares of the coupler's idle distance from the upper qubit. Each
stage's are chosen by the fit of those before. The first is played with either sign."""
_LEAST_PHASE_RAD = 0.15
_SHOTS = 3000
_WORST_MISS_RAD = 0.25
_FURTHEST = 3.5
"""How many spreads a value may lie from its prior."""


def acquire_spectrum(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    name, known = target.label, experiment
    for stage, shares in enumerate(_STAGES):
        tried = [probes.pulsed(known, name, _height_v(known, name, share)) for share in shares]
        if stage == 0:
            mirrored = known.adjusted(_mirrored(known, name))
            tried.append(probes.pulsed(mirrored, name, _height_v(mirrored, name, shares[0])))
        data[f"levels {stage}"] = [probes.levels_v(each, name) for each in tried]
        data[f"phases {stage}"] = phase_gains(
            tried, name, [probes.train(name, 1, 0, MARGIN_NS)] * len(tried)
        )
        _spectrum(data, experiment, name, stage + 1, report := Report())
        known = experiment.adjusted(report.changes)


def fit_spectrum(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    stages = sum(f"phases {stage}" in data for stage in range(len(_STAGES)))
    _spectrum(data, setup, target.label, stages, report)


def _spectrum(data: Dataset, setup: Setup, name: str, stages: int, report: Report) -> None:
    """Each stage's fit settles the whole turns of the next stage's phases."""
    as_known, mirrored = probes.nearest(data.curve("phases 0").y, np.ones(2))
    require(
        max(as_known, mirrored) > _LEAST_PHASE_RAD,
        "flux pulses do not move the coupler; check their cable",
    )
    if mirrored > as_known:
        report.changes.update(_mirrored(setup, name))
        setup = setup.adjusted(report.changes)
    known, path = setup.calibration.couplers[name], ("couplers", name)
    levels, y, error = np.zeros((0, ticks(probes.PROBE_NS))), np.zeros(0), np.zeros(0)

    def changes(stretch: float, top_ghz: float, coupling_mhz: float) -> dict[Path, object]:
        spectrum = stretched(known.spectrum, stretch).model_dump() | {"max_ghz": top_ghz}
        return {(*path, "spectrum"): spectrum, (*path, "coupling_mhz"): coupling_mhz}

    def predicted(*values: float) -> Real:
        return phase_model(setup.adjusted(changes(*values)), name)(levels)

    start = best = 1.0, known.spectrum.max_ghz, known.coupling_mhz
    for stage in range(stages):
        levels, more = np.vstack([levels, data[f"levels {stage}"]]), data.curve(f"phases {stage}")
        y = np.append(y, probes.nearest(more.y, predicted(*best)[len(y) :]))
        error = np.append(error, np.hypot(more.error, 0.005 * y[len(error) :]))
        spreads = 0.25, 0.1, 0.05 * known.coupling_mhz
        stretch, top, coupling = fitted(predicted, Data(y, error), start, spreads, best)
        best = stretch.value, top.value, coupling.value
    heights_v = levels[:, levels.shape[1] // 2]
    axes, order = (
        report.axes("The upper qubit's phase", "Pulse height (V)", PHASE),
        heights_v.argsort(),
    )
    axes.points("measured", heights_v, y, error)
    axes.line("measured", heights_v[order], predicted(*best)[order])
    require_close(predicted(*best), Data(y, error), "the phase strays {:.2f} rad from a coupler's")
    found = setup.adjusted(changes(*best)).calibration.couplers[name]
    report.changes[*path, "spectrum"] = rounded(found.spectrum)
    report.note("period_v", Value(*(known.spectrum.period_v * each for each in stretch)))
    report.note("max_ghz", top)
    report.adopt((*path, "coupling_mhz"), coupling, 2)


def phase_model(setup: Setup, name: str) -> Callable[[Real], Real]:
    """The phase that the upper qubit gathers while the coupler feels these levels."""
    pair, spectrum = (
        Pair.of(name, setup.device, setup.calibration),
        setup.calibration.couplers[name].spectrum,
    )
    alpha_mhz = setup.device.couplers[name].anharmonicity_mhz

    def phase_rad(levels_v: Real) -> Real:
        pushed_ghz = pair.upper_at(spectrum.frequency_ghz(levels_v, alpha_mhz)) - pair.upper_ghz
        return np.asarray(-tau * TICK_NS * pushed_ghz.sum(axis=-1))

    return phase_rad


def fitted(
    predicted: Callable[..., Real],
    measured: Data,
    priors: Sequence[float],
    spreads: Sequence[float],
    start: Sequence[float] | None = None,
) -> list[Value]:
    """Least squares, in which each value is also held near its prior: a few pulses fix little."""

    def misses(steps: Real) -> Real:
        values = (priors + steps * spreads).tolist()
        return np.append((predicted(*values) - measured.y) / measured.error, steps)

    first = np.subtract(start or priors, priors) / spreads
    best = least_squares(misses, first, "3-point", bounds=(-_FURTHEST, _FURTHEST), ftol=1e-5)
    errors = np.linalg.norm(np.linalg.pinv(np.asarray(best.jac)), axis=1) * spreads
    return list(map(Value, (priors + best.x * spreads).tolist(), errors.tolist()))


def phase_gains(
    tried: Sequence[Experiment], name: str, trains: Sequence[Sequence[Operation]]
) -> Data:
    """The upper qubit's phase in each train, less that with pulses of no height."""
    lower, upper = probes.by_frequency(tried[0], name)
    setups = [*tried, *[probes.pulsed(tried[0], name, 0)] * len(tried)]
    trials = list(map(Trial, setups, [*trains, *trains]))
    return probes.gains(probes.phases(trials, upper, lower, _SHOTS))


def _height_v(setup: Setup, name: str, share: float) -> float:
    pair = Pair.of(name, setup.device, setup.calibration)
    return probes.height_v(setup, name, share * (pair.idle_ghz - pair.upper_ghz))


def _mirrored(setup: Setup, name: str) -> dict[Path, float]:
    """The changes for a fast line of the other sign."""
    known, path = setup.calibration.couplers[name], ("couplers", name)
    require(bool(known.survey), "run coupler_flux first")
    assert known.survey
    return {
        (*path, "spectrum", "sweet_spot_v"): -known.spectrum.sweet_spot_v,
        (*path, "survey", "polarity"): -known.survey.polarity,
    }


def stretched(spectrum: Spectrum, factor: float) -> Spectrum:
    """The spectrum on a line that needs this many times the volts."""
    volts = {field: factor * getattr(spectrum, field) for field in ("sweet_spot_v", "period_v")}
    return spectrum.model_copy(update=volts)


def rounded(spectrum: Spectrum) -> dict[str, float]:
    return {field: round(value, 7) for field, value in spectrum}


def require_close(predicted: Real, measured: Data, reason: str) -> None:
    worst_rad = float(np.abs(predicted - measured.y).max())
    require(worst_rad < _WORST_MISS_RAD, reason.format(worst_rad))
