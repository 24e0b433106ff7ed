import numpy as np
import pytest

from labserver.machines.remote import readout
from labserver.machines.remote.readout import Misreads
from labserver.quantum.measurement import effects, pauli_settings
from labserver.quantum.tomography import Tomography
from tests.support.jobs import run
from tests.support.machines import training


def test_earlier_shots_are_pooled_until_a_qubit_has_moved():
    latest = {"q0": Misreads(1000, 20, 50), "q1": Misreads(1000, 20, 150)}
    earlier = [
        {"q0": [1000, 24, 44], "q1": [1000, 20, 50]},
        {"q0": [1000, 20, 50], "q1": latest["q1"]},
    ]
    assert readout.pooled(latest, earlier) == {"q0": (3000, 64, 144), "q1": latest["q1"]}


@pytest.mark.parametrize(("fresh_s", "pools"), [(1800, [1, 2, 3, 4]), (0, [1, 1, 1, 1])])
def test_a_measurement_of_the_readout_is_dropped_as_it_ages(far, monkeypatch, fresh_s, pools):
    seen, pooled = [], readout.pooled
    monkeypatch.setattr(readout, "FRESH_S", fresh_s)
    monkeypatch.setattr(
        readout, "pooled", lambda new, old: seen.append(1 + len(old)) or pooled(new, old)
    )
    run(far()[0], training())
    assert seen == pools


def test_error_bars_count_the_readout_s_own_measurement(rng):
    """Its shots are few here, so that leaving them out would halve the error bar."""
    true, settings = np.array([[0.9, 0.1], [0.2, 0.8]]), pauli_settings(1)
    along_z = [abs(effects([each])[0, 0, 0, 0]) for each in settings]
    chances = np.array([[0.2 + 0.6 * z, 0.8 - 0.6 * z] for z in along_z]) @ true
    values, errors = [], []
    for _ in range(300):
        misreads = Misreads(500, *rng.binomial(500, [0.1, 0.2]))
        assignment, noise = readout.assignment([misreads])
        fitter = Tomography(settings, assignment, assignment_noise=noise)
        counts = rng.multinomial(3000, chances)
        rho = fitter.fit(counts).rho
        values.append((rho[0, 0] - rho[1, 1]).real)
        errors.append(np.sqrt(fitter.covariance(counts)[-1, -1]))
    assert np.mean(values) == pytest.approx(0.6, abs=0.01)
    assert np.std(values) == pytest.approx(np.mean(errors), rel=0.12)
