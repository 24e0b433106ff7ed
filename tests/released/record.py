"""Records what this version promises: its API, its Python and command-line surface, and labs.

    python -m tests.released.record 0.3

Run it once for a release, and only if test_promises passes. It adds files beside those of earlier
releases, which are never recorded again, and freezes them and every migration in frozen.sha256.
"""

import hashlib
import inspect
import json
import shutil
import sys
from contextlib import closing
from pathlib import Path
from pydoc import locate

import typer

import labserver
from docs.generate import STATION_TYPES
from drivers.rack import Rack
from labserver import errors
from labserver.chip.player import CircuitPlayer
from labserver.jobs.intake import fingerprint
from labserver.lab import Lab, create_lab
from labserver.lab.store.queue import RACK
from labserver.service.api import create_app
from labserver.service.cli import app
from labserver.specs.jobs import Action, parse_job
from labserver.specs.labels import JobChange
from tests.support.examples import shrunk
from tests.support.jobs import run, submit
from tests.support.runners import Recording, start

HERE = Path(__file__).parent
LAB = HERE / "lab-0.1"
JOBS = "bell-pair tomography calibrate h2-dissociation process-swap-tests unitary-network h2"
JOBS += " predict fit evaluate classify thermal-state wide-chain"
UNFINISHED = {
    "kind": "train",
    "seed": 1,
    "network": {"layers": [["Q5"], ["Q6"]]},
    "task": {"kind": "ground_state", "hamiltonian": "Z0"},
    "epochs": 4,
}
RESET = {
    "kind": "circuit",
    "gates": [{"gate": "x", "qubits": ["q0"]}, {"gate": "reset", "qubits": ["q0"]}],
    "measure": ["q0"],
}
UNFINISHED_AND_DEEP = UNFINISHED | {"network": {"layers": [["q0"], ["q1"], ["q0"]]}}
MACHINES = 'manila: {qiskit: "qiskit_ibm_runtime.fake_provider:FakeManilaV2"}\n'
ON_A_MACHINE = [
    UNFINISHED
    | {"backend": "manila", "network": {"layers": [1, 1]}, "method": "spsa", "epochs": 2}
    | {"task": UNFINISHED["task"] | {"mitigation": "zne"}},
    RESET | {"backend": "manila"},
]
CLASSES = {
    "labserver.qiskit.Backend": ["__init__", "run"],
    "labserver.qiskit.Job": ["result", "status", "cancel"],
    "labserver.Model": ["__init__", "evaluate", "value", "value_and_gradient"],
    "labserver.torch.Layer": ["__init__", "forward"],
    "labserver.jax": ["function"],
    "labserver.plugins.Task": ["loss", "gradient"],
    "labserver.plugins.Optimizer": ["step"],
    "labserver.plugins.Routine": ["circuits", "fit"],
    "drivers.digitiser.Digitiser": ["acquire"],
}


def surface():
    """The parameters of each public method, the errors, and the flags of each command."""
    methods = inspect.getmembers(labserver.Client, inspect.isfunction)
    classes = CLASSES | {f"drivers.{name}": ["__init__"] for name in STATION_TYPES}
    return {
        "client": {
            name: _parameters(method)
            for name, method in methods
            if name == "__init__" or not name.startswith("_")
        },
        "classes": {
            f"{path}.{name}": _parameters(getattr(locate(path), name))
            for path, names in classes.items()
            for name in names
        },
        "errors": errors.__all__,
        "commands": dict(_commands(typer.main.get_command(app), "labserver")),
    }


def contents(lab):
    """All that a user can read of a lab's jobs and calibrations."""
    jobs = [lab.store.jobs.get(each.id) for each in lab.store.jobs.page(None, 100).items]
    return {
        str(job.id): {
            "job": job.model_dump(mode="json"),
            "epochs": lab.store.epochs.page(job.id, 0, 100).model_dump(mode="json")["items"],
            "calibration": lab.store.calibrations.get(job.calibration_id or 1).document,
        }
        for job in jobs
    }


def _parameters(function):
    parameters = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, p.default is p.empty] for p in parameters]


def _commands(command, name):
    yield name, sorted(flag for parameter in command.params for flag in parameter.opts)
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {word}")


def _pause_after_two_epochs(lab, job):
    job_id = submit(lab, job)
    claim = lab.store.queue.claim("recorder", RACK, job_id=job_id)
    with closing(Rack(lab.station, lab.folder)) as rack:
        player = CircuitPlayer(rack, lab.device, lab.calibration().calibration)
        steps = start(lab, job, Recording(), player)
        for _ in range(2):
            lab.store.queue.commit(claim, next(steps))
    lab.store.control.apply(job_id, Action.PAUSE)
    lab.store.queue.release(claim, "paused")


def _write(path, document):
    path.write_text(json.dumps(document, separators=(",", ":"), sort_keys=True) + "\n")


def _record_lab(name, chip, jobs, unfinished, machines=None):
    create_lab(folder := HERE / name, chip=chip)
    if machines:
        (folder / "machines.yaml").write_text(machines)
    with Lab(folder) as lab:
        for job in jobs:
            run(lab, job)
        lab.store.housekeeping.change(1, JobChange(add_tags=["kept"], comment="A comment"))
        _pause_after_two_epochs(lab, unfinished)
        _write(HERE / f"{name}.json", contents(lab))
        api = create_app(lab).openapi()
    shutil.rmtree(folder / ".locks")
    return api


def _freeze(version):
    root, frozen = HERE.parents[1], HERE / "frozen.sha256"
    paths = [*HERE.glob(f"*-{version}*.json"), *HERE.glob(f"lab-{version}*/*")]
    paths += (root / "migrations/versions").glob("*.py")
    text = frozen.read_text()
    for path in sorted(paths):
        if (name := path.relative_to(root).as_posix()) not in text:
            text += f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {name}\n"
    frozen.write_text(text)


def main(version):
    if (HERE / f"lab-{version}").exists():
        sys.exit(f"release {version} is recorded already")
    api = _record_lab(f"lab-{version}", "pan-planned", map(shrunk, JOBS.split()), UNFINISHED)
    jobs = [RESET, *ON_A_MACHINE]
    _record_lab(f"lab-{version}-lattice", "lattice", jobs, UNFINISHED_AND_DEEP, MACHINES)
    _write(HERE / f"openapi-{version}.json", api)
    _write(HERE / f"surface-{version}.json", surface())
    jobs = map(shrunk, JOBS.split())
    keys = [{"job": job, "fingerprint": fingerprint(parse_job(job))} for job in jobs]
    _write(HERE / f"fingerprints-{version}.json", keys)
    _freeze(version)


if __name__ == "__main__":
    main(*sys.argv[1:])
