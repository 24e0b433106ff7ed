"""The simulated instruments are as unforgiving as their vendors' documents say."""

import pytest

from drivers.simulated.awg_models import AWG5208, AWG70002A
from drivers.simulated.headers import look_up, mentions
from drivers.simulated.sources import GS200, SGS100A

AMPLITUDE = "[:SOURce#]:VOLTage[:LEVel][:IMMediate][:AMPLitude]"


def ask(instrument, message):
    instrument.receive(message.encode())
    return instrument.replies.popleft()


def test_at_reset_a_marker_does_not_reach_the_trigger_threshold():
    """From Tektronix's command reference: markers go to 1 V, and the threshold is 1.4 V."""
    assert float(ask(AWG5208(), "SOUR8:MARK3:VOLT:HIGH?")) == 1.0
    assert ask(AWG70002A(), "TRIG:LEV? ATR;MODE? ATR") == "1.4;ASYN"


@pytest.mark.parametrize("query", ["*IDN?", "*OPT?"])
def test_no_query_may_follow_an_open_ended_answer(query):
    """IEEE 488.2, 6.5.7.5. A query may come before one, and a command after."""
    source = SGS100A()
    assert ask(source, f"*OPC?;{query};:OUTP 1;:OUTP?") == f"1;{ask(source, query)}"
    assert ask(source, "SYST:ERR:CODE?;CODE?;:OUTP?") == "-440;0;1"


def test_a_change_of_clock_is_done_only_once_it_has_been_waited_for():
    before, _, after = ask(AWG70002A(), "CLOC:SRAT 1e9;SRAT?;*OPC?;SRAT?").split(";")
    assert (float(before), float(after)) == (25e9, 1e9)


@pytest.mark.parametrize(
    ("instrument", "command"),
    [
        (AWG70002A(["03", "216"]), "CLOC:SRAT 25e9"),
        (AWG70002A(["225"]), 'SLIS:SEQ:NEW "s",1,1'),
        (AWG70002A(), "SOUR1:CASS:CLE"),
        (AWG70002A(), "SOUR1:VOLT:OFFS?"),
        (AWG5208(["825", "SEQ"]), "SOUR1:VOLT 1.5"),
        (SGS100A(["SGS-B106"]), "FREQ 6.95e9"),
        (GS200(), "SOUR:RANG 0.1;LEV 0.5"),
    ],
)
def test_what_a_model_or_its_options_lack_is_refused(instrument, command):
    assert int(ask(instrument, f"{command};*WAI;:SYST:ERR:CODE?")) < 0


@pytest.mark.parametrize(
    ("spelling", "numbers"),
    [("VOLT", (1,)), (":source2:volt:ampl", (2,)), ("SOURC:VOLT", None), ("VOLT:OFFS", None)],
)
def test_a_header_has_a_long_and_a_short_form_and_no_other(spelling, numbers):
    assert look_up(spelling, [AMPLITUDE]) == (numbers and (AMPLITUDE, numbers))


def test_a_refusal_names_keywords_of_a_header():
    fragments = ["VOLT", "SOUR2:VOLTAGE", "SOUR1:VOLT", "VOLT:SOUR", "FREQ"]
    assert [each for each in fragments if mentions(AMPLITUDE, (2,), each)] == fragments[:2]
