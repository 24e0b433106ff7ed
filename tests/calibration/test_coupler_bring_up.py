"""A chip with couplers, from its datasheet to its gates."""

import pytest

from labserver.lab import Lab
from tests.support.coupled import idle_zz_khz, true_frequencies_ghz
from tests.support.jobs import run
from tests.support.lattices import datasheet, dead_coupler, make_lab


@pytest.mark.slow
def test_a_fabricated_chip_comes_up_without_its_dead_coupler(tmp_path):
    sheet = datasheet(1, 3) | {"amplifier": False}
    with Lab(make_lab(tmp_path / "lab", sheet, 3, dead_coupler("q1-q2"))) as lab:
        guessed_ghz = lab.calibration().calibration.working_points["A"].frequency_ghz
        job = run(lab, {"kind": "calibrate", "seed": 1})
        (warning,) = job.result["warnings"]
        assert "the gate q1-q2 cannot be used" in warning
        assert "the coupler or its flux line is dead" in warning

        calibration = lab.calibration().calibration
        true_ghz = true_frequencies_ghz(lab)
        assert calibration.working_points["A"].frequency_ghz == pytest.approx(true_ghz, abs=5e-5)
        assert guessed_ghz != pytest.approx(true_ghz, abs=3e-3)
        assert abs(idle_zz_khz(lab)["q0-q1"]) < 3
        assert calibration.gates["q0-q1"].error < 0.005

        # Tomography checks the gate by other means than the benchmark.
        checked = run(lab, {"kind": "calibrate", "routines": ["gate_fidelity"], "seed": 1})
        (record,) = checked.result["routines"]
        assert record["values"]["gate_fidelity"]["value"] > 0.98

        names = ["coupler_flux", "coupler_idle", "coupler_settling", "gate"]
        refit = {"refit": {"job": job.id}, "routines": names, "qubits": ["q0"]}
        again = run(lab, {"kind": "calibrate"} | refit)
        fitted = [
            r for r in job.result["routines"] if r["routine"] in names and "q0" in r["target"]
        ]
        assert again.result["routines"] == [each | {"shots": 0} for each in fitted]
