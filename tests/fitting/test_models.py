"""The models on made-up data with the artefacts of real data, against their true values."""

from math import pi, tau

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import curve_fit

from labserver.chip.fitting import curves, iq
from labserver.chip.fitting.arc import arc, ridge
from labserver.chip.fitting.fringes import fringes
from labserver.chip.fitting.interleaving import interleaved_decays
from labserver.chip.fitting.peaks import peak, peaks, spectral_line
from labserver.chip.fitting.resonator import notch, reflection, resonator, transmission
from labserver.chip.fitting.settling import beyond_square, step_response
from labserver.chip.fitting.values import PoorFitError, wrapped
from tests.support import signals

MODELS = {
    "decay": curves.decay,
    "oscillation": curves.oscillation,
    "damped_oscillation": curves.damped_oscillation,
    "line": spectral_line,
    "resonator": resonator,
    "reflection": reflection,
    "transmission": transmission,
}
generators = st.integers(0, 10**6).map(np.random.default_rng)
units = st.integers(-9, 9).map(lambda power: 10.0**power)


def agrees(found, true, most):
    """Whether a value is within four errors of the truth, with an error of at most `most`."""
    return abs(found.value - true) < 4 * found.error < 4 * most


@pytest.mark.parametrize("name", MODELS)
@settings(max_examples=15)
@given(generators, units, units)
def test_a_model_finds_its_values_in_any_units_and_any_order(name, rng, x_unit, y_unit):
    x, y, truth = getattr(signals, name)(rng)
    order = rng.permutation(len(x))
    found = MODELS[name](x[order] * x_unit, y[order] * y_unit)
    powers = {"time": 1, "width": 1, "frequency": -1 if "oscillation" in name else 1}
    for key, true in truth.items():
        true *= x_unit ** powers.get(key, 0)
        assert agrees(found[key], true, 0.2 * true), key


def test_a_notchs_internal_q_is_that_of_its_circuit(rng):
    """A series resonator shunts the line, beside a reactance that skews the notch."""
    x, internal_q, coupling_q = np.linspace(299.9, 300.1, 201), 50_000, 20_000
    detuning = x / 300 - 300 / x
    y = 1 / (1 + 1 / (coupling_q * np.exp(0.5j) * (1 / internal_q + 1j * detuning)))
    y += 0.003 * signals.noise(rng, len(x), iq=True)
    for found in notch(x, y), notch(x, np.abs(y)):
        assert agrees(found["internal_q"], internal_q, 1000)
        assert agrees(found["coupling_q"], coupling_q, 400)
        assert not found.warnings


def test_a_transmissions_magnitude_gives_the_width_of_its_power(rng):
    for _ in range(5):
        x, y, truth = signals.transmission(rng)
        assert agrees(transmission(x, np.abs(y))["loaded_q"], truth["loaded_q"], 500)


def test_values_and_errors_are_those_of_scipy_started_at_the_truth(rng):
    def formula(x, frequency, time, amplitude, phase, offset):
        return amplitude * np.exp(-x / time) * np.cos(tau * frequency * x + phase) + offset

    x, truth = np.linspace(2, 30, 90), (0.21, 12, 0.4, -2.5, 0.5)
    y = formula(x, *truth) + 0.01 * signals.noise(rng, len(x))
    best, covariance = curve_fit(formula, x, y, truth)
    values, errors = np.transpose(list(curves.damped_oscillation(x, y).values.values()))
    np.testing.assert_allclose(values, best, rtol=1e-5)
    np.testing.assert_allclose(errors, np.sqrt(np.diag(covariance)), rtol=1e-3)


def test_exact_data_give_exact_values_and_no_warning():
    x = np.geomspace(0.01, 3, 40)
    for model, y, key, true in [
        (curves.decay, 2 - np.exp(-x / 0.7), "time", 0.7),
        (curves.oscillation, np.sin(tau * 1.3 * x), "frequency", 1.3),
        (curves.damped_oscillation, np.exp(-x / 2) * np.cos(tau * 2 * x), "time", 2),
    ]:
        found = model(x, y)
        assert (found[key].value, found.warnings) == (pytest.approx(true), ())


def test_two_beating_frequencies_draw_a_warning_and_honest_data_rarely_do(rng):
    for _ in range(10):
        x, y, _ = signals.beating(rng)
        assert "does not describe the data" in curves.damped_oscillation(x, y).warnings[0]
    warned = [
        bool(MODELS[name](*getattr(signals, name)(rng)[:2]).warnings)
        for name in ["decay", "oscillation", "damped_oscillation"] * 30
    ]
    assert sum(warned) <= 2


def test_other_ways_for_a_model_to_be_wrong_are_named(rng):
    x = np.linspace(0, 5, 60)
    y = np.exp(-x) + 0.01 * signals.noise(rng, len(x))
    assert not curves.decay(x, y, np.full(len(x), 0.01)).warnings
    for doubt, found in {
        "a pattern": curves.decay(x, y + np.exp(-8 * x)),
        "the point at 2.54237": curves.decay(x, y + 0.3 * (x == x[30])),
        "times their error bars": curves.decay(x, y, np.full(len(x), 0.003)),
        "grows": curves.decay(-x, y),
        "do not fix the time": curves.damped_oscillation(x, np.cos(9 * x) + y - np.exp(-x)),
    }.items():
        assert doubt in " ".join(found.warnings)


