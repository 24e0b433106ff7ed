"""machines.yaml, plain functions, snapshots and qibolab."""

import shutil
from math import pi

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_ibm_runtime.fake_provider import FakeManilaV2
from scipy.stats import chi2_contingency

from labserver.errors import ConflictError, LabError
from labserver.lab import Lab, machines_file
from labserver.lab.machines_file import MachineEntry
from labserver.machines import inquiry
from labserver.machines.remote.providers import snapshot
from labserver.machines.remote.providers.snapshot import SnapshotProvider
from labserver.resources import EXAMPLES
from labserver.specs.values import decode_array
from tests.support.jobs import finish, run, story, submit
from tests.support.machines import bell_pair, training, write_machines

PLAIN = {
    "function": "stack:play",
    "qubits": 3,
    "couplings": [[0, 1], [1, 2]],
    "gates": ["rz", "sx", "cz"],
}
STACK = """
from qiskit.providers.basic_provider import BasicSimulator

def play(circuits, shots):
    for circuit in circuits:
        assert set(circuit.count_ops()) <= {"rz", "sx", "cz", "barrier", "measure"}
    jobs = [BasicSimulator().run(each, shots=shots, seed_simulator=1) for each in circuits]
    counts = [job.result().get_counts() for job in jobs]
    return %s
"""
EMULATOR = """
from qibolab import *
from qibolab._core.instruments.emulator.hamiltonians import Qubit as Transmon
from qibolab._core.native import SingleQubitNatives
from qibolab._core.parameters import NativeGates
from qibolab.instruments.emulator import DriveEmulatorConfig, EmulatorController, HamiltonianConfig

def create():
    ConfigKinds.extend([HamiltonianConfig, DriveEmulatorConfig])
    qubits, hertz = {q: Qubit.default(q) for q in (0, 1)}, {0: 1e9, 1: 1.2e9}
    # Without any decay, the emulator fails on its own kets.
    transmons = {q: Transmon(frequency=each, t1={(0, 1): 1e6}) for q, each in hertz.items()}
    configs = {"hamiltonian": HamiltonianConfig(qubits=transmons)}
    channels, natives = {}, {}
    for q, qubit in qubits.items():
        channels |= {qubit.drive: IqChannel(), qubit.acquisition: AcquisitionChannel()}
        configs[qubit.drive] = DriveEmulatorConfig(frequency=hertz[q], rabi_frequency=5e7)
        configs[qubit.acquisition] = AcquisitionConfig(delay=0, smearing=0)
        flip = Pulse(duration=10, amplitude=1, envelope=Rectangular())
        read = qubit.acquisition, Acquisition(duration=1)
        natives[q] = SingleQubitNatives(RX=[(qubit.drive, flip)], MZ=[read])
    parameters = Parameters(configs=configs, native_gates=NativeGates(single_qubit=natives))
    rack = EmulatorController(address="", channels=channels)
    return Platform("emulated", parameters, {"rack": rack}, qubits)
"""


@pytest.fixture
def lab_of(tmp_path):
    write_machines(tmp_path)
    shutil.copytree(EXAMPLES / "machines" / "plugins", tmp_path / "plugins")
    with Lab(tmp_path) as lab:

        def change(entry, returning="counts"):
            write_machines(tmp_path, far=entry)
            (lab.plugins / "stack.py").write_text(STACK % returning)
            return lab

        yield change


def test_a_plain_function_trains_a_network(lab_of):
    lab = lab_of(PLAIN | {"simulated": True})
    job = run(
        lab, training(method=None, shots=1000, network={"layers": [1, 1], "perceptron": "general"})
    )
    assert job.result["runs"][0]["final"] == pytest.approx(-np.hypot(0.5, 0.3), abs=0.02)
    assert job.result["machine"]["simulated"] is job.simulated is True
    assert any("cannot hand back" in line for line in story(lab, job.id))


@pytest.mark.parametrize(
    ("returning", "reason"),
    [
        ("counts[0]", "expected a list with counts for each circuit"),
        ("counts * 2", "expected counts for 1 circuits, got 2"),
        ("[{'0': shots}]", "expected a string of 2 bits, got '0'"),
        ("[{'0x3': shots}]", "expected a string of 2 bits"),
        ("[{'00': 0.5, '11': 0.5}]", "expected a whole number of shots, got 0.5"),
        ("[{'00': -3}]", "expected a whole number of shots, got -3"),
        ("[{}]", "after 3 tries, far still owes 1,000 shots"),
        ("1 / 0", "far raised ZeroDivisionError: division by zero (stack.py, line 9)"),
        ("exit()", "far raised SystemExit"),
    ],
)
def test_what_is_not_counts_gives_no_result(lab_of, returning, reason):
    lab = lab_of(PLAIN, returning)
    job = finish(lab, submit(lab, bell_pair()))
    assert job.result is None
    assert reason in job.error


