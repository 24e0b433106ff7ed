"""The JPA's pump power and bias, for the best signal to noise. It needs no qubit to work."""

from contextlib import suppress
from itertools import product

import numpy as np

from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.experiment import CompiledCircuit, Experiment
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.values import Value, require
from sequences.calibration import Path

_BIAS_STEPS_V = np.linspace(-0.06, 0.06, 5)
_PUMP_STEPS_DB = np.linspace(-2, 1.5, 15)
_UNPUMPED_DBM = -20.0
_LEAST_BENEFIT_DB = 3.0
_AS_GOOD_DB = 0.15
_SHOTS = 2000


def acquire(experiment: Experiment, target: RoutineTarget, data: Dataset) -> None:
    if (present := experiment.calibration.amplifier) is None:
        return  # The rack has no JPA.
    circuits = [
        experiment.at(name).compile((), *qs)
        for name, qs in experiment.device.working_points.items()
    ]
    data["biases_v"] = biases_v = np.round(present.bias_v + _BIAS_STEPS_V, 4)
    data["pumps_dbm"] = pumps_dbm = np.round(present.pump_dbm + _PUMP_STEPS_DB, 2)
    data["unpumped_db"] = _signal_to_noise_db(experiment, circuits, present.bias_v, _UNPUMPED_DBM)

    pumped_db = np.full((len(biases_v), len(pumps_dbm)), data["unpumped_db"][0])
    for (row, bias_v), (column, pump_dbm) in product(enumerate(biases_v), enumerate(pumps_dbm)):
        # The station refuses settings beyond the lab's limits; they count as no benefit.
        with suppress(ValueError):
            pumped_db[row, column], _ = _signal_to_noise_db(experiment, circuits, bias_v, pump_dbm)
    data["pumped_db"] = pumped_db
    data["chosen_db"] = _signal_to_noise_db(experiment, circuits, *_choice(data, Report()))


def fit(data: Dataset, setup: Setup, target: RoutineTarget, report: Report) -> None:
    if setup.calibration.amplifier is None:
        return
    bias_v, pump_dbm = _choice(data, report)
    (chosen_db, error_db), unpumped_db = data["chosen_db"], data["unpumped_db"][0]
    report.note("improvement_db", Value(chosen_db - unpumped_db, error_db * np.sqrt(2)))
    report.adopt(("amplifier", "bias_v"), Value(bias_v, np.diff(data["biases_v"])[0] / 2), 4)
    report.adopt(("amplifier", "pump_dbm"), Value(pump_dbm, np.diff(data["pumps_dbm"])[0] / 2), 2)


def _choice(data: Dataset, report: Report) -> tuple[float, float]:
    """The bias and the pump power to adopt."""
    biases_v, pumps_dbm = data["biases_v"], data["pumps_dbm"]
    benefit_db = data["pumped_db"] - data["unpumped_db"][0]
    report.heat_map(
        "Signal to noise, against the pump off",
        ("Pump power (dBm)", pumps_dbm),
        ("Bias (V)", biases_v),
        ("Improvement (dB)", benefit_db),
    )
    require(
        benefit_db.max() > _LEAST_BENEFIT_DB,
        f"the JPA improves signal to noise by {benefit_db.max():.1f} dB at best, and "
        f"{_LEAST_BENEFIT_DB:g} dB is needed; check that its pump and bias reach it, or if "
        "there is no JPA, remove `amplifier` from the calibration",
    )

    # Of the points that are as good as the best, the weakest pump is furthest from oscillating.
    column = int((benefit_db > benefit_db.max() - _AS_GOOD_DB).any(axis=0).argmax())
    return float(biases_v[benefit_db[:, column].argmax()]), float(pumps_dbm[column])


def _signal_to_noise_db(
    experiment: Experiment, circuits: list[CompiledCircuit], bias_v: float, pump_dbm: float
) -> Value:
    """The readout tones' mean signal to noise, with every qubit in |0>."""
    settings: dict[Path, float] = {
        ("amplifier", "bias_v"): bias_v,
        ("amplifier", "pump_dbm"): pump_dbm,
    }
    experiment.bench.adopt(experiment.calibration.updated(settings).without_discriminators())
    points = np.hstack(experiment.bench.points(circuits, _SHOTS))
    require(points.var(axis=0).all(), "the digitiser's records do not vary; check its input")
    ratios_db = 10 * np.log10(np.abs(points.mean(axis=0)) ** 2 / points.var(axis=0))
    return Value(float(ratios_db.mean()), 10 / np.log(10) / np.sqrt(points.size))
