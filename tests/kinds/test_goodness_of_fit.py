"""A tomography result says when no state explains its counts, and which reading of them would."""

import json

import numpy as np
import pytest
from scipy.stats import chi2, chi2_contingency

from labserver.errors import InputError
from labserver.jobs.kinds.tomography.summary import summarise
from labserver.readers.job_files import inline_files
from labserver.specs.jobs import parse_job
from labserver.specs.values import decode_array
from tests.support.states import random_state, trace_distance
from tests.support.tomography import honest_job, pauli_counts, result_of

KET = np.array([0.6, 0.48j, 0, 0.64])
RHO = np.outer(KET, KET.conj())
TARGET = {"re": KET.real.tolist(), "im": KET.imag.tolist()}
FIRST, SECOND = np.array([[0.99, 0.01], [0.15, 0.85]]), np.array([[0.97, 0.03], [0.04, 0.96]])
SWAP = [0, 2, 1, 3]


def with_bits_reversed(counts):
    return {setting: [row[index] for index in SWAP] for setting, row in counts.items()}


def test_chi_squared_is_pearsons():
    """Two settings that both measure Z can only disagree as the rows of a contingency table do."""
    table = [[5200, 4800], [5050, 4950]]
    counts = {"I": table[0], "X180": table[1][::-1], "X90": [50, 50], "Y90": [50, 50]}
    fit, expected = result_of({"counts": counts}).goodness_of_fit, chi2_contingency(table, False)
    assert fit.degrees_of_freedom == expected.dof
    assert fit.chi_squared == pytest.approx(expected.statistic, rel=1e-3)
    assert fit.p_value == pytest.approx(expected.pvalue, rel=1e-2)


def test_a_mixed_state_leaves_what_nine_settings_have_to_spare(rng):
    rho = 0.5 * random_state(2, rng) + np.eye(4) / 8
    fit = result_of({"counts": pauli_counts(rho, 10_000, rng)}).goodness_of_fit
    assert fit.degrees_of_freedom == 9 * 3 - 15
    assert fit.p_value == pytest.approx(chi2.sf(fit.chi_squared, 12))


@pytest.mark.parametrize("states", [50, pytest.param(500, marks=pytest.mark.slow)])
def test_honest_counts_seldom_get_a_warning(states):
    results = [result_of(honest_job(np.random.default_rng(seed))) for seed in range(states)]
    assert np.mean([bool(result.warnings) for result in results]) <= 0.02
    fits = [result.goodness_of_fit for result in results]
    assert 0.3 < np.median([fit.p_value for fit in fits if fit.degrees_of_freedom]) < 0.7


def test_a_calibrations_own_noise_is_allowed_for(rng):
    joint = np.kron(FIRST, SECOND)
    job, readout = {"counts": pauli_counts(RHO, 10**6, rng, joint)}, rng.multinomial(1000, joint)
    assert not result_of(job | {"readout": readout.tolist()}).warnings
    (warning,) = result_of(job | {"readout": (readout / 1000).tolist()}).warnings
    assert "give readout as counts" in warning


def test_a_bloch_vector_beyond_the_sphere_is_warned_of_in_the_terminal():
    result = result_of({"counts": {"X": [90, 10], "Y": [90, 10], "Z": [90, 10]}})
    assert result.goodness_of_fit.p_value < 1e-4
    assert list(summarise(result))[-1].startswith("Warning: No state explains these counts")


def test_the_bit_order_that_would_fit_is_named(rng):
    job = {"counts": with_bits_reversed(pauli_counts(RHO, 1000, rng)), "target": TARGET}
    assert "bit_order: first_right and setting_order: first_left" in result_of(job).warnings[1]
    mended = result_of(job | {"bit_order": "first_right", "setting_order": "first_left"})
    assert (mended.warnings, mended.fidelity) == ([], pytest.approx(1, abs=0.01))


