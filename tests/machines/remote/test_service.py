"""Machines behind a real server and the real commands."""

import json
from pathlib import Path

import httpx
import pytest

from labserver import Client
from labserver.jobs import exports
from labserver.lab import Lab
from labserver.lab.backup import back_up, restore
from labserver.resources import EXAMPLES
from tests.support.cloud import Cloud
from tests.support.jobs import finish, run, small_circuit, story, submit, wait_for
from tests.support.machines import bell_pair, machine_lab, stand_in, training, write_machines
from tests.support.server import Server, labserver

SECRET = "s3cr3t/+value"


@pytest.fixture(autouse=True)
def _stand_ins_can_be_imported(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[3]))


def test_a_secret_that_a_provider_quotes_is_stored_nowhere(far, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("FAR_LOGIN", SECRET)
    caplog.set_level("INFO")
    lab, _ = far(token={"env": "FAR_LOGIN"})
    job = finish(lab, submit(lab, bell_pair()))
    assert "401 for https://cloud.invalid/jobs?key=${FAR_LOGIN}" in job.error
    back_up(lab, tmp_path / "backup")
    files = [path.read_bytes() for path in (tmp_path / "backup").rglob("*") if path.is_file()]
    texts = [
        caplog.text,
        *story(lab, job.id),
        exports.export(lab.store, job.id, "json").data.decode(),
    ]
    assert not any(b"s3cr3t" in data for data in [*files, *map(str.encode, texts)])


def test_a_lab_of_machines_is_backed_up_and_restored(far, tmp_path, database_url):
    lab, _ = far()
    job = run(lab, training())
    back_up(lab, tmp_path / "backup")
    restore(tmp_path / "backup", tmp_path / "restored", database_url)
    with Lab(tmp_path / "restored", database_url) as restored:
        assert restored.store.jobs.get(job.id) == job
        assert run(restored, bell_pair()).result["machine"]["batches"] == 1


@pytest.mark.slow
def test_a_slow_machine_holds_up_neither_the_rack_nor_another(lab, tmp_path):
    slow, quick = Cloud(tmp_path / "slow"), Cloud(tmp_path / "quick")
    slow.set(held_from=0)
    write_machines(lab.folder, far=stand_in(slow), near=stand_in(quick))
    with Server(lab.folder) as server, Client(server.url) as client:
        held, behind = client.submit(bell_pair()), client.submit(bell_pair())
        for job in client.submit(bell_pair(backend="near")), client.submit(small_circuit()):
            client.wait(job, progress=False)
        wait_for(lambda: [batch.remote_id for batch in client.batches(held)] == ["job-0"])
        queues = [(each.name, each.running, each.queued) for each in client.machines()]
        assert queues == [("far", held.id, 1), ("near", None, 0)]
        assert len(client.machine("far").couplings) == 5
        assert httpx.get(f"{server.url}/api/v1/machines/nowhere").status_code == 404
        client.cancel(held)
        wait_for(lambda: slow.jobs()[0]["is_cancelled"])
        slow.set(held_from=None)
        assert client.wait(behind, progress=False).result["machine"]["shots"] == 1000


@pytest.mark.slow
def test_a_kill_at_any_stage_of_a_batch_sends_none_twice(tmp_path):
    (tmp_path / "calm").mkdir()
    with machine_lab(tmp_path / "calm", "ibm")[0] as calm:
        expected = run(calm, training()).result
    lab, cloud = machine_lab(tmp_path, "ibm")
    cloud.set(deaths=[["submit", 0], ["submitted", 1], ["status", 2], ["counts", 3]])
    with lab, Server(lab.folder) as server, Client(server.url) as client:
        job = client.wait(client.submit(training()), progress=False)
        assert sum("was killed" in entry.message for entry in client.log(job)) == 4
    assert job.result["runs"] == expected["runs"]
    assert job.result["machine"] == expected["machine"]
    assert len(cloud.jobs()) == 4


@pytest.mark.slow
def test_the_example_runs_on_a_snapshot_in_a_new_lab(tmp_path):
    lab, example = tmp_path / "lab", EXAMPLES / "machines" / "heisenberg-on-a-machine.yaml"
    assert labserver("init", lab, "--chip", "machines").returncode == 0
    assert "fake_fez (simulated): 156 of 156 qubits work" in labserver("check", lab=lab).stdout
    job = json.loads(labserver("run", example, "--json", lab=lab).stdout)
    assert job["value"] < -2.8
    assert job["result"]["machine"]["simulated"]
