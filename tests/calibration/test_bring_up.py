"""One job from a datasheet, against the simulated chip's true values. One qubit has no drive."""

import pytest

from labserver.errors import InputError
from labserver.lab import Lab, create_lab
from labserver.specs.calibrate import CalibrateResult
from tests.support.chip import edit_yaml
from tests.support.jobs import run, submit
from tests.support.truth import Truth

pytestmark = pytest.mark.slow

SHEET = """
qubits:
  a: {max_ghz: 5.9, resonator_ghz: 7.10, t1_us: 8}
  dead: {max_ghz: 5.7, resonator_ghz: 7.13, t1_us: 8}
  b: {max_ghz: 5.6, resonator_ghz: 7.16, t1_us: 8}
couplings_mhz: {a-b: 7, b-dead: 7}
"""


@pytest.fixture(scope="module")
def brought_up(tmp_path_factory):
    folder = tmp_path_factory.mktemp("brought-up")
    (folder / "sheet.yaml").write_text(SHEET)
    create_lab(folder / "lab", 4, str(folder / "sheet.yaml"))
    # One flux line is wired the other way round.
    changes = {"qubits.dead.drive.rabi_mhz_per_v": 0, "qubits.b.flux.quanta_per_v": -0.3}
    edit_yaml(folder / "lab" / "chip.yaml", changes)
    with Lab(folder / "lab") as lab:
        result = CalibrateResult(**run(lab, {"kind": "calibrate", "seed": 1}).result)
        yield Truth(lab), result


def values(result, routine, target):
    (found,) = (r for r in result.routines if (r.routine, r.target) == (routine, target))
    return {name: each.value for name, each in found.values.items()}


def test_the_survey_matches_the_truth(brought_up):
    truth, result = brought_up
    for name in "ab":
        tuned, true = truth.calibration.qubits[name], truth.chip.qubits[name]
        flux = true.flux.offset_quanta + true.flux.bias_quanta_per_v * tuned.survey.sweet_spot_v
        assert flux == pytest.approx(round(flux), abs=1e-3)
        assert tuned.survey.period_v == pytest.approx(1 / true.flux.bias_quanta_per_v, rel=0.005)
        assert tuned.survey.polarity == {"a": 1, "b": -1}[name]
        assert tuned.spectrum.max_ghz == pytest.approx(true.max_ghz, abs=1e-3)
        assert tuned.anharmonicity_mhz == pytest.approx(true.anharmonicity_mhz, abs=1)
        assert tuned.survey.resonator_coupling_mhz == pytest.approx(
            true.resonator.coupling_mhz, rel=0.03
        )
        line = values(result, "resonator_spectroscopy", name)
        assert line["resonator_ghz"] == pytest.approx(true.resonator.frequency_ghz, abs=2e-4)
        assert line["coupling_q"] == pytest.approx(true.resonator.q_coupling, rel=0.15)
    assert truth.calibration.couplings_mhz["a-b"] == pytest.approx(
        truth.chip.couplings_mhz["a-b"], rel=0.03
    )
    assert max(map(abs, truth.frequency_errors_khz().values())) < 100


def test_the_others_go_on_without_a_qubit_that_is_not_found(brought_up):
    truth, result = brought_up
    (warning,) = result.warnings
    assert warning.startswith("dead cannot be used: qubit_spectroscopy failed: nothing answers")
    assert [(r.routine, r.target) for r in result.routines if r.reason] == [
        ("qubit_spectroscopy", "dead")
    ]
    flip = {"kind": "circuit", "gates": [{"gate": "x", "qubits": ["dead"]}], "measure": ["dead"]}
    with pytest.raises(InputError, match="dead cannot be used: qubit_spectroscopy failed"):
        submit(truth.lab, flip)


def test_the_chip_then_makes_a_bell_pair(brought_up):
    truth, result = brought_up
    assert values(result, "interleaved_benchmarking", "a-b")["gate_fidelity"] > 0.96
    qasm = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[2]; h q[0]; cx q[0], q[1];'
    for turn in ("", "h q;"):
        job = {"kind": "circuit", "qasm": qasm + turn + "measure q -> c;", "seed": 1, "shots": 4000}
        counts = run(truth.lab, job).result["counts"]
        assert min(counts["00"], counts["11"]) > 0.4 * 4000


def test_a_qubit_above_its_resonator_is_found_and_gets_a_reset(tmp_path):
    qubit = "{max_ghz: 6.0, resonator_ghz: 4.6, resonator_width_mhz: 8, t1_us: 8}"
    (tmp_path / "sheet.yaml").write_text(f"qubits: {{q0: {qubit}}}\nflux_period_v: 2")
    create_lab(tmp_path / "lab", 2, str(tmp_path / "sheet.yaml"))
    with Lab(tmp_path / "lab") as lab:
        run(lab, {"kind": "calibrate", "seed": 1})
        truth = Truth(lab)
    tuned, true = truth.calibration.qubits["q0"], truth.chip.qubits["q0"].resonator
    width_mhz = 1e3 * true.frequency_ghz * (1 / true.q_coupling + 1 / true.q_internal)
    assert tuned.readout.width_mhz == pytest.approx(width_mhz, rel=0.05)
    assert tuned.survey.resonator_coupling_mhz == pytest.approx(true.coupling_mhz, rel=0.05)
    assert truth.calibration.working_points["A"].resets["q0"].residues[1] < 0.01
