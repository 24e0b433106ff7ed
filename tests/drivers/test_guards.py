"""Whatever state the instruments are in, the rack gives right counts, or stops and says why."""

import json
import threading
from contextlib import closing
from math import pi

import pytest

from drivers import playout
from drivers.errors import InstrumentError, Interrupted, UnfitError
from drivers.rack import Rack
from drivers.simulated import IntegratingDigitiser
from labserver.chip.player import CircuitPlayer
from labserver.jobs import console, worker
from labserver.jobs.rack_owner import RackOwner
from sequences.circuits import Circuit, Rotation
from tests.support.chip import edit_yaml, live_outputs
from tests.support.hazards import LEFT_OVER, hazard, suffer

CIRCUITS = [Circuit((Rotation("Q5", pi),), ("Q5",)), Circuit((), ("Q5",))]


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr(worker, "_WAITS_S", (0.01, 0.01, 0.01))
    monkeypatch.setattr(playout, "_STEP_POLLS_S", (0,))


def inject(lab, *faults):
    (lab.folder / "faults.yaml").write_text(json.dumps(faults))


def far_end(rack):
    return rack.station.simulator.instruments


def assert_right(player):
    flipped, idle = player.counts(CIRCUITS, 2000)
    assert flipped[1] / 2000 == pytest.approx(0.974, abs=0.015)
    assert idle[1] < 0.03 * idle.sum()  # 1.5% are excited by heat


@pytest.mark.parametrize(
    "seed", [4, 5, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 16))]
)
def test_no_combination_of_hazards_gives_wrong_counts(lab, seed):
    verdict, detail, left_on = suffer(lab, *hazard(seed))
    assert verdict in ("right", "stopped"), detail
    assert left_on == set()


def test_all_that_can_be_left_over_is_put_right_at_once(rack, device, calibration):
    for role, commands in LEFT_OVER.items():
        instrument = far_end(rack)["bias-q5" if role == "bias" else role]
        for command in commands:
            if command != "*RST" and "LEV 0.001" not in command:
                instrument.obey(command)
    rack.connect()
    assert live_outputs(far_end(rack)) == set()
    assert_right(CircuitPlayer(rack, device, calibration))


def test_anything_that_is_touched_later_is_noticed(rack, player):
    harmless = {"OUTP ON", "OUTP 1", "OUTP1 ON;:OUTP2 ON", "PULM:STAT 1", "SOUR:FUNC CURR", "*RST"}
    tried = 0
    for unit in rack.assembly.units:
        instrument = far_end(rack)[unit.name.replace("_", "-")]
        role = "bias" if unit.name == "bias_q1" else unit.name.replace("_", "-")
        for command in set(LEFT_OVER.get(role, ())) - harmless:
            if ":DEL" not in command and not command.startswith("OUTP1 O"):
                before = dict(instrument._values)
                instrument.obey(command)
                with pytest.raises(InstrumentError, match=unit.name):
                    unit.verify()
                instrument._values, tried = before, tried + 1
                for setting, _ in unit._held.values():
                    setting.parameter.get()
                unit.verify()
    assert tried > 30


@pytest.mark.parametrize(
    ("chip", "message"),
    [
        ({"options": {"drive-awg": ["03", "216"]}}, "drive_awg needs option 225 for 25 GS/s"),
        ({"options": {"drive-awg": ["225"]}}, "drive_awg needs option 03 for sequences"),
        ({"options": {"control-awg": ["825", "SEQ"]}}, "control_awg needs option DC for .* 1.5"),
        ({"options": {"readout-lo": ["SGS-B106"]}}, "readout_lo needs option B112 for 6.95 GHz"),
        (
            {"without_reference": ["control-awg", "readout-lo"]},
            "control_awg .* Connect 10 MHz .*; readout_lo: .* connect 10 MHz",
        ),
    ],
)
def test_a_missing_option_or_cable_is_named(lab, device, calibration, chip, message):
    edit_yaml(lab.folder / "chip.yaml", chip)
    with pytest.raises(UnfitError, match=message), closing(Rack(lab.station, lab.folder)) as rack:
        rack.prepare(device, calibration)


def test_the_station_file_may_choose_and_the_snapshot_holds_what_was_read(lab, device, calibration):
    chosen = {"clock_source": {"initial_value": "Internal"}, "ch7.offset": {"initial_value": 0.01}}
    edit_yaml(lab.folder / "chip.yaml", {"without_reference": ["control-awg"]})
    edit_yaml(lab.folder / "station.yaml", {"instruments.control_awg.parameters": chosen})
    with closing(Rack(lab.station, lab.folder)) as rack:
        rack.prepare(device, calibration.updated({("qubits", "Q1", "bias_v"): 0.50003}))
        instruments = rack.snapshot()["instruments"]
    assert instruments["control_awg"]["submodules"]["ch7"]["parameters"]["offset"]["value"] == 0.01
    assert instruments["drive_awg"]["parameters"]["trigger_level"]["value"] == 0.5
    assert instruments["bias_q1"]["parameters"]["voltage"]["value"] == 0.5, "in steps of 0.1 mV"


def test_faults_that_no_setting_shows(lab, rack, player):
    assert_right(player)
    for fault, message in [
        ({"kind": "missed_trigger"}, "digitiser lost a record"),
        ({"kind": "missed_trigger", "instrument": "drive-awg"}, "drive_awg missed triggers"),
    ]:
        for circuits in CIRCUITS, CIRCUITS[:1]:
            inject(lab, fault | {"times": None})
            with pytest.raises(UnfitError, match=message):
                player.counts(circuits, 2000)
    inject(lab, {"kind": "phase_jump"})
    assert_right(player)


@pytest.mark.slow
def test_a_bias_that_its_source_cannot_deliver_is_named(rack, device, calibration):
    far_end(rack)["bias-q2"].obey("SOUR:PROT:CURR 0.001")
    player = CircuitPlayer(rack, device, calibration.updated({("qubits", "Q2", "bias_v"): 1.2}))
    with pytest.raises(UnfitError, match="bias_q2: its current limiter"):
        player.counts(CIRCUITS[1:], 10)
    far_end(rack)["bias-q2"].obey("SOUR:FUNC CURR;LEV 0.001;:OUTP 1")
    with pytest.raises(UnfitError, match="bias_q2 is driving a current"):
        rack.connect()


def test_a_closed_console_switches_off_in_the_middle_of_an_acquisition(
    lab, device, calibration, monkeypatch
):
    """Windows is stood in for: this calls the handler as it would, from a thread of its own."""
    handlers, seen, acquire = [], [], IntegratingDigitiser.acquire
    monkeypatch.setattr(console, "_set_handler", lambda h, add: handlers.append((h, add)))

    def close_meanwhile(digitiser, tones_ghz, shots, start):
        points = acquire(digitiser, tones_ghz, shots, start)
        ((handler, _),) = handlers
        for event in (0, 2):  # Ctrl-C, and then the closing
            thread = threading.Thread(target=handler, args=(event,))
            thread.start()
            thread.join()
            seen.append(live_outputs(far_end(rack)))
        return points

    monkeypatch.setattr(IntegratingDigitiser, "acquire", close_meanwhile)
    with closing(RackOwner(lab, threading.Event())) as owner:
        rack = owner.ready()
        with pytest.raises(Interrupted):
            CircuitPlayer(rack, device, calibration).counts(CIRCUITS[1:], 10)
        with pytest.raises(Interrupted):
            rack.prepare(device, calibration)
    assert seen == [{"drive-awg", "control-awg", "readout-lo", "jpa-pump"}, set()]
    assert [add for _, add in handlers] == [True, False]
