"""Tasks and optimizers from a lab's folder and from entry points."""

import shutil
import sys
import textwrap

import numpy as np
import pytest
from fastapi.testclient import TestClient

from labserver.errors import InputError
from labserver.jobs import exports
from labserver.jobs.intake import estimate
from labserver.resources import EXAMPLES
from labserver.service.api import create_app
from labserver.specs.jobs import parse_job
from tests.support.jobs import example, finish, run, small_training, submit
from tests.support.runners import Recording, drive

ENTANGLE = example("plugins/entangle")
LINEAR = """
class Linear(Task):
    name = "mine"
    weight: float = 0.5

    def loss(self, outputs):
        return np.trace(outputs[0] @ [[self.weight, 0.3], [0.3, -self.weight]]).real
"""
STEP = """
class Rule(Optimizer):
    name = "mine"

    def step(self, gradient, epoch, state):
        return {}
"""


@pytest.fixture
def lab(lab, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    shutil.copytree(EXAMPLES / "plugins", lab.plugins)
    return lab


def write(folder, text, name="mine.py"):
    imports = "import numpy as np\nfrom labserver.plugins import Optimizer, Task\n"
    (folder / name).write_text(imports + textwrap.dedent(text))


def test_the_examples_make_a_bell_pair_and_the_job_records_them(lab):
    job = run(lab, ENTANGLE)
    assert (job.quantity, job.value) == ("Loss", pytest.approx(-0.5, abs=1e-3))
    assert job.result["baselines"] == {"product": pytest.approx(0, abs=1e-9)}
    assert job.spec["task"]["purity_weight"] == 1
    assert job.spec["optimizer"]["friction"] == 0.2
    assert job.spec["notes"][0].startswith(
        "task: the plug-in entangle, from plugins/entangle.py (S"
    )
    assert "plugins/momentum.py" in job.spec["notes"][1]


def test_an_optimizers_state_survives_a_restart(lab):
    job = ENTANGLE | {"epochs": 4}
    assert drive(lab, job, Recording()) == drive(lab, job, Recording(), restarting=True)


@pytest.mark.parametrize("changes", [{"backend": "ideal"}, {"method": "paper"}], ids=str)
def test_a_linear_loss_trains_as_the_built_in_energy_does(lab, changes):
    write(lab.plugins, LINEAR)
    built_in = small_training(optimizer={"kind": "gradient", "learning_rate": 0.2}, **changes)
    theirs, ours = (run(lab, built_in | task).result for task in ({}, {"task": {"kind": "mine"}}))
    for field in ("curve", "errors", "parameters"):
        assert ours["runs"][0].get(field) == pytest.approx(theirs["runs"][0].get(field), abs=1e-6)
    assert ours["baselines"] == pytest.approx(theirs["baselines"], abs=1e-6)


def test_the_default_method_on_the_rack_gets_as_far_with_it(lab):
    write(lab.plugins, LINEAR)
    job = small_training(epochs=2, rehearsal_steps=10)
    theirs, ours = (run(lab, job | task).result for task in ({}, {"task": {"kind": "mine"}}))
    assert ours["algorithm"]["name"] == "refitted model"
    assert ours["runs"][0]["final"] == pytest.approx(theirs["runs"][0]["final"], abs=0.02)


def test_the_best_constant_of_a_loss_on_several_inputs_is_found(lab):
    write(lab.plugins, LINEAR.replace("outputs[0] @", "outputs[0] @ outputs[1] + 0 * outputs[0] @"))
    job = small_training(backend="ideal", task={"kind": "mine", "inputs": ["0", "1"]})
    assert run(lab, job).result["baselines"] == {"constant": pytest.approx(0.5, abs=1e-6)}


def test_an_entry_point_is_found(lab, tmp_path, monkeypatch):
    site = tmp_path / "site"
    (site / "lab_tools-1.2.dist-info").mkdir(parents=True)
    (site / "lab_tools-1.2.dist-info/METADATA").write_text("Name: lab-tools\nVersion: 1.2\n")
    points = "[labserver.plugins]\nmine = lab_tools:Linear\ngone = no_such_module:Task\n"
    (site / "lab_tools-1.2.dist-info/entry_points.txt").write_text(points)
    write(site, LINEAR, "lab_tools.py")
    monkeypatch.syspath_prepend(site)
    job = small_training(backend="ideal", task={"kind": "mine"})
    assert run(lab, job).spec["notes"] == ["task: the plug-in mine, from lab-tools 1.2"]
    with pytest.raises(InputError, match="gone raised ModuleNotFoundError"):
        submit(lab, job | {"task": {"kind": "gone"}})
    write(lab.plugins, LINEAR)
    with pytest.raises(InputError, match=r"defined twice: in lab-tools 1\.2, and in plugins/mine"):
        submit(lab, job)


@pytest.mark.parametrize(
    ("text", "fields", "message"),
    [
        ("def (", {}, "'mine' is neither built in nor.*; plugins/mine.py cannot be read: invalid"),
        ("1 / 0" + LINEAR, {}, r"mine raised ZeroDivisionError: .* \(mine.py, line 3\)"),
        ("raise SystemExit(3)" + LINEAR, {}, "mine raised SystemExit"),
        (STEP, {}, "mine is not a labserver.plugins.Task"),
        (LINEAR.replace("def loss", "def los"), {}, "mine has no method loss"),
        (LINEAR.replace(").real", ")"), {}, "not one finite real number"),
        (LINEAR.replace("return", "return np.nan *"), {}, "gave the loss nan"),
        (LINEAR + "    def gradient(self, outputs):\n        return outputs", {}, "wrong gradient"),
        (LINEAR, {"weight": "heavy"}, "task.weight: expected a number"),
        (LINEAR, {"wieght": 1}, "task.wieght: unknown field.*weight"),
        (LINEAR, {"kind": "groundstate"}, "did you mean .?ground_state"),
        (LINEAR, {"kind": "os.system"}, "'os.system' is neither built in nor a plug-in"),
    ],
)
def test_a_broken_task_fails_only_its_own_jobs(lab, text, fields, message):
    write(lab.plugins, text)
    with pytest.raises(InputError, match=message):
        submit(lab, small_training(backend="ideal", task={"kind": "mine"} | fields))
    assert estimate(parse_job(ENTANGLE), lab).steps == 8 * 61


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ("gradient[0], {}", r"gave a step of shape \(2,\), not \(1, 2\)"),
        ("gradient * np.inf, {}", "expected finite real numbers"),
        ("gradient, {'words': 'text'}", "expected finite real numbers"),
        ("gradient", "raised ValueError"),
    ],
)
def test_a_broken_optimizer_is_refused_before_any_shot(lab, returned, message):
    write(lab.plugins, STEP.format(returned))
    with pytest.raises(InputError, match=f"optimizer: the plug-in mine .*{message}"):
        submit(lab, small_training(optimizer={"kind": "mine"}))


def test_only_the_file_of_a_named_plug_in_is_run(lab):
    (lab.plugins / "my_stack.py").write_text(f"open({str(lab.folder / 'ran')!r}, 'w')")
    submit(lab, ENTANGLE)
    with pytest.raises(InputError, match="neither built in nor"):
        submit(lab, ENTANGLE | {"task": {"kind": "my_stack"}})
    assert not (lab.folder / "ran").exists()


def test_results_open_after_their_plug_ins_are_gone(lab):
    done, waiting = (
        run(lab, ENTANGLE | {"backend": "rack", "epochs": 1, "restarts": 1}),
        submit(lab, ENTANGLE),
    )
    shutil.rmtree(lab.plugins)
    assert "'entangle' is neither built in nor a plug-in" in finish(lab, waiting).error
    http = TestClient(create_app(lab), base_url="http://localhost/api/v1")
    for view in ("", "/problem", "/states", "/curves", "/pulses"):
        assert http.get(f"/jobs/{done.id}{view}").status_code == 200
    for form in ("json", "csv", "qasm"):
        assert exports.export(lab.store, done.id, form).data
    assert np.isfinite(done.value)
