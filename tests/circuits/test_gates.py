import tracemalloc
from math import degrees, pi
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from labserver.errors import InputError
from labserver.jobs.kinds.circuit.results import ideal_amplitudes
from labserver.quantum.circuits.exact import circuit_unitary
from labserver.specs.circuit import FixedGate, PairGate, RotationGate
from labserver.specs.jobs import parse_job
from labserver.specs.values import decode_array
from sequences.circuits import CZ, Barrier, Circuit, CPhase, Rotation, Visit, Wait
from sequences.gates import RULES, NamedGate, conditional_phases, lowered
from tests.support.circuits import gate
from tests.support.jobs import run, small_circuit, submit
from tests.support.networks import native_of
from tests.support.unitaries import assert_equal_up_to_phase


@pytest.mark.parametrize("name", RULES)
def test_each_rule_gives_qiskits_matrix(name, rng, device, calibration):
    theirs = get_standard_gate_name_mapping()[name]
    angles, qubits = rng.uniform(-7, 7, len(theirs.params)), ("a", "b")[: theirs.num_qubits]
    operations = list(lowered([NamedGate(name, qubits, tuple(angles))]))
    expected = Operator(theirs.base_class(*angles)).reverse_qargs().data
    assert_equal_up_to_phase(
        circuit_unitary(operations, qubits, conditional_phases(device, calibration)), expected
    )


def test_a_job_can_name_every_rule_but_u3():
    specs = RotationGate, FixedGate, PairGate
    names = {name for spec in specs for name in get_args(spec.model_fields["gate"].annotation)}
    assert names == RULES.keys() - {"u3"}


@pytest.mark.parametrize(
    ("text", "value"),
    [("pi/2", pi / 2), ("-3*pi/4", -0.75 * pi), ("3\u03c0/4", 0.75 * pi), ("1/(2 pi)", 0.5 / pi)],
)
def test_an_angle_may_be_text(text, value):
    (turn,) = parse_job(small_circuit(gates=[gate("rx", "Q1", angle=text)])).gates
    assert turn.angle == pytest.approx(value, abs=1e-15)


@pytest.mark.parametrize(
    "text",
    ["pi/0", "pi**99**99", "pie", "pi.real", "1/2pi", "90 deg", "pi*1e999", "pi" + "+1" * 999],
)
def test_other_text_is_no_angle(text):
    with pytest.raises(InputError, match=r"^gates\[0\].angle: "):
        parse_job(small_circuit(gates=[gate("rx", "Q1", angle=text)]))


@given(st.text("pi0123.+-*/() e_\0", max_size=12))
def test_any_text_is_a_finite_angle_or_is_refused(text):
    try:
        (turn,) = parse_job(small_circuit(gates=[gate("rx", "Q1", angle=text)])).gates
    except InputError as error:
        (problem,) = error.problems
        assert problem.field == "gates[0].angle"
    else:
        assert abs(turn.angle) <= 1e9


@pytest.mark.parametrize("backend", ["ideal", "noisy"])
def test_cz_is_true_and_cphase_is_the_calibrations(computed, calibration, backend):
    noise = {"noise": {"zz_mhz": 0, "coherence_scale": 1e6}} if backend == "noisy" else {}
    for name, expected in ("cz", pi), ("cphase", calibration.gates["Q2-Q3"].conditional_phase_rad):
        gates = [gate("h", "Q2", "Q3"), gate(name, "Q2", "Q3")]
        found = computed(
            gates=gates, measure=["Q2", "Q3"], tomography=True, backend=backend, **noise
        )
        assert decode_array(found["rho"])[3, 0] == pytest.approx(
            np.exp(1j * expected) / 4, abs=1e-4
        )


def conditional_phase_deg(player, operation):
    """By Ramsey fringes with and without the gate, so that ZZ during the pulses cancels."""
    clock, other = operation.qubits
    axes = np.arange(4) * pi / 2
    point = player.device.gate(clock, other).working_point
    circuits = [
        Circuit(
            (
                Visit(point),
                *(Rotation(other, flip), Barrier(), Rotation(clock, pi / 2)),
                *(Wait(wait_ns), *middle, Wait(wait_ns), Rotation(clock, pi / 2, axis)),
            ),
            (clock, other),
        )
        for flip in (0, pi)
        for middle in ((), (operation,))
        for wait_ns in (0, 8, 16)
        for axis in axes
    ]
    counts = np.reshape(player.counts(circuits, 12_000), (2, 2, 3, 4, 2, 2))
    kept = np.stack([counts[0, ..., 0], counts[1, ..., 1]])
    fringes = (kept[..., 1] / kept.sum(axis=-1)) @ np.exp(1j * axes)
    gained = (fringes[:, 1] * fringes[:, 0].conj()).sum(axis=-1)
    return degrees(np.angle(-gained[1] / gained[0])), degrees(np.angle(gained[0]))


def test_on_the_rack_the_worst_gate_becomes_a_true_cz(player):
    off_deg, _ = conditional_phase_deg(player, CPhase(("Q3", "Q2")))
    true_deg, own_deg = conditional_phase_deg(player, CZ(("Q3", "Q2")))
    assert abs(off_deg) > 6
    assert abs(true_deg) < 2
    assert abs(own_deg) < 3


@pytest.mark.slow
def test_on_the_rack_every_cz_is_within_two_degrees(player, device):
    for pair in (each.qubits for each in device.gates):
        both = [conditional_phase_deg(player, CZ(order))[0] for order in (pair, pair[::-1])]
        assert abs(np.mean(both)) < 2, pair


def test_a_gate_that_is_far_from_pi_makes_no_cz(lab):
    off = lab.calibration().calibration.updated({("gates", "Q1-Q3", "conditional_phase_rad"): 2.0})
    lab.store.calibrations.add(off.model_dump(mode="json"), "a test")
    with pytest.raises(InputError, match=r"gates\[1\]: gate Q1-Q3 .* 115 degrees"):
        submit(lab, small_circuit(gates=[gate("x", "Q1"), gate("cx", "Q1", "Q3")]))


def test_qubits_without_a_gate_meet_by_swaps_and_the_native_gates_play_again(lab):
    gates = [gate("x", "Q1"), gate("cx", "Q1", "Q2"), gate("x", "Q1")]
    result = run(lab, small_circuit(gates=gates, measure=["Q1", "Q2"])).result
    assert result["ideal"]["01"] == pytest.approx(1)
    assert result["measured"] != ["Q1", "Q2"]
    assert sum(each["gate"] == "cz" for each in result["native_gates"]) == 4
    again = run(lab, small_circuit(gates=result["native_gates"], measure=result["measured"])).result
    assert again["counts"] == result["counts"]


def test_one_rotation_takes_no_more_memory_on_a_large_device(device, calibration):
    spare = {f"S{n}": device.qubits["Q1"] for n in range(10)}
    points = device.working_points | {"spare": dict.fromkeys(spare, 6.0)}
    large = device.model_copy(update={"qubits": device.qubits | spare, "working_points": points})
    tuned = calibration.qubits | dict.fromkeys(spare, calibration.qubits["Q1"])
    calibration = calibration.model_copy(update={"qubits": tuned})
    spec, peaks = parse_job(small_circuit(backend="ideal")), []
    for each in (device, device, large):
        tracemalloc.start()
        amplitudes = ideal_amplitudes(native_of(spec, each, calibration))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert amplitudes[1, 0] == pytest.approx(-1j * np.sin(0.5))
    # A state of all 16 qubits would take a megabyte.
    assert peaks[2] < peaks[1] + 20_000
