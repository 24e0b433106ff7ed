"""Data that invite a wrong number give the right one, or a warning that names the cause."""

from math import tau

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.stats import binom

from labserver.jobs.kinds.fit.runner import _fit
from labserver.readers.arrays import compact
from labserver.specs.jobs import parse_job
from tests.support import signals

generators = st.integers(0, 10**6).map(np.random.default_rng)
HERTZ = np.linspace(6.198e9, 6.202e9, 161)
POLE = 1 / (1 + 2j * 20_000 * (HERTZ / 6.2e9 - 1))
"""A resonance with a loaded Q of 20,000."""
NOTCH = 1 - 20_000 / 24_000 * POLE


def fit(model, x, y, error=None):
    y = y if isinstance(y, dict) else compact(np.asarray(y))
    bars = None if error is None else list(error)
    job = {"kind": "fit", "model": model, "x": np.asarray(x).tolist(), "y": y, "y_error": bars}
    return _fit(parse_job(job))


def agrees(result, name, true, share):
    found = result.values[name]
    return abs(found.value - true) < 4 * found.error < 4 * share * true


def says(result, cause):
    return any(cause in warning for warning in result.warnings)


@pytest.mark.parametrize("model", ["oscillation", "damped_oscillation"])
@settings(max_examples=6)
@given(generators, st.sampled_from([1e-15, 1e-7, 0.02, 0.2]))
def test_a_second_pass_at_nearly_the_same_delays_gives_no_alias(model, rng, shift):
    x, frequency = 5e-7 * np.r_[0:41, np.arange(41) + shift], rng.uniform(1e5, 8e5)
    y = np.cos(tau * frequency * x) * np.exp(-x / 1e-5 * (model != "oscillation"))
    result = fit(model, x, y + 0.04 * signals.noise(rng, len(x)))
    assert agrees(result, "frequency", frequency, 0.02)
    assert not says(result, "alias")


def test_a_second_pass_between_the_delays_resolves_a_faster_wave(rng):
    x = np.r_[0:41, np.arange(41) + 0.2]
    result = fit("oscillation", x, np.cos(tau * 1.3 * x) + 0.05 * signals.noise(rng, len(x)))
    assert agrees(result, "frequency", 1.3, 0.01)


def test_two_distant_windows_cannot_count_the_periods_between_them(rng):
    x = np.r_[0:12, 600:612.0]
    y = np.cos(tau * 0.2 * x) + 0.1 * signals.noise(rng, len(x))
    assert says(fit("oscillation", x, y), "alias")


def test_repeats_that_differ_by_rounding_count_once():
    x = np.r_[1:4, np.arange(1, 4) + 1e-14]
    assert says(fit("decay", x, np.exp(-x)), "needs 4 different values of x, and has 3")


def test_five_clean_points_give_a_decay_and_four_a_warning():
    five = fit("decay", [0, 10, 20, 30, 40], [1, 0.62, 0.36, 0.23, 0.13])
    assert agrees(five, "time", 20, 0.1)
    assert not five.warnings
    four = fit("decay", [0, 10, 20, 40], [1, 0.61, 0.36, 0.14])
    assert agrees(four, "time", 20, 0.1)
    assert says(four, "too few")
    assert not fit("decay", range(5), [0.9, 0.2, 0.6, 0.1, 0.4]).values


def test_a_bad_first_point_is_named_though_it_draws_the_curve_to_itself(rng):
    x = np.linspace(0, 5, 20)
    y = np.exp(-x) + 0.02 * signals.noise(rng, len(x))
    assert not fit("decay", x, y).warnings
    assert says(fit("decay", x, y + 0.6 * (x == 0)), "the point at 0 ")


@pytest.mark.parametrize("floor", [0, 1e-6, 1e-3])
def test_binomial_bars_of_zero_give_the_time_of_greatest_likelihood(rng, floor):
    x = np.arange(0, 155, 5)
    ones = rng.binomial(100, 0.96 * np.exp(-x / 25) + 0.005)
    assert not ones.all()
    bars = np.maximum(np.sqrt(ones * (100 - ones) / 100**3), floor)
    result = fit("decay", x, ones / 100, bars)

    def surprise(p):
        return -binom.logpmf(ones, 100, np.clip(p[0] * np.exp(-x / p[1]) + p[2], 1e-9, 1)).sum()

    best = minimize(surprise, [0.96, 25, 0.005], method="Nelder-Mead").x[1]
    assert abs(result.values["time"].value - best) < 0.5 * result.values["time"].error
    assert agrees(result, "time", 25, 0.06)
    assert not result.warnings


@pytest.mark.parametrize("tiny", [0, 1e-9])
def test_other_bars_of_zero_are_raised_with_a_warning(rng, tiny):
    x = np.linspace(0, 100, 30)
    y, bars = 7 * np.exp(-x / 25) + 0.1 * signals.noise(rng, 30), np.where(x > 90, tiny, 0.1)
    result = fit("decay", x, y, bars)
    assert result.values == fit("decay", x, y, [0.1] * 30).values
    assert says(result, "zero or nearly so at 3 of 30 points")


def test_decibels_and_their_errors_are_converted(rng):
    decibels = 20 + 20 * np.log10(np.abs(NOTCH)) + 0.03 * signals.noise(rng, len(HERTZ))
    result = fit("resonator", HERTZ, {"magnitude_db": decibels.tolist()}, [0.03] * len(HERTZ))
    assert agrees(result, "loaded_q", 20_000, 0.01)
    assert agrees(result, "coupling_q", 24_000, 0.01)
    assert not result.warnings
    bars = 10 ** (decibels / 20) * (10 ** (0.03 / 20) - 1)
    np.testing.assert_allclose(result.plots[0].series[0].error, bars, rtol=0.01)
    assert says(fit("resonator", HERTZ, decibels), "better as decibels")
    assert says(fit("resonator", HERTZ, decibels - 40), "magnitude_db")


