"""What a program means, against matrices and numbers that are worked out without Qiskit."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

from labserver.quantum.circuits.from_qiskit import UnplayableError, from_qiskit
from labserver.quantum.circuits.reading import parse_qasm, read_qasm
from sequences.circuits import CZ, Rotation, VirtualZ, Wait
from sequences.gates import lowered
from tests.support.circuits import QASM2, QASM3
from tests.support.qasm3 import H, X, Y, Z, ctrl, embedded, phase, random_program, turn
from tests.support.unitaries import assert_equal_up_to_phase


def played(circuit):
    """The matrix of the chip's operations."""
    size, wire = len(circuit.qubits), circuit.qubits.index
    product = np.eye(2**size)
    for operation in lowered(circuit.instructions):
        match operation:
            case Rotation(qubit, angle, axis):
                step = turn(np.cos(axis) * X + np.sin(axis) * Y, angle), [wire(qubit)]
            case VirtualZ(qubit, angle):
                step = phase(angle), [wire(qubit)]
            case CZ(pair):
                step = ctrl(Z), list(map(wire, pair))
        product = embedded(*step, size) @ product
    return product


@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 150), marks=pytest.mark.slow)])
def test_random_programs_play_their_matrices(seeds):
    refusals = []
    for seed in seeds:
        program, matrix = random_program(seed)
        try:
            circuit = read_qasm(program)
        except UnplayableError as error:
            refusals.append(str(error))
        else:
            # Qiskit's two-qubit synthesis allows itself an infidelity of 1e-9.
            assert_equal_up_to_phase(played(circuit), matrix, atol=1e-4)
    assert len(refusals) < 0.15 * len(seeds)
    assert all("more than 10,000 gates" in each for each in refusals)


@pytest.mark.parametrize(
    ("body", "excited"),
    [
        ("gate tilt(theta, phi) a { ry(theta) a; rz(phi) a; } tilt(0.6, 2.5) q;", 0.0873),
        ("gate g(unused, b, a) r { ry(a) r; } g(1, 2, 0.6) q;", 0.0873),
        ("h q; pow(0.5) @ p(5.0) q; h q;", 0.0994),
        ("ry(pi/2**2) q; ry(2*arccos(0.6)) q;", 0.9384),
        ("const float turn = 0.7; ry(turn) q;", 0.1176),
        ("gate half(t) a { ry(t/2) a; } half(1) q;", math.sin(0.25) ** 2),
        ("gate root(k) a { pow(1/k) @ x a; } root(3) q;", 0.25),
    ],
)
def test_a_job_gives_the_right_probability(computed, body, excited):
    result = computed(qasm=f"{QASM3}qubit q; {body}")
    assert result["ideal"]["1"] == pytest.approx(excited, abs=5e-5)


@pytest.mark.parametrize("minus_one", ["z", "p(pi)", "p(-pi)", "inv @ z", "p(3*pi)"])
def test_the_root_of_minus_one_is_i_however_it_is_written(minus_one):
    circuit = read_qasm(f"{QASM3}qubit q; pow(0.5) @ {minus_one} q;")
    assert_equal_up_to_phase(played(circuit), np.diag([1, 1j]))
    assert not any(isinstance(each, Rotation) for each in circuit.lowered().operations)


def test_a_programs_own_gate_keeps_its_meaning_under_a_standard_name_and_a_control():
    program = "OPENQASM 3; gate x a { U(pi/2, 0, pi) a; } qubit[2] q; ctrl @ x q[0], q[1];"
    circuit = read_qasm(program)
    assert_equal_up_to_phase(played(circuit), ctrl(H))
    assert "Qiskit's global phases" in circuit.notes[0]


@pytest.mark.parametrize(
    ("declarations", "expression", "value"),
    [
        ("", "-2**2", -4),
        ("", "2**3**2 / 64", 8),
        ("", "1 - 2 - 3", -4),
        ("", "8.0/4/4", 0.5),
        ("", "7 % 4 + mod(9, 5)", 7),
        ("", "log(euler) + sqrt(9) + floor(1.5)/2 + ceiling(1.5) + exp(0)", 7.5),
        ("", "arcsin(1) + arctan(1) + cos(tau) + tan(0)", 0.75 * math.pi + 1),
        ("", "int(-2.7) + float(1)/2", -1.5),
        ("", "1us / 250ns + 10dt / 1ns", 8),
        ("const int n = 3; const float f = n; float g = f/2;", "g", 1.5),
        ("const angle[2] a = 1.5;", "a", math.pi / 2),
    ],
)
def test_arithmetic(declarations, expression, value):
    (gate,) = read_qasm(f"{QASM3}{declarations} qubit q; rx({expression}) q;").instructions
    assert gate.angles_rad == pytest.approx([value])


@pytest.mark.parametrize(
    ("index", "places"),
    [
        ("1:2", [1, 2]),
        ("1:-1", [1, 2, 3]),
        ("3:-1:0", [3, 2, 1, 0]),
        ("0:2:n-1", [0, 2]),
        (":1", [0, 1]),
        ("-2", [2]),
    ],
)
def test_a_range_includes_both_ends(index, places):
    circuit = read_qasm(f"{QASM3}const int n = 4; qubit[n] q; x q[{index}];")
    assert [gate.qubits for gate in circuit.instructions] == [(f"q[{n}]",) for n in places]


