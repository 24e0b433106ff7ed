from math import exp, pi, sqrt

import numpy as np
import pytest

from labserver.errors import InputError
from labserver.jobs.intake import estimate
from labserver.jobs.kinds.process_tomography import runner as process_tomography
from labserver.jobs.kinds.running import Context
from labserver.machines.equipment import Equipment
from labserver.specs.jobs import parse_job
from labserver.specs.values import decode_array, encode_array
from tests.support.chip import edit_yaml
from tests.support.jobs import example, run
from tests.support.runners import Recording
from tests.support.unitaries import assert_equal_up_to_phase, qiskit_unitary, random_unitary

PAIR = {"kind": "xxz", "qubits": 2}


def job(process, **fields):
    return {"kind": "process_tomography", "seed": 1, "process": process, "trials": 2} | fields


def circuit(*gates, **fields):
    return {"kind": "circuit", "gates": list(gates)} | fields


def rx(qubits, angle):
    return {"gate": "rx", "qubits": qubits, "angle": angle}


def test_the_xxz_example_beats_99_percent_and_exports_its_circuit(lab):
    done = run(lab, example("process-xxz", trials=2))
    result = done.result
    unitary, target = decode_array(result["unitary"]), decode_array(result["target"])
    assert result["similarity"] == pytest.approx(1 - np.linalg.norm(unitary - target) / 16)
    assert result["similarity"] > 0.99 > 0.75 > result["identity_similarity"]
    assert_equal_up_to_phase(qiskit_unitary(result["qasm"]), unitary)
    assert result["cnots"] == result["qasm"].count("cx ") == 24
    assert (done.simulated, done.value) == (True, result["accuracy"])
    rows = lab.store.epochs.page(done.id, 0, 1000).items
    assert [(row.run, row.epoch, row.value) for row in rows] == [
        (index, *epoch)
        for index, trial in enumerate(result["runs"])
        for epoch in enumerate(trial["curve"])
    ]
    assert len(rows[100].parameters) == len(result["runs"][0]["parameters"])


def test_the_papers_circuit_comes_within_half_a_point_of_table_1_on_two_qubits(lab):
    result = run(lab, job(PAIR, ansatz={"kind": "paper"}, training_states=4, trials=10)).result
    assert result["similarity"] == pytest.approx(0.9946, abs=0.005)
    # To first order in dt, the identity misses by dt times the rms energy.
    assert result["identity_similarity"] == pytest.approx(1 - 0.01 * sqrt(3.02) / 2, abs=1e-6)
    assert (result["cnots"], len(result["runs"][0]["parameters"])) == (2, 18)


def test_blocks_learn_a_random_circuit_from_the_papers_eight_states(lab):
    process = {"kind": "random_circuit", "qubits": 4, "depth": 8}
    done = run(lab, job(process, training_states=8, trials=1))
    assert done.result["similarity"] > 0.999
    assert (done.spec["process"]["seed"], done.spec["ansatz"]["depth"]) == (1, 8)


@pytest.mark.parametrize("qubits", [1, 2, 3])
def test_the_defaults_learn_any_matrix_with_its_phase(lab, rng, qubits):
    matrix = random_unitary(qubits, rng)
    result = run(lab, job({"kind": "matrix", "matrix": encode_array(matrix)}, trials=1)).result
    np.testing.assert_allclose(decode_array(result["unitary"]), matrix, atol=1e-4)


def test_a_rounded_matrix_is_made_unitary_with_a_note(lab):
    done = run(lab, job({"kind": "matrix", "matrix": [[0.7071, 0.7071], [0.7071, -0.7071]]}))
    np.testing.assert_allclose(np.abs(decode_array(done.result["target"])), sqrt(0.5), atol=1e-12)
    assert "nearest unitary" in done.spec["notes"][0]


def test_the_choice_of_trial_ignores_the_similarity(lab):
    process = {"kind": "matrix", "matrix": encode_array(np.exp(0.4j) * np.eye(4))}
    spec = job(process, ansatz={"kind": "paper", "depth": 3}, training_states=2, trials=6)
    result = run(lab, spec).result
    accuracy, similarity = ([t[key] for t in result["runs"]] for key in ("accuracy", "similarity"))
    assert result["best_run"] == np.argmax(accuracy) != np.argmax(similarity)
    assert result["similarity"] == similarity[result["best_run"]]


def test_the_papers_circuit_needs_a_trained_phase_for_pauli_x(lab):
    process = {"kind": "matrix", "matrix": [[0, 1], [1, 0]]}
    without, trained = (
        run(lab, job(process, ansatz={"kind": "paper", "global_phase": phase})).result["similarity"]
        for phase in (False, True)
    )
    assert without == pytest.approx(1 - sqrt(0.5))
    assert trained > 0.9999


