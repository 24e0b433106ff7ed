import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import qasm2, qasm3
from qiskit.quantum_info import DensityMatrix

from labserver.errors import InputError
from labserver.jobs.intake import estimate
from labserver.quantum.circuits.from_qiskit import UnplayableError
from labserver.quantum.circuits.reading import read_qasm
from labserver.specs.jobs import parse_job
from labserver.specs.values import decode_array
from sequences.grid import TICK_NS
from sequences.scheduler import schedule
from tests.support.circuits import QASM2, QASM3, qiskit_circuit
from tests.support.jobs import example, run
from tests.support.networks import native_of


def job(qasm, **fields):
    return {"kind": "circuit", "seed": 1, "qasm": qasm} | fields


@pytest.mark.parametrize("language", [qasm2, qasm3], ids=["2", "3"])
@pytest.mark.parametrize("seeds", [range(20), pytest.param(range(20, 200), marks=pytest.mark.slow)])
def test_random_circuits_are_placed_and_give_qiskits_state(computed, device, language, seeds):
    for seed in seeds:
        circuit = qiskit_circuit(seed)
        result = computed(qasm=language.dumps(circuit), tomography=True)
        expected = DensityMatrix(circuit).reverse_qargs().data
        np.testing.assert_allclose(decode_array(result["rho"]), expected, atol=1e-9, rtol=0)
        used = {qubit for each in result["native_gates"] for qubit in each["qubits"]}
        assert any(used <= point.keys() for point in device.working_points.values())
        assert all(device.gate(*g["qubits"]) for g in result["native_gates"] if g["gate"] == "cz")


def test_classical_bit_zero_is_leftmost_whatever_the_order_of_measuring(computed):
    body = "qreg a[1]; qreg b[2]; creg c[1]; creg d[2]; x b[1];"
    reads = "measure a[0] -> d[1]; measure b[1] -> c[0]; measure b[0] -> d[0];"
    assert computed(qasm=QASM2 + body + reads, shots=7)["counts"]["100"] == 7


def test_a_programs_own_gate_is_not_replaced_by_a_standard_one_of_its_name(computed):
    for program in (
        QASM2 + "gate swap a, b { x a; } qreg q[2]; swap q[0], q[1];",
        "OPENQASM 2.0; gate h a { U(pi, 0, pi) a; } qreg q[2]; h q[0];",
        "OPENQASM 3; gate h a { U(pi, 0, pi) a; } qubit[2] q; h q[0];",
        QASM2 + "gate wait_ns(t) a { x a; } qreg q[2]; wait_ns(4) q[0];",
    ):
        assert computed(qasm=program)["ideal"]["10"] == pytest.approx(1)


def test_the_stored_job_shows_its_placement_and_the_rack_plays_it(lab):
    ghz = run(lab, example("ghz"))
    result = ghz.result
    assert ghz.spec["qubits"] == list(result["placement"].values()) == result["measured"]
    assert [result["ideal"]["000"], result["ideal"]["111"]] == pytest.approx([0.5, 0.5])
    shares = np.array(list(result["counts"].values())) / 10_000
    distance = np.abs(shares - list(result["ideal"].values())).sum() / 2
    assert result["distance"] == pytest.approx(distance)
    assert 10 * result["shot_noise_distance"] < distance < 0.2


def test_shot_noise_alone_gives_the_distance_that_is_said(computed):
    results = [computed(qasm=QASM2 + "qreg q[3]; h q;", shots=50, seed=n) for n in range(60)]
    mean = np.mean([each["distance"] for each in results])
    assert results[0]["shot_noise_distance"] == pytest.approx(mean, rel=0.1)


@pytest.mark.parametrize(
    ("program", "given", "placed"),
    [
        (QASM2 + "qreg q[2]; cx q[0], q[1];", ["Q2", "Q4"], ["Q2", "Q4"]),
        (QASM2 + "qreg q[2]; cx q[0], q[1];", None, {"Q5", "Q6"}),
        (QASM3 + "bit c; x $3; c = measure $3;", None, [None, None, None, "Q4"]),
        (QASM2 + "qreg q[6]; creg c[1]; measure q[1] -> c[0];", None, [None, "Q2", *[None] * 4]),
    ],
)
def test_qubits_are_as_given_or_physical_or_else_the_best(lab, program, given, placed):
    spec = estimate(parse_job(job(program, qubits=given)), lab).spec
    assert type(placed)(spec["qubits"]) == placed
    assert estimate(parse_job(spec), lab).spec == spec


