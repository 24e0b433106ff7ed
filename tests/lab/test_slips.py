"""Slips in a lab's files: each is refused, with the file and the field."""

import json
import shutil

import pytest
from fastapi.testclient import TestClient
from hypothesis import given
from hypothesis import strategies as st
from qcodes.instrument import Instrument
from typer.testing import CliRunner

from labserver.errors import ConflictError, InputError, LabError
from labserver.lab import create_lab, device_file, station_file
from labserver.lab.calibration_file import parse, text_of
from labserver.lab.calibration_slips import slips
from labserver.lab.calibrations import CalibrationHistory
from labserver.lab.creation import TEMPLATE
from labserver.readers.documents import parse_document
from labserver.service.api import create_app
from labserver.service.cli import app, process
from tests.lab.test_edits import dry_run, measure
from tests.released.record import HERE
from tests.support.chip import edit_yaml
from tests.support.jobs import small_circuit

STATION, CALIBRATION = "station.yaml", "calibration.yaml"
DEVICE, CHIP = "device.yaml", "chip.yaml"
POWER_LIMIT = {"power": {"limits": [-20, 5]}}
A, PUMP, FLUX = "working_points.A", "instruments.jpa_pump", "instruments.flux.init"

# The file, the field and its new value; and what the error names, if not that field.
SLIPS = [
    (STATION, f"{PUMP}.paramters", POWER_LIMIT, f"{PUMP}.paramters: unknown field; did you mean"),
    (CALIBRATION, f"{A}.zz_mhz.Q1_Q2", -0.1, None),
    (CALIBRATION, f"{A}.zz_mhz.Q2-Q1", -0.1, f"{A}.zz_mhz.Q2-Q1: this pair is already given"),
    (CALIBRATION, "couplings_mhz.Q3-Q1", 5, None),
    (CALIBRATION, "qubits.Q1.flux_crosstalk.q2", 0.001, None),
    (CALIBRATION, f"{A}.frequency_ghz.Q1", 6196, None),
    (CALIBRATION, f"{A}.frequency_ghz.Q1", 6.196e9, None),
    (CALIBRATION, "qubits.Q1.t1_us", 4.3e-6, None),
    (CALIBRATION, "qubits.Q1.t1_us", True, "qubits.Q1.t1_us: expected a number, got true"),
    (CALIBRATION, "qubits.Q1.t2_us", 9.5, "qubits.Q1.t2_us: cannot exceed twice t1_us, 8.6"),
    (CALIBRATION, "gates.Q1-Q3.aside_v.q2", 0.26, None),
    (CHIP, "couplings_mhz.Q1-Q7", 5, None),
    (DEVICE, "limits.drive_v", 250, None),
    (DEVICE, "timing.pulse_ns", 32e-9, None),
]
MORE_SLIPS = [
    (STATION, "instrument", {}, None),
    (STATION, f"{PUMP}.parameters", {"power": {"limit": [0, 5]}}, "parameters.power.limit"),
    (STATION, f"{PUMP}.parameters", {"power": {"limits": [5, 0]}}, "parameters.power.limits"),
    (STATION, f"{PUMP}.parameters", {"powr": {"limits": [0, 5]}}, "powr"),
    (STATION, f"{PUMP}.init.visa_lib", "@simulated", "visa_lib"),
    (STATION, "instruments.bias_q2.address", "TCPIP0::bias-q1::INSTR", None),
    (STATION, "instruments.readout.init.max_pump_dbm", True, None),
    (STATION, "instruments.readout.init.lo_dbn", 13, "lo_dbn"),
    (STATION, "instruments.drive.init.trigger", {"awg": "$control_awg", "channel": 8}, "marker"),
    (STATION, "instruments.switches.init.gates.q2", {"channel": 6, "marker": 1}, None),
    (STATION, f"{FLUX}.ramp.step_v", -0.05, None),
    (STATION, f"{FLUX}.ramp.limit_v", 2000, None),
    (STATION, f"{FLUX}.ramp.scale", 2, None),
    (STATION, f"{FLUX}.sources.Q2", "$bias_q1", None),
    (STATION, f"{FLUX}.awg", "$control_awg.nothing", "$control_awg.nothing"),
    (CALIBRATION, "qubits.Q1.readout.frequency_ghz", 7097, None),
    (CALIBRATION, "qubits.Q1.readout.ground_v", [True, 0], None),
    (CALIBRATION, "qubits.Q1.flux_crosstalk.Q1", 0.001, None),
    (CALIBRATION, "qubits.Q1.survey.periode_v", 5, None),
    (CALIBRATION, f"{A}.arrival_phases_rad.b", {"Q3": 0}, None),
    (CALIBRATION, "gates.Q1-Q3.aside_v.Q1", 0.1, None),
    (CALIBRATION, "gates.Q1-Q3.duration_ns", 63.2e-9, None),
    (CALIBRATION, "readout_delay_ns", 260.4e-9, None),
    (CALIBRATION, "gates.Q1-Q3.conditional_phase_rad", 180, None),
    (DEVICE, f"{A}.Q1", 6196, None),
    (DEVICE, f"{A}.q5", 6.1, f"{A}: no qubit 'q5'"),
    (DEVICE, "timing.lead_in_ns", 2e-7, None),
    (DEVICE, "limits.flux_v", True, None),
    (DEVICE, "qubits.Q1.anharmonicity_mhz", 0.194, None),
    (DEVICE, "qubits.Q1.drive_line", "xy1", None),
    (DEVICE, "buses", [["Q1", "Q2", "Q3", "Q4"]], "buses: none holds both qubits"),
    (DEVICE, "networks.dqnn1", [["Q1", "Q1"], ["Q3"]], "networks.dqnn1[0]: Q1 is named twice"),
    (CHIP, "couplings_mhz.Q2-Q1", 5, None),
    (CHIP, "couplings_mhz.Q1-Q2", 0.0049, None),
    (CHIP, "qubits.Q1.flux.crosstalk.q2", 0.001, None),
    (CHIP, "qubits.Q1.flux.source", "bias_q1", None),
    (CHIP, "qubits.Q1.max_ghz", 6660, None),
    (CHIP, "qubits.Q1.t1_us", True, None),
    (CHIP, "readout.amplifier.pumb", "jpa-pump", None),
]


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    for name in ("log_as_command", "interrupt_once"):
        monkeypatch.setattr(process, name, lambda: None)


