from contextlib import closing

import pytest
from ruamel.yaml import YAML

from drivers.checkup import examine
from drivers.rack import Rack
from drivers.simulated.parameters import Chip
from labserver.errors import InputError, LabError
from labserver.lab import Lab, create_lab
from labserver.lab.datasheet import Datasheet
from labserver.resources import EXAMPLES
from tests.support.jobs import run, submit

PAIR = """
qubits:
  a: {max_ghz: 5.4, resonator_ghz: 7.3}
  b: {max_ghz: 5.1, resonator_ghz: 7.4}
couplings_mhz: {a-b: 6}
"""
FLIP = {"kind": "circuit", "gates": [{"gate": "x", "qubits": ["a"]}], "measure": ["a"]}


def made(tmp_path, text, seed=None):
    (tmp_path / "sheet.yaml").write_text(text)
    create_lab(tmp_path / "lab", seed, str(tmp_path / "sheet.yaml"))
    return Lab(tmp_path / "lab")


def test_the_rack_refuses_a_chip_that_was_never_brought_up_but_noisy_predicts_it(tmp_path):
    with made(tmp_path, PAIR) as lab:
        with pytest.raises(InputError, match="a cannot be used: it has not been brought up"):
            submit(lab, FLIP)
        with pytest.raises(InputError, match="a cannot be tuned"):
            submit(lab, {"kind": "calibrate", "routines": ["t1"]})
        with pytest.raises(InputError, match="bring-up plans the whole chip"):
            submit(lab, {"kind": "calibrate", "qubits": ["a"]})
        assert run(lab, FLIP | {"backend": "noisy", "seed": 1}).result["counts"]["1"] > 900


@pytest.mark.parametrize("more", ["", "amplifier: false\n"])
def test_the_derived_rack_is_fit_to_run_and_the_real_one_is_wired_alike(tmp_path, more):
    with made(tmp_path, PAIR + more) as lab:
        with closing(Rack(lab.station, lab.folder, connect=False)) as rack:
            assert examine(rack, lab.device, lab.calibration().calibration, pulse=False).is_fit
        real = YAML(typ="safe").load(lab.folder / "station-hardware.yaml")["instruments"]
        assert "simulator" not in real
        assert ("jpa_pump" in real) == (not more)
        assert real["flux"]["init"]["sources"] == {"a": "$bias_a", "b": "$bias_b"}
        assert real["drive"] == lab.station["instruments"]["drive"]


def test_a_seeded_chip_differs_as_a_fabricated_one_does(tmp_path):
    made(tmp_path, PAIR).close()
    file = tmp_path / "lab" / "chip.yaml"
    text, design, chips = file.read_text(), Chip.read(file), []
    for seed in range(30):
        file.write_text(text.replace("_seed: null", f"_seed: {seed}"))
        chips.append(Chip.read(file))

    def furthest(value):
        return max(abs(value(chip) - value(design)) for chip in chips)

    assert 0.08 < furthest(lambda chip: chip.qubits["a"].max_ghz) <= 0.1
    assert 0.008 < furthest(lambda chip: chip.qubits["a"].resonator.frequency_ghz) <= 0.01
    assert 0.16 < furthest(lambda chip: chip.couplings_mhz["a-b"] / 6) <= 0.2
    assert 0.4 < furthest(lambda chip: chip.qubits["a"].flux.offset_quanta) <= 0.5
    nominal = design.qubits["a"].drive.rabi_mhz_per_v
    assert 0.35 < furthest(lambda chip: chip.qubits["a"].drive.rabi_mhz_per_v / nominal) <= 0.5


def test_working_points_hold_two_layers_each():
    sheet = Datasheet(**YAML(typ="safe").load(EXAMPLES / "chips" / "pan.yaml"))
    assert sheet.points == {"A": ["Q1", "Q2", "Q3", "Q4"], "B": ["Q3", "Q4", "Q5", "Q6"]}


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("a-b: 6", "a-c: 6", "couplings_mhz.a-c: expected two of a, b"),
        ("a-b: 6", "a-b: 6, b-a: 6", "has both a-b and b-a"),
        ("a-b: 6", "a-b: 6000000", "couplings_mhz.a-b"),
        ("max_ghz: 5.4", "max_ghz: 5400", "qubits.a.max_ghz"),
        ("max_ghz: 5.4", "max_gz: 5.4", "did you mean max_ghz"),
        (
            "resonator_ghz: 7.3",
            "resonator_ghz: 5.5",
            "resonator_ghz must be 0.35 GHz or more above",
        ),
        ("resonator_ghz: 7.3", "resonator_ghz: 7.4", "less than 5 MHz apart"),
        ("resonator_ghz: 7.3", "resonator_ghz: 4.9", "or 1 GHz or more below it"),
        ("7.3}", "7.35, resonator_width_mhz: 12}", "less than 60 MHz apart"),
        ("resonator_ghz: 7.3", "resonator_ghz: 6.3", "must lie within 0.7 GHz"),
        ("5.4,", "5.4, t1_us: 10, t2_us: 30,", "t2_us cannot exceed twice t1_us"),
        ("{a-b: 6}", "{}\nnetworks: {n: [[a], [b]]}", "joins a and b, which are not coupled"),
        ("{a-b: 6}", "{a-b: 6}\nworking_points: {A: [a], B: [b]}", "none holds a and b"),
        ("  b:", "  A:", "a and A differ only in case"),
    ],
)
def test_a_bad_datasheet_is_refused_and_leaves_nothing(tmp_path, old, new, complaint):
    with pytest.raises(LabError, match=complaint):
        made(tmp_path, PAIR.replace(old, new))
    assert not (tmp_path / "lab").exists()


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("q1-q3:", "q1-q4:", "couplers.q1-q4: expected two of q0"),
        ("q1-q3:", "q1-q0:", "has both q0-q1 and q1-q0"),
        ("q1-q3: {max_ghz: 6.9", "q1-q3: {max_ghz: 5.5", "to idle well above its qubits"),
        ("coupling_mhz: 90", "coupling_mhz: 0.09", "couplers.q0-q1.coupling_mhz"),
        ("5.000,", "5.000, max_ghz: 5.1,", "expected max_ghz, or frequency_ghz"),
        ("5.000,", "5.000, drive_line: 1,", "each qubit has its own"),
        ("networks:", "couplings_mhz: {q0-q3: 5}\nnetworks:", "and not both"),
    ],
)
def test_a_bad_datasheet_with_couplers_is_refused(tmp_path, old, new, complaint):
    text = (EXAMPLES / "chips" / "couplers.yaml").read_text().replace(old, new)
    with pytest.raises(LabError, match=complaint):
        made(tmp_path, text)


def test_resonators_that_would_collide_get_different_feed_lines():
    text = (EXAMPLES / "chips" / "couplers.yaml").read_text()
    for resonator, lines in (("7.26", ["", "", "", ""]), ("7.21", ["", "b", "", ""])):
        sheet = Datasheet(**YAML(typ="safe").load(text.replace("7.26", resonator)))
        assert list(sheet.feed_lines.values()) == lines
        assert (sheet.jpa is None) == ("b" in lines)


def test_an_unknown_chip_is_refused_with_the_names_that_there_are(tmp_path):
    with pytest.raises(
        LabError, match=r"expected pan-planned, pan, modern, .*machines or a datasheet file"
    ):
        create_lab(tmp_path / "lab", chip="pann")
