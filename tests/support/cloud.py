"""A stand-in for a provider's cloud. All its state is in a folder, so it outlives its callers.

Aer plays the circuits. What goes wrong is set with `Cloud.set`, and it reports none of it.
"""

import json
import os
import signal
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit.circuit import Delay, Measure, Parameter, Reset
from qiskit.circuit.library import RXGate, RZZGate, get_standard_gate_name_mapping
from qiskit.providers import BackendV2, JobStatus, JobV1, Options, QubitProperties
from qiskit.result import Result
from qiskit.transpiler import InstructionProperties, Target
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, coherent_unitary_error

FAIR = {
    "held_from": None,  # Jobs from this number on stay in the queue.
    "is_down": False,
    "failing": [],  # The numbers of jobs that fail.
    "unanswered": [],  # Those that arrive, though their sender is told of an outage.
    "shares": {},  # By number, the share of a job's shots that come back.
    "deaths": [],  # [call, number]: the caller's process is killed there, once.
    "misread": [0.02, 0.05],
    "overturn_rad": 0.0,
    "zz_rad": 0.0,
    "faulty": [],
    "model": "stand-in",
}


class Cloud:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.folder.mkdir(exist_ok=True)

    def __getitem__(self, setting):
        return (FAIR | self._read("settings", {}))[setting]

    def set(self, **settings):
        assert settings.keys() <= FAIR.keys()
        self._write("settings", self._read("settings", {}) | settings)

    def jobs(self):
        return [self._read(f"job-{n}") for n in range(len(list(self.folder.glob("job-*.json"))))]

    def reach(self, call=None, number=None):
        if self["is_down"]:
            raise ConnectionError("the cloud is down")
        if [call, number] in self["deaths"]:
            self.set(deaths=[each for each in self["deaths"] if each != [call, number]])
            os.kill(os.getpid(), signal.SIGKILL)

    def submit(self, circuits, shots, **labels):
        number = len(list(self.folder.glob("job-*.json")))
        self.reach("submit", number)
        given = round(shots * self["shares"].get(str(number), 1))
        counts = [{} for _ in circuits]
        if given:
            simulator = AerSimulator(noise_model=self._noise(), max_parallel_threads=1)
            result = simulator.run(circuits, shots=given, seed_simulator=1000 * number).result()
            counts = [result.get_counts(index) for index in range(len(circuits))]
        listings = [[_listed(each, step) for step in each.data] for each in circuits]
        job = {"id": f"job-{number}", "number": number, "shots": shots, "circuits": listings}
        self._write(job["id"], job | labels | {"counts": counts, "is_cancelled": False})
        self.reach("submitted", number)
        if number in self["unanswered"]:
            raise TimeoutError("no answer")
        return job["id"]

    def job(self, job_id):
        if (job := self._read(job_id)) is None:
            raise KeyError(job_id)
        return job

    def status(self, job_id):
        job = self.job(job_id)
        self.reach("status", job["number"])
        if job["is_cancelled"]:
            return "CANCELLED"
        if self["held_from"] is not None and job["number"] >= self["held_from"]:
            return "QUEUED"
        return "ERROR" if job["number"] in self["failing"] else "DONE"

    def counts(self, job_id):
        assert self.status(job_id) == "DONE"
        self.reach("counts", (job := self.job(job_id))["number"])
        return job["counts"]

    def cancel(self, job_id):
        self.reach()
        self._write(job_id, self.job(job_id) | {"is_cancelled": True})

    def _noise(self):
        noise, (from_zero, from_one) = NoiseModel(), self["misread"]
        rows = [[1 - from_zero, from_zero], [from_one, 1 - from_one]]
        noise.add_all_qubit_readout_error(ReadoutError(rows))
        for gate, names in (
            (RXGate(self["overturn_rad"]), ["sx"]),
            (RZZGate(self["zz_rad"]), ["cz", "cx", "ecr"]),
        ):
            if gate.params[0]:
                noise.add_all_qubit_quantum_error(coherent_unitary_error(gate.to_matrix()), names)
        return noise

    def _read(self, name, default=None):
        path = self.folder / f"{name}.json"
        return json.loads(path.read_text()) if path.exists() else default

    def _write(self, name, document):
        (draft := self.folder / f".{name}.{os.getpid()}").write_text(json.dumps(document))
        draft.replace(self.folder / f"{name}.json")