@pytest.mark.parametrize(
    ("changes", "overlaps", "epochs"), [({}, 1 + 25, 300), ({"ansatz": {}}, 1 + 32, 30)]
)
def test_swap_tests_learn_and_spend_what_the_dry_run_says(lab, changes, overlaps, epochs):
    spec = example("process-swap-tests", trials=1, **changes)
    done = run(lab, spec)
    assert 0.99 < done.result["similarity"] < 0.9999
    shots = 8 * 10_000 * (2 * (epochs * overlaps + 1) + 1)
    planned = process_tomography.resolve(
        parse_job(spec), Equipment(lab.device, lab.calibration().calibration)
    )
    assert done.result["shots"] == planned.details["swap_test_shots"] == shots
    assert done.result["chip_seconds"] == planned.shots == 0
    assert lab.store.epochs.page(done.id, 0, 1).items[0].shots == 8 * 10_000 * 2 * overlaps


def test_off_the_rack_a_circuit_is_its_intended_unitary(lab):
    result = run(lab, job(circuit(rx(["Q3"], pi), qubits=["Q3", "Q1"]), backend="ideal")).result
    expected = np.kron([[0, -1j], [-1j, 0]], np.eye(2))
    np.testing.assert_allclose(decode_array(result["unitary"]), expected, atol=1e-9)


def test_the_chips_report_accounts_for_its_outputs(lab):
    spec = example("process-chip", trials=1, shots=4000)
    done = run(lab, spec)
    result, chip = done.result, done.result["chip"]
    assert "similarity" not in result
    assert result["shots"] == estimate(parse_job(spec), lab).shots == 12 * 9 * 4000
    assert (chip["calibration_id"], chip["qubits"]) == (1, ["Q1", "Q3"])
    unitary, intended = decode_array(result["unitary"]), decode_array(chip["intended"])
    assert_equal_up_to_phase(qiskit_unitary(result["qasm"]), unitary)
    assert chip["distance"] == pytest.approx(np.linalg.norm(unitary - intended) / 4)
    assert chip["distance"] < 0.1
    assert (
        0.01 < chip["incoherent_error"] < chip["learned_infidelity"] < chip["intended_infidelity"]
    )
    # What the learned unitary leaves is nearly all incoherent.
    assert chip["learned_infidelity"] < chip["incoherent_error"] + 0.01


def test_the_rack_finds_a_detuning_and_the_decoherence_that_were_put_in_the_chip(lab):
    def phase_gained_in_400_ns():
        waits = (circuit({"gate": "wait", "duration_ns": ns}, qubits=["Q1"]) for ns in (0, 400))
        short, long = (run(lab, job(wait, trials=1, shots=50_000)).result for wait in waits)
        turn = decode_array(long["unitary"]) @ decode_array(short["unitary"]).conj().T
        return np.angle(turn[0, 0] / turn[1, 1]), short, long

    # Warm neighbours would add dephasing through their ZZ, and wander would add a detuning.
    cold = {f"qubits.Q{number}.thermal_population": 0 for number in range(1, 5)}
    edit_yaml(lab.folder / "chip.yaml", cold | {"wander": {}})
    # The calibration leaves a small detuning of its own.
    residual, _, _ = phase_gained_in_400_ns()
    changes = {"qubits.Q1.max_ghz": 6.6605, "qubits.Q1.t1_us": 6, "qubits.Q1.t2_us": 3}
    edit_yaml(lab.folder / "chip.yaml", changes)
    phase, short, long = phase_gained_in_400_ns()
    detuning_mhz = 0.5 * (6.413 + 0.194) / (6.66 + 0.194)
    assert phase - residual == pytest.approx(2 * pi * detuning_mhz * 0.4, abs=0.03)
    total = np.angle(np.divide(*np.diag(decode_array(long["unitary"]))))
    assert long["chip"]["coherent_error"] == pytest.approx(
        2 / 3 * np.sin(total / 2) ** 2, abs=0.005
    )
    added = long["chip"]["incoherent_error"] - short["chip"]["incoherent_error"]
    assert added == pytest.approx((3 - exp(-0.4 / 6) - 2 * exp(-0.4 / 3)) / 6, abs=0.006)


def test_three_qubits_keep_their_order_from_the_fewest_inputs(lab):
    process = circuit(rx(["Q4"], pi), rx(["Q1"], pi / 2), qubits=["Q4", "Q3", "Q1"])
    spec = job(process, training_states=8, validation_states=1, trials=1, shots=1000)
    result = run(lab, spec).result
    expected = np.kron(np.kron([[0, 1], [1, 0]], np.eye(2)), [[1, -1j], [-1j, 1]]) / sqrt(2)
    assert_equal_up_to_phase(decode_array(result["chip"]["intended"]), expected)
    assert abs(np.vdot(expected, decode_array(result["unitary"]))) / 8 > 0.9


