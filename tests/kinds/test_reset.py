"""Resetting and reusing qubits, from a job to the simulated chip."""

from math import pi

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import qasm2
from qiskit.quantum_info import DensityMatrix, partial_trace

from labserver.errors import InputError
from labserver.jobs import kinds
from labserver.jobs.intake import estimate
from labserver.jobs.kinds.train import qasm
from labserver.machines.device import describe
from labserver.machines.rack.prior import calibrated_prior
from labserver.qnn.layout import choose_qubits
from labserver.quantum.circuits.exact import ideal_state
from labserver.quantum.circuits.writing import Register, to_qasm
from labserver.quantum.states import ground_state
from labserver.specs.jobs import parse_job
from labserver.specs.values import decode_array
from sequences.circuits import CZ, Circuit, Reset, Rotation
from sequences.scheduler import schedule
from tests.support import relays
from tests.support.chip import edit_yaml
from tests.support.jobs import run
from tests.support.networks import placed
from tests.support.resets import neighbour_fidelities, residues
from tests.support.states import trace_distance

BELL_THEN_RESET = """OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[2];
reset q; h q[0]; cx q[0], q[1]; reset q[0]; h q[0]; measure q -> c;"""


def deep(backend, layers=6, **changes):
    angles = relays.one_qubit(layers, np.random.default_rng(0)).tolist()
    model = {"network": {"layers": [1] * layers, "depth": 2} | changes, "parameters": angles}
    return {"kind": "predict", "seed": 1, "backend": backend, "model": model, "inputs": ["0", "+"]}


def test_every_shipped_reset_is_quick_and_thorough_and_spares_the_others(
    modern_player, modern_rack
):
    device, calibration = modern_player.device, modern_player.calibration
    for qubit in device.qubits:
        (slot,) = schedule(Circuit((Reset(qubit),), (qubit,)), device, calibration).slots
        assert 0.4 * (slot.end - slot.start) <= 500
        true = residues(modern_player, modern_rack, qubit)
        assert true[1] < 0.01
        assert true[2] < 0.03
        assert calibration.working_points["A"].resets[qubit].residues == pytest.approx(
            true, abs=3e-3
        )
        assert min(neighbour_fidelities(modern_player, modern_rack, qubit).values()) > 0.97


def test_resets_of_different_qubits_play_together(modern_player):
    operations = Reset("q0"), Reset("q1"), Reset("q0"), Rotation("q2", 1), Reset("q3")
    timed = schedule(Circuit(operations, ("q0",)), modern_player.device, modern_player.calibration)
    first, second, again, turn, last = timed.slots
    assert first.start == second.start
    assert again.start == max(first.end, second.end)
    assert (turn.start, last.start) == (again.end, turn.end)


_QUBIT = st.sampled_from("abc")
_OPERATION = (
    st.builds(Reset, _QUBIT)
    | st.builds(Rotation, _QUBIT, st.floats(-pi, pi), st.floats(0, pi))
    | st.permutations("abc").map(lambda qubits: CZ(tuple(qubits[:2])))
)


@given(st.lists(_OPERATION, min_size=10, max_size=40))
def test_ideal_agrees_with_qiskit_on_the_exported_circuit(operations):
    amplitudes = ideal_state(Circuit(tuple(operations), ("b", "a")), {})
    theirs = DensityMatrix(qasm2.loads(to_qasm(operations, [Register("q", "abc")])))
    assert amplitudes @ amplitudes.conj().T == pytest.approx(
        partial_trace(theirs, [2]).data, abs=1e-9
    )


@pytest.mark.parametrize(("backend", "most"), [("ideal", 1e-9), ("noisy", 0.03), ("rack", 0.06)])
def test_resetting_half_of_a_bell_pair_leaves_the_other_mixed(modern_lab, backend, most):
    job = {"kind": "circuit", "seed": 1, "backend": backend, "qasm": BELL_THEN_RESET}
    result = run(modern_lab, job | {"tomography": True}).result
    assert (
        trace_distance(decode_array(result["rho"]), np.kron(np.ones((2, 2)), np.eye(2)) / 4) < most
    )
    assert [gate["gate"] for gate in result["native_gates"]].count("reset") == 1