def test_a_chain_of_six_passes_through_the_working_points(lab):
    hops = "".join(f"cx q[{n}], q[{n + 1}];" for n in range(5))
    program = QASM2 + f"qreg q[7]; creg c[1]; x q[0]; {hops} measure q[5] -> c[0];"
    assert run(lab, job(program, shots=500)).value > 0.6


def test_delays_on_two_qubits_run_side_by_side(device, calibration):
    ramsey = "".join(f"sx q[{n}]; delay[2us] q[{n}]; sx q[{n}];" for n in (0, 1))
    spec = parse_job(job(QASM3 + "qubit[2] q;" + ramsey, qubits=["Q1", "Q2"]))
    shot = schedule(native_of(spec, device, calibration).circuit, device, calibration)
    for qubit in ("Q1", "Q2"):
        first, second = (pulse for pulse in shot.drive if pulse.qubit == qubit)
        assert (second.start - first.start - first.length) * TICK_NS == pytest.approx(2000)
    assert (shot.readout.start - shot.drive[0].start) * TICK_NS < 2200


def test_a_delay_off_the_grid_is_snapped_and_noted(lab):
    spec = estimate(
        parse_job(job(QASM3 + "qubit q; bit c; delay[1.1ns] q; c = measure q;")), lab
    ).spec
    assert spec["notes"] == ["qasm: delays were snapped to the 0.4 ns grid"]


def doubling(header, angle=""):
    calls = "".join(
        f"gate g{n + 1}{angle} a {{ g{n}{angle} a; g{n}{angle} a; }}\n" for n in range(60)
    )
    return f"{header}gate g0{angle} a {{ x a; }}\n{calls}qreg q[1];\ng60 q[0];"


SQUARING = "".join(f"gate g{n + 1}(t) a {{ g{n}(t*t+t) a; }}\n" for n in range(25))


@pytest.mark.parametrize(
    ("program", "message"),
    [
        (QASM2 + "qreg q[1];\nhh q[0];", "line 4: 'hh' is not defined"),
        (QASM3 + "qubit q;\n/* a\nb */ hh q;", "line 5: gate 'hh' is not defined"),
        (QASM3 + "qubit[2] q;\nh q[2];", "line 4: index out of range"),
        (QASM3 + "qubit q;\nh q\nh q;", "line 5: unexpected 'h'"),
        (QASM3 + "qubit q;\nrx(1/2) q;", "line 4: OpenQASM 3 rounds a quotient"),
        (QASM3 + "qubit q;\nrx(1e999) q;", "line 4: expected finite numbers"),
        (QASM2 + "qreg q[1];\ngate g(t) a { rx(1/t) a; }\ng(0) q;", "line 5: cannot divide"),
        (
            QASM2 + "qreg q[2]; creg c[2];\nh q;\nmeasure q -> c;\nx q[1];",
            r"line 6: q\[1\] is used",
        ),
        (QASM2 + "qreg q[1]; creg c[1];\nif (c == 1) x q[0];", "line 4: if cannot be played"),
        (QASM2 + "opaque magic a;\nqreg q[1];\nmagic q;", "line 5: magic has no definition"),
        (QASM3 + "qubit q;\nfor int i in [0:999999999] { x q; }", "line 4: "),
        (QASM3 + "input float t;", "line 3: input cannot be played"),
        (
            QASM3 + "qubit q;\nx q;\ndelay[60us] q;\nx q;",
            "line 5: the circuit and its readout take",
        ),
        (QASM2 + "qreg q[7]; creg c[1];\nh q;\nmeasure q[0] -> c[0];", "line 4: it uses 7 qubits"),
        (QASM2 + "qreg q[5];\nh q;", "line 4: no working point holds and joins its 5 qubits"),
        (QASM3 + "bit c;\nc = measure $6;", "the program has 7 qubits; the device has 6"),
        (QASM2 + "qreg q[99999999999999999999999];", "line 3: a program may have at most 1,000"),
        (QASM3 + "qubit[999*999*999] q;", "line 3: the program declares more than 1,000"),
        (QASM3 + "x $999999999;", "line 3: a program may have at most 1,000"),
        (QASM3 + "qubit q;\nctrl(999999999999) @ x q;", "line 4: x takes 1000000000000 qubit"),
        (QASM2 + "qreg q[1];\nu0(999999999) q;", "line 4: 'u0' is not defined"),
        (QASM2 + "qreg q[999];\n" + "h q;\n" * 11, "line 14: the circuit expands to more than"),
        (doubling(QASM2), "line 17: gate g14 expands to more than 10,000 gates"),
        (doubling(QASM3), "line 17: gate g14 expands to more than 10,000 gates"),
        (
            QASM3 + "gate g0(t) a { rx(t) a; }\n" + SQUARING + "qubit q; g25(1) q;",
            "line 29: cannot work out",
        ),
        (QASM3 + "// old line ends\rqubit[999999999] q;", "line 4: a program may have at most"),
        (QASM2 + f"qreg q[1];\nrx({'9' * 400}) q;", "line 4: expected finite numbers"),
        (QASM3 + f"qubit q; rx({'-' * 9000}1) q;", "line 3: "),
        ("OPENQASM 4;", "line 1: expected OPENQASM 2.0"),
        ("// nothing", "line 1: the program is empty"),
    ],
    ids=lambda value: value[-30:],
)
def test_what_cannot_be_played_is_refused_with_its_line(lab, program, message):
    with pytest.raises(InputError, match=f"^qasm: {message}"):
        estimate(parse_job(job(program)), lab)


