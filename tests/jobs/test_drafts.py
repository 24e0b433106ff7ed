"""A draft's problems stand at their lines, and its files are only those that came with it."""

import io
from base64 import b64encode

import numpy as np
import pytest
from fastapi.testclient import TestClient

from labserver.readers.job_files import load_job
from labserver.resources import EXAMPLES
from labserver.service.api import create_app
from labserver.specs.jobs import parse_job
from tests.support.chip import paper_lab

ENERGY = "kind: train\nnetwork: dqnn1\nepochs: 1\ntask:\n  kind: ground_state\n  hamiltonian:"
GATES = "kind: circuit\nmeasure: [Q1]\ngates:\n"
QASM2 = 'kind: circuit\nqasm: |\n  OPENQASM 2.0;\n  include "qelib1.inc";\n  qreg q[1];\n'
QASM3 = 'kind: circuit\nqasm: |\n  OPENQASM 3.0;\n  include "stdgates.inc";\n  qubit q;\n'
HERE = " # <"
"""Marks the line that is at fault, and is taken out before the text is sent."""
FAULTS = [
    ("kind train # <\nseed: 2\n", "expected a colon"),
    ("kind: train\nepochs:3 # <\n\n# Why\nseed: 2\n", "expected a colon"),
    ("kind: train\ntask:\n  kind channel # <\n  inputs: []\n", "expected a colon"),
    ('kind: train\nname: "abc # <\nseed: 2\nepochs: 3\n', "a quote is opened here"),
    ('kind: train\nname: "abc # <\nseed: 2\nmethod: "paper"\n', "a quote is opened here"),
    ('{\n "kind": "train, # <\n "seed": 1\n}', "a quote is opened here"),
    ("kind: train\nnetwork: {name: a # <\nseed: 2\n", "a { is opened here"),
    ("kind: circuit\nmeasure: [Q1, # <\nseed: 2\nshots: 3\n", "a [ is opened here"),
    (GATES + "- {gate: x, qubits: [Q1] # <\n- {gate: x, qubits: [Q1]}\n", "a { is opened here"),
    ('{\n "kind": "train" # <\n "seed": 1\n}', "expected a comma or }"),
    ("kind: train\nepochs: 1\n  seed: 2 # <\n", "indent does not fit"),
    ("kind: train\ntask:\n\tkind: a # <\n", "not tabs"),
    ("kind: train\nname: a: b # <\n", "needs quotes"),
    ("kind: train\nseed: 1\nseed: 2 # <\n", "duplicate key 'seed'"),
    ("kind: circuit\ngates: []\nmeasure: [Q1,\n  Q9] # <\n", "no qubit 'Q9'"),
    ("kind: circuit\nmeasure: [Q1]\ngates: [\n {gate: x, qubits: [Q1]},\n {gate: y}] # <", "requ"),
    ('{\n\t"kind": "calibrate",\n\t"seed": -1 # <\n}', "expected at least 0"),
    ("kind: fit\nmodel: decay\ny: [1, 2]\nx:\n- 1\n- abc # <\n- 3\n", "got 'abc'"),
    (ENERGY + " |\n    0.5 Z0\n    + 0.2 Q1 # <\n    + X0\n", "at 'Q1'"),
    (ENERGY + " >\n    0.5 Z0\n    + 0.2 Q1 # <\n    + X0\n", "at 'Q1 + X0'"),
    (ENERGY + " 0.5 Z0\n    + X0\n    + 0.2 Q1 # <\n", "at 'Q1'"),
    (ENERGY + "\n  - [ZI, 1]\n  - [ZQ, 1] # <\n  - [XX, 1]\n", "got ['ZQ', 1]"),
    (QASM2 + "  foo q[0]; # <\n  x q[0];\n", "'foo' is not defined"),
    (QASM2 + "  x q[0] # <\n  // Next\n  x q[0];\n", "expected a semicolon"),
    (QASM3 + "  x q # <\n  bit c;\n", "expected a semicolon"),
    ("kind: tomography\ncounts: |\n  setting,0,1\n  X,1,2\n  Y,1,zz # <\n  Z,1,2\n", "got 'zz'"),
]


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    with paper_lab(tmp_path_factory.mktemp("drafts")) as lab:
        yield TestClient(create_app(lab), base_url="http://localhost/api/v1")


