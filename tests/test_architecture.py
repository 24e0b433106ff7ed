"""What docs/architecture.md says of adding to the code is true."""

import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from labserver.jobs import kinds
from labserver.specs.jobs import KINDS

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
        "labserver/machines/ideal",
        "labserver/machines/noisy/timing",
        "labserver/quantum/circuits/writing",
        "labserver/jobs/kinds/gate_list",
        "labserver/jobs/reports/diagram",
    }
