"""The model that is refitted, against the noiseless network, the noisy one, and differences."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labserver.machines.coarse.prediction import Prediction
from labserver.machines.coarse.pulses import Flaw
from labserver.machines.coarse.steps import Phases
from labserver.machines.noisy.models import rack_model
from labserver.machines.rack.prior import calibrated_prior
from labserver.qnn.backpropagation import propagate
from labserver.qnn.chip_model import wrapped
from labserver.qnn.methods.refit.diagnosis import contradiction, drifts
from labserver.qnn.methods.refit.fitting import Evidence, Fit, shot_variances
from labserver.qnn.methods.refit.recovery import refitted
from labserver.qnn.methods.refit.search import Landscape
from labserver.qnn.observation import Probe
from labserver.qnn.tasks.objectives import MeanOverlap
from labserver.quantum.measurement import pauli_settings
from labserver.quantum.pauli import pauli_expectations, pauli_state
from labserver.quantum.states import random_product_states
from tests.support.networks import placed
from tests.support.perceptrons import OWN

INPUTS = random_product_states(2, 2, np.random.default_rng(1))


@pytest.fixture(scope="module")
def network(device, calibration):
    return placed([["Q1", "Q2"], ["Q4"], ["Q5", "Q6"]], device, calibration, depth=2)


@pytest.fixture(scope="module")
def prior(network, device, calibration):
    return calibrated_prior(network, INPUTS, device, calibration)


@pytest.fixture(scope="module", params=["rotations", "general", OWN], ids=["rx", "general", "own"])
def any_prior(request, device, calibration):
    fields = {"perceptron": request.param, "period": 1}
    network = placed([["Q1", "Q2"], ["Q4"], ["Q5", "Q6"]], device, calibration, **fields)
    return calibrated_prior(network, INPUTS, device, calibration)


def some_angles(prior, rng, runs):
    return rng.uniform(-3, 3, (runs, prior.model.network.size))


def predicted(prior, parameters, angles):
    return np.dstack(Prediction(prior.model, parameters[None], angles).expectations)


def measure(prior, parameters, angles, shots, rng):
    counts = np.full(len(angles), shots)
    true = predicted(prior, parameters, angles)
    noise = np.sqrt(shot_variances(prior.model, counts))[:, None] * rng.normal(size=true.shape)
    return Fit(prior, Evidence(angles, true + noise, counts), prior.parameters)


@given(st.floats(-1e3, 1e3))
def test_a_wrapped_angle_is_the_same_rotation(angle):
    (played,) = wrapped(np.array([angle]))
    assert abs(played) <= pi
    assert np.exp(1j * played) == pytest.approx(np.exp(1j * angle))


def test_without_flaws_it_is_the_noiseless_network(any_prior, rng):
    prior = any_prior
    model, angles = prior.model, some_angles(prior, rng, 3)
    parameters = np.zeros(model.size)
    pairs = [(a, b) for a in range(3) for b in range(a + 1, 3)]
    layers = zip(model.network.layers, model.steps.layers, model.phase_places, strict=True)
    for layer, steps, by_step in layers:
        phases = (step for step in steps if isinstance(step, Phases))
        for (edge, gate), places in zip(phases, by_step, strict=True):
            own = pairs.index((edge.source, layer.sources + edge.target))
            parameters[places[own]] = edge.phase_rad(gate) if gate else 0
    ours = Prediction(model, parameters[None], angles).expectations
    for mine, exact in zip(ours, propagate(model.network.channels(angles), INPUTS), strict=True):
        np.testing.assert_allclose(pauli_state(mine), exact, atol=1e-12)


def test_it_follows_the_noisy_model_at_new_angles(any_prior, device, calibration, rng):
    prior, network = any_prior, any_prior.model.network
    angles = some_angles(prior, rng, 8)
    fine = rack_model(network, device, calibration, pauli_settings(2))
    truth = pauli_expectations(fine.observe(angles, INPUTS, [Probe(2)]).states[0])
    noiseless = pauli_expectations(propagate(network.channels(angles), INPUTS)[-1])
    ours = predicted(prior, prior.parameters, angles)[..., 3:]
    assert np.std(ours - truth) < min(1.5 * prior.shortfalls[-1], np.std(noiseless - truth) / 2)


def test_the_jacobian_is_the_derivative(prior, rng):
    angles, step = some_angles(prior, rng, 2), 1e-5 * rng.normal(size=prior.model.size)
    above, below = (predicted(prior, prior.parameters + s, angles) for s in (step, -step))
    prediction = Prediction(prior.model, prior.parameters[None], angles)
    np.testing.assert_allclose(prediction.jacobian(2) @ step, (above - below) / 2, atol=1e-9)
    np.testing.assert_allclose(prediction.jacobian(1), prediction.jacobian(2)[:, :, 3:], atol=1e-9)


def test_the_slope_is_the_derivative_where_the_evidence_bends_it(any_prior, rng):
    prior = any_prior
    other = prior.parameters + 2 * prior.spreads * rng.normal(size=prior.model.size)
    angles, step = some_angles(prior, rng, 1), 1e-5 * rng.normal(size=prior.model.network.size)
    fit = measure(prior, other, angles + 0.02 * some_angles(prior, rng, 3), 5000, rng)
    landscape = Landscape(fit, MeanOverlap(INPUTS, INPUTS), 1e-3)
    scores, slopes = landscape.slope(angles + np.outer([0, 1, -1], step))
    assert slopes[0] @ step == pytest.approx((scores[1] - scores[2]) / 2, rel=1e-4)


def test_a_prediction_is_surest_where_it_was_measured(prior, rng):
    angles = some_angles(prior, rng, 2)
    fit = refitted(measure(prior, prior.parameters, angles[:1], 40_000, rng), prior)
    near, far = fit.posterior(angles).draws(400, rng).std(axis=0).mean(axis=(1, 2))
    assert 0.002 < near < 0.006
    assert far > prior.shortfalls[-1]


def test_a_large_drift_is_noticed_and_found(prior, rng):
    model, drifted = prior.model, prior.parameters.copy()
    signs = dict(zip(model.drifting, (1, -1, -1, 1, -1), strict=True))
    for qubit, sign in signs.items():
        places = model.flaw_places[model.qubits.index(qubit)]
        drifted[places[[Flaw.GAIN, Flaw.DETUNING_MHZ]]] += -0.08 * sign, 0.8 * sign
    angles = some_angles(prior, rng, 5)
    assert contradiction(measure(prior, prior.parameters, angles, 100, rng)) is None
    fit = measure(prior, drifted, angles, 4000, rng)
    assert contradiction(fit) > 0.25
    for qubit, drift in drifts(refitted(refitted(fit, prior), prior)).items():
        assert drift.detuning_mhz == pytest.approx(0.8 * signs[qubit], abs=0.2)
        assert abs(drift.gain + 0.08 * signs[qubit]) < 4 * drift.gain_error < 0.08


def test_states_that_no_parameters_explain_are_not_called_drift(prior, rng):
    fit = measure(prior, prior.parameters, some_angles(prior, rng, 6), 4000, rng)
    shuffled = fit.evidence._replace(angles=fit.evidence.angles[::-1])
    assert drifts(refitted(replace(fit, evidence=shuffled), prior)) == {}


def test_the_evidence_chooses_the_wander_and_the_width_of_the_prior(prior, rng):
    fit = measure(prior, prior.parameters, some_angles(prior, rng, 1).repeat(10, 0), 40_000, rng)
    wandering = fit.evidence.expectations.copy()
    wandering[..., :3] += rng.normal(0, 0.016, wandering[..., :3].shape)
    found = refitted(replace(fit, evidence=fit.evidence._replace(expectations=wandering)), prior)
    assert found.prior.jitters.tolist() == [0.016, 0]
    assert (found.prior.spreads < prior.spreads).all()