@pytest.mark.parametrize(
    ("entry", "reason"),
    [
        (PLAIN | {"function": "nowhere:play"}, "no module nowhere"),
        (PLAIN | {"gates": ["rz", "sxx"]}, "Qiskit has no gate 'sxx'"),
        (PLAIN | {"gates": ["rz", "sx"]}, "no gate that a CZ can be made of"),
        (PLAIN | {"arguments": {"key": {"env": "UNSET_HERE"}}}, "UNSET_HERE is not set"),
        ({"qiskit": "builtins:dict"}, "returned a dict, not a BackendV2"),
        ({"qiskit": "stack:connect"}, "has no attribute 'connect'"),
    ],
)
def test_a_machine_that_cannot_describe_itself_takes_no_job(lab_of, entry, reason):
    with pytest.raises(ConflictError, match=reason):
        submit(lab_of(entry), bell_pair())


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("- fez", "expected a mapping"),
        ("Rack: {qiskit: 'a:b'}", "Rack: a built-in backend has this name"),
        ("a b: {qiskit: 'a:b'}", "a b: a name is a letter"),
        ("a: {qiskit: 'a:b'}\nA: {qiskit: 'a:b'}", "A: differs from a only in case"),
        ("a: {}", "give either qiskit or function"),
        ("a: {qiskit: a.b}", "a.qiskit: expected module:name"),
        ("a: {qiskit: 'a:b', qubits: 2}", "a.qubits: a Qiskit backend reports this itself"),
        ("a: {function: 'a:b', qubits: 2}", "a.gates: a function needs this field"),
        ("a: {function: 'a:b', qubits: 2, gates: [u], couplings: [[1, 2]]}", "qubits 0 to 1"),
        ("a: {qiskit: 'a:b', argument: {}}", "did you mean"),
        ("a: {qiskit: 'a:b', arguments: {url: $HOST}}", "as {env: HOST}"),
        ("a: {qiskit: 'a:b', token: hunter22}", "a.token: keep a secret in the environment"),
    ],
)
def test_a_slip_in_the_file_is_named(text, problem):
    with pytest.raises(ValueError, match=problem) as refusal:
        machines_file.parse(text.encode())
    assert "hunter22" not in str(refusal.value)


def test_a_broken_file_stops_only_the_jobs_for_machines(lab):
    (lab.folder / "machines.yaml").write_text("far: [")
    assert run(lab, training(backend="ideal", shots=None)).result
    with pytest.raises(LabError, match=r"machines\.yaml"):
        submit(lab, training())


def test_a_snapshot_has_the_noise_of_its_own_run(lab_of):
    provider = inquiry.connected(
        "far", lab_of({"qiskit": "qiskit_ibm_runtime.fake_provider:FakeManilaV2"})
    )
    circuit = QuantumCircuit(5, 2)
    circuit.x(3)
    for _ in range(15):
        circuit.cx(3, 4)
    circuit.delay(160_000, [3, 4])
    circuit.measure([3, 4], [0, 1])
    (ours,) = provider.send([circuit], 20_000, "", 1).counts()
    own = FakeManilaV2().run(circuit, shots=20_000, seed_simulator=2).result().get_counts()
    assert provider.report().simulated
    assert dict(ours) == pytest.approx(dict(own), abs=300)
    assert own["11"] < 14_000


def test_qibolab_plays_circuits_through_the_example(lab_of, tmp_path, monkeypatch):
    (tmp_path / "emulated").mkdir()
    (tmp_path / "emulated" / "platform.py").write_text(EMULATOR)
    monkeypatch.setenv("QIBOLAB_PLATFORMS", str(tmp_path))
    np.random.seed(1)  # noqa: NPY002
    entry = PLAIN | {"function": "qibolab_stack:play", "qubits": 2, "couplings": []}
    lab = lab_of(entry | {"arguments": {"platform": "emulated"}})
    flip = [{"gate": "x", "qubits": ["q1"]}]
    assert run(lab, bell_pair(gates=flip)).result["counts"]["01"] > 980
    turns = [{"gate": gate, "qubits": ["q0"], "angle": pi / 3} for gate in ("ry", "rz")]
    result = run(lab, bell_pair(gates=turns, measure=["q0"], tomography=True)).result
    ket = np.array([np.sqrt(3), np.exp(1j * pi / 3)]) / 2
    assert (ket.conj() @ decode_array(result["rho"]) @ ket).real > 0.97

    # The emulator has no tuned CZ. The dummy platform has one, and gives random bits.
    lab = lab_of(
        PLAIN
        | {"function": "qibolab_stack:play", "couplings": [[0, 2], [1, 2]]}
        | {"arguments": {"platform": "dummy"}}
    )
    assert sum(run(lab, bell_pair()).result["counts"].values()) == 1000


def test_the_sweep_gives_the_counts_of_aers_own_simulation(rng, monkeypatch):
    provider = SnapshotProvider("far", MachineEntry(qiskit="a:b"), FakeManilaV2())
    circuit = QuantumCircuit(5, 3)
    for pair in [(0, 1), (2, 1), (3, 4), (2, 3)] * 6 + [(1, 2)]:
        for qubit in pair:
            circuit.rz(rng.uniform(0, 1), qubit)
            circuit.sx(qubit)
        circuit.cx(*pair)
        if rng.random() < 0.15:
            circuit.reset(pair[0])
    circuit.measure([4, 1, 2], [1, 2, 0])
    (aers,) = provider.send([circuit], 200_000, "", 1).counts()
    monkeypatch.setattr(snapshot, "_MOST_FOR_AER", 0)
    swept = provider.send([circuit], 200_000, "", 1)
    assert swept.id is None
    assert (
        chi2_contingency([[c[bits] for bits in aers] for c in (aers, *swept.counts())]).pvalue
        > 0.01
    )