def failures(lab):
    flags = ["check", "--json", "--lab", str(lab.folder)]
    ended = CliRunner().invoke(app, flags, catch_exceptions=False)
    assert ended.exit_code == 1
    findings = json.loads(ended.stdout)["findings"]
    return "\n".join(f"{f['test']}: {f['detail']}" for f in findings if f["verdict"] == "failed")


@pytest.mark.parametrize(
    ("file", "field", "value", "named"),
    [
        pytest.param(*slip, id=f"{slip[0]}:{slip[1]}={slip[2]}", marks=marks)
        for listed, marks in ((SLIPS, ()), (MORE_SLIPS, pytest.mark.slow))
        for slip in listed
    ],
)
def test_check_fails_on_a_slip_and_names_it(planned_lab, file, field, value, named):
    edit_yaml(planned_lab.folder / file, {field: value})
    found = failures(planned_lab)
    assert file in found
    assert (named or field) in found
    assert not Instrument.exist("jpa_pump")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "line"),
    [(STATION, "instruments: {}"), (CALIBRATION, "gates: {}"), (DEVICE, "name: x"), (CHIP, "a: 1")],
)
def test_and_on_a_key_that_is_given_twice(planned_lab, file, line):
    path = planned_lab.folder / file
    path.write_text(f"{path.read_text()}{line}\n{line}\n")
    found = failures(planned_lab)
    assert file in found
    assert "duplicate key" in found


def test_and_on_a_mistaken_fault(planned_lab):
    (planned_lab.folder / "faults.yaml").write_text("[{kind: timeout, tims: 2}]")
    assert "faults.yaml: 0.tims" in failures(planned_lab)


