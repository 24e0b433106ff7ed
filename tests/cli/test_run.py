import json
import subprocess

import pytest

from tests.support.chip import edit_yaml
from tests.support.jobs import example, lasting_training, run, wait_for
from tests.support.server import LABSERVER, environment, labserver


def job_file(folder, document):
    (folder / "job.json").write_text(json.dumps(document))
    return folder / "job.json"


def test_json_is_all_that_standard_output_holds(tmp_path):
    file = job_file(tmp_path, example("h2", epochs=1, restarts=1, shots=100))
    done = labserver("run", file, "--json", "--plot", tmp_path / "h2.png", lab=tmp_path / "lab")
    job = json.loads(done.stdout)
    assert (done.returncode, job["state"], job["simulated"]) == (0, "succeeded", True)
    assert (tmp_path / "h2.png").read_bytes().startswith(b"\x89PNG")


def test_the_summary_keeps_a_name_as_text(tmp_path):
    file = job_file(tmp_path, example("h2", backend="ideal", name="[/bold] $x^$"))
    done = labserver("run", file, "--plot", tmp_path / "h2.png", "--lab", tmp_path / "lab")
    assert "[/bold] $x^$: succeeded (simulated)" in done.stdout
    assert done.returncode == 0


def test_bad_input_exits_2_before_any_instrument_is_touched(lab, tmp_path):
    edit_yaml(lab.folder / "station.yaml", {"instruments.simulator.type": "no.such.Driver"})
    done = labserver("run", job_file(tmp_path, example("h2", network="dqnn7")), lab=lab.folder)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("labserver: network: ")
    failed = labserver("run", job_file(tmp_path, example("h2")), lab=lab.folder)
    assert failed.returncode == 1
    assert "station.yaml: instruments.simulator" in failed.stderr
    assert "Traceback" not in failed.stderr


def test_a_missing_file_exits_2(tmp_path):
    done = labserver("run", tmp_path / "nothing.yaml", lab=tmp_path / "lab")
    assert done.returncode == 2
    assert "nothing.yaml: cannot read it: No such file" in done.stderr


def test_a_plot_that_cannot_be_saved_is_refused_before_the_run(tmp_path):
    file = job_file(tmp_path, example("h2"))
    done = labserver("run", file, "--plot", tmp_path / "no" / "h2.png", lab=tmp_path / "lab")
    assert (done.returncode, (tmp_path / "lab").exists()) == (2, False)
    assert done.stderr.startswith("labserver: --plot: ")


@pytest.mark.slow
def test_an_interrupted_run_is_paused_and_can_be_resumed(lab, tmp_path):
    document = lasting_training(epochs=40)
    command = [LABSERVER, "run", job_file(tmp_path, document), "--lab", lab.folder]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment()) as process:
        wait_for(lambda: lab.store.jobs.epochs_stored())
        process.terminate()
        assert "labserver run --resume 1" in process.stderr.read()
    assert (process.returncode, lab.store.jobs.get(1).state) == (130, "paused")
    resumed = labserver("run", "--resume", 1, "--json", lab=lab.folder)
    assert json.loads(resumed.stdout)["result"] == run(lab, document).result
