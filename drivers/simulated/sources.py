"""Microwave sources and DC sources."""

from drivers.simulated.scpi import SWITCH, ScpiInstrument, Setting


class MicrowaveSource(ScpiInstrument):
    @property
    def is_on(self) -> bool:
        return self.value("OUTP:STAT") == "1"

    @property
    def frequency_ghz(self) -> float:
        return self.number("SOUR:FREQ") / 1e9

    @property
    def power_dbm(self) -> float:
        return self.number("SOUR:POW")


class SGS100A(MicrowaveSource):
    identity = "Rohde&Schwarz,SGS100A,simulated,0"

    def __init__(self) -> None:
        super().__init__()
        self.settings = {
            "SOUR:FREQ": Setting("1e9", (1e6, 20e9)),
            "SOUR:POW": Setting("-30", (-120, 25)),
            "SOUR:PHAS": Setting("0", (0, 360)),
            "SOUR:ROSC:SOUR": Setting("INT", words=("INT", "EXT")),
            "OUTP:STAT": SWITCH,
        }


class N5183B(MicrowaveSource):
    identity = "Agilent Technologies,N5183B,simulated,0"

    def __init__(self) -> None:
        super().__init__()
        self.settings = {
            "*OPT": Setting("520"),
            "SOUR:FREQ": Setting("1e9", (9e3, 20e9)),
            "SOUR:POW": Setting("-20", (-20, 19)),
            "SOUR:PHAS": Setting("0"),
            "ROSC:SOUR:AUTO": SWITCH,
            "OUTP:STAT": SWITCH,
        }


class GS200(ScpiInstrument):
    identity = "YOKOGAWA,GS210,simulated,0"

    def __init__(self) -> None:
        super().__init__()
        self.settings = {
            "*OPT": Setting("NONE"),
            "OUTP": SWITCH,
            "SOUR:FUNC": Setting("VOLT", words=("VOLT",)),
            "SOUR:RANG": Setting("10", (0.01, 30)),
            "SOUR:LEV": Setting("0", (-32, 32)),
        }

    @property
    def volts(self) -> float:
        return self.number("SOUR:LEV") if self.value("OUTP") == "1" else 0.0
