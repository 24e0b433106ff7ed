"""Routines against the simulated chip's true values, on a chip that is off its calibration."""

from contextlib import suppress
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.simulated.parameters import Chip
from labserver.chip.calibration.coherence import fit_t2
from labserver.chip.calibration.dataset import Dataset
from labserver.chip.calibration.procedure import FAMILIES, ROUTINES, with_consequences
from labserver.chip.calibration.ramsey import detuning_ghz
from labserver.chip.calibration.report import Report
from labserver.chip.calibration.routine import Role
from labserver.chip.calibration.setup import Setup
from labserver.chip.calibration.targets import RoutineTarget
from labserver.chip.fitting.curves import line
from labserver.chip.fitting.fringes import Fringes
from labserver.chip.fitting.least_squares import fit
from labserver.chip.fitting.values import PoorFitError
from labserver.lab import Lab, create_lab
from labserver.specs.calibrate import CalibrateResult, RoutineName
from tests.support.chip import edit_yaml
from tests.support.jobs import run
from tests.support.signals import counted
from tests.support.truth import Truth

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    """A new cool-down, cut down to three qubits and their gates to keep this quick."""
    folder = tmp_path_factory.mktemp("calibrated")
    create_lab(folder, chip_seed=7, chip="pan")
    with Lab(folder) as lab:
        device = lab.device
        kept = {"Q4": 6.453, "Q5": 6.08, "Q6": 6.191}
        edit_yaml(
            folder / "device.yaml",
            {
                "gates": [g.model_dump(mode="json") for g in device.gates if g.name == "Q4-Q5"],
                "working_points": {"A": {"Q4": 6.453}, "C": kept},
                "qubits": {qubit: device.qubits[qubit].model_dump() for qubit in kept},
                "buses": [list(kept)],
                "networks": {},
            },
        )
        # The qubits that the device no longer knows are biased far below the others.
        edit_yaml(
            folder / "chip.yaml",
            {f"qubits.{qubit}.max_ghz": 5.0 for qubit in ("Q1", "Q2", "Q3")},
        )
        edit_yaml(
            folder / "calibration.yaml",
            {
                "readout_delay_ns": 0,
                "working_points.A.frequency_ghz": {"Q4": 6.453},
                "working_points.A.pi_amplitude_v": {"Q4": 0.16},
                "working_points.A.arrival_phases_rad": {"C": {"Q4": 0}},
            },
        )
        before = Truth(lab)
        job = run(lab, {"kind": "calibrate", "seed": 3})
        yield before, Truth(lab), job


def record(job, routine, target):
    records = CalibrateResult(**job.result).routines
    (found,) = (each for each in records if (each.routine, each.target) == (routine, target))
    return found


def worst(errors):
    return max(map(abs, errors.values()))


def test_frequencies_amplitudes_phases_and_lifetimes_match_the_truth(calibrated):
    before, after, _ = calibrated
    assert worst(before.frequency_errors_khz()) > 500
    assert worst(after.frequency_errors_khz()) < 100
    assert worst(before.pi_amplitude_errors()) > 0.03
    assert worst(after.pi_amplitude_errors()) < 0.01
    assert worst(after.conditional_phase_errors_deg()) < 3
    assert worst(after.t1_errors()) < 0.15


def test_lines_match_the_truth(calibrated):
    _, truth, job = calibrated
    chip: Chip = truth.chip
    # The flux lines lag by the AWG's rise time.
    lag_ns = chip.drive_delay_ns - chip.awg_rise_ns
    assert truth.calibration.drive_delay_ns == pytest.approx(lag_ns, abs=0.6)
    assert truth.calibration.readout_delay_ns == pytest.approx(chip.readout.delay_ns, abs=2)
    for name in truth.device.qubits:
        tuned, true = truth.calibration.qubits[name], chip.qubits[name]
        assert tuned.switch_delay_ns == pytest.approx(true.drive.switch_delay_ns, abs=1.2)
        found = record(job, "step_response", name).values
        for field, value in (
            ("overshoot", true.flux.overshoot),
            ("time_ns", true.flux.settling_ns),
        ):
            assert (
                abs(getattr(tuned.settling, field) - value) < 4 * found[field].error < 0.15 * value
            )
        assert tuned.spectrum.max_ghz == pytest.approx(true.max_ghz, abs=1e-3)
        assert tuned.spectrum.period_v == pytest.approx(1 / true.flux.quanta_per_v, rel=0.005)
        assert tuned.thermal_population == pytest.approx(true.thermal_population, abs=0.003)
        assert tuned.readout.p1_given_0 < 0.003
        assert tuned.t2_us == pytest.approx(true.t2_us, rel=0.2)


def test_crosstalk_drag_and_echo_match_the_truth(calibrated):
    _, truth, job = calibrated
    qubits = truth.chip.qubits
    for name in truth.device.qubits:
        tuned, true = truth.calibration.qubits[name], qubits[name]
        for other in truth.device.qubits.keys() - {name}:
            gains = qubits[other].flux.quanta_per_v / true.flux.quanta_per_v
            share = gains * true.flux.crosstalk[other]
            assert tuned.flux_crosstalk.get(other, 0) == pytest.approx(share, abs=2.5e-4)
        # Motzoi et al., PRL 103, 110501: half of 1 / alpha cancels the phase.
        assert tuned.drag_ns == pytest.approx(1e3 / (4 * np.pi * true.anharmonicity_mhz), rel=0.15)
        # The simulated dephasing is white, so an echo undoes none of it.
        echo = record(job, "t2_echo", name).values["t2_echo_us"]
        assert echo.value == pytest.approx(true.t2_us, rel=0.2)