def test_a_server_refuses_jobs_by_name_until_the_slip_is_undone(planned_lab):
    with TestClient(create_app(planned_lab), base_url="http://localhost") as client:
        for file, field, value, _ in (SLIPS[0], SLIPS[10], SLIPS[13]):
            path = planned_lab.folder / file
            original = path.read_bytes()
            edit_yaml(path, {field: value})
            reply = client.post("/api/v1/jobs?dry_run=true", json=small_circuit())
            assert reply.status_code == 503
            assert f"{file}: {field}" in reply.json()["detail"]
            for route in ("device", "device/health", "instruments", "calibrations/active"):
                assert client.get(f"/api/v1/{route}").status_code in (200, 503)
            path.write_bytes(original)
            assert client.post("/api/v1/jobs?dry_run=true", json=small_circuit()).is_success


def test_every_file_that_a_release_wrote_is_sound():
    folders = [TEMPLATE, *HERE.glob("lab-*/"), *TEMPLATE.glob("*/")]
    for path in (path for folder in folders for path in folder.glob("*.yaml")):
        if path.name.startswith("calibration"):
            assert not list(slips(parse(path.read_bytes()).calibration)), path
        elif path.name.startswith("station"):
            assert station_file.parse(path.read_bytes()) == parse_document(path.read_bytes())
        elif path.name == DEVICE:
            assert device_file.parse(path.read_bytes()).qubits


def numbers(node, path=()):
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from numbers(child, (*path, key))
    elif type(node) in (int, float):
        yield path


SHIPPED = parse_document((TEMPLATE / "modern" / CALIBRATION).read_bytes())


@given(st.sampled_from(list(numbers(SHIPPED))), st.booleans())
def test_no_number_may_be_a_boolean(path, value):
    node = document = json.loads(json.dumps(SHIPPED))
    for key in path[:-1]:
        node = node[key]
    node[path[-1]] = value
    with pytest.raises(InputError, match=next(k for k in reversed(path) if isinstance(k, str))):
        parse(json.dumps(document).encode())


@pytest.mark.parametrize("value", [True, 4e-6])
def test_a_datasheet_is_held_to_the_same(tmp_path, value):
    sheet = shutil.copy(TEMPLATE / "modern" / "datasheet.yaml", tmp_path / "sheet.yaml")
    edit_yaml(sheet, {"qubits.q0.t2_us": value})
    with pytest.raises(LabError, match=r"sheet.yaml: qubits.q0.t2_us: expected"):
        create_lab(tmp_path / "lab", chip=str(sheet))


def test_what_a_job_measured_stands_even_in_the_file(planned_lab):
    lab, file = planned_lab, planned_lab.folder / CALIBRATION
    measure(lab, {("qubits", "Q5", "t1_us"): 7.0})
    assert dry_run(lab, small_circuit(backend="noisy")).warnings == []
    file.write_text(text_of(CalibrationHistory(lab).version()))
    edit_yaml(file, {"qubits.Q1.t1_us": 4.0})
    qubit = lab.calibration().calibration.qubits["Q5"]
    assert (qubit.t1_us, qubit.t2_us) == (7.0, 19.76)
    edit_yaml(file, {"qubits.Q5.t2_us": 19.0})
    with pytest.raises(LabError, match=r"qubits.Q5.t2_us: cannot exceed"):
        lab.calibration()


def test_a_slip_that_a_release_stored_loads_but_is_not_rolled_back_to(planned_lab):
    lab, sound = planned_lab, planned_lab.calibration().calibration
    slipped = sound.updated({("qubits", "Q1", "t1_us"): 4300})
    stored = lab.store.calibrations.add(slipped.model_dump(mode="json"), "roll-back of 1")
    measure(lab, {("qubits", "Q2", "t1_us"): 6.0})
    assert lab.calibration(stored).calibration == slipped
    assert "Calibration 3: qubits.Q1.t1_us" in failures(lab)
    with pytest.raises(ConflictError, match=r"calibration 2 has a slip: qubits.Q1.t1_us"):
        CalibrationHistory(lab).roll_back(stored)
