"""Where instruments and their links are stricter, slower or less steady than one might hope."""

import logging
import socket
import threading
from contextlib import closing
from math import pi

import pytest
from qcodes.instrument_drivers.tektronix import TektronixAWG70002A

from drivers import alazar
from drivers.errors import InstrumentError, UnfitError, instrument_faults
from drivers.link import Link, keep_alive
from drivers.rack import Rack
from drivers.simulated import awg as simulated_awg
from drivers.simulated import visa
from drivers.simulated.awg_models import AWG70002A
from drivers.units import awg
from labserver.chip.player import CircuitPlayer
from labserver.jobs import rack_owner
from labserver.jobs.rack_owner import RackOwner
from sequences.circuits import Circuit, Rotation
from tests.support.chip import edit_yaml, live_outputs
from tests.support.sockets import listening
from tests.support.vxi11 import words

FLIP = Circuit((Rotation("Q6", pi),), ("Q6",))


def far_end(rack):
    return rack.station.simulator.instruments


def assert_flips(player, shots=200):
    (counts,) = player.counts([FLIP], shots)
    assert counts[1] > 0.9 * shots


def test_options_are_asked_for_alone_and_read_as_plain_text(lab):
    edit_yaml(lab.folder / "chip.yaml", {"options": {"jpa-pump": ["520", 'A;B"']}})
    with closing(Rack(lab.station, lab.folder)) as rack:
        options = {unit.name: unit.options for unit in rack.assembly.units}
    assert options["drive_awg"] == ["03", "225"]
    assert options["jpa_pump"] == ["520", "A;B"]


def assert_keeps_its_place(driver):
    link = Link(driver)
    with pytest.raises(UnfitError) as raised:
        link.run(["SOUR1:VOLT 0.6", "FLY:AWAY 1"], "trying")
    assert str(raised.value).endswith(
        'trying: -222,"Data out of range; expected 0.25 to 0.5, got 0.6"; '
        '-113,"Undefined header; :FLY:AWAY"'
    )
    assert link.read(["INST:MODE?"], "reading") == ["AWG"]


class TestALineBreakWithinAnError:
    def test_ends_a_plain_read(self, rack):
        handle = rack.station.drive_awg.visa_handle
        assert handle.query("FLY;:SYST:ERR?") == '-113,"Undefined header; :FLY\r'
        assert handle.read() == '"'

    def test_does_not_lose_us_our_place(self, rack):
        assert_keeps_its_place(rack.station.drive_awg)

    @pytest.mark.parametrize("vxi11", [False, True])
    def test_nor_through_pyvisa_py(self, vxi11):
        with (
            listening(AWG70002A(), vxi11=vxi11) as address,
            closing(TektronixAWG70002A("awg", address, visalib="@py")) as driver,
        ):
            assert_keeps_its_place(driver)


@pytest.mark.parametrize(
    "damage",
    [
        pytest.param(lambda reply: words(1 << 20) + reply[4:], id="RPCError"),
        pytest.param(lambda reply: reply[:20] + words(4), id="RPCGarbageArgs"),
        pytest.param(lambda reply: reply[:26], id="EOFError"),
        pytest.param(lambda reply: reply.replace(b"AWG", b"\xffWG"), id="UnicodeDecodeError"),
    ],
)
def test_a_garbled_reply_is_an_instrument_fault(damage):
    pending = []
    with (
        listening(AWG70002A(), vxi11=True, damage=pending) as address,
        closing(TektronixAWG70002A("awg", address, visalib="@py")) as driver,
    ):
        pending += [damage, damage]
        with pytest.raises(InstrumentError, match=r"awg did not answer INST:MODE\?: \w"):
            Link(driver).read(["INST:MODE?"], "reading")
        with pytest.raises(InstrumentError, match="getting awg_mode"), instrument_faults():
            driver.mode()


@pytest.mark.parametrize("kind", [EOFError, AssertionError, TypeError, ValueError])
def test_a_mistake_of_our_own_is_not(kind):
    with pytest.raises(kind), instrument_faults():
        raise kind