def test_interleaved_benchmarking_agrees_with_process_tomography(calibrated):
    *_, job = calibrated
    benchmarked, fitted = (
        record(job, routine, "Q4-Q5").values["gate_fidelity"]
        for routine in ("interleaved_benchmarking", "gate_fidelity")
    )
    assert benchmarked.error < 0.015
    # Tomography also counts the errors of its own pulses.
    assert -3 * benchmarked.error < benchmarked.value - fitted.value < 0.04


def test_predistortion_straightens_the_chevron(calibrated):
    _, truth, job = calibrated
    values = record(job, "swap_chevron", "Q4-Q5").values
    assert values["coupling_mhz"].value == pytest.approx(
        truth.chip.couplings_mhz["Q4-Q5"], rel=0.02
    )
    assert values["misfit_without_filter"].value > 2 * values["misfit_with_filter"].value


def test_zz_matches_perturbation_theory(calibrated):
    _, truth, _ = calibrated
    point = truth.calibration.working_points["C"]
    for first, second in truth.device.coupled_pairs("C"):
        gap = 1e3 * (point.frequency_ghz[first] - point.frequency_ghz[second])
        a, b = (truth.chip.qubits[qubit].anharmonicity_mhz for qubit in (first, second))
        coupling = truth.chip.couplings_mhz[f"{first}-{second}"]
        expected = 2 * coupling**2 * (1 / (a - gap) + 1 / (b + gap))
        assert point.zz_mhz[f"{first}-{second}"] == pytest.approx(expected, abs=0.1)


def test_checks_find_gates_near_their_coherence_limit(calibrated):
    _, truth, job = calibrated
    qubit = truth.chip.qubits["Q4"]
    limit = 0.040 * (1 / qubit.t1_us + 2 / qubit.t2_us) / 6
    error = record(job, "benchmarking", "Q4").values["error_per_clifford"].value
    assert 0.8 * limit < error < limit + 0.0015
    assert 0.94 < record(job, "gate_fidelity", "Q4-Q5").values["process_fidelity"].value < 1


def test_every_routine_stores_data_values_and_a_verdict(calibrated):
    _, truth, job = calibrated
    result = CalibrateResult(**job.result)
    roles = Role.TUNE_UP, Role.UNPLANNED
    tune_up = [r for r in ROUTINES if r.role in roles and not r.name.startswith("reset")]
    assert list(dict.fromkeys(r.routine for r in result.routines)) == [r.name for r in tune_up]
    for each in result.routines:
        assert each.verdict == "passed"
        assert each.plots
        assert not each.warnings
        assert each.values
        assert all(value.error > 0 for value in each.values.values())
    assert result.calibration_id == truth.lab.calibration().id != job.calibration_id
    for routine in tune_up:
        spent = [each.shots for each in result.routines if each.routine == routine.name]
        assert 0.3 < np.mean(spent) / routine.shots < 1.3, routine.name


def test_the_stored_data_give_the_same_records_again_without_the_rack(calibrated):
    _, truth, job = calibrated
    active = truth.lab.calibration().id
    again = run(truth.lab, {"kind": "calibrate", "refit": {"job": job.id}})
    assert again.result["routines"] == [each | {"shots": 0} for each in job.result["routines"]]
    assert (again.needs_rack, again.simulated, again.result["shots"]) == (False, True, 0)
    assert truth.lab.calibration().id == active


def test_routines_outdate_only_later_ones(device):
    assert {r.name for family in FAMILIES.values() for r in family} == set(get_args(RoutineName))
    for family in FAMILIES.values():
        names = [routine.name for routine in family]
        for index, routine in enumerate(family):
            assert set(routine.outdates) <= set(names[index + 1 :])
    pulled = [routine.name for routine in with_consequences(["amplifier"], device)]
    assert pulled == ["amplifier", "discriminator", "assignment"]


@given(st.floats(-0.024, 0.024), st.floats(-3, 3), st.integers(0, 1000))
def test_a_ladder_of_phases_counts_whole_turns(true_ghz, start_rad, seed):
    times_ns = np.array([0, 20, 160, 800.0])
    noise = np.random.default_rng(seed).normal(0, 0.02, 4)
    phasors = np.exp(1j * (start_rad - 2 * np.pi * true_ghz * times_ns + noise))
    axes = Report().axes("", "", "")
    found = detuning_ghz(Fringes(phasors, np.full(4, 0.02)), times_ns, axes, "")
    assert abs(found.value - true_ghz) < 5 * found.error < 1e-4


def test_a_routine_warns_of_beating_fringes_and_not_of_honest_ones(device, calibration, rng):
    waits_us, target = np.linspace(0, 18, 32), RoutineTarget("Q6", ("Q6",), "B")
    for split_mhz in 0, 0.06:
        waves = np.cos(2 * np.pi * np.outer([0.22, 0.22 + split_mhz], waits_us)).mean(axis=0)
        data, report = Dataset(), Report()
        data["ramsey_waits_ns"], data["alone"] = [0, 20, 160], Fringes(np.ones(3), np.full(3, 0.02))
        data["waits_ns"] = 1e3 * waits_us
        data["excited"] = counted(rng, 0.5 + 0.45 * np.exp(-waits_us / 14) * waves, 1000)
        with suppress(PoorFitError):
            fit_t2(data, Setup(device, calibration, "B"), target, report)
        assert any("does not describe" in each for each in report.warnings) == bool(split_mhz)


def test_a_fit_that_the_data_do_not_determine_is_refused():
    with pytest.raises(PoorFitError):
        fit(line, np.ones(4), np.ones(4), np.ones(4), {"intercept": 0, "slope": 0})
