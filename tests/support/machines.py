"""Labs whose machine is the stand-in cloud, and small jobs for it."""

import json

from labserver.lab import Lab
from tests.support.cloud import Cloud

HEISENBERG = {"kind": "ground_state", "hamiltonian": "X0 X1 + Y0 Y1 + Z0 Z1"}
PAIR = {"layers": [2, 2], "fan_in": 2, "depth": 2}
FORMS = {
    "backend": "tests.support.cloud:StandIn",
    "forgetful": "tests.support.cloud:Forgetful",
    "ibm": "tests.support.ibm:connect",
}


def write_machines(folder, **entries):
    folder.mkdir(exist_ok=True)
    (folder / "machines.yaml").write_text(json.dumps(entries))


def stand_in(cloud, form="backend", **arguments):
    return {"qiskit": FORMS[form], "arguments": {"folder": str(cloud.folder), **arguments}}


def machine_lab(folder, form="backend", database_url=None, **arguments):
    """A lab with one machine, `far`; and its cloud."""
    cloud = Cloud(folder / "cloud")
    write_machines(folder / "lab", far=stand_in(cloud, form, **arguments))
    return Lab(folder / "lab", database_url), cloud


def training(**changes):
    task = {"kind": "ground_state", "hamiltonian": "0.5 Z0 + 0.3 X0"}
    job = {"kind": "train", "backend": "far", "seed": 4, "network": {"layers": [1, 1]}}
    return job | {"task": task, "method": "paper", "epochs": 3, "shots": 200} | changes


def bell_pair(**changes):
    gates = [{"gate": "h", "qubits": ["q0"]}, {"gate": "cx", "qubits": ["q0", "q1"]}]
    job = {"kind": "circuit", "backend": "far", "seed": 4, "gates": gates, "measure": ["q0", "q1"]}
    return job | {"shots": 1000} | changes