@pytest.fixture
def follow(device, calibration, player):
    """Run a job to its end. If it `restarts`, it does so after every step."""

    def follow(document, *, restarts, calibration_id=lambda steps_taken: 1):
        resolved = process_tomography.resolve(parse_job(document), Equipment(device, calibration))
        history, steps = Recording(), None
        while True:
            if restarts or steps is None:
                active = calibration_id(len(history.steps))
                ready = Equipment(device, calibration, None, player, active)
                steps = process_tomography.run(resolved.spec, Context(1, history, ready))
            try:
                history.steps.append(next(steps))
            except StopIteration as end:
                assert history.steps[-1].steps_done == resolved.steps
                return end.value.result, history.steps

    return follow


ON_CHIP = job(circuit(rx(["Q5"], 1.0)), shots=200)


@pytest.mark.parametrize(
    "spec",
    [
        job(PAIR | {"qubits": 3}, training_states=5, epochs=150),
        job(PAIR | {"qubits": 3}, ansatz={"kind": "paper"}, training_states=5, epochs=150),
        job(PAIR, shots=100, epochs=25),
        job(PAIR, ansatz={"kind": "paper"}, shots=100, epochs=25),
        ON_CHIP,
    ],
    ids=["sweeps", "l-bfgs", "sampled sweeps", "adam", "rack"],
)
def test_a_job_restarted_after_every_step_takes_the_same_steps(follow, spec):
    result, steps = follow(spec, restarts=False)
    assert any(step.checkpoint for step in steps)
    assert follow(spec, restarts=True) == (result, steps)


@pytest.mark.parametrize(
    ("change_at", "calibration_id", "inputs"), [(2, 2, 8), (6, 1, 6), (7, 1, 6)]
)
def test_outputs_are_never_mixed_across_calibrations(follow, change_at, calibration_id, inputs):
    result, steps = follow(ON_CHIP, restarts=True, calibration_id=lambda n: 1 + (n >= change_at))
    assert [output.input for output in result.chip.outputs] == ["0", "+", "1", "-", "+i", "-i"]
    assert (result.chip.calibration_id, result.shots) == (calibration_id, inputs * 3 * 200)
    assert {row.calibration_id for step in steps for row in step.epochs} == {calibration_id}


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (job({"kind": "xyz"}), "process.kind: expected one of"),
        (job(PAIR | {"qubits": 9}), "process.qubits: expected at most 8"),
        (job(PAIR | {"dt": float("inf")}), "process.dt: .* finite"),
        (job({"kind": "matrix", "matrix": [[1, 1], [0, 1]]}), "process.matrix: expected a unitary"),
        (job({"kind": "matrix", "matrix": [1, 0]}), "process.matrix: expected a square matrix"),
        (job({"kind": "matrix", "matrix": np.eye(3).tolist()}), "process.matrix: .* 2, 4, 8"),
        (job({"kind": "matrix", "matrix": np.eye(512).tolist()}), "process.matrix: .* 8 qubits"),
        (job(PAIR, backend="rack"), "backend: rack can play only"),
        (job(PAIR, ansatz={"global_phase": False}), "ansatz.global_phase: blocks always"),
        (job(PAIR, trials=1000, epochs=10_000), "trials: .* over 5,000,000 numbers"),
        (
            job(PAIR | {"qubits": 8}, ansatz={"depth": 100}, training_states=1000),
            "training_states: .* at most 30,000,000",
        ),
        (job(circuit()), "process.qubits: this field is required"),
        (job(circuit(qubits=["Q9"])), "process.qubits: no qubit 'Q9'"),
        (job(circuit(rx(["Q9"], 1))), r"process.gates\[0\].qubits: no qubit 'Q9'"),
        (job(circuit(rx(["Q2"], 1), qubits=["Q1"])), r"process.gates\[0\].qubits: Q2 is not one"),
        (job(circuit(rx(["Q1", "Q2", "Q3", "Q4"], 1))), "process.gates: expected at most 3"),
        (job(circuit(rx(["Q1", "Q6"], 1))), "process.gates: .* working point"),
        (job(circuit(rx(["Q1", "Q3"], 1)), training_states=3), "training_states: .* at least 4"),
    ],
)
def test_a_job_that_cannot_run_is_refused_by_field(spec, message, device, calibration):
    with pytest.raises(InputError, match=message):
        process_tomography.resolve(parse_job(spec), Equipment(device, calibration))
