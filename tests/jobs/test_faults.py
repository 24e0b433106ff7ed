"""Every fault ends in recovery or a clear failure. Outputs are looked at behind the wire."""

import json
from contextlib import closing, contextmanager

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from qcodes.instrument import Instrument

from drivers.errors import InstrumentError
from drivers.rack import Rack
from drivers.simulated.sources import GS200
from labserver.chip.player import CircuitPlayer
from labserver.jobs import worker
from labserver.lab import Lab
from labserver.lab.status import rack_status
from sequences.circuits import Circuit
from tests.support.chip import edit_yaml, live_outputs
from tests.support.jobs import (
    ended,
    finish,
    lasting_training,
    small_circuit,
    small_training,
    story,
    submit,
    wait_for,
    working,
)

READOUT = [Circuit((), ("Q1",))]
HOSTS = ["drive-awg", "control-awg", "jpa-pump", "readout-lo", "bias-q1"]
LINK_FAULTS = ["timeout", "dropped_link", "power_cut"]


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr(worker, "_WAITS_S", (0.01, 0.01, 0.1))


def inject(lab, *faults):
    (lab.folder / "faults.draft").write_text(json.dumps(faults))
    (lab.folder / "faults.draft").replace(lab.folder / "faults.yaml")


def far_end():
    return Instrument.find_instrument("simulator").instruments


def biases_v(instruments):
    return [each.volts for each in instruments.values() if isinstance(each, GS200)]


def settle(lab, state="idle"):
    wait_for(lambda: rack_status(lab).state == state)


@contextmanager
def served(lab):
    with working(lab, rack=True):
        settle(lab)
        yield far_end()


class TestOnOneRack:
    """One worker meets fault after fault, as it would over a night."""

    @pytest.fixture(scope="class")
    @classmethod
    def lab(cls, tmp_path_factory):
        with Lab(tmp_path_factory.mktemp("faults")) as lab, served(lab):
            yield lab

    @pytest.fixture(scope="class")
    @classmethod
    def undisturbed(cls, lab):
        return ended(lab, submit(lab, small_training(epochs=2))).result

    def suffer(self, lab, document, *faults):
        settle(lab)
        inject(lab, *faults)
        job = ended(lab, submit(lab, document))
        inject(lab)
        settle(lab)
        assert live_outputs(far_end()) == set()
        return job

    @pytest.mark.parametrize(
        ("kind", "instrument", "after", "named"),
        [
            *[(kind, "drive-awg", 8, "drive_awg") for kind in [*LINK_FAULTS, "error_queue"]],
            *[(kind, "control-awg", 8, "control_awg") for kind in ["timeout", "error_queue"]],
            *[(kind, "jpa-pump", 4, "jpa_pump") for kind in LINK_FAULTS],
            ("power_cut", "bias-q1", 6, "bias_q1"),
            ("short_acquisition", "digitiser", 1, "the digitiser returned"),
            ("timeout", "digitiser", 1, "the digitiser timed out"),
        ],
    )
    def test_a_passing_fault_changes_no_number(
        self, lab, undisturbed, kind, instrument, after, named
    ):
        fault = {"kind": kind, "instrument": instrument, "after": after}
        job = self.suffer(lab, small_training(epochs=2), fault)
        assert job.result == undisturbed
        assert any("instrument fault" in line and named in line for line in story(lab, job.id))

    @settings(max_examples=8, suppress_health_check=[HealthCheck.differing_executors])
    @given(st.sampled_from(LINK_FAULTS), st.sampled_from(HOSTS), st.integers(0, 40))
    @pytest.mark.slow
    def test_nor_does_one_at_any_other_moment(self, lab, undisturbed, kind, instrument, after):
        after = after if "awg" in instrument else after // 4
        fault = {"kind": kind, "instrument": instrument, "after": after}
        assert self.suffer(lab, small_training(epochs=2), fault).result == undisturbed

    def test_a_fault_that_only_the_job_meets_fails_it_after_a_few_tries(self, lab):
        # Every other acquisition is the rack's own trial.
        fault = {"kind": "short_acquisition", "every": 2, "times": None}
        job = self.suffer(lab, small_circuit(), fault)
        assert job.error == (
            "gave up after 5 tries without progress: "
            "instrument fault: the digitiser returned 282 of 564 records"
        )

    @pytest.mark.parametrize(
        ("fault", "reason", "out_of_reach"),
        [
            ({"kind": "offline", "instrument": "drive-awg"}, "connect to drive_awg", {"drive-awg"}),
            ({"kind": "offline", "instrument": "jpa-pump"}, "pump may still be on", {"jpa-pump"}),
            ({"kind": "short_acquisition", "after": 1, "times": None}, "digitiser returned", set()),
        ],
    )
    def test_a_rack_that_stays_down_holds_the_queue_and_says_why(
        self, lab, undisturbed, fault, reason, out_of_reach
    ):
        settle(lab)
        inject(lab, {"after": 4} | fault)
        ids = [submit(lab, small_training(epochs=2)), submit(lab, small_circuit())]
        settle(lab, "held")
        assert reason in rack_status(lab).reason
        assert [lab.store.jobs.summary(each).state for each in ids] == ["queued", "queued"]
        wait_for(lambda: live_outputs(far_end()) <= out_of_reach)
        inject(lab)
        assert ended(lab, ids[0]).result == undisturbed
        assert ended(lab, ids[1]).state == "succeeded"