@pytest.mark.parametrize("model", [*MODELS.values(), peak])
def test_noise_alone_gives_no_value(rng, model):
    x = np.linspace(100, 101, 50)
    for y in np.ones(50), *(5 + signals.noise(rng, 50) for _ in range(3)):
        with pytest.raises(PoorFitError):
            model(x, y)


def test_a_rabi_curve_in_iq_needs_no_references(rng):
    x = np.linspace(-0.5, 0.5, 31)
    points = 3 + 4j + np.exp(2.2j) * np.sin(pi / 2 * x / 0.19) ** 2
    y = iq.projected(1e-3 * (points + 0.02 * signals.noise(rng, len(x), iq=True)))
    assert agrees(curves.oscillation(x, y, is_even=True)["frequency"], 0.5 / 0.19, 0.01)


def test_benchmarking_levels_off_where_it_will(rng):
    x = 2.0 ** np.arange(12)
    y = 0.58 - 0.5 * 0.993**x + 0.008 * signals.noise(rng, len(x))
    assert agrees(curves.survival(x, y)["p"], 0.993, 5e-4)
    assert curves.survival(x, y, offset=0.5)["p"].value < 0.991


def test_interleaved_errors_hold_where_a_sequence_errs_alike_at_every_length(rng):
    lengths, pulls = np.array([1.0, 4, 8]), []
    for _ in range(20):
        rates = np.array([0.97, 0.97 * 0.985]) + 0.01 * signals.noise(rng, (16, 2))
        contrasts = 0.95 * rates[..., None] ** lengths + 0.005 * signals.noise(rng, (16, 2, 3))
        gate = interleaved_decays(lengths, contrasts)[0]["gate"]
        pulls.append((gate.value - 0.985) / gate.error)
    assert 0.6 < np.sqrt(np.mean(np.square(pulls))) < 1.5


def test_a_resonator_is_found_from_its_magnitude_alone(rng):
    x, y, truth = signals.resonator(rng)
    found = resonator(x, np.abs(y))
    assert all(agrees(found[key], true, 0.1 * true) for key, true in truth.items())


def test_lines_are_found_beside_each_other_and_between_the_points(rng):
    x, lines = np.linspace(4e9, 4.4e9, 201), [(4.31e9, 12e6, 1), (4.2e9, 6e6, 0.4)]
    y = sum(height / (1 + (2 * (x - centre) / width) ** 2) for centre, width, height in lines)
    found = peaks(x, 3 - y + 0.02 * signals.noise(rng, len(x)), sign=-1)
    for each, (centre, width, _) in zip(found, lines, strict=True):
        assert agrees(each["centre"], centre, 3e5)
        assert agrees(each["width"], width, 1e6)
    spike = peak(x, (x == x[70]) + 0.02 * signals.noise(rng, len(x)))
    assert agrees(spike["centre"], x[70], 2e6)


@settings(max_examples=3)
@given(generators)
def test_an_arc_is_found_in_a_map(rng):
    *flux_map, truth = signals.flux_map(rng)
    biases, lines = ridge(*flux_map)
    found = arc(biases, *lines, anharmonicity=2e8)
    for key, most in ("top", 3e5), ("sweet_spot", 1e-3), ("period", 0.05):
        assert agrees(found[key], truth[key], most)


def test_the_discriminator_is_not_pulled_by_shots_that_relaxed(rng):
    ground = 1.4 * signals.noise(rng, 4000) + 1j * signals.noise(rng, 4000)
    excited = 8j * (rng.random(4000) > 0.1) + signals.noise(rng, 4000, iq=True)
    found = iq.clouds(ground, excited)
    assert abs(found.excited - 8j) < 0.25 < abs(excited.mean() - 8j)
    assert found.separation.value == pytest.approx(8 / np.hypot(1.4, 1) * np.sqrt(2), rel=0.05)


def test_a_conditional_phase_is_found_from_axes_that_cover_one_angle_twice(rng):
    axes = np.linspace(0, tau, 30)
    y = np.array([8 + 4.5 * np.cos(axes - 0.1), 8.4 + 4 * np.cos(axes - 0.1 - 3.0)])
    (off, on), errors = fringes(axes, 1e-3 * (y + 0.15 * signals.noise(rng, y.shape)))
    error = np.hypot(*(errors / np.abs([off, on])))
    assert abs(wrapped(np.angle(on / off) - 3.0)) < 4 * error < np.radians(5)


def test_a_cryoscope_gives_the_step_response_despite_a_wrong_gain(rng):
    def detuning(level):
        return -0.36 * level**2

    fine, durations = (np.arange(6000) + 0.5) / 100, np.arange(1.0, 61)
    turns = np.cumsum(detuning(1.01 * (1 - 0.06 * np.exp(-fine / 14))))[99::100] / 100
    phases = np.angle(np.exp(-1j * tau * turns + 0.05j * signals.noise(rng, 60)))
    found = step_response(durations, beyond_square(durations, phases, -0.36), None, detuning)
    assert agrees(found["overshoot"], -0.06, 0.003)
    assert agrees(found["time"], 14, 1.5)
