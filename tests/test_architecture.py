"""What docs/architecture.md says of adding to the code is true."""

import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from labserver.jobs import kinds
from labserver.machines import MACHINES
from labserver.machines.device import DeviceMachine
from labserver.machines.sampled import SampledMachine
from labserver.quantum.circuits.exact import ideal_state
from labserver.quantum.tomography import Tomography
from labserver.specs.jobs import KINDS
from labserver.specs.values import decode_array
from sequences.gates import conditional_phases
from tests.support.jobs import run, small_circuit, small_training

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("name", KINDS)
def test_a_kind_has_every_part_that_it_claims(name):
    kind = kinds.named(name)
    parts = ["runner.resolve", "runner.run", "tables.tables", "figure.pages", "summary.summarise"]
    parts += ["summary.numbers"] * kind.can_be_swept
    parts += ["qasm.write"] * kind.has_qasm + ["pulses.played"] * kind.has_pulses
    for module, function in (part.split(".") for part in parts):
        assert callable(getattr(import_module(f"labserver.jobs.kinds.{name}.{module}"), function))
    assert (ROOT / "labserver/service/dashboard/static/js/kinds" / f"{name}.js").exists()


@pytest.mark.slow
def test_mypy_names_every_place_that_a_new_operation_needs(tmp_path):
    source, changed = ROOT / "sequences/circuits.py", tmp_path / "circuits.py"
    new = "class Novel: ...\n\n\nOperation: TypeAlias = Novel | "
    changed.write_text(source.read_text().replace("Operation: TypeAlias = ", new))
    if (ROOT / ".mypy_cache").exists():
        shutil.copytree(ROOT / ".mypy_cache", tmp_path / "cache")
    options = ["--cache-dir", tmp_path / "cache", "--shadow-file", "sequences/circuits.py", changed]
    said = subprocess.run(
        [sys.executable, "-m", "mypy", *options], cwd=ROOT, capture_output=True, text=True
    ).stdout
    named = re.findall(r'^(\S+)\.py:\d+: error: .*"assert_never" .* "Novel"', said, re.M)
    assert {Path(each).as_posix() for each in named} == {
        "sequences/circuits",
        "sequences/routing",
        "sequences/scheduler",
        "labserver/machines/remote/translation",
        "labserver/quantum/circuits/exact",
        "labserver/machines/noisy/timing",
        "labserver/quantum/circuits/writing",
        "labserver/jobs/kinds/gate_list",
        "labserver/jobs/reports/diagram",
    }


class Coins(DeviceMachine, SampledMachine):
    """A whole machine: it samples each circuit's exact state."""

    name = "coins"

    def check_circuit(self, circuit, *, drive=True):
        pass

    def model(self, network):
        return self.noiseless(network)

    def counts(self, circuits, shots):
        phases = conditional_phases(self.device, self.calibration)
        roots = (ideal_state(circuit, phases) for circuit in circuits)
        return [self.rng.multinomial(shots, (np.abs(a) ** 2).sum(axis=1).clip(0, 1)) for a in roots]

    def tomography(self, qubits, settings):
        return Tomography(settings, partial=True)


@pytest.mark.parametrize("method", ["efficient", "paper", "parameter_shift"])
def test_a_new_machine_is_a_class_and_a_line(lab, monkeypatch, method):
    monkeypatch.setitem(MACHINES, "noisy", Coins)
    task = {"kind": "ground_state", "hamiltonian": "0.5 Z0 + 0.3 Y0"}
    job = run(lab, small_training(backend="noisy", task=task, method=method, epochs=80))
    (trained,) = job.result["runs"]
    assert not job.needs_rack
    assert trained["final"] < 0.9 * job.result["exact"]
    assert 0 < trained["final_error"] < 0.01
    predict = {"kind": "predict", "seed": 1, "model": {"job": job.id}, "inputs": ["0"]}
    (output,) = run(lab, predict).result["outputs"]
    energy = np.trace(decode_array(output) @ [[0.5, -0.3j], [0.3j, -0.5]]).real
    assert energy == pytest.approx(trained["final"], abs=0.03)
    counts = run(lab, small_circuit(backend="noisy", shots=10_000)).result["counts"]
    assert counts["1"] / 10_000 == pytest.approx(np.sin(0.5) ** 2, abs=0.02)


def test_no_code_asks_for_a_backend_a_task_or_a_method_by_name():
    asking = re.compile(r"\.(backend|method|task\.kind) (==|!=|in|not in) ")
    sources = (ROOT / "labserver").rglob("*.py")
    assert [path.name for path in sources if asking.search(path.read_text("utf-8"))] == []
