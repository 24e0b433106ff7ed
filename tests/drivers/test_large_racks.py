"""Several control AWGs, drive AWGs and feed lines, in step."""

import re
import threading
from math import pi
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qcodes.instrument_drivers.tektronix import TektronixAWG70000Base

from drivers.alazar import AlazarDigitiser
from drivers.capacity import refusal
from drivers.errors import StationError, UnfitError
from drivers.simulated import IntegratingDigitiser, SimulatedATS9360
from drivers.units.awg import wfmx_file
from labserver.lab import station_file, wiring
from tests.support.bench import Score, bench, flawless, lattice
from tests.support.chip import far_ends, live_outputs

SIMULATED = {"instruments": {"simulator": {}}}


def chain():
    """q3-q4 is on a second control AWG, q4 on a third drive AWG, and q1 and q3 on feed line b."""
    sheet = lattice(1, 5, resonator_width_mhz=2)
    for name in ("q0", "q2", "q4"):
        sheet["qubits"][name]["feed_line"] = 1
    for name in ("q1", "q3"):
        sheet["qubits"][name]["feed_line"] = 2
    sheet["qubits"]["q1"]["resonator_ghz"] = sheet["qubits"]["q0"]["resonator_ghz"]
    sheet["qubits"]["q0"]["max_ghz"] = sheet["qubits"]["q0"].pop("frequency_ghz")
    return sheet


def bits(rack, scores, read, shots):
    """For each score, (shots, qubits): whether each point is nearer that of a flipped qubit."""
    known = [Score(), Score().turn(dict.fromkeys(read, pi))]
    ground, excited, *points = rack.rack.play(
        [rack.entry(s, read) for s in known + scores], shots
    ).points
    return [
        np.abs(each - excited.mean(axis=0)) < np.abs(each - ground.mean(axis=0)) for each in points
    ]


class RawDigitiser(AlazarDigitiser):
    def __init__(self, name, simulator, feed_line="", record_samples=640):
        self.card = SimulatedATS9360(f"{name}_card", simulator, feed_line)
        super().__init__(name, self.card, record_samples)

    def close(self):
        self.card.close()
        super().close()


@pytest.mark.parametrize("is_raw", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_bell_pair_across_two_feed_lines_is_read_shot_by_shot(tmp_path, is_raw):
    kind = f"{__name__}.RawDigitiser"
    station = {f"instruments.{name}.type": kind for name in ("digitiser", "digitiser_b") if is_raw}
    with bench(tmp_path, chain(), flawless(chain()), station) as rack:
        assert rack.chip.couplers["q3-q4"].flux.awg == "control-awg-2"
        bell, flip = rack.ghz(["q3", "q4"]), Score().turn({"q1": pi})
        paired, flipped = bits(rack, [bell, flip], ["q4", "q1", "q3", "q0"], 600)
    assert paired.mean(axis=0) == pytest.approx([0.5, 0, 0.5, 0], abs=0.08)
    assert (paired[:, 0] == paired[:, 2]).mean() > 0.94
    assert flipped.mean(axis=0) == pytest.approx([0, 1, 0, 0], abs=0.03)


def test_entries_may_read_different_feed_lines_and_a_seed_repeats_them(tmp_path):
    with bench(tmp_path, chain()) as rack:
        reads = [["q1"], *[["q0"]] * 40, ["q2", "q0"]]
        entries = [rack.entry(Score(), read) for read in reads]
        first, again, other = (rack.rack.play(entries, 500, seed).points for seed in (1, 1, 2))
    assert [each.shape for each in first] == [(500, len(read)) for read in reads]
    assert all(map(np.array_equal, first, again))
    assert not np.array_equal(first[0], other[0])


@pytest.mark.slow
def test_a_wrong_start_delay_moves_that_awgs_flux_against_the_drive(tmp_path):
    """The coupler's pulse comes just before the rotations. 100 ns late, it shifts q4's phase."""
    found = []
    for delay_ns in (2000, 1900):
        (folder := tmp_path / str(delay_ns)).mkdir()
        station = {"instruments.follower_2.init.delay_ns": delay_ns}
        with bench(folder, chain(), flawless(chain()), station) as rack:
            score = Score().pulse({"q3-q4": rack.swoop("q3-q4", 5.4)}).turn({"q4": pi / 2})
            found += [*rack.excited([score.wait(100).turn({"q4": pi / 2})], "q4")]
    assert found[0] > 0.99
    assert found[1] < 0.9


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("{kind: missed_trigger, instrument: control-awg-2}", "control_awg_2 was never triggered"),
        ("{kind: missed_trigger, instrument: drive-awg-3}", "drive_awg_3 missed triggers"),
        (
            "{kind: left_over, instrument: control-awg-2, command: 'SYNC:ENAB 1;TYPE SLAV'}",
            "control_awg_2: synchronised was set to",
        ),
        ("{kind: left_over, instrument: bias-q3-to-q4, command: 'OUTP 0'}", "bias_q3_to_q4"),
    ],
)
def test_a_unit_that_falls_out_of_step_is_named(tmp_path, monkeypatch, fault, message):
    monkeypatch.setattr("drivers.playout._STEP_POLLS_S", ())
    with far_ends() as instruments, bench(tmp_path, chain()) as rack:
        (tmp_path / "faults.yaml").write_text(f"[{fault}]")
        with pytest.raises(UnfitError, match=message):
            rack.rack.play([rack.entry(Score())], 10)
    assert live_outputs(instruments) == set()


