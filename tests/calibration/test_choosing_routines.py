"""Routines' parameters, and routines that users bring."""

import shutil
import sys

import pytest

from labserver.errors import InputError
from labserver.jobs import exports
from labserver.jobs.intake import estimate
from labserver.jobs.reports.health import chip_health
from labserver.resources import EXAMPLES
from labserver.specs.jobs import parse_job
from tests.support.chip import edit_yaml
from tests.support.jobs import finish, resumed, run, story, submit
from tests.support.truth import Truth

MINE = """
from labserver.plugins import Routine

class Mine(Routine):
    name = "mine"
    outdates = ()

    def circuits(self, target):
        return [{"gates": [{"gate": "x", "qubits": target.qubits}]}]

    def fit(self, counts, target, report):
        report.value("excited", counts[0, -1] / self.shots, 0.01)
"""
CIRCUIT = '{"gates": [{"gate": "x", "qubits": target.qubits}]}'
FIT = 'report.value("excited", counts[0, -1] / self.shots, 0.01)'


@pytest.fixture
def lab(lab, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    shutil.copytree(EXAMPLES / "plugins", lab.plugins)
    write(lab)
    return lab


def write(lab, old="", new=""):
    assert old in MINE
    (lab.plugins / "mine.py").write_text(MINE.replace(old, new, 1))


def calibrate(*routines, **changes):
    return {"kind": "calibrate", "seed": 1, "routines": list(routines), "qubits": ["Q6"]} | changes


def test_the_example_mends_an_amplitude_and_its_dry_run_counts_every_shot(lab):
    amplitude_v = lab.calibration().calibration.working_points["B"].pi_amplitude_v["Q6"]
    changes = {"working_points.B.pi_amplitude_v.Q6": 1.03 * amplitude_v}
    edit_yaml(lab.folder / "calibration.yaml", changes)
    assert Truth(lab).pi_amplitude_errors(["Q6"])["Q6 at B"] == pytest.approx(0.03, abs=0.005)
    document = calibrate({"kind": "fine_amplitude", "pulses": 8})
    job = run(lab, document)
    assert Truth(lab).pi_amplitude_errors(["Q6"])["Q6 at B"] == pytest.approx(0, abs=0.005)
    assert job.result["shots"] == estimate(parse_job(document), lab).shots == 11 * 1000
    assert job.spec["routines"] == [{"kind": "fine_amplitude", "shots": 1000, "pulses": 8}]
    assert job.spec["notes"][0].startswith("routines: the plug-in fine_amplitude, from plugins/")
    shutil.rmtree(lab.plugins)
    assert all(exports.export(lab.store, job.id, form).data for form in ("csv", "json", "png"))


@pytest.mark.parametrize(
    ("routine", "longest"),
    [
        ({"kind": "t1", "shots": 2000, "longest_us": 12}, 12),
        ({"kind": "t2", "shots": 500, "longest_us": 3.2}, 3.2),
        ({"kind": "t2_echo", "shots": 2000, "longest_us": 8}, 8),
        ({"kind": "benchmarking", "shots": 300, "sequences": 3, "lengths": [1, 10, 40]}, 40),
    ],
    ids=["t1", "t2", "t2_echo", "benchmarking"],
)
def test_a_built_in_routine_follows_its_parameters(lab, routine, longest):
    shots = estimate(parse_job(calibrate(routine)), lab).shots
    (record,) = run(lab, calibrate(routine)).result["routines"]
    assert max(record["plots"][-1]["series"][0]["x"]) == pytest.approx(longest, abs=0.02)
    assert record["shots"] == shots < estimate(parse_job(calibrate(routine["kind"])), lab).shots


def test_a_plug_in_keeps_its_place_and_is_followed_by_what_it_outdates(lab):
    write(lab, "outdates = ()", 'outdates = ("drag",)')
    spec = estimate(parse_job(calibrate("t2", "t1", "mine", "benchmarking", "t1")), lab).spec
    mine = {"kind": "mine", "shots": 1000}
    assert spec["routines"] == ["t1", "t2", mine, "drag", "pi_amplitude", "t1", "benchmarking"]
    assert estimate(parse_job(spec), lab).spec == spec


def test_a_gates_routine_sweeps_a_value_of_the_calibration(lab):
    (lab.plugins / "mine.py").write_text(
        MINE.replace("outdates = ()", 'on = "gate"')
        .replace(f"[{CIRCUIT}]", f"[{CIRCUIT} | each for each in self.weakened(target)]")
        .replace(FIT, "report.plot(('circuit', 'P(11)'), [0, 1], counts[:, 3] / self.shots)")
        + """
    def weakened(self, target):
        path = "working_points", target.point, "pi_amplitude_v", target.qubits[0]
        return {}, {"calibration": {path: 1e-4}}
"""
    )
    job = run(lab, calibrate("mine"))
    assert [each["target"] for each in job.result["routines"]] == ["Q3-Q6", "Q4-Q6", "Q5-Q6"]
    for record in job.result["routines"]:
        both, one = record["plots"][0]["series"][0]["y"]
        assert both > 0.7 > 0.1 > one
    assert "calibration_id" not in job.result


@pytest.mark.parametrize(
    ("routine", "message"),
    [
        ("t11", r"routines\[0\]: 't11' is neither built in nor.*did you mean .?t1"),
        (5, r"routines\[0\]: expected text"),
        ({"shots": 5}, r"routines\[0\].kind: this field is required"),
        ({"kind": "t1", "shot": 5}, r"routines\[0\].shot: unknown field.*shots"),
        ({"kind": "t1", "longest_us": 1e4}, r"routines\[0\].longest_us: at most \d+ fit"),
        ({"kind": "drag", "shots": 5}, "drag takes no parameters; t1, t2, t2_echo, benchmarking"),
        ({"kind": "benchmarking", "lengths": [1, 9, 9]}, "lengths: each length must be above"),
        (
            {"kind": "fine_amplitude", "pulses": 1.5},
            r"routines\[0\].pulses: expected a whole number",
        ),
        ("momentum", "momentum is not a labserver.plugins.Routine"),
        ({"kind": "t2", "shots": 5}, "t2 is listed twice, with different parameters"),
    ],
    ids=str,
)
def test_a_bad_choice_is_refused(lab, routine, message):
    with pytest.raises(InputError, match=message):
        submit(lab, calibrate(routine, "t2"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("outdates = ()", 'outdates = "darg"', "outdates 'darg', which is not a built-in"),
        ("outdates = ()", 'on = "pair"', "is on 'pair'; expected qubit or gate"),
        (CIRCUIT, "", "gave circuits: expected at least 1 item"),
        (CIRCUIT, "1 / 0", r"raised ZeroDivisionError: .*\(mine.py, line 9\)"),
        ('"x"', '"rx"', r"gave circuits\[0\].gates\[0\].angle: this field is required"),
        ("target.qubits", '["Q9"]', r"gave circuits\[0\] on Q6: gates\[0\].qubits: .*Q9"),
        ('"x"', '"drive", "amplitude_v": 9', "amplitude_v: the device's limit is"),
        (
            "qubits}]}",
            'qubits}], "calibration": {("qubits", "Q6", "bias_v"): 0}}',
            "cannot vary qubits.Q6.b",
        ),
        (
            "qubits}]}",
            'qubits}], "calibration": {("gates", "Q1_Q3", "height_v"): 0}}',
            "cannot hold: gates",
        ),
    ],
)
def test_a_broken_routine_is_refused_before_any_shot(lab, old, new, message):
    write(lab, old, new)
    with pytest.raises(InputError, match=rf"routines\[0\]: the plug-in mine .*{message}"):
        submit(lab, calibrate("mine"))


def test_a_broken_fit_loses_no_data_and_changes_nothing(lab):
    write(lab, FIT, "report.change(('qubits', 'Q6', 't1_us'), 11); report.fail('too noisy')")
    active, job = lab.calibration().id, finish(lab, submit(lab, calibrate("mine")))
    assert job.error == "mine failed on Q6: too noisy. The active calibration is unchanged"
    refit = {"kind": "calibrate", "refit": {"job": job.id}}
    for old, new, message in [
        (FIT, "counts[7]", "raised IndexError"),
        (FIT, "report.value('t', float('nan'), 1)", "expected finite real numbers"),
        (FIT, "report.plot(('x', 'y'), [1], [1, 2])", "must be equally long"),
        (FIT, "report.change('qubits.Q6.t1_us', 9)", "a path is a tuple of names"),
        (FIT, "report.change(('qubits', 'Q6', 't1_us'), 9e-6)", "cannot hold: qubits.Q6.t"),
        (FIT, "report.change(('qubits', 'Q6', 't1'), 9)", "cannot hold: qubits.Q6.t1"),
        (FIT, "report.change(('drive_delay_ns', 'Q6'), 9)", "goes on past a number"),
        ('"x"', '"y"', "no longer gives the circuits that were measured"),
    ]:
        write(lab, old, new)
        assert message in finish(lab, submit(lab, refit)).error
    write(lab)
    assert run(lab, refit).result["routines"][0]["values"]["excited"]["value"] > 0.8
    with pytest.raises(InputError, match="give only a name"):
        submit(lab, refit | {"routines": [{"kind": "mine", "shots": 5}]})
    assert resumed(lab, job.id).state == "succeeded"
    assert sum("the plug-in mine has changed" in line for line in story(lab, job.id)) == 1
    assert lab.calibration().id == active


def test_an_error_bar_is_not_lent_to_a_value_that_a_plug_in_replaced(lab):
    write(lab, FIT, "report.change(('qubits', 'Q6', 't1_us'), 11)")
    job = run(lab, calibrate({"kind": "t1", "shots": 1000}, "mine"))
    columns = {each.name: each for table in chip_health(lab, None).tables for each in table.columns}
    shown = columns["t1_us"].values["Q6"]
    assert (shown.value, shown.error, shown.job) == (11, None, job.id)
