"""Racks that differ from the paper's."""

from contextlib import closing
from copy import deepcopy
from math import pi

import pytest
from qcodes.instrument import VisaInstrument

from drivers.digitiser import Digitiser
from drivers.errors import StationError, UnfitError
from drivers.rack import Rack
from drivers.simulated import IntegratingDigitiser
from labserver.chip.player import CircuitPlayer
from sequences.circuits import Circuit, Rotation
from tests.support.chip import edit_yaml
from tests.support.jobs import finish, run, submit

OWN_LINES = {"Q4": ("drive", 1), "Q5": ("drive", 2), "Q6": ("second_drive", 1)}


@pytest.fixture
def bare_lab(lab):
    """Three qubits with a line each, on two drive AWGs; no switches, and no JPA."""
    device, parts = lab.device, deepcopy(lab.station["instruments"])
    qubits = {q: device.qubits[q].model_dump() | {"drive_line": f"XY_{q}"} for q in OWN_LINES}
    edit_yaml(
        lab.folder / "device.yaml",
        {
            "qubits": qubits,
            "working_points": {"C": device.working_points["C"]},
            "buses": [list(qubits)],
            "gates": [],
            "networks": {},
        },
    )
    louder = {f"qubits.{qubit}.readout.amplitude_v": 0.25 for qubit in qubits}
    edit_yaml(lab.folder / "calibration.yaml", {"amplifier": None, **louder})

    trigger = {"channel": 7, "marker": 1}
    chip = {
        "readout.amplifier": None,
        "readout.transmission": 0.06,
        "instruments.second-awg": "AWG70002A",
        "more_drive_awgs": {"second-awg": {"trigger": trigger, "delay_ns": 100}},
        "qubits.Q6.drive.awg": "second-awg",
    }
    for qubit in ("Q1", "Q2", "Q3"):
        chip |= {f"qubits.{qubit}.max_ghz": 5.0, f"qubits.{qubit}.drive.rabi_mhz_per_v": 0}
    for qubit, (_, channel) in OWN_LINES.items():
        chip |= {f"qubits.{qubit}.drive.switch": None, f"qubits.{qubit}.drive.channel": channel}
    edit_yaml(lab.folder / "chip.yaml", chip)

    for name in ("switches", "jpa_pump", "jpa_bias"):
        del parts[name]
    for name in ("pump", "max_pump_dbm", "bias_source", "ramp"):
        del parts["readout"]["init"][name]
    parts["readout"]["type"] = "drivers.readout.Readout"
    parts["drive"]["init"]["channels"] = {"XY_Q4": 1, "XY_Q5": 2}
    parts["second_awg"] = deepcopy(parts["drive_awg"]) | {"address": "TCPIP0::second-awg::INSTR"}
    parts["second_drive"] = {
        "type": "drivers.lines.DriveLines",
        "init": {
            "awg": "$second_awg",
            "channels": {"XY_Q6": 1},
            "trigger": {"awg": "$control_awg", **trigger},
        },
    }
    edit_yaml(lab.folder / "station.yaml", {"instruments": parts})
    return lab


@pytest.mark.slow
def test_two_drive_awgs_with_no_switches_and_no_jpa(bare_lab):
    lab = bare_lab
    edit_yaml(lab.folder / "station.yaml", {"instruments.second_drive.init.trigger_delay_ns": 20})
    run(lab, {"kind": "calibrate", "seed": 1, "routines": ["amplifier"]})
    circuits = [Circuit((Rotation(qubit, pi),), tuple(OWN_LINES)) for qubit in OWN_LINES]
    with closing(Rack(lab.station, lab.folder)) as rack:
        player = CircuitPlayer(rack, lab.device, lab.calibration().calibration)
        counts = player.counts(circuits, 1000)
        assert [each.argmax() for each in counts] == [0b100, 0b010, 0b001]
        assert min(map(max, counts)) > 900
        (lab.folder / "faults.yaml").write_text("[{kind: missed_trigger, instrument: second-awg}]")
        with pytest.raises(UnfitError, match=r"^second_awg missed triggers"):
            player.counts(circuits, 10)


@pytest.mark.slow
def test_drive_awgs_that_answer_at_different_times_are_found_out(bare_lab):
    lab, job = bare_lab, {"kind": "calibrate", "routines": ["discriminator", "drive_timing"]}
    error = finish(lab, submit(lab, job | {"seed": 1})).error
    gap_ns = float(error.partition("the drive of Q6 arrives ")[2].split()[0])
    assert gap_ns == pytest.approx(20, abs=1)
    edit_yaml(lab.folder / "station.yaml", {"instruments.second_drive.init.trigger_delay_ns": 20})
    run(lab, job | {"seed": 1})
    assert lab.calibration().calibration.drive_delay_ns == pytest.approx(119.5, abs=0.6)


def test_qubits_that_share_a_line_need_their_switches(lab, device, calibration):
    parts = {name: part for name, part in lab.station["instruments"].items() if name != "switches"}
    with (
        closing(Rack({"instruments": parts}, lab.folder)) as rack,
        pytest.raises(StationError, match="Q1 shares drive line XY1, so it needs a switch"),
    ):
        rack.prepare(device, calibration)


class OwnDigitiser(Digitiser):
    """Like many cards, it takes more records than it needs, and drops the rest."""

    def __init__(self, name, card):
        super().__init__(name)
        self._card = card

    def acquire(self, tones_ghz, shots, start):
        return [points[:shots] for points in self._card.acquire(tones_ghz, shots + 7, start)]


class OwnSource(VisaInstrument):
    default_terminator = "\n"

    def __init__(self, name, address, **kwargs):
        super().__init__(name, address, **kwargs)
        for parameter, header in (("frequency", "FREQ"), ("power", "POW"), ("voltage", "SOUR:LEV")):
            self.add_parameter(
                parameter, get_cmd=f"{header}?", set_cmd=f"{header} {{}}", get_parser=float
            )
        for parameter in ("status", "output"):
            words = {"on": 1, "off": 0}
            self.add_parameter(parameter, get_cmd="OUTP?", set_cmd="OUTP {}", val_mapping=words)


def test_a_labs_own_digitiser_and_sources(lab, device, calibration, monkeypatch):
    for kind in (OwnDigitiser, OwnSource):
        monkeypatch.setattr(f"drivers.station.{kind.__name__}", kind, raising=False)
    parts = {}
    for name, part in deepcopy(lab.station["instruments"]).items():
        if part["type"].endswith(IntegratingDigitiser.__name__):
            parts["card"] = part
            part = {"type": "drivers.station.OwnDigitiser", "init": {"card": "$card"}}
        elif name in ("readout_lo", "bias_q5"):
            part["type"] = "drivers.station.OwnSource"
        parts[name] = part
    flip = [Circuit((Rotation("Q5", pi),), ("Q5",))]
    with closing(Rack({"instruments": parts}, lab.folder)) as rack:
        player = CircuitPlayer(rack, device, calibration)
        assert player.counts(flip, 1000)[0][1] > 950
        rack.station.simulator.instruments["readout-lo"].obey("FREQ 7e9")
        with pytest.raises(UnfitError, match="readout_lo: frequency was set to"):
            player.counts(flip, 10)