@pytest.mark.parametrize("name", ["digitiser", "digitiser_b"])
@pytest.mark.parametrize("trouble", ["cannot arm", "loses a record"])
def test_one_digitiser_of_several_that_fails_is_named(tmp_path, monkeypatch, name, trouble):
    def acquire(self, tones_ghz, shots, start, acquire=IntegratingDigitiser.acquire):
        if self.name == name and trouble == "cannot arm":
            raise OSError("no card")
        blocks = acquire(self, tones_ghz, shots, start)
        return [np.roll(block, -1, axis=0) for block in blocks] if self.name == name else blocks

    monkeypatch.setattr(IntegratingDigitiser, "acquire", acquire)
    threads = threading.active_count()
    with bench(tmp_path, chain()) as rack, pytest.raises(Exception, match=rf"{name}\b") as caught:
        rack.rack.play([rack.entry(Score())], 1000)
    assert ("no card" if trouble == "cannot arm" else "lost a record") in str(caught.value)
    assert threading.active_count() == threads


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"follower_2.init.delay_ns": -1}, "expected a delay_ns of 0 to 20000"),
        ({"follower_2.init.awg": "$drive_awg"}, "is in another, or in DriveLines"),
        ({"readout_b.init.digitiser": "$digitiser"}, "with a digitiser of its own"),
        ({"readout_b.init.feed_line": ""}, "a FurtherReadout for each other feed_line"),
        (
            {"control_awg_2.parameters": {"clock_source": {"initial_value": "Internal"}}},
            "control_awg_2 follows another AWG, and would drift",
        ),
    ],
)
def test_a_station_that_cannot_keep_step_is_refused(tmp_path, change, message):
    station = {f"instruments.{path}": value for path, value in change.items()}
    with (
        pytest.raises((StationError, UnfitError), match=message),
        bench(tmp_path, chain(), {}, station),
    ):
        pass


def test_biases_ramp_side_by_side_and_each_at_its_own_rate(tmp_path, monkeypatch):
    waits_s = []
    with bench(tmp_path, chain()) as rack:
        before_v = rack.biases_v
        monkeypatch.setattr("drivers.bias.time", SimpleNamespace(sleep=waits_s.append))
        rack.place(dict.fromkeys(rack.chip.couplers, 5.5))
        sources = rack.rack.station.simulator.instruments
        found_v = {name: sources[c.flux.source].volts for name, c in rack.chip.couplers.items()}
    longest_s = max(abs(volts - before_v[name]) for name, volts in found_v.items()) / 1000
    assert found_v == pytest.approx(rack.biases_v, abs=1e-4)
    assert sum(waits_s) == pytest.approx(longest_s, rel=0.05)


def test_both_stations_have_every_line_and_say_what_they_take(tmp_path):
    with bench(tmp_path, chain()) as rack:
        device = rack.device
    for name in ("station.yaml", "station-hardware.yaml"):
        station = station_file.parse((tmp_path / name).read_bytes())
        assert not list(station_file.unwired(station, device))
        assert wiring.instruments(station) == (
            "It takes 3 TektronixAWG70002A, 2 TektronixAWG5208, 1 RohdeSchwarzSGS100A, "
            "5 YokogawaGS200 and 2 digitisers."
        )


@given(st.integers(0, 4), st.integers(0, 99), st.floats(0.1, 1.5))
def test_a_waveform_file_is_the_stock_drivers(markers, seed, vpp):
    rng = np.random.default_rng(seed)
    rows = np.array([rng.uniform(-vpp / 2, vpp / 2, 2400), *rng.integers(2, size=(markers, 2400))])
    ours = wfmx_file(rows, vpp)
    stock = TektronixAWG70000Base.makeWFMXFile(rows if markers else rows[0], vpp)
    undated = [re.sub(rb"<Timestamp>.*?<", b"", each) for each in (ours, stock)]
    assert undated[0] == undated[1]


def test_a_dry_run_refuses_a_group_of_seventeen_but_not_two_of_twelve():
    gates = [(f"q{index}", f"q{index + 1}") for index in range(23)]
    assert refusal(SIMULATED, gates[:11] + gates[12:]) is None
    assert refusal(SIMULATED, gates[:15]) is None
    assert "gates join 17: q0, q1, q2," in refusal(SIMULATED, gates[:16])
    assert refusal({"instruments": {}}, gates) is None
