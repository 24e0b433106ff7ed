"""The same commands, with a server and without."""

import io
import json
import os
import re
import sys
from operator import attrgetter
from types import SimpleNamespace

import pytest
from rich.cells import cell_len

from labserver.jobs.kinds.calibrate.summary import summarise
from labserver.jobs.reports.summary import facts, with_error
from labserver.lab import Lab
from labserver.readers.documents import parse_document
from labserver.service.cli import main, terminal
from labserver.specs.calibrate import CalibrateResult
from labserver.specs.service import Role
from labserver.specs.tomography import TomographyResult
from tests.released.record import surface
from tests.support.chip import edit_yaml
from tests.support.jobs import finish, run, small_circuit, small_training, submit
from tests.support.server import Server, free_port, labserver


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs a command in this process, which is quicker than a new one for each."""
    for name in ("URL", "TOKEN", "DATABASE_URL"):
        monkeypatch.delenv(f"LABSERVER_{name}", raising=False)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["labserver", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return SimpleNamespace(status=ended.value.code, **capsys.readouterr()._asdict())

    return call


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """A server whose database is not the one that a command would open by itself."""
    folder = tmp_path_factory.mktemp("verbs")
    with Server(folder / "lab", f"sqlite:///{folder / 'elsewhere.db'}") as running:
        yield running


@pytest.fixture
def file(tmp_path):
    (tmp_path / "job.json").write_text(json.dumps(small_training(epochs=2, name="[red]µ")))
    return tmp_path / "job.json"


def test_a_dry_run_shows_how_each_file_was_read(cli, lab, tmp_path):
    (tmp_path / "h.csv").write_text("\x1b[2JDay 3\nR,I,Z0\n0.5,1,2\n0.7,3,-4")
    task = {"kind": "ground_state", "hamiltonian": {"file": "h.csv", "row": 0.7}}
    (job := tmp_path / "job.json").write_text(json.dumps(small_training(task=task)))
    *read, algorithm, _, _ = cli("submit", job, "--dry-run", "--lab", lab.folder).out.splitlines()
    assert algorithm.startswith("Algorithm: refitted model. ")
    assert read == [
        "task.hamiltonian, from h.csv:",
        "  header on line 2: R, I, Z0",
        "  2 terms at R = 0.7: 3.0 - 4.0 Z0",
        "  not read as data:  [2JDay 3",
        "Note: hamiltonian: the table's row with 'R' = 0.7",
    ]
    shown = json.loads(cli("submit", job, "--dry-run", "--json", "--lab", lab.folder).out)
    assert shown["files"][0]["found"][1] == "2 terms at R = 0.7: 3.0 - 4.0 Z0"


def test_without_a_server_the_commands_work_on_the_lab(cli, lab, file, tmp_path, monkeypatch):
    monkeypatch.setenv("LABSERVER_LAB", str(lab.folder))
    assert "of chip time" in cli("submit", file, "--dry-run").out
    submitted = cli("submit", file)
    assert submitted.out == "Job 1, [red]µ: queued (simulated)\n"
    assert "This lab has no server" in submitted.err
    assert "paused" in cli("pause", 1).out
    assert "queued" in cli("resume", 1).out
    job = finish(lab, 1)
    assert "[red]µ  train  succeeded  3/3" in cli("jobs", "--state", "succeeded").out
    assert f"Best: {job.value:.6g}" in cli("show", 1).out
    assert json.loads(cli("watch", 1, "--json").out)["result"] == job.result
    assert cli("export", 1, "-o", tmp_path / "out.json").status == 0
    assert json.loads((tmp_path / "out.json").read_text())["result"] == job.result
    for arguments, cause in [
        (("cancel", 1), "cannot be cancelled: it is succeeded"),
        (("show", 2), "there is no job 2"),
        (("export", 1, "-o", tmp_path / "no" / "out.json"), "cannot write"),
        (("export", 1, "-f", "json", "-o", lab.folder / "lab.db"), "is a database"),
        (("jobs", "--url", "localhost:8000"), "expected one like http://"),
    ]:
        refused = cli(*arguments)
        assert (refused.status, refused.out, cause in refused.err) == (2, "", True)


def test_run_hands_its_job_to_the_labs_server_and_the_verbs_find_it(cli, server, file):
    done = labserver("run", file, "--json", lab=server.folder)
    job = json.loads(done.stdout)
    assert (done.returncode, job["state"]) == (0, "succeeded")
    assert f"[rack] job {job['id']}: started" in server.log.read_text()
    for where in (("--lab", server.folder), ("--url", server.url)):
        assert json.loads(cli("show", job["id"], "--json", *where).out) == job


def test_a_lab_has_one_server_and_any_but_loopback_needs_a_token(server, tmp_path):
    second = labserver("serve", "--port", free_port(), lab=server.folder)
    assert (second.returncode, f"served already, at {server.url}" in second.stderr) == (2, True)
    exposed = labserver("serve", "--host", "0.0.0.0", "--port", server.port, lab=tmp_path / "lab")
    assert (exposed.returncode, "labserver tokens create" in exposed.stderr) == (2, True)


def test_tokens_are_made_listed_and_revoked(cli, lab, monkeypatch):
    monkeypatch.setenv("LABSERVER_LAB", str(lab.folder))
    secret = cli("tokens", "create", "wall", "--read-only").out.strip()
    assert lab.store.tokens.identify(secret).role is Role.READ_ONLY
    assert cli("tokens", "create", "wall").status == 2
    assert cli("tokens", "revoke", "wall").status == 0
    assert lab.store.tokens.all()[0].revoked_at is not None
    assert "wall  read-only" in cli("tokens", "list").out


def test_calibrations_are_listed_compared_and_rolled_back(cli, lab, calibration, monkeypatch):
    monkeypatch.setenv("LABSERVER_LAB", str(lab.folder))
    shown = parse_document(cli("calibrations", "show").out.encode())
    assert type(calibration).model_validate(shown) == calibration
    edit_yaml(lab.folder / "calibration.yaml", {"qubits.Q1.t1_us": 3.5})
    changed = ["qubits.Q1.t1_us", str(calibration.qubits["Q1"].t1_us), "3.5"]
    assert cli("calibrations", "diff").out.splitlines()[1].split() == changed
    assert cli("calibrations", "rollback", 1).out == "Calibration 3 is active: roll-back of 1\n"
    assert "roll-back of 1    active" in cli("calibrations", "list").out
    with Lab(lab.folder) as reopened:
        assert reopened.calibration() == (3, calibration)


def test_a_summary_gives_a_large_states_shape_and_largest_populations(cli, lab, capsys):
    job = run(lab, small_circuit(backend="ideal", tomography=True, measure=["Q1", "Q2", "Q3"]))
    shown = " ".join(cli("show", job.id, "--lab", lab.folder).out.split())
    assert "rho 8 x 8; P(000) 0.770151, P(100) 0.229849" in shown
    values = {"t1_us": {"value": 4.2, "error": 0.13}, "offset": {"value": 0.5, "error": 0}}
    routine = {"routine": "t1", "target": "Q1", "verdict": "passed", "values": values}
    plot = {"title": "", "x_label": "", "y_label": ""}
    routines = [routine | {"plots": [plot] * 9, "shots": 9000}]
    terminal.show(summarise(CalibrateResult(routines=routines, shots=9000, chip_seconds=0)))
    assert [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()] == [
        *("routine target verdict", "t1 Q1 passed t1_us 4.20 +- 0.13", "offset 0.5"),
        *("", "shots 9,000"),
    ]


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (10243.7, 372.0, "10240 +- 370"),
        (-0.00204, 0.0101, "-0.002 +- 0.010"),
        (-1e-5, 0.0084, "0.0000 +- 0.0084"),
        (4.482611e9, 1.7e4, "(4.482611 +- 0.000017)e9"),
        (3.51e-5, 7e-7, "(3.510 +- 0.070)e-5"),
        (0.25, None, "0.25"),
    ],
)
def test_a_value_is_rounded_with_its_error(value, error, text):
    assert with_error(value, error) == text


def test_a_fields_error_stands_beside_it():
    fields = dict.fromkeys(("rho", "expectations", "solver_status", "shots"))
    result = TomographyResult.model_construct(purity=0.88136, purity_error=0.0179, **fields)
    assert list(facts(result)) == [(("", ""), [("purity", "0.881 +- 0.018")])]


def test_jobs_are_labelled_found_and_deleted_after_a_question(cli, lab, monkeypatch):
    monkeypatch.setenv("LABSERVER_LAB", str(lab.folder))
    for _ in range(3):
        submit(lab, small_circuit())
    cli("rename", 2, "[b]Rabi")
    cli("tag", 2, "paper", "draft")
    cli("annotate", 2, "After the warm-up.")
    assert cli("tag", 2, "draft", "--remove").out.endswith("tagged paper\n")
    assert all(text in cli("show", 2).out for text in ("[b]Rabi", "paper", "After the warm-up."))
    assert [job["id"] for job in json.loads(cli("jobs", "--tag", "paper", "--json").out)] == [2]

    for answer, ids in (("", [1]), ("n\n", [1]), ("y\n", [1, 9])):
        monkeypatch.setattr(sys, "stdin", io.StringIO(answer))
        assert (cli("delete", *ids).status, lab.store.jobs.counts()["queued"]) == (2, 3)
    monkeypatch.setattr(sys, "stdin", io.StringIO("y\n"))
    assert "[b]Rabi" in cli("delete", 2).err
    assert cli("delete", 1, 3, "--yes").out == "Deleted job 1\nDeleted job 3\n"
    assert "job 2 was deleted" in cli("show", 2).err


def test_a_mistyped_lab_is_announced_and_never_backed_up(cli, tmp_path):
    assert "is not a lab" in cli("backup", tmp_path / "copy", "--lab", tmp_path / "typo").err
    assert list(tmp_path.iterdir()) == []
    assert "set up a new, simulated one" in cli("jobs", "--lab", tmp_path / "typo").err
    assert cli("jobs", "--lab", tmp_path / "typo").err == ""
    assert "with 0 jobs" in cli("backup", tmp_path / "copy", "--lab", tmp_path / "typo").out
    assert cli("restore", tmp_path / "copy", "--lab", tmp_path / "new").status == 0


def test_a_backup_never_takes_another_database_than_the_servers(cli, server, tmp_path):
    ended = cli("backup", tmp_path / "copy", "--lab", server.folder)
    assert (ended.status, "set LABSERVER_DATABASE_URL" in ended.err) == (2, True)


def test_an_export_that_fails_leaves_the_old_file_whole(cli, lab, tmp_path, monkeypatch):
    def no_room(_):
        raise OSError(28, "No space left on device")

    job_id, file = submit(lab, small_circuit()), tmp_path / "out" / "job.json"
    file.parent.mkdir()
    file.write_text("last night's")
    monkeypatch.setattr(os, "fsync", no_room)
    assert "No space left" in cli("export", job_id, "-o", file, "--lab", lab.folder).err
    assert [path.read_text() for path in file.parent.iterdir()] == ["last night's"]


def test_at_80_columns_each_job_takes_one_line(cli, lab, monkeypatch):
    submit(lab, small_circuit(name="量子 " * 60))
    run(lab, small_circuit(backend="noisy", name="Short"))
    monkeypatch.setenv("COLUMNS", "80")
    _, short, long, _ = lines = cli("jobs", "--lab", lab.folder).out.splitlines()
    assert max(map(cell_len, lines)) <= 80
    assert all(word in short for word in ("Short", "succeeded", "noisy", "simulated"))
    assert all(word in long for word in ("量子", "queued", "rack"))


def test_a_small_density_matrix_is_printed(cli, lab):
    job = run(lab, small_circuit(backend="ideal", tomography=True))
    # Rx(1)|0> has cos(1/2)^2 and i sin(1)/2 in its first row.
    assert "+0.770+0.000j  +0.000+0.421j" in cli("show", job.id, "--lab", lab.folder).out


def test_help_names_every_flag_and_no_python_type(cli):
    for command, flags in surface()["commands"].items():
        text = cli(*command.split()[1:], "--help").out
        assert not re.search(r"[<>]", text), command
        assert all(flag in text for flag in flags if flag[0] == "-" and flag != "--attached")
    assert "revoke" in "".join(attrgetter("out", "err")(cli("tokens")))