def test_a_deep_network_hands_its_input_through_reused_qubits(modern_lab):
    on_rack = run(modern_lab, deep("rack"))
    qubits = on_rack.spec["model"]["network"]["qubits"]
    assert len(qubits) == 6
    rack, noisy, ideal = (
        [decode_array(rho) for rho in job.result["outputs"]]
        for job in (on_rack, *(run(modern_lab, deep(b, qubits=qubits)) for b in ("noisy", "ideal")))
    )
    assert trace_distance(*ideal) > 0.7
    assert max(map(trace_distance, rack, ideal)) < 0.2
    assert 0.02 < max(map(trace_distance, noisy, ideal)) < 0.15
    lossless = deep("noisy", qubits=qubits) | {"noise": {"coherence_scale": 1e5, "zz_mhz": 0}}
    outputs = map(decode_array, run(modern_lab, lossless).result["outputs"])
    assert max(map(trace_distance, outputs, ideal)) < 1e-3


def test_a_training_with_resets_exports_them_and_counts_its_chip_time(modern_lab):
    task = {"kind": "ground_state", "hamiltonian": "Z0"}
    job = {"kind": "train", "seed": 1, "network": {"layers": [["q0"], ["q2"]] * 2}, "task": task}
    job |= {"method": "paper", "epochs": 1, "shots": 10_000}
    foreseen, done = estimate(parse_job(job), modern_lab), run(modern_lab, job)
    # The simulator's clock counts the reference records too.
    clock_s = float((modern_lab.folder / "chip-time.txt").read_text())
    assert foreseen.chip_seconds == done.result["chip_seconds"] == pytest.approx(clock_s, rel=0.02)
    edit_yaml(modern_lab.folder / "device.yaml", {"timing.rest_after_reset_us": None})
    assert estimate(parse_job(job), modern_lab).chip_seconds > 10 * clock_s

    text = qasm.write(kinds.stored_job(modern_lab.store, done.id, modern_lab), "title")
    assert "Prepare the input on q[0]. The output is the state of q[1]." in text
    model = {"job": done.id}
    ideal = run(
        modern_lab, {"kind": "predict", "model": model, "backend": "ideal", "inputs": ["0"]}
    )
    theirs = partial_trace(DensityMatrix(qasm2.loads(text)), [0]).data
    assert decode_array(ideal.result["outputs"][0]) == pytest.approx(theirs, abs=1e-9)


def test_widths_get_the_better_qubits_and_keep_their_order_of_angles(modern_lab):
    tuned = modern_lab.calibration().calibration
    for poor in ("q0", "q2"), ("q1", "q3"):
        worse = tuned.updated({("qubits", qubit, "t2_us"): 1 for qubit in poor})
        assert not {*poor} & {
            q for (q,) in choose_qubits([1] * 8, [[(0, 0)]] * 7, describe(modern_lab.device, worse))
        }

    angles = np.random.default_rng(0).uniform(-pi, pi, 24).tolist()
    job = {"kind": "predict", "backend": "ideal", "inputs": ["0,+"]}
    networks = [{"layers": [2] * 4, "qubits": q} for q in (None, [["q0", "q1"], ["q2", "q3"]] * 2)]
    free, named = (
        decode_array(
            run(modern_lab, job | {"model": {"network": n, "parameters": angles}}).result[
                "outputs"
            ][0]
        )
        for n in networks
    )
    # Only the calibrated conditional phases differ.
    assert 0 < trace_distance(free, named) < 0.06


