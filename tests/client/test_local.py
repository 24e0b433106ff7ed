"""The client on a lab folder, as a script and a notebook use it."""

import base64
import json
import re

import psutil
import pytest
from jupyter_client.manager import start_new_kernel

from labserver import Client
from labserver.errors import InputError, LabError
from labserver.resources import EXAMPLES
from labserver.service.client.address import find_server
from tests.support.jobs import small_circuit, wait_for
from tests.support.server import environment


def test_a_lab_and_a_url_exclude_each_other(tmp_path):
    with pytest.raises(InputError, match="either a url or a lab"):
        Client("http://127.0.0.1:8000", lab=tmp_path)


@pytest.mark.slow
def test_a_folder_that_is_no_lab_is_refused_in_the_servers_words(tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(LabError, match=r"^\S+ is not a lab"):
        Client(lab=tmp_path)


@pytest.mark.slow
def test_two_clients_share_a_server_and_either_outlasts_the_other(lab):
    with Client(lab=lab.folder) as first, Client(lab=lab.folder) as second:
        assert second.url == first.url
        assert first.validate(small_circuit()).needs_rack
        assert first.instruments().updated_at is None, "no job has needed the instruments"
        first.close()
        assert find_server(lab.folder) is None
        assert list(second.jobs()) == []
    assert find_server(lab.folder) is None


def displays(kernel, cell):
    shown = []
    reply = kernel.execute_interactive(
        "".join(cell["source"]), timeout=300, output_hook=lambda m: shown.append(m["content"])
    )["content"]
    assert reply["status"] == "ok", "\n".join(reply["traceback"])
    return [each["data"] for each in shown if "data" in each and "execution_count" in each]


@pytest.mark.slow
def test_the_example_notebook_runs_and_its_server_ends_with_its_kernel(tmp_path):
    cells = json.loads((EXAMPLES / "first-steps.ipynb").read_text())["cells"]
    *code, closing = (cell for cell in cells if cell["cell_type"] == "code")
    assert closing["source"] == ["client.close()"]
    manager, kernel = start_new_kernel(cwd=tmp_path, env=environment())
    try:
        _, job, curves, gaps, counts, tagged = (d for cell in code for d in displays(kernel, cell))
        psutil.Process(manager.provisioner.pid).kill()
        wait_for(lambda: find_server(tmp_path / "notebook-lab") is None)
    finally:
        kernel.stop_channels()
        manager.shutdown_kernel(now=True)
    assert "Job 1: Heisenberg pair" in job["text/html"]
    assert max(len(job["text/plain"]), len(tagged["text/plain"])) < 300
    assert min(map(float, re.findall(r"\d\.\d*", gaps["text/plain"]))) < 0.1, "product states: 2"
    for number, figure in enumerate((curves, counts)):
        assert (tmp_path / f"{number}.png").write_bytes(
            base64.b64decode(figure["image/png"])
        ) > 9999
