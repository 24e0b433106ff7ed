import os
import socket
import threading
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

from drivers.rack import Rack
from labserver.lab import Lab
from labserver.readers.job_files import load_job
from labserver.resources import EXAMPLES
from labserver.service.api import create_app
from labserver.specs.jobs import Action
from tests.support.browser import PATIENCE_MS, NoBrowserError, Tab, launch
from tests.support.jobs import ended, example, small_circuit, small_training, submit, working

MARKUP = '<img src=x onerror="window.hit=1"><b>H2</b> &amp;'
PLOTLY_MARKUP = "<b>x</b><a href='/'>y</a>"
"""Tags that Plotly would obey, in a name short enough for a legend."""


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        try:
            yield launch(playwright)
        except NoBrowserError as error:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(error))


@pytest.fixture
def tab_on(browser):
    """Opens a tab on a server. The test fails if the tab is left with any complaint."""
    tabs = []

    def open_tab(url, **options):
        tabs.append(Tab(browser, url, **options))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.page.close()
    assert [complaint for tab in tabs for complaint in tab.complaints] == []


@contextmanager
def _serving(lab, *, needs_token=False):
    app = create_app(lab, needs_token=needs_token)
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, timeout_graceful_shutdown=1))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture
def serve(browser):
    """Serves a lab over HTTP without workers, which take seconds to start. Returns its address."""
    with ExitStack() as stack:
        yield lambda lab, **options: stack.enter_context(_serving(lab, **options))


def _jobs():
    ideal = {"backend": "ideal", "method": "paper"}
    channel = example("one-qubit-channel")["task"] | {"target": {"parameters": [1, 2, 3, 4]}}
    flip = {"gate": "rx", "qubits": ["Q1"], "angle": 3.0}
    return {
        "calibrate": {
            "kind": "calibrate",
            "routines": ["t1", "pi_amplitude", "assignment", "swap_chevron"],
            "qubits": ["Q6"],
            "seed": 1,
        },
        "rack": small_training(
            network={"layers": [["Q1"], ["Q3"], ["Q2"]]}, task=channel, method="paper", epochs=2
        ),
        "efficient": small_training(
            network={"layers": [["Q5"], ["Q6"]]},
            task={"kind": "ground_state", "hamiltonian": "X0"},
            method="efficient",
            optimizer={"kind": "adam", "learning_rate": 0.03},
            rehearsal_steps=5,
            epochs=2,
            drift_check={"every": 2, "tolerance_mhz": 1},
        ),
        "circuit": small_circuit(tomography=True),
        "pair": example("bell-pair", backend="noisy", gates=[*example("bell-pair")["gates"], flip]),
        "qasm": example("ghz", shots=200, record="iq"),
        "chip_process": {
            "kind": "process_tomography",
            "process": {"kind": "circuit", "gates": [flip]},
            "training_states": 2,
            "validation_states": 1,
            "trials": 1,
            "epochs": 5,
            "shots": 200,
        },
        "fitted_sweep": example("t1", job=example("t1")["job"] | {"backend": "noisy"})
        | {"grid": {"gates[1].duration_ns": [0, 12.8, 1000, 2000, 4000, 8000, 16_000, 30_000]}},
        "sweep": {
            "kind": "sweep",
            "job": small_circuit(gates=[flip, {"gate": "wait", "duration_ns": 0}]),
            "grid": {"gates[1].duration_ns": [0, 2000], "gates[0].angle": [0, 3.0]},
        },
        "training_sweep": {
            "kind": "sweep",
            "job": small_training(network={"layers": [1, 1]}, method="paper", epochs=1),
            "grid": {"task.hamiltonian": ["Z0", "X0"]},
        },
        "energy": example("h2", **ideal, epochs=12, restarts=8, name=MARKUP),
        "channel": example(
            "two-qubit-channel", **ideal, epochs=6, restarts=2, test_states=9, name=PLOTLY_MARKUP
        ),
        "unitary": example(
            "unitary-network", backend="noisy", noise={"neuron_strength": 0.01}, epochs=2
        ),
        "tomography": load_job(EXAMPLES / "tomography.yaml") | {"bootstrap": 3},
    }


@pytest.fixture(scope="session")
def full(tmp_path_factory):
    """A lab with jobs of every kind: `ids` by nickname, and what the rack `played` for each."""
    ids, played, play = {}, defaultdict(list), Rack.play

    def record(rack, entries, *arguments, **options):
        played[nickname].extend(entries)
        return play(rack, entries, *arguments, **options)

    with Lab(tmp_path_factory.mktemp("full")) as lab:
        with (
            pytest.MonkeyPatch.context() as patch,
            working(lab, rack=True),
            working(lab, rack=False),
        ):
            patch.setattr(Rack, "play", record)
            for nickname, document in _jobs().items():
                ids[nickname] = submit(lab, document)
                job = ended(lab, ids[nickname])
                assert job.state == "succeeded", job.error
        for nickname, action in (("paused", Action.PAUSE), ("cancelled", Action.CANCEL)):
            ids[nickname] = submit(lab, small_training(name=nickname))
            lab.store.control.apply(ids[nickname], action)
        # What the jobs played must not be worked out from the calibration that is active now.
        changes = {("working_points", "A", "pi_amplitude_v", "Q1"): 0.1}
        later = lab.calibration().calibration.updated(changes)
        lab.store.calibrations.add(later.model_dump(mode="json"), "a test")
        yield SimpleNamespace(lab=lab, ids=ids, played=played)
