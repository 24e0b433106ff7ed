from contextlib import closing
from dataclasses import replace
from math import pi

import numpy as np
import pytest
from qcodes.instrument import Instrument

from drivers import pace, sequencer
from drivers.errors import InstrumentError, StationError
from drivers.rack import Rack
from drivers.simulated import awg as simulated_awg
from labserver.chip.player import CircuitPlayer
from labserver.jobs.intake import estimate
from labserver.readers.documents import parse_document
from labserver.specs.jobs import parse_job
from sequences.circuits import Barrier, Circuit, Rotation
from sequences.program import Segment, Waveform
from tests.support.chip import edit_yaml
from tests.support.jobs import small_circuit


def entries(player, angle):
    body = Rotation("Q1", angle), Rotation("Q2", 1), Rotation("Q1", 1), Barrier()
    return [player.compile(Circuit((*body, Rotation("Q1", t)), ("Q1",))) for t in (1, 2, 3)]


def far_end(rack, host):
    return rack.station.simulator.instruments[host]


def test_shared_waveforms_are_stored_once_and_not_sent_again(player, rack):
    stored = far_end(rack, "drive-awg").waveforms
    rack.play(entries(player, 0.1), 1)
    # A body and three tails on channel 1; a silence of either length, and of the shortest.
    assert len(stored) == 6
    before = dict(stored)
    rack.play(entries(player, 0.1), 1)
    assert stored == before
    rack.play(entries(player, 0.2), 1)
    assert len(stored) == 7
    assert all(stored[name] is waveform for name, waveform in before.items())


def test_old_waveforms_and_their_files_are_deleted_but_not_other_peoples(player, rack, monkeypatch):
    monkeypatch.setattr(sequencer, "_SPARE_SAMPLES", 10_000)
    awg = rack.station.drive_awg
    awg.sendWFMXFile(awg.makeWFMXFile(np.zeros(2400), 0.5), "theirs.wfmx")
    awg.loadWFMXFile("theirs.wfmx")
    for angle in np.linspace(0.1, 1, 6):
        rack.play(entries(player, angle), 1)
    assert "theirs" in awg.waveformList
    assert len(awg.waveformList) == len(far_end(rack, "drive-awg").files) <= 8


def test_the_error_queue_is_read_after_a_load(player, rack, monkeypatch):
    monkeypatch.setattr(simulated_awg, "_MEMORY_SAMPLES", 10_000)
    with pytest.raises(InstrumentError, match=r"drive_awg .* loading waveforms.*Out of memory"):
        rack.play(entries(player, 0.1), 1)


@pytest.mark.parametrize("volts", [np.nan, 0.26])
def test_samples_that_the_stock_driver_would_pass_are_refused(player, rack, volts):
    entry = player.compile(Circuit((Rotation("Q1", pi),), ("Q1",)))
    bad = Segment(2400, {"XY1": Waveform.of(np.full(2400, volts))})
    with pytest.raises(ValueError, match=r"set to 0\.5 V peak to peak"):
        rack.play([replace(entry, drive=(bad,))], 1)


def test_a_bias_ramps_from_where_the_source_really_is(rack, monkeypatch):
    bias, source = rack.station.flux.Q1.bias, far_end(rack, "bias-q1")
    bias(0.1)
    source.receive(b":SOUR:LEV 0.9")
    levels, receive = [], source.receive
    monkeypatch.setattr(source, "receive", lambda m: (receive(m), levels.append(source.volts)))
    bias(0.3)
    assert levels[-1] == 0.3
    assert np.abs(np.diff([0.9, *levels])).max() <= 0.05 + 1e-6


def test_limits_are_enforced(rack):
    with pytest.raises(ValueError, match="between -2"):
        rack.station.flux.Q1.bias(2.5)
    with pytest.raises(ValueError, match="11 is invalid"):
        rack.station.readout.pump_power(11)


def test_the_snapshot_has_settings_with_units_and_no_true_parameters(player, rack, calibration):
    snapshot = rack.snapshot()
    bias = snapshot["instruments"]["flux"]["submodules"]["Q3"]["parameters"]["bias"]
    assert (bias["value"], bias["unit"]) == (calibration.qubits["Q3"].bias_v, "V")
    assert "t1_us" not in str(snapshot)
    assert "fgen_frequency" not in str(snapshot), "never set or read"


