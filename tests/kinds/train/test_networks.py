"""Perceptrons and edges in whole jobs: placement, advice, algorithms, exports and views."""

import numpy as np
import pytest
from qiskit import qasm2
from qiskit.quantum_info import DensityMatrix, partial_trace

from labserver.errors import InputError
from labserver.jobs import kinds
from labserver.jobs.intake import estimate
from labserver.jobs.kinds.train import views
from labserver.jobs.reports.diagram import diagram
from labserver.lab import Lab, create_lab
from labserver.machines.noisy import builder
from labserver.qnn.description import Coupling, Description, Qubit
from labserver.qnn.layout import choose_qubits, what_would_fit
from labserver.qnn.wiring import fully_joined, nearest
from labserver.specs.jobs import parse_job
from labserver.specs.values import decode_array
from labserver.specs.views import Choice
from tests.support import perceptrons
from tests.support.jobs import example, run, small_training, submit
from tests.support.perceptrons import OWN
from tests.support.runners import Recording, drive
from tests.support.states import trace_distance

SPINS = example("general-perceptron")
GRID = ["q0-q1", "q1-q2", "q3-q4", "q4-q5", "q0-q3", "q1-q4", "q2-q5"]
"""Two rows of three."""


def dry_run(lab, document):
    return estimate(parse_job(document), lab)


def test_the_general_perceptron_reaches_the_exact_energy(lab):
    job = SPINS | {"backend": "ideal", "epochs": 400, "restarts": 2}
    assert dry_run(lab, job).warnings == []
    result = run(lab, job).result
    assert min(each["final"] for each in result["runs"]) == pytest.approx(result["exact"], abs=5e-4)


@pytest.mark.slow
def test_on_the_rack_it_reaches_four_fifths_of_it(planned_lab):
    result = run(planned_lab, SPINS | {"epochs": 3}).result
    assert result["algorithm"]["name"] == "refitted model"
    assert result["runs"][0]["final"] < 0.8 * result["exact"]


def test_the_dry_run_says_what_would_reach_the_exact_energy(lab):
    (warning,) = dry_run(lab, SPINS | {"network": {"name": "dqnn1", "depth": 2}}).warnings
    assert "reached only -2.0" in warning
    assert "the exact answer is -2.52" in warning
    assert warning.endswith("with network.depth: 4, or with network.perceptron: general.")


@pytest.mark.parametrize("kind", ["general", OWN], ids=["general", "own"])
def test_a_trained_network_is_exported_drawn_and_used_again(planned_lab, kind):
    lab, network = planned_lab, {"layers": [2, 1], "edges": [[[1, 0], [0, 0]]], "perceptron": kind}
    job = run(lab, small_training(network=network, method="paper", epochs=1))
    stored, (trained,) = kinds.stored_job(lab.store, job.id, lab), job.result["runs"]
    predict = {"kind": "predict", "seed": 1, "model": {"job": job.id}, "inputs": ["0,0", "+,+i"]}
    rack, ideal = (
        list(map(decode_array, run(lab, predict | {"backend": b}).result["outputs"]))
        for b in ("rack", "ideal")
    )
    assert max(map(trace_distance, rack, ideal)) < 0.1 < trace_distance(*ideal)
    exported = DensityMatrix(qasm2.loads(kinds.qasm(stored, "title")))
    np.testing.assert_allclose(partial_trace(exported, [0, 1]).data, ideal[0], atol=1e-9)
    problem = views.problem(stored)
    assert len(problem.angles) == len(trained["parameters"])
    assert problem.links[0].source == job.spec["network"]["qubits"][0][1]
    symbols = diagram(kinds.played(stored, Choice()).circuit, []).symbols
    assert "Rz" in {symbol.label for symbol in symbols}
    other = small_training(network=network | {"period": 1, "depth": 2})
    with pytest.raises(InputError, match="trained other perceptrons"):
        submit(lab, other | {"initial_parameters": {"job": job.id}})


def test_parameter_shift_on_the_rack_follows_shared_angles(planned_lab):
    network = {"layers": [1, 2], "edges": [[[0, 0], [0, 1]]], "period": 1, "perceptron": OWN}
    start, task = [0.9, -0.4, 1.3], {"kind": "ground_state", "hamiltonian": "Z0 + X1"}
    job = small_training(network=network, task=task, initial_parameters=[start], epochs=1)
    job |= {"method": "parameter_shift", "shots": 4000}
    done = run(planned_lab, job)
    (epoch,) = planned_lab.store.epochs.page(done.id, 0, 10).items
    hamiltonian = np.kron(np.diag([1, -1]), np.eye(2)) + np.kron(np.eye(2), [[0, 1], [1, 0]])

    def energy(angles):
        return np.trace(hamiltonian @ perceptrons.output(network, angles, np.diag([1, 0]))).real

    exact = [(energy(start + step) - energy(start - step)) / 2e-5 for step in 1e-5 * np.eye(3)]
    assert np.abs(np.subtract(epoch.gradient, exact)).max() < 0.2 * np.abs(exact).max()
    assert epoch.shots + 90_000 == dry_run(planned_lab, job).shots