class TestIdleLinks:
    @pytest.fixture
    def clock(self, monkeypatch):
        """The time in seconds, for the network and for the rack's owner."""
        now_s = [0.0]
        for module in (visa, rack_owner):
            monkeypatch.setattr(module, "monotonic", lambda: now_s[0])
        return now_s

    @pytest.fixture
    def owner(self, clock, lab):
        with closing(RackOwner(lab, threading.Event())) as owner:
            owner.ready()
            owner.rest()
            yield owner

    def test_are_kept_alive(self, clock, player):
        clock[0] += 3600
        assert_flips(player)

    @pytest.mark.skipif(not hasattr(socket, "TCP_KEEPIDLE"), reason="pyvisa-py needs it")
    @pytest.mark.parametrize("vxi11", [False, True])
    def test_by_pyvisa_py_too(self, vxi11):
        with (
            listening(AWG70002A(), vxi11=vxi11) as address,
            closing(TektronixAWG70002A("awg", address, visalib="@py")) as driver,
        ):
            keep_alive(driver)
            handle = driver.visa_handle
            interface = handle.visalib.sessions[handle.session].interface
            connection = interface.sock if vxi11 else interface
            assert connection.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)

    def test_or_else_by_probes(self, clock, lab, monkeypatch, caplog):
        def refuse(library, session, attribute, state, accept=visa._Library.set_attribute):
            if attribute == visa.ResourceAttribute.tcpip_keepalive:
                library.handle_return_value(session, visa.StatusCode.error_nonsupported_attribute)
            return accept(library, session, attribute, state)

        monkeypatch.setattr(visa._Library, "set_attribute", refuse)
        with caplog.at_level(logging.INFO), closing(RackOwner(lab, threading.Event())) as owner:
            rack = owner.ready()
            assert "the link to bias_q1 has no TCP keep-alive" in caplog.text
            for clock[0] in range(0, 1000, 10):
                owner.rest()
                assert owner.is_ready
            clock[0] += 400
            assert "VI_ERROR_CONN_LOST" in rack.switch_off()[0]

    @pytest.mark.parametrize("host", ["control-awg", "jpa-pump", "bias-q4"])
    def test_one_that_has_died_is_found_while_idle(self, clock, lab, owner, host, caplog):
        (lab.folder / "faults.yaml").write_text(f"- {{kind: power_cut, instrument: {host}}}")
        owner.rest()
        assert owner.is_ready, "it was heard from a moment ago"
        clock[0] += 61
        owner.rest()
        assert not owner.is_ready
        assert host.replace("-", "_") in caplog.text
        rack = owner.ready()
        assert rack.station.simulator.chip_time() == 0, "nothing is played without a job"
        assert live_outputs(far_end(rack)) == set()

    def test_or_before_a_job(self, clock, lab, owner, device, calibration):
        (lab.folder / "faults.yaml").write_text("- {kind: dropped_link, instrument: readout-lo}")
        clock[0] += 61
        assert_flips(CircuitPlayer(owner.ready(), device, calibration))


class TestStarting:
    @pytest.fixture(autouse=True)
    def _no_waiting(self, monkeypatch):
        monkeypatch.setattr(awg, "_START_POLLS_S", (0,) * 5)

    def test_an_awg_that_is_slow_to_get_ready_is_waited_for(self, player, monkeypatch):
        monkeypatch.setattr(simulated_awg, "_STARTING_MESSAGES", 5)
        assert_flips(player)

    def test_but_not_for_ever(self, rack, player, monkeypatch):
        monkeypatch.setattr(simulated_awg, "_STARTING_MESSAGES", 6)
        with pytest.raises(UnfitError, match=r"_awg did not start.*its run state is 0"):
            player.counts([FLIP], 10)
        assert not any(far_end(rack)[host].running for host in ("control-awg", "drive-awg"))

    def test_the_waiting_control_awg_triggers_nothing_and_heeds_no_cable(self, rack):
        control = far_end(rack)["control-awg"]
        control.obey("OUTP8:WVAL:MARK3 HIGH;:TRIG:LEV 0")
        rack.connect()
        assert (control.value("OUTP8:WVAL:MARK3"), control.trigger_threshold_v) == ("LOW", 5)

    def test_a_refused_trigger_is_put_down_to_the_awg(self, lab, player):
        fault = "- {kind: refusal, instrument: control-awg, command: 'TRIG:IMM'}"
        (lab.folder / "faults.yaml").write_text(fault)
        with pytest.raises(UnfitError, match=r"control_awg reported errors .*TRIG"):
            player.counts([FLIP], 10)


def test_an_offset_on_a_path_that_has_none_is_refused_by_name(lab):
    def connect(volts):
        chosen = {"ch2.offset": {"initial_value": volts}}
        edit_yaml(lab.folder / "station.yaml", {"instruments.drive_awg.parameters": chosen})
        Rack(lab.station, lab.folder).close()

    connect(0)
    with pytest.raises(UnfitError, match=r"drive_awg: .* no offset\. Remove ch2\.offset"):
        connect(0.1)


class TestTheCardsBuffers:
    """They are cut down to 26 ms of shots; the real ones hold 66 ms of the shortest."""

    @pytest.fixture
    def rack(self, lab, monkeypatch):
        monkeypatch.setattr(alazar, "_RECORDS_PER_BUFFER", 16)
        instruments = dict(lab.station["instruments"])
        card = {"type": "drivers.simulated.SimulatedATS9360", "init": {"simulator": "$simulator"}}
        digitiser = {"type": "drivers.alazar.AlazarDigitiser", "init": {"card": "$card"}}
        instruments = {"simulator": None, "card": card} | instruments | {"digitiser": digitiser}
        with closing(Rack({"instruments": instruments}, lab.folder)) as rack:
            yield rack

    def test_are_drained_from_the_first_trigger_on(self, player):
        assert_flips(player, 500)

    def test_overflow_if_an_answer_is_awaited_meanwhile(self, rack, player, monkeypatch):
        def start(start=rack.assembly.playout.start):
            start()
            rack.station.control_awg.run_state()

        monkeypatch.setattr(rack.assembly.playout, "start", start)
        with pytest.raises(InstrumentError, match="ApiBufferOverflow"):
            player.counts([FLIP], 500)
