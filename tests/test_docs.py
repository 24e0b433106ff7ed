"""The manual's links lead somewhere, its jobs are accepted, and its commands work."""

import inspect
import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from drivers.alazar import AlazarDigitiser
from drivers.lines import DriveLines, FluxLines, Switches
from drivers.readout import JpaReadout, Readout
from drivers.simulated.parameters import Chip
from labserver.jobs.intake import estimate
from labserver.lab.datasheet import Datasheet
from labserver.readers.documents import parse_document
from labserver.specs.jobs import parse_job
from sequences.calibration import Calibration
from sequences.device import Device
from tests.released.record import LAB
from tests.support.examples import NAMES, shrunk
from tests.support.server import labserver

ROOT = Path(__file__).parents[1]
PAGES = {
    page: page.read_text("utf-8") for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
BLOCKS = {page: re.findall(r"```(\w*)\n(.*?)```", text, re.S) for page, text in PAGES.items()}
COMMAND = re.compile(r"^(?:labserver|cp -r) .*", re.M)
COMMANDS = {
    page.name: commands
    for page, blocks in BLOCKS.items()
    if (commands := [c for _, code in blocks for c in COMMAND.findall(code)])
}


def anchors(text):
    headings = re.findall(r"^#+ (.*)", text, re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    linked = set()
    for page, text in PAGES.items():
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / path).resolve() if path else page
            assert target.exists(), f"{page.name}: {path}"
            assert not anchor or anchor in anchors(PAGES[target]), f"{page.name}: {path}#{anchor}"
            if page.name == "README.md":
                linked.add(target)
    assert PAGES.keys() - linked == {ROOT / "README.md"}


def test_every_field_of_a_lab_file_is_listed():
    page = PAGES[ROOT / "docs" / "lab-files.md"]
    sections = dict(re.findall(r"^## (.*)\n((?s:.*?))(?=^## |\Z)", page, re.M))
    files = {"A datasheet": Datasheet, "`device.yaml`": Device, "`chip.yaml`": Chip}
    for title, model in (files | {"`calibration.yaml`": Calibration}).items():
        schema, text = model.model_json_schema(), sections[title]
        text += sections["`device.yaml`"] * (model is Calibration)
        for part in (schema, *schema["$defs"].values()):
            assert [name for name in part.get("properties", ()) if f"`{name}`" not in text] == []
    for part in (DriveLines, Switches, FluxLines, Readout, JpaReadout, AlazarDigitiser):
        names = inspect.signature(part.__init__).parameters.keys() - {"self", "name", "kwargs"}
        assert [name for name in names if f"`{name}`" not in sections["`station.yaml`"]] == []


def test_the_benchmarks_and_tests_that_are_named_exist():
    manual = "".join(PAGES.values())
    for name in set(re.findall(r"-m benchmarks\.(\w+)", manual)):
        assert any((ROOT / "benchmarks").glob(f"{name}*")), name
    for path in set(re.findall(r"[` ](tests/[\w/.]+)`", manual)):
        assert (ROOT / path).exists(), path


def test_jobs_are_accepted(lab, modern_lab):
    jobs = [(p, code) for p, blocks in BLOCKS.items() for _, code in blocks if code[:5] == "kind:"]
    assert len(jobs) >= 3
    shutil.copytree(ROOT / "examples" / "plugins", lab.plugins)
    for page, code in jobs:
        where = modern_lab if "--chip modern" in PAGES[page] else lab
        assert estimate(parse_job(parse_document(code.encode())), where).steps >= 1


@pytest.mark.parametrize("page", COMMANDS)
@pytest.mark.slow
def test_commands_work_in_the_order_shown(tmp_path, page):
    shutil.copytree(LAB, tmp_path / "lab")
    for folder in ("chips", "machines", "plugins"):
        shutil.copytree(ROOT / "examples" / folder, tmp_path / "examples" / folder)
    for name in NAMES:
        (tmp_path / "examples" / f"{name}.yaml").write_text(json.dumps(shrunk(name)))
    for command in COMMANDS[page]:
        program, *words = shlex.split(command, comments=True)
        if program == "cp":
            subprocess.run([program, *words], cwd=tmp_path, check=True)
            continue
        # A server would never return, so its options alone are checked here.
        words += ["--help"] * (words[0] == "serve")
        ended = labserver(*words, cwd=tmp_path, lab=tmp_path / "lab")
        assert ended.returncode == 0, f"{command}: {ended.stderr}"
