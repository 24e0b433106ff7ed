"""The manual's links lead somewhere, its jobs are accepted, and its commands work."""

import doctest
import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path
from pydoc import locate

import pytest

from docs import generate
from labserver import Client, Model
from labserver.jobs.intake import estimate
from labserver.readers.documents import parse_document
from labserver.specs.jobs import parse_job
from tests.released.record import LAB
from tests.support.examples import NAMES, shrunk
from tests.support.server import labserver

ROOT = Path(__file__).parents[1]
PAGES = {
    page: page.read_text("utf-8")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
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


def test_the_reference_is_what_the_code_gives():
    stale = [page.name for page, text in generate.pages().items() if PAGES[page] != text]
    assert not stale, "run python -m docs.generate"


@pytest.mark.slow
def test_the_references_examples_give_what_they_show(tmp_path, monkeypatch):
    text = PAGES[generate.FOLDER / "python.md"].replace("```\n", "\n")
    monkeypatch.chdir(ROOT)
    with Client(lab=tmp_path / "lab") as client:
        names = {"client": client, "Model": Model, "Layer": locate("labserver.torch.Layer")}
        names |= {name: locate(name) for name in ("jax", "jax.numpy", "labserver.jax.function")}
        names |= {"jnp": names["jax.numpy"], "function": names["labserver.jax.function"]}
        examples = doctest.DocTestParser().get_doctest(text, names, "python.md", None, None)
        failed, tried = doctest.DocTestRunner().run(examples)
    assert (failed, tried > 5) == (0, True)


def test_the_benchmarks_and_tests_that_are_named_exist():
    manual = "".join(PAGES.values())
    for name in set(re.findall(r"-m benchmarks\.([a-z_]+)", manual)):
        assert any((ROOT / "benchmarks").glob(f"{name}*")), name
    for path in set(re.findall(r"[` ](tests/[\w/.]+)`", manual)):
        assert (ROOT / path).exists(), path


def test_jobs_are_accepted(lab):
    jobs = [code for blocks in BLOCKS.values() for _, code in blocks if code[:5] == "kind:"]
    assert len(jobs) >= 3
    shutil.copytree(ROOT / "examples" / "plugins", lab.plugins)
    for code in jobs:
        assert estimate(parse_job(parse_document(code.encode())), lab).steps >= 1


@pytest.mark.parametrize("page", COMMANDS)
@pytest.mark.slow
def test_commands_work_in_the_order_shown(tmp_path, page):
    shutil.copytree(LAB, tmp_path / "lab")
    for folder in ("chips", "machines", "plugins"):
        shutil.copytree(ROOT / "examples" / folder, tmp_path / "examples" / folder)
    for name in NAMES:
        # The tutorial describes its results, so its jobs run in full.
        text = (ROOT / "examples" / f"{name}.yaml").read_text("utf-8")
        text = text if page == "tutorial.md" else json.dumps(shrunk(name))
        (tmp_path / "examples" / f"{name}.yaml").write_text(text, "utf-8")
    for command in COMMANDS[page]:
        program, *words = shlex.split(command, comments=True)
        if program == "cp":
            subprocess.run([program, *words], cwd=tmp_path, check=True)
            continue
        # A server would never return, so its options alone are checked here.
        words += ["--help"] * (words[0] == "serve")
        ended = labserver(*words, cwd=tmp_path, lab=tmp_path / "lab")
        assert ended.returncode == 0, f"{command}: {ended.stderr}"