def test_a_grid_takes_a_network_down_its_columns_and_says_what_else_would_fit():
    qubits = {f"q{n}": Qubit(50, 50, 0.01, True, False, "no reset") for n in range(6)}
    grid = Description(qubits, [Coupling(tuple(p.split("-")), np.pi, 80) for p in GRID], {}, id)
    first, second, third = choose_qubits([2, 2, 2], [nearest(2, 2, 1)] * 2, grid)
    assert len({*first, *second, *third}) == 6
    assert all(map(grid.are_coupled, first + second, second + third))
    with pytest.raises(ValueError, match="layer 2 has no place"):
        choose_qubits([2, 2, 2], [fully_joined(2, 2)] * 2, grid)
    fitting = what_would_fit([2, 2, 2], grid)
    assert fitting == ["{layers: [2, 2, 2], fan_in: 1}", "{layers: [1, 1, 1]}", "{layers: [2, 2]}"]


def test_named_layers_take_the_gates_that_there_are_and_say_so(tmp_path):
    row = "{{max_ghz: {}, anharmonicity_mhz: 220, resonator_ghz: {}, t1_us: 40, t2_us: 35}}"
    qubits = (f"q{n}: {row.format((5.6, 5.1)[n % 2] - n / 30, 7.2 + n / 20)}" for n in range(6))
    couplings = ", ".join(f"{pair}: 6" for pair in GRID)
    sheet = f"name: Grid\nqubits: {{{', '.join(qubits)}}}\ncouplings_mhz: {{{couplings}}}"
    (tmp_path / "grid.yaml").write_text(sheet)
    create_lab(tmp_path / "lab", chip=str(tmp_path / "grid.yaml"))
    columns = {"layers": [["q0", "q3"], ["q1", "q4"], ["q2", "q5"]]}
    with Lab(tmp_path / "lab") as lab:
        job = run(lab, small_training(backend="ideal", network=columns))
        assert [sorted(each) for each in job.spec["network"]["edges"]] == [[[0, 0], [1, 1]]] * 2
        assert job.spec["notes"] == ["network.edges: its qubits have gates for only these pairs"]
        with pytest.raises(InputError, match=r"q3 and q1.* the edges \[\[., .\], \[., .\]\] would"):
            submit(lab, small_training(backend="ideal", network=columns | {"fan_in": 2}))


@pytest.mark.parametrize(
    ("network", "message"),
    [
        ({"layers": [3, 3]}, r"no place.*There is a place for \{layers: \[2, 2\]\}"),
        ({"layers": [2, 2], "edges": [[[0, 0]]]}, r"edges\[0\]: no edge leads to target 1"),
        (
            {"layers": [2, 1], "edges": [[[2, 0]]]},
            r"edges\[0\]: \[2, 0\] needs a source from 0 to 1",
        ),
        ({"layers": [1, 1, 1], "edges": [[[0, 0]]]}, "edges: expected a list for each of the 2"),
        ({"layers": [1, 1], "edges": [[[0, 0]]], "fan_in": 1}, "fan_in: give either"),
        ({"layers": [1, 1], "perceptron": "unitary", "period": 1}, "period: a unitary perceptron"),
        ({"layers": [1, 1], "perceptron": "generic"}, "network.perceptron: .*general"),
    ],
)
def test_a_network_that_cannot_be_built_is_refused(lab, network, message):
    with pytest.raises(InputError, match=message):
        submit(lab, small_training(network=network))


@pytest.mark.parametrize(
    ("changes", "name", "reason"),
    [
        ({}, "refitted model", "small enough"),
        ({"backend": "noisy"}, "backpropagation", "its own backward pass"),
        ({"method": "paper"}, "noiseless backpropagation", "Pan et al."),
        ({"method": "parameter_shift"}, "parameter shift", "each of 2 rotations"),
        (
            {"optimizer": {"kind": "adam", "learning_rate": 0.1}},
            "backpropagation with adaptive shots",
            "The job names an optimizer",
        ),
        (
            {"network": {"layers": [["Q1"], ["Q3"]], "depth": 65}, "rehearsal_steps": 0},
            "parameter shift with Newton steps",
            "by shifting 130 groups",
        ),
    ],
)
def test_the_dry_run_and_the_result_name_the_algorithm(lab, player, changes, name, reason):
    job = small_training(epochs=0) | changes
    foreseen = dry_run(lab, job).algorithm
    assert (foreseen.name, reason in foreseen.reason) == (name, True)
    assert drive(lab, job, Recording(), player)["algorithm"] == foreseen.model_dump()


def test_a_noiseless_backward_pass_is_announced_and_other_faults_are_not_hidden(lab, monkeypatch):
    job = small_training(optimizer={"kind": "adam", "learning_rate": 0.1}, epochs=1)
    assert "through the calibrated model" in dry_run(lab, job).algorithm.reason
    monkeypatch.setattr(builder, "MOST_IN_A_PROGRAM", 1)
    assert "without noise, since it is too large" in run(lab, job).result["algorithm"]["reason"]
    monkeypatch.setattr(builder, "relaxation", lambda *_: float("a fault"))
    with pytest.raises(ValueError, match="a fault"):
        dry_run(lab, job)