def _listed(circuit: QuantumCircuit, step):
    return [step.name, [circuit.find_bit(q).index for q in step.qubits], [*map(float, step.params)]]


class Job(JobV1):
    def __init__(self, backend, job_id):
        super().__init__(backend, job_id)
        self._cloud = backend.cloud

    def submit(self):
        raise NotImplementedError

    def status(self):
        return JobStatus[self._cloud.status(self.job_id())]

    def cancel(self):
        self._cloud.cancel(self.job_id())

    def error_message(self):
        return "the fridge warmed up"

    def result(self):
        results = [
            {"shots": sum(each.values()), "success": bool(each), "data": {"counts": each}}
            for each in self._cloud.counts(self.job_id())
        ]
        header = {"backend_name": "", "backend_version": "", "job_id": self.job_id()}
        return Result.from_dict(header | {"success": True, "results": results})


class Forgetful(BackendV2):
    """A line of qubits, whose gates go one way. It refuses whatever its target does not offer."""

    def __init__(
        self, folder, qubits=6, gate="ecr", circuits=None, shots=None, reset=True, token=None
    ):
        self.cloud, self._most_circuits, self._token = Cloud(folder), circuits, token
        self.cloud.reach()
        super().__init__(name=self.cloud["model"])
        if shots:
            self.options.set_validator("shots", (1, shots))
        self._target = _target(qubits, gate, reset, self.cloud["faulty"])

    @property
    def target(self):
        return self._target

    @property
    def max_circuits(self):
        return self._most_circuits

    @classmethod
    def _default_options(cls):
        return Options(shots=1)

    def run(self, run_input, shots):
        if self._token:
            raise PermissionError(f"401 for https://cloud.invalid/jobs?key={self._token}")
        self.options.update_options(shots=shots)
        assert len(run_input) <= (self._most_circuits or len(run_input))
        for circuit in run_input:
            for name, qubits, _ in (_listed(circuit, step) for step in circuit.data):
                assert name == "barrier" or self._target.instruction_supported(name, tuple(qubits))
                assert not set(qubits) & set(self.cloud["faulty"])
        return Job(self, self.cloud.submit(run_input, shots))


class StandIn(Forgetful):
    def retrieve_job(self, job_id):
        self.cloud.reach()
        return Job(self, self.cloud.job(job_id)["id"])


def _target(size, gate, has_reset, faulty):
    """Its errors fall along the line, so the best qubits are the last."""
    coherence = [QubitProperties(t1=2e-4, t2=1.5e-4) for _ in range(size)]
    target, standard = Target(dt=2e-9, qubit_properties=coherence), get_standard_gate_name_mapping()

    def on_each(duration_s, error):
        return {(q,): InstructionProperties(duration_s, error(q)) for q in range(size)}

    target.add_instruction(standard["rz"], on_each(0, lambda _: 0))
    target.add_instruction(standard["sx"], on_each(4e-8, lambda q: 1 if q in faulty else 1e-5))
    target.add_instruction(Measure(), on_each(1e-6, lambda _: 0.03))
    target.add_instruction(Delay(Parameter("t")), on_each(None, lambda _: None))
    if has_reset:
        target.add_instruction(Reset(), on_each(1e-6, lambda _: None))
    pairs = [(q, q + 1)[:: (-1) ** q] for q in range(size - 1)]
    gates = {pair: InstructionProperties(3e-7, 3e-4 * (size - min(pair))) for pair in pairs}
    target.add_instruction(standard[gate], gates)
    return target
