import pytest

from labserver.errors import LabError
from labserver.lab import Lab
from tests.support.chip import edit_yaml


def test_a_folder_with_other_things_in_it_is_left_alone(tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(LabError, match="is not a lab"):
        Lab(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]


def test_editing_the_calibration_file_adds_a_version(lab):
    first = lab.calibration()
    assert lab.calibration().id == first.id
    edit_yaml(lab.folder / "calibration.yaml", {"qubits.Q1.t1_us": 3.0})
    assert lab.calibration().calibration.qubits["Q1"].t1_us == 3.0
    assert lab.calibration(first.id) == first


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        ("device.yaml", {"timing.pulse_ns": 41}, "timing.pulse_ns: 41 ns is off the"),
        ("device.yaml", {"buses": [["Q9"]]}, "no qubit 'Q9'"),
        ("calibration.yaml", {"gates": {}}, "no gates.Q1-Q3"),
    ],
)
def test_a_bad_lab_file_is_named(lab, file, change, message):
    lab.calibration()
    edit_yaml(lab.folder / file, change)
    with pytest.raises(LabError, match=message):
        lab.calibration()
