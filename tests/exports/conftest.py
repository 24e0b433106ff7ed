import pytest
from distributed import LocalCluster

from labserver.jobs.exports import export
from labserver.lab import Lab
from labserver.readers.job_files import load_job
from labserver.resources import EXAMPLES
from tests.support.jobs import example, run

IN_PROCESS = {
    "n_workers": 1,
    "threads_per_worker": 1,
    "processes": False,
    "host": "127.0.0.1",
    "protocol": "tcp",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    "memory_limit": None,
}
TABLE = [{"operator": f"{r} Z0 + X0", "row": {"R (Å)": r}} for r in (0.5, 2.0, 1.0)]
SMALL = {"kind": "train", "backend": "ideal", "network": {"layers": [1, 1]}, "epochs": 2}
JOBS = {
    "rack": example("h2", name='=HYPERLINK("x");+1 $\\oops$ 量子', epochs=2, restarts=2, shots=100)
    | {"network": {"layers": [["Q1"], ["Q3"]]}}
    | {"task": {"kind": "ground_state", "hamiltonian": "Z0"}}
    | {"drift_check": {"every": 2, "tolerance_mhz": 1}},
    "energy": example("h2", backend="ideal", epochs=4),
    "channel": example("two-qubit-channel", backend="ideal", epochs=3, restarts=2, test_states=5),
    "tomography": load_job(EXAMPLES / "tomography.yaml") | {"bootstrap": 5},
    "state": example("bell-pair", backend="ideal"),
    "counts": example("bell-pair", backend="ideal", tomography=False),
    "sweep": {
        "kind": "sweep",
        "job": SMALL | {"task": {"kind": "ground_state"}},
        "grid": {"task.hamiltonian": TABLE, "network.depth": [1, 2]},
    },
    "unitary": example("unitary-network", epochs=3),
    "seeds": example("generalisation", grid={"seed": [1, 2, 3], "task.train_on": [1, 2]})
    | {"job": example("generalisation")["job"] | {"epochs": 3}},
    "process": {
        "kind": "process_tomography",
        "process": {"kind": "xxz", "qubits": 2, "dt": 0.15},
        "trials": 2,
    },
    "fit": load_job(EXAMPLES / "fit.yaml"),
    "calibrate": {"kind": "calibrate", "routines": ["t1"], "qubits": ["Q1"]},
}  # fmt: skip


class Shelf:
    """One lab, in which each job is run once, when a test first asks for it."""

    def __init__(self, lab):
        self.lab, self._jobs = lab, {}

    def job(self, name):
        if name not in self._jobs:
            self._jobs[name] = self.run(JOBS[name])
        return self._jobs[name]

    def run(self, document):
        if document["kind"] != "sweep":
            return run(self.lab, document)
        # Dask in this process, which spares the start of its workers.
        with LocalCluster(**IN_PROCESS) as cluster, pytest.MonkeyPatch.context() as patch:
            patch.setenv("LABSERVER_DASK_SCHEDULER", cluster.scheduler_address)
            return run(self.lab, document)

    def file(self, name, form):
        exported = export(self.lab.store, self.job(name).id, form)
        path = self.lab.folder.parent / exported.filename
        path.write_bytes(exported.data)
        return path


@pytest.fixture(scope="session")
def shelf(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("exports") / "lab") as lab:
        yield Shelf(lab)


@pytest.fixture(params=JOBS)
def any_job(request):
    return request.param