def test_widths_are_played_in_an_order_that_the_working_points_allow(planned_lab):
    angles = np.random.default_rng(1).uniform(-pi, pi, 16).tolist()
    job = {"kind": "predict", "seed": 1, "inputs": ["0,+"]}
    model = {"network": {"layers": [2, 2, 2]}, "parameters": angles}
    on_rack = run(planned_lab, job | {"model": model})
    named = on_rack.spec["model"]
    assert named["network"]["qubits"][1] == ["Q3", "Q4"]
    lossless = {"backend": "noisy", "noise": {"coherence_scale": 1e5, "zz_mhz": 0}}
    others = (
        run(planned_lab, job | {"model": named} | b) for b in ({"backend": "ideal"}, lossless)
    )
    rack, ideal, noisy = (decode_array(each.result["outputs"][0]) for each in (on_rack, *others))
    assert trace_distance(noisy, ideal) < 1e-3
    assert trace_distance(rack, ideal) < 0.2


def test_the_refitted_model_has_each_pulse_on_its_qubit(modern_player):
    """From q2 and q3 back to q0 and q1, the perceptrons are not played in the angles' order."""
    setting, layers = (
        (modern_player.device, modern_player.calibration),
        [["q2", "q3"], ["q0", "q1"]],
    )
    placement = placed([2, 2], *setting, qubits=layers)
    assert placement.layers[0].order == (0, 2, 1, 3)
    prior = calibrated_prior(placement, ground_state(2)[None], *setting)
    assert " ".join(prior.model.qubits[2:10]) == "q2 q0 q3 q0 q2 q1 q3 q1"


@pytest.mark.slow
def test_six_layers_on_two_qubits_learn_a_channel(modern_lab):
    target = relays.one_qubit(6, np.random.default_rng(0)).tolist()
    task = {"kind": "channel", "inputs": ["0", "1", "+", "-"], "target": {"parameters": target}}
    network = {"layers": [["q0"], ["q2"]] * 3, "depth": 2}
    job = {"kind": "train", "seed": 1, "network": network, "task": task, "epochs": 2}
    result = run(modern_lab, job).result
    assert result["baselines"]["constant"] < 0.8
    assert result["runs"][0]["final"] > 0.9


@pytest.mark.slow
def test_the_routines_find_the_reset_again(modern_lab):
    shipped = modern_lab.calibration().calibration.working_points["A"].resets["q2"]
    edit_yaml(modern_lab.folder / "calibration.yaml", {"working_points.A.resets": {}})
    circuit = {"kind": "circuit", "gates": [{"gate": "reset", "qubits": ["q2"]}], "measure": ["q2"]}
    with pytest.raises(InputError, match="the reset of q2 is not calibrated"):
        estimate(parse_job(circuit), modern_lab)
    run(modern_lab, {"kind": "calibrate", "seed": 2, "routines": ["reset"], "qubits": ["q2"]})
    found = modern_lab.calibration().calibration.working_points["A"].resets["q2"]
    assert found.height_v == pytest.approx(shipped.height_v, abs=0.04)
    assert found.residues[1] < 0.01
    assert found.phases_rad == pytest.approx(shipped.phases_rad, abs=0.06)
    # Three qubits still have no reset, so shots still wait.
    assert estimate(parse_job(circuit), modern_lab).chip_seconds == pytest.approx(4.4)


@pytest.mark.parametrize(
    "job",
    [
        {"kind": "circuit", "gates": [{"gate": "reset", "qubits": ["Q1"]}], "measure": ["Q1"]},
        {"kind": "circuit", "backend": "noisy", "qasm": BELL_THEN_RESET, "qubits": ["Q1", "Q3"]},
        {"kind": "calibrate", "routines": ["reset"]},
    ],
)
def test_the_papers_chip_says_why_it_cannot_reset(lab, job):
    with pytest.raises(
        InputError, match=r"Q1 cannot be reset: its resonator, at 7\.10 GHz, is above"
    ):
        estimate(parse_job(job), lab)


def test_process_tomography_refuses_a_reset(modern_lab):
    process = {"kind": "circuit", "gates": [{"gate": "reset", "qubits": ["q0"]}]}
    with pytest.raises(InputError, match=r"process.gates\[0\].gate: a reset has no unitary"):
        estimate(parse_job({"kind": "process_tomography", "process": process}), modern_lab)