@pytest.mark.parametrize("at_rest", ["hold", "zero"])
def test_biases_are_held_or_ramped_down_as_the_station_says(lab, at_rest):
    ramps = {f"instruments.{part}.init.ramp.at_rest": at_rest for part in ("flux", "readout")}
    edit_yaml(lab.folder / "station.yaml", ramps)
    with served(lab) as instruments:
        job_id = submit(lab, lasting_training())
        wait_for(lambda: lab.store.jobs.summary(job_id).epochs)
        working_v = biases_v(instruments)
        assert "jpa-pump" in live_outputs(instruments)
    assert all(working_v)
    assert biases_v(instruments) == (working_v if at_rest == "hold" else [0] * 7)
    assert live_outputs(instruments) == set()


def test_a_job_that_fails_by_its_own_fault_leaves_the_outputs_off(lab):
    edit_yaml(lab.folder / "station.yaml", {"instruments.drive.init.channels": {"XY2": 2}})
    with served(lab) as instruments:
        assert "wires nothing to line XY1" in ended(lab, submit(lab, small_circuit())).error
        assert live_outputs(instruments) == set()


def test_whoever_runs_a_job_on_a_rack_that_never_answers_is_told(lab):
    inject(lab, {"kind": "offline", "instrument": "bias-q4"})
    job = finish(lab, submit(lab, small_circuit()))
    assert job.state == "failed"
    assert job.error.startswith("could not connect to bias_q4")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"kind": "refusal", "instrument": "readout-lo", "command": "FREQ"}, "readout_lo reported"),
        ({"kind": "missed_trigger"}, "digitiser lost a record"),
    ],
)
def test_and_of_one_that_answers_but_stays_unfit(lab, fault, message):
    inject(lab, fault | {"times": None})
    job = finish(lab, submit(lab, small_circuit()))
    assert job.state == "failed"
    assert job.error.startswith(message)


def test_closing_reopens_a_dropped_link_to_switch_its_instrument_off(lab, rack, player):
    instruments = far_end()
    inject(lab, {"kind": "dropped_link", "instrument": "jpa-pump"})
    assert "jpa-pump" in live_outputs(instruments)
    rack.close()
    assert live_outputs(instruments) == set()


@pytest.mark.parametrize(
    ("host", "command", "message"),
    [
        ("jpa-pump", b"OUTP:STAT 0", "jpa_pump: rf_output was set to on"),
        ("bias-q3", b":SOUR:LEV 0.1", "bias_q3: voltage was set to .* but reads 0.1"),
    ],
)
def test_a_source_that_someone_has_touched_is_noticed(player, host, command, message):
    far_end()[host].receive(command)
    with pytest.raises(InstrumentError, match=message):
        player.counts(READOUT, 10)


def test_a_card_that_runs_dry_is_an_instrument_fault(lab, device, calibration):
    instruments = {}
    for name, entry in lab.station["instruments"].items():
        if name == "digitiser":
            card = {"simulator": "$simulator"}
            instruments["card"] = {"type": "drivers.simulated.SimulatedATS9360", "init": card}
            entry = {"type": "drivers.alazar.AlazarDigitiser", "init": {"card": "$card"}}
        instruments[name] = entry
    inject(lab, {"kind": "short_acquisition"})
    with closing(Rack({"instruments": instruments}, lab.folder)) as rack:
        with pytest.raises(InstrumentError, match="ApiWaitTimeout"):
            CircuitPlayer(rack, device, calibration).counts(READOUT, 20)
        rack.connect()
        assert CircuitPlayer(rack, device, calibration).counts(READOUT, 20)[0].sum() == 20


def test_the_chip_keeps_its_age_over_a_reconnection_and_a_restart(lab, rack, player, device):
    player.counts(READOUT, 1000)
    rack.connect()
    rack.close()
    with closing(Rack(lab.station, lab.folder)) as again:
        age_s = again.station.simulator.chip_time()
    references = 64
    assert age_s == pytest.approx((1000 + references) * device.timing.repetition_us * 1e-6)


def test_a_mistaken_fault_is_reported(lab, player, caplog):
    inject(lab, {"kind": "timeout", "instrument": "toaster"})
    player.counts(READOUT, 10)
    assert "ignoring faults.yaml: toaster is not one of" in caplog.text