def test_the_hardware_station_builds_the_same_rack(lab, device, calibration):
    """With its links pointed at the simulated instruments, and nothing else changed."""
    real = parse_document((lab.folder / "station-hardware.yaml").read_bytes())["instruments"]
    assert "simulated" not in str(real)
    for entry in real.values():
        if "address" in entry:
            entry.update(
                address=entry["address"].replace(".invalid", ""), init={"visalib": "@simulated"}
            )
        if "ramp" in entry.get("init", {}):
            entry["init"]["ramp"]["rate_v_per_s"] = 1e6
    real["alazar"] = {
        "type": "drivers.simulated.SimulatedATS9360",
        "init": {"simulator": "$simulator"},
    }
    config = {"instruments": {"simulator": lab.station["instruments"]["simulator"]} | real}
    with closing(Rack(config, lab.folder)) as rack:
        player = CircuitPlayer(rack, device, calibration)
        (counts,) = player.counts([Circuit((Rotation("Q6", pi),), ("Q6",))], 200)
    assert counts[1] > 180


@pytest.mark.parametrize(
    ("change", "kind", "message"),
    [
        ({"jpa_pump.address": "TCPIP0::elsewhere::INSTR"}, InstrumentError, "connect to jpa_pump"),
        ({"jpa_pump.type": "drivers.NoSuchThing"}, StationError, "jpa_pump"),
        ({"drive.init.awg": "$later"}, StationError, r"\$later is used before"),
        ({"flux.init.channels.Q1": 9}, StationError, "no channel 9"),
        ({"flux.init.channels.Q1": 2}, StationError, "two lines are wired"),
    ],
)
def test_a_bad_station_is_named_and_leaves_nothing_open(lab, change, kind, message):
    edit_yaml(lab.folder / "station.yaml", {f"instruments.{k}": v for k, v in change.items()})
    with pytest.raises(kind, match=message):
        Rack(lab.station, lab.folder)
    assert not any(Instrument.exist(name) for name in lab.station["instruments"])


def test_only_the_steps_that_changed_are_rewritten(player, rack):
    def traffic(angles):
        """What the drive AWG gets, for 40 circuits of two steps each."""
        circuits = [(Rotation("Q5", 1), Barrier(), Rotation("Q5", angle)) for angle in angles]
        compiled = [player.compile(Circuit(ops, ("Q5",))) for ops in circuits]
        awg = far_end(rack, "drive-awg")
        before = awg.commands
        rack.play(compiled, 1)
        return awg.commands - before

    traffic([1, 2] * 20)
    repeated = traffic([1, 2] * 20)
    # One step, and the two tracks assigned again, each with its wait; then *OPC? and the errors.
    assert traffic([2, 2] + [1, 2] * 19) - repeated == 1 + 2 * 2 + 2


def test_a_play_that_is_broken_off_leaves_the_rack_stopped_and_usable(player, rack):
    compiled, calls = entries(player, 0.1), []
    expected = rack.play(compiled, 50, noise_seed=1).points
    rack.connect()
    rack.prepare(player.device, player.calibration)

    def check_in():
        calls.append(far_end(rack, "control-awg").running)
        if len(calls) == 2 or calls[-1]:
            raise KeyboardInterrupt

    for _ in ("while uploading", "while acquiring"):
        with pytest.raises(KeyboardInterrupt):
            rack.play(compiled, 50, noise_seed=1, check_in=check_in)
        assert not any(far_end(rack, host).running for host in ("control-awg", "drive-awg"))
    np.testing.assert_array_equal(rack.play(compiled, 50, noise_seed=1).points, expected)


def test_the_dry_run_counts_the_traffic_that_there_is(lab, player, rack):
    instruments = rack.station.simulator.instruments.values()
    totals = []
    for _ in range(2):
        player.counts([Circuit((), ("Q1",))], 10)
        totals.append(np.sum([(each.messages, each.commands) for each in instruments], axis=0))
    round_trips, commands = totals[1] - totals[0]
    assert round_trips == pace.ACQUISITION.round_trips
    assert commands == pytest.approx(pace.ACQUISITION.commands, rel=0.05)

    # 25 s of shots are one load and three acquisitions, as are 25 points that share a sequence.
    expected_s = 25 * 1.016 + pace.LOAD.seconds + 3 * pace.ACQUISITION.seconds
    grid = {"gates[0].angle": [point / 10 for point in range(25)]}
    sweep = {"kind": "sweep", "job": small_circuit(shots=10_000), "grid": grid}
    for job in small_circuit(shots=250_000), sweep:
        assert estimate(parse_job(job), lab).rack_seconds == pytest.approx(expected_s)
    assert estimate(parse_job(small_circuit(backend="ideal")), lab).rack_seconds == 0