def send(http, action, text, files=(), **more):
    encoded = {name: b64encode(data).decode() for name, data in dict(files).items()}
    return http.post(f"/jobs/drafts/{action}", json={"text": text, "files": encoded} | more)


def only_problem(http, text, files=()):
    (problem,) = send(http, "check", text, files).json()["problems"]
    return problem


@pytest.mark.parametrize(("text", "words"), FAULTS)
def test_a_problem_stands_at_the_line_to_mend(http, text, words):
    problem = only_problem(http, text.replace(HERE, ""))
    assert words in problem["message"]
    assert problem["line"] == text.partition(HERE)[0].count("\n") + 1


def test_a_file_that_comes_along_reads_as_it_does_from_a_folder(http):
    text = (EXAMPLES / "fit.yaml").read_text().replace("file: ", "file: ../data/")
    files = {"ramsey.csv": (EXAMPLES / "ramsey.csv").read_bytes()}
    readings = send(http, "check", text, files).json()["estimate"]["files"]
    assert [(each["field"], each["file"]) for each in readings] == [
        (field, "ramsey.csv") for field in ("x", "y", "references")
    ]
    job_id = send(http, "submit", text, files).json()["id"]
    spec, expected = http.get(f"/jobs/{job_id}").json()["spec"], load_job(EXAMPLES / "fit.yaml")
    assert (spec["x"], spec["y"]) == (expected["x"], parse_job(expected).y)
    again = http.get(f"/jobs/{job_id}/written").json()["text"]
    assert send(http, "check", again).json()["estimate"]["spec"] == spec
    problem = only_problem(http, text.replace("[time_us]", "[when]"), files)
    assert (problem["line"], problem["message"][:12]) == (5, "ramsey.csv: ")


def test_a_binary_file_arrives_whole(http):
    saved, x = io.BytesIO(), np.linspace(0, 5, 9)
    np.savez(saved, x=x, y=np.exp(-x))
    text = "kind: fit\nmodel: decay\nx: {file: a.npz}\ny: {file: a.npz}\n"
    estimate = send(http, "check", text, {"a.npz": saved.getvalue()}).json()["estimate"]
    assert (estimate["spec"]["x"], estimate["spec"]["y"]) == (list(x), list(np.exp(-x)))


def test_no_name_in_a_draft_is_used_as_a_path(http, tmp_path):
    counts = (EXAMPLES / "bell-counts.csv").read_bytes()
    (tmp_path / "there.csv").write_bytes(counts)
    job = "kind: tomography\ncounts: {{file: '{}'}}\n".format
    for files in ({}, {str(tmp_path / "there.csv"): b"", str(tmp_path / "new.csv"): counts}):
        problem = only_problem(http, job(tmp_path / "there.csv"), files)
        assert problem["message"].startswith("no file 'there.csv' has been added")
    assert send(http, "check", job(".."), {"..": counts}).json()["problems"] == []
    assert [path.name for path in tmp_path.iterdir()] == ["there.csv"]


def test_files_past_the_limits_are_refused(http):
    for files, words in (
        ({str(number): b"" for number in range(21)}, "files: expected at most 20 items, got 21"),
        ({"a": bytes(10 * 2**20), "b": b"1"}, "files: the files hold over 10 MiB between them"),
    ):
        assert send(http, "check", "", files).json()["detail"] == words
    many = f"kind: fit\nx: [{', '.join(['{file: a}'] * 101)}]"
    assert "may name files 100 times" in only_problem(http, many, {"a": b"1"})["message"]


def test_a_draft_queues_each_of_its_jobs_once(http):
    sent = [("a", ""), ("a", "# A remark"), ("a", "seed: 1"), ("a", ""), ("b", "")]
    ids = [
        send(http, "submit", f"kind: calibrate\n{more}", id=id_).json()["id"] for id_, more in sent
    ]
    assert [each - ids[0] for each in ids] == [0, 0, 1, 0, 2]