@pytest.mark.parametrize(
    ("shape", "view", "cause"),
    [
        (POLE, np.asarray, "a peak and no notch"),
        (POLE + 0.2j, np.abs, "a peak and no notch"),
        (1 + 0.5 * POLE, np.asarray, "a peak and no notch"),
        (1 - 1.6 * POLE, np.asarray, "in reflection"),
    ],
)
def test_what_is_no_notch_gives_its_loaded_q_and_a_warning(rng, shape, view, cause):
    y = shape * np.exp(-2j * HERTZ / 4e6) + 0.005 * signals.noise(rng, len(HERTZ), iq=True)
    result = fit("resonator", HERTZ, view(y))
    assert agrees(result, "loaded_q", 20_000, 0.03)
    assert says(result, cause)
    assert "internal_q" not in result.values


def test_a_loss_too_small_to_show_gives_only_a_bound(rng):
    result = fit("resonator", HERTZ, 1 - POLE + 0.01 * signals.noise(rng, len(HERTZ), iq=True))
    assert "internal_q" not in result.values
    assert says(result, "too small to show")


def test_a_reflections_magnitude_says_that_its_two_qs_may_be_exchanged(rng):
    y = 1 - 2 * 20_000 / 25_000 * POLE + 0.003 * signals.noise(rng, len(HERTZ), iq=True)
    whole, alone = fit("reflection", HERTZ, y), fit("reflection", HERTZ, np.abs(y))
    assert agrees(whole, "internal_q", 100_000, 0.02)
    assert not whole.warnings
    assert agrees(alone, "coupling_q", 100_000, 0.03)
    assert says(alone, "exchange the two")


@pytest.mark.parametrize(
    ("model", "shape", "cause"),
    [("transmission", NOTCH, "this is a dip"), ("reflection", POLE, "no reflection")],
)
def test_another_coupling_than_the_models_is_named(rng, model, shape, cause):
    assert says(fit(model, HERTZ, shape + 0.005 * signals.noise(rng, 161, iq=True)), cause)


def test_a_second_line_is_named(rng):
    x = np.linspace(0, 100, 201)
    y = 1 / (1 + (x - 30) ** 2) + 0.5 / (1 + (x - 70) ** 2) + 0.002 * signals.noise(rng, 201)
    result = fit("line", x, y)
    assert agrees(result, "frequency", 30, 0.01)
    assert float(result.warnings[-1].partition("see also ")[2]) == pytest.approx(70, abs=0.05)


def test_references_at_the_end_are_suspected_and_can_be_marked_there(rng):
    x = np.linspace(0, 100, 44)
    y = 3 - 2 * np.r_[np.exp(-x[:40] / 25), 0, 0, 1, 1] + 0.01 * signals.noise(rng, 44)
    assert says(fit("decay", x, y), "If they are references")
    job = {"kind": "fit", "model": "decay", "x": x.tolist(), "y": y.tolist()}
    result = _fit(parse_job(job | {"references": {"last": [0, 0, 1, 1]}}))
    assert agrees(result, "time", 25, 0.02)
    assert (result.values["amplitude"].value, result.warnings) == (pytest.approx(1, abs=0.02), [])


@pytest.mark.parametrize("spread", [0, 0.4, 10])
def test_a_notch_with_a_useless_phase_is_fitted_by_its_magnitude(rng, spread):
    size = np.abs(NOTCH) + 0.005 * signals.noise(rng, len(HERTZ))
    result = fit("resonator", HERTZ, size * np.exp(1j + 1j * spread * signals.noise(rng, 161)))
    assert agrees(result, "loaded_q", 20_000, 0.02)
    assert says(result, "magnitude alone")
    assert np.std(result.plots[-1].series[0].y) == pytest.approx(0.005, rel=0.2)


def test_a_decay_with_a_useless_phase_is_fitted_by_its_magnitude(rng):
    x = np.linspace(0, 80, 41)
    size = 1 + np.exp(-x / 18) + 0.01 * signals.noise(rng, 41)
    result = fit("decay", x, size * np.exp(10j * signals.noise(rng, 41)))
    assert agrees(result, "time", 18, 0.05)
    assert says(result, "magnitude alone")


@pytest.mark.parametrize(("volts", "is_degrees"), [(1e-4, True), (1, False), (50, True)])
def test_magnitude_and_phase_do_not_pass_for_i_and_q(rng, volts, is_degrees):
    x = np.linspace(0, 80, 41)
    y = volts * (0.9 + (0.8j - 1.1) * np.exp(-x / 18) + 0.01 * signals.noise(rng, 41, iq=True))
    assert not fit("decay", x, y).warnings
    mistaken = fit("decay", x, np.abs(y) + 1j * np.angle(y, deg=is_degrees))
    assert says(mistaken, "looks like a magnitude and a phase")


def test_nor_do_they_for_a_resonator(rng):
    y = NOTCH + 0.005 * signals.noise(rng, len(HERTZ), iq=True)
    assert says(fit("resonator", HERTZ, np.abs(y) + 1j * np.angle(y)), "a magnitude and a phase")


@pytest.mark.parametrize(
    "model", ["decay", "oscillation", "damped_oscillation", "line", "resonator"]
)
def test_good_data_in_iq_or_as_a_magnitude_draw_no_warning(rng, model):
    for turn in range(10):
        x, y, _ = getattr(signals, model)(rng)
        if model != "resonator":
            y = (y + 0.03 * signals.noise(rng, len(x), iq=True)) * np.exp(1j * turn) + 4 + 1j
        elif turn % 2:
            y = 30 * np.abs(y)
        assert fit(model, x, y).warnings == []