def test_a_delay_on_several_qubits_starts_on_all_together():
    body = "const duration t = 2*50ns; gate idle a { delay[t - 20ns] a; } x $0;"
    circuit = read_qasm(f"{QASM3}{body} delay[t] $0, $1; pow(2) @ idle $1;")
    both = first, second = circuit.qubits
    waits = [(0, both), (100, (first,)), (100, (second,)), (80, (second,)), (80, (second,))]
    assert circuit.instructions[1:] == tuple(Wait(*each, is_concurrent=True) for each in waits)


def test_id_takes_a_pulses_time_in_either_version():
    for header in (QASM2, QASM3):
        operations = read_qasm(header + "qreg q[1]; id q[0];").lowered().operations
        assert operations == (Rotation("q[0]", 0.0),)


def test_inputs_stay_unbound_in_their_declared_order():
    parsed = parse_qasm(
        QASM3 + "input float z; input float[64] idle; input angle a; const float k = 3;"
        "gate g(y, x) b { ry(y/2 - 1) b; rz(k*x) b; } qubit[2] q;"
        "ctrl @ pow(-2) @ g(2*z + pi, -(a - z)/4) q[1], q[0];"
    )
    assert [each.name for each in parsed.inputs] == ["z", "idle", "a"]
    values = dict(zip(parsed.inputs, [0.3, 9.0, 1.1], strict=True))
    bound = from_qiskit(parsed.circuit.assign_parameters(values, strict=False))
    g = expm(0.3j * Z) @ turn(Y, 0.3 + np.pi / 2 - 1)
    assert_equal_up_to_phase(played(bound), embedded(ctrl(np.linalg.inv(g @ g)), [1, 0], 2))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("const int n = 3; rx(n/2) q;", "rounds a quotient of whole numbers down; write 3.0/2"),
        ("rx(2**-1) q;", "rounds a quotient"),
        ("rx(2^3) q;", r"a power is \*\*"),
        ("rx(-7 % 4) q;", "disagree on its sign"),
        pytest.param(f"rx({'9' * 5000}) q;", "this number is too long", id="5000 digits"),
        ("rx(9**9**9) q;", "cannot work out 9"),
        ("rx((-8.0)**0.5) q;", "cannot work out -8"),
        ("rx(arccos(2)) q;", r"cannot work out arccos\(2\)"),
        ("gate g(t) a { rx(1/t) a; } g(0) q;", "division by zero, in gate g"),
        ("const int n = 2.5;", "int cannot hold 2.5"),
        ("const uint[2] n = 4;", r"uint\[2\] cannot hold 4"),
        ("const angle a = -1.0;", "an angle wraps -1"),
        ("const float pi = 3;", "'pi' is already defined"),
        ("float t = 1; t = 2;", "its one value"),
        ("rx(1ns) q;", "expected an angle, got a duration"),
        ("delay[100] q;", "needs a unit"),
        ("gate g a { g a; }", "gate 'g' is not defined"),
        ("gate g(t, t) a { }", "two arguments of one name"),
        ("gate g a { x q; } g q;", "only on its own qubits"),
        ("gate g(t) a { } g(1, 2) q;", "g takes 1 angle"),
        ("gate h a { }", "gate 'h' is already defined"),
        ("cx q[0];", "cx takes 2 qubit"),
        ("cx q[0], q;", "a qubit is named twice"),
        ("qubit[1] r; cx r, q;", "differ in size"),
        ("x q[0:2];", "index out of range"),
        ("x q[1:0];", "this range is empty"),
        ("bit c = measure q;", r"2 qubit\(s\) cannot be measured into 1"),
        ("input float t; rx(t*t) q;", "inputs can only be added"),
        ("input float t; pow(0.5) @ rx(t) q;", "only whole powers"),
        ("gate g a { delay[4ns] a; } pow(999999999) @ g q;", "more than 10,000 gates"),
        ("const int n = 900; qubit[n] r;" + "x r;" * 12, "more than 10,000 gates"),
    ],
)
def test_what_has_no_plain_meaning_is_refused(body, message):
    with pytest.raises(UnplayableError, match=message):
        read_qasm(f"{QASM3}qubit[2] q; {body}")


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("OPENQASM 3.0; qubit q; h q;", "'h' is not defined: add include \"stdgates.inc\";"),
        ("OPENQASM 2.0; qreg q[1]; h q;", ': add include "qelib1.inc";'),
        ("OPENQASM 3.0; qubit[2] q; cnot q[0], q[1];", ": write cx, and add include"),
        (QASM3 + "qubit[2] q; cnot q[0], q[1];", "'cnot' is not defined: write cx$"),
        ('OPENQASM 3.0; include "qelib1.inc";', 'include "stdgates.inc" instead'),
        ('OPENQASM 2.0; include "stdgates.inc";', 'include "qelib1.inc" instead'),
    ],
)
def test_a_missing_include_is_named(program, message):
    with pytest.raises(UnplayableError, match=message):
        read_qasm(program)
