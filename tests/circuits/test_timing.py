"""Delays, and circuits that Qiskit has scheduled."""

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile

from labserver.jobs.kinds.circuit.runner import resolve
from labserver.jobs.kinds.gate_list import as_gates
from labserver.machines.equipment import Equipment
from labserver.quantum.circuits.reading import read_qasm
from labserver.quantum.circuits.target import target
from labserver.specs.jobs import parse_job
from sequences.circuits import CZ, Reset, Rotation, Wait
from sequences.grid import TICK_NS
from sequences.scheduler import schedule
from tests.support.circuits import QASM3, gate, qiskit_circuit
from tests.support.networks import native_of

POINT_A = ["Q1", "Q2", "Q3", "Q4"]


def job(**fields):
    return parse_job({"kind": "circuit", "backend": "noisy"} | fields)


def shot_of(spec, device, calibration):
    return schedule(native_of(spec, device, calibration).circuit, device, calibration)


def notes_of(spec, device, calibration):
    return resolve(spec, Equipment(device, calibration)).spec.notes or []


def starts_ns(shot):
    """Each pulse's start, and last the readout's, counted from the first."""
    ticks = [s.start for s in shot.slots if isinstance(s.operation, Rotation | CZ | Reset)]
    return [(tick - min(ticks)) * TICK_NS for tick in [*sorted(ticks), shot.readout.start]]


def scheduled(circuit, method, device, calibration, point="A"):
    chip = target(point, device, calibration)
    return transpile(circuit, target=chip, scheduling_method=method, seed_transpiler=1)


def qiskits_starts_ns(circuit):
    timed = zip(circuit.data, circuit.op_start_times, strict=True)
    starts = sorted(t for each, t in timed if each.name not in ("rz", "delay", "barrier"))
    return [(start - starts[0]) * TICK_NS for start in starts]


def with_a_line_each(device):
    own = {q: each.model_copy(update={"drive_line": q}) for q, each in device.qubits.items()}
    return device.model_copy(update={"qubits": own})


@pytest.mark.parametrize("method", ["alap", "asap"])
@pytest.mark.parametrize("language", [qasm2, qasm3], ids=["2", "3"])
def test_a_scheduled_circuit_plays_at_qiskits_times(device, calibration, method, language):
    circuit = QuantumCircuit(4, 1)
    circuit.sx(range(4))
    circuit.barrier()
    for pair in (0, 2), (2, 1), (1, 3):
        circuit.cz(*pair)
        circuit.barrier()
        circuit.sx(pair)
        circuit.barrier()
    circuit.measure(3, 0)
    device = with_a_line_each(device)
    timed = scheduled(circuit, method, device, calibration)
    spec = job(qasm=language.dumps(timed), qubits=POINT_A)
    *pulses, readout = qiskits_starts_ns(timed)
    expected = [*pulses, readout + device.timing.flux_margin_ns]
    assert starts_ns(shot_of(spec, device, calibration)) == pytest.approx(expected)
    assert "later than" not in str(notes_of(spec, device, calibration))


def test_a_scheduled_circuit_is_late_by_what_its_note_says_and_replays_alike(device, calibration):
    late = 0
    for seed in range(12):
        circuit = qiskit_circuit(seed).measure_all(inplace=False)
        timed = scheduled(circuit, ["alap", "asap"][seed % 2], device, calibration)
        spec = job(qasm=qasm3.dumps(timed))
        native = native_of(spec, device, calibration).circuit
        shot = schedule(native, device, calibration)
        again = job(gates=as_gates(native.operations), measure=native.measure)
        assert shot_of(parse_job(again.model_dump(mode="json")), device, calibration) == shot
        notes = [n for n in notes_of(spec, device, calibration) if "later" in n]
        noted_ns = float(notes[0].split()[5]) if notes else 0
        excess_ns = (
            starts_ns(shot)[-1] - device.timing.flux_margin_ns - qiskits_starts_ns(timed)[-1]
        )
        if any(isinstance(each, Wait) and each.duration_ns for each in native.operations):
            assert -1e-6 < excess_ns < noted_ns + 1e-6
        late += bool(notes)
    assert late