@pytest.mark.parametrize("header", [QASM2, QASM3])
@pytest.mark.parametrize("form", ['include "{}";', "include '{}';", 'include/**/"{}" ;'])
def test_an_include_opens_no_path(tmp_path, monkeypatch, header, form):
    monkeypatch.chdir(tmp_path)
    for name in ("mine.inc", "qelib1.inc", "stdgates.inc"):
        (tmp_path / name).write_text("gate mine a { U(1, 2, 3) a; }")
    for path in ("mine.inc", tmp_path / "mine.inc", "./qelib1.inc"):
        with pytest.raises(UnplayableError, match="can be included"):
            read_qasm(f"{header}{form.format(path)} qreg q[1]; mine q;")
    with pytest.raises(UnplayableError, match="not defined"):
        read_qasm(f"{header} qreg q[1]; mine q;")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"qubits": ["Q1"]}, "qubits: the program has 2 qubits; got 1"),
        ({"qubits": ["Q1", "Q1"]}, r"qubits\[1\]: Q1 is named twice"),
        ({"qubits": ["Q1", None]}, r"qubits\[1\]: the program uses q\[1\]"),
        ({"qubits": ["Q1", "Q9"]}, r"qubits\[1\]: no qubit 'Q9'"),
        ({"qubits": ["Q1", "Q6"]}, "qasm: line 4: no gate between Q1 and Q6"),
        ({"measure": ["Q1"]}, "measure: qasm takes the place of gates and measure"),
    ],
)
def test_a_placement_that_cannot_be_is_refused(lab, fields, message):
    with pytest.raises(InputError, match=message):
        estimate(parse_job(job(QASM2 + "qreg q[2];\ncx q[0], q[1];", **fields)), lab)


WORDS = (
    "q c [ ] 0 1 ; ; { } ( ) , h cx rx pi gate g a measure -> = barrier qreg bit @ ctrl $ \\n /*"
)


@given(st.sampled_from([QASM2, QASM3]), st.lists(st.sampled_from(WORDS.split()), max_size=12))
def test_any_jumble_is_read_or_refused_with_one_of_its_lines(header, words):
    program = f"{header}qreg q[2]; creg c[2];\n{' '.join(words)}".replace("\\n", "\n")
    try:
        lines = read_qasm(program).origins
    except UnplayableError as error:
        lines = [error.origin]
    assert all(1 <= line <= program.count("\n") + 1 for line in lines)