@pytest.mark.parametrize(
    ("readout", "advice"),
    [
        ((np.kron(FIRST, SECOND) * [[1e6], [1.2e6], [0.9e6], [1e6]]).T, "matrix transposed"),
        (np.kron(SECOND, FIRST), "matrix in the other bit order"),
        (np.array([SECOND, FIRST]), "bit_order: first_right and setting_order: first_right"),
    ],
)
def test_the_readout_that_would_fit_is_named(rng, readout, advice):
    counts = pauli_counts(RHO, 20_000, rng, np.kron(FIRST, SECOND))
    _, only = result_of({"counts": counts, "readout": readout.tolist()}).warnings
    assert only.startswith("The counts would fit ")
    assert advice in only


def test_only_a_target_shows_a_mirrored_state(rng):
    job = {"counts": pauli_counts(RHO, 1000, rng), "bit_order": "first_right"}
    assert not result_of(job).warnings
    (warning,) = result_of(job | {"target": TARGET}).warnings
    assert warning.startswith("In the other bit order the squared fidelity would be 0.99")


@pytest.mark.parametrize("step", [1, -1])
def test_settings_that_are_lists_are_taken_in_the_order_that_fits(rng, step):
    counts = with_bits_reversed(pauli_counts(RHO, 1000, rng))
    lists = {"settings": [list(label[::step]) for label in counts], "counts": [*counts.values()]}
    result = result_of({"counts": lists, "bit_order": "first_right"})
    assert trace_distance(decode_array(result.rho), RHO) < 0.05
    assert not result.warnings


def test_lists_whose_order_the_counts_do_not_show_are_warned_of(rng):
    ket = np.array([1, 1, 1j, -1j]) / 2  # Each qubit alone is fully mixed.
    counts = pauli_counts(np.outer(ket, ket.conj()), 1000, rng)
    job = {"counts": {str(tuple(s)): row for s, row in counts.items()}, "bit_order": "first_right"}
    (warning,) = result_of(job).warnings
    assert "add setting_order" in warning


def test_probabilities_with_their_shots_are_the_counts(rng):
    counts = pauli_counts(RHO, 1000, rng)
    chances = {setting: [n / 1000 for n in row] for setting, row in counts.items()}
    assert result_of({"counts": chances, "shots": 1000}) == result_of({"counts": counts})
    certain = {"kind": "tomography", "counts": {"Z": {"1": 1.0}}, "shots": 20}
    assert parse_job(certain).counts == {"Z": {"1": 20}}
    unknown = result_of({"counts": chances, "bootstrap": None})
    assert trace_distance(decode_array(unknown.rho), RHO) < 0.05
    assert (unknown.goodness_of_fit, unknown.purity_error, unknown.shots) == (None, None, 0)
    assert "without their shots" in unknown.warnings[0]
    with pytest.raises(InputError, match="shots: error bars need the shots"):
        result_of({"counts": chances, "bootstrap": 10})


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"bit_order": "first_left"}, "bit_order: the counts say that it is 'first_right'"),
        ({"readout": np.eye(4).tolist()}, "the readout matrix may be in either order"),
    ],
)
def test_a_bit_order_in_the_file_must_agree_with_the_job(tmp_path, fields, message):
    (tmp_path / "c").write_text(json.dumps({"bit_order": "first_right", "ZZ": [1, 2, 3, 4]}))
    job = inline_files({"kind": "tomography", "counts": {"file": "c"}}, tmp_path)
    assert parse_job(job) == parse_job(parse_job(job).model_dump())
    assert parse_job(job | {"bit_order": "first_right"}).counts["ZZ"]["01"] == 2
    with pytest.raises(InputError, match=message):
        parse_job(job | fields)


def test_a_calibration_beside_the_counts_is_not_dropped_in_silence():
    counts = {"counts": {"Z": [1, 2]}, "readout_counts": [[9, 1], [1, 9]]}
    (note,) = parse_job({"kind": "tomography", "counts": counts}).notes
    assert "'readout_counts' was not used" in note