def test_a_delay_goes_on_during_a_cz_of_others_and_a_plain_wait_does_not(device, calibration):
    def gap_ns(spec):
        first, second = shot_of(spec, device, calibration).drive
        return (second.start - first.start - first.length) * TICK_NS

    cz_ns = target("A", device, calibration)["cz"][1, 2].duration * 1e9
    program = QASM3 + "qubit[4] q; sx q[0]; cz q[1], q[2]; delay[200ns] q[0]; sx q[0];"
    assert gap_ns(job(qasm=program, qubits=POINT_A)) == pytest.approx(200)
    half, wait = gate("sx", "Q1"), gate("wait", "Q1", duration_ns=200)
    gates = [half, gate("cz", "Q2", "Q3"), wait, half]
    assert gap_ns(job(gates=gates, measure=["Q1"])) == pytest.approx(200 + cz_ns)


def test_a_reset_waits_for_its_qubits_delay_and_lasts_as_the_target_says(modern_lab):
    device, calibration = modern_lab.device, modern_lab.calibration().calibration
    point, held = next(iter(device.working_points.items()))
    first, second, *_ = held
    wait = gate("wait", second, duration_ns=20, concurrent=True)
    gates = [gate("reset", first), wait, gate("reset", second)]
    shot = shot_of(job(gates=gates, measure=[first, second]), device, calibration)
    slots = {slot.operation: slot for slot in shot.slots}
    early, late = slots[Reset(first)], slots[Reset(second)]
    assert (late.start - early.start) * TICK_NS >= 20
    said_ns = target(point, device, calibration)["reset"][0,].duration * 1e9
    assert (early.end - early.start) * TICK_NS == pytest.approx(said_ns)


def test_a_barrier_waits_for_an_unmeasured_qubits_delay_or_a_note_says_not(device, calibration):
    rest = "x $0; delay[1us] $2; barrier $0, $2; c = measure $0;"
    assert (
        starts_ns(shot_of(job(qasm=f"{QASM3}bit c; x $2; {rest}"), device, calibration))[-1] > 1040
    )
    notes = notes_of(job(qasm=f"{QASM3}bit c; {rest}"), device, calibration)
    assert notes == ["qasm: the delays of qubit 2 were left out, as no gate acts there"]


def test_the_readout_does_not_wait_for_an_unmeasured_qubits_padding(device, calibration):
    circuit = QuantumCircuit(4, 1)
    circuit.sx([0, 2])
    circuit.cz(0, 2)
    circuit.sx([0, 2])
    circuit.measure(0, 0)
    lasts_ns = {}
    for method in (None, "asap", "alap"):
        spec = job(qasm=qasm3.dumps(scheduled(circuit, method, device, calibration)))
        lasts_ns[method] = starts_ns(shot_of(spec, device, calibration))[-1]
    assert lasts_ns["asap"] == pytest.approx(lasts_ns[None])
    assert lasts_ns["alap"] == pytest.approx(lasts_ns[None] + device.timing.pulse_ns)
    assert "cut short" in notes_of(spec, device, calibration)[0]


def test_an_unmeasured_neighbour_is_flipped_when_its_delay_says(device, calibration):
    body = "bit c; sx $0; delay[2us] $0; sx $0; delay[1us] $2; x $2; c = measure $0;"
    shot = shot_of(job(qasm=QASM3 + body), device, calibration)
    assert starts_ns(shot)[:3] == pytest.approx([0, 1000, 2040])


def test_a_version_2_delay_says_which_unit_it_was_read_in():
    circuit = QuantumCircuit(1)
    circuit.delay(3, unit="us")
    circuit.delay(100)
    read = read_qasm(qasm2.dumps(circuit))
    assert [wait.duration_ns for wait in read.instructions] == [1.2, 40]
    assert "read in dt, which is 0.4 ns" in read.notes[0]
