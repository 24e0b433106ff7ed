"""Microwave sources and DC sources."""

from collections.abc import Sequence

from drivers.simulated.scpi import SWITCH, Numbers, ScpiInstrument, Setting, out_of_range

_FREQUENCY = "[:SOURce]:FREQuency[:CW]"
_POWER = "[:SOURce]:POWer[:LEVel][:IMMediate][:AMPLitude]"
_OUTPUT = "OUTPut[:STATe]"
_INSIDE_OR_OUT = Setting("INT", words=("INTernal", "EXTernal"))


class MicrowaveSource(ScpiInstrument):
    @property
    def is_on(self) -> bool:
        return self.value("OUTP") == "1"

    @property
    def carrier_ghz(self) -> float | None:
        """The frequency of the steady tone, if one comes out. Modulation inputs are not cabled."""
        return self.number("FREQ") / 1e9 if self.is_on and self._is_steady() else None

    @property
    def power_dbm(self) -> float:
        return self.number("POW")

    def _is_steady(self) -> bool:
        raise NotImplementedError


class SGS100A(MicrowaveSource):
    identity = "Rohde&Schwarz,SGS100A,simulated,0"
    usual_options = ("SGS-K22", "SGS-B106V", "SGS-B112V")

    def __init__(self, options: Sequence[str] | None = None, has_reference: bool = True) -> None:
        super().__init__(options, has_reference)
        self._settings = {
            _FREQUENCY: Setting("1e9", (1e6, 12.75e9 if self.has("B112") else 6e9)),
            _POWER: Setting("-30", (-120, 25)),
            _OUTPUT: SWITCH,
            "[:SOURce]:PHASe": Setting("0", (0, 360)),
            "[:SOURce]:ROSCillator:SOURce": _INSIDE_OR_OUT,
            "[:SOURce]:ROSCillator:EXTernal:FREQuency": Setting(
                "10MHZ", words=("10MHZ", "100MHZ", "1000MHZ")
            ),
            "[:SOURce]:LOSCillator:SOURce": _INSIDE_OR_OUT,
        }
        self._modulations = {"[:SOURce]:PULM:STATe": "K22", "[:SOURce]:IQ:STATe": "V"}
        self._settings |= {name: SWITCH for name, by in self._modulations.items() if self.has(by)}
        self._actions["SYSTem:SERRor?"] = self._static_errors

    def _is_steady(self) -> bool:
        modulated = any(self._values.get((name, ())) == "1" for name in self._modulations)
        return not modulated and self.value("LOSC:SOUR") == "INT"

    def _static_errors(self) -> str:
        locks = self.has_reference and self.value("ROSC:EXT:FREQ") == "10MHZ"
        if self.value("ROSC:SOUR") == "EXT" and not locks:
            return '50,"External reference out of range or disconnected"'
        return '0,"No error"'


class N5183B(MicrowaveSource):
    identity = "Agilent Technologies,N5183B,simulated,0"
    usual_options = ("520",)

    def __init__(self, options: Sequence[str] | None = None, has_reference: bool = True) -> None:
        super().__init__(options, has_reference)
        self._settings = {
            _FREQUENCY: Setting("20e9", (9e3, 13e9 if self.has("513") else 20e9)),
            _POWER: Setting("-20", (-20, 19)),
            _OUTPUT: SWITCH,
            "OUTPut:MODulation[:STATe]": Setting("1", words=("0", "1")),
            "[:SOURce]:PULM:STATe": SWITCH,
            "[:SOURce]:FREQuency:MODE": Setting("CW", words=("CW", "LIST")),
            "[:SOURce]:PHASe": Setting("0"),
            "[:SOURce]:ROSCillator:SOURce:AUTO": Setting("1", words=("0", "1")),
        }
        self._actions["[:SOURce]:ROSCillator:SOURce?"] = self._reference

    def _is_steady(self) -> bool:
        pulsed = self.value("OUTP:MOD") == self.value("PULM:STAT") == "1"
        return not pulsed and self.value("FREQ:MODE") == "CW"

    def _reference(self) -> str:
        return "EXT" if self.has_reference and self.value("ROSC:SOUR:AUTO") == "1" else "INT"


class GS200(ScpiInstrument):
    identity = "YOKOGAWA,GS210,simulated,0"
    usual_options = ("NONE",)
    _LEVEL, _RANGE, _FUNCTION = "SOURce:LEVel[:FIX]", "SOURce:RANGe", "SOURce:FUNCtion"
    _RANGES = (0.001, 0.01, 0.1, 1.0, 10.0, 30.0)
    _LOAD_OHMS = 1000.0
    _LIMITING_LOW, _LIMITING_HIGH = 1 << 10, 1 << 11

    def __init__(self, options: Sequence[str] | None = None, has_reference: bool = True) -> None:
        super().__init__(options, has_reference)
        self._settings = {
            _OUTPUT: SWITCH,
            self._FUNCTION: Setting("VOLT", words=("VOLTage", "CURRent")),
            self._RANGE: Setting("1E+1", (0, 30)),
            self._LEVEL: Setting("0", (-32, 32)),
            "SOURce:PROTection:CURRent": Setting("0.2", (0.001, 0.2)),
            "SENSe:REMote": SWITCH,
        }
        self._actions["STATus:CONDition?"] = self._condition

    @property
    def volts(self) -> float:
        """The voltage across the line that it feeds."""
        if self.value("SOUR:FUNC") == "CURR":
            return self._level * self._LOAD_OHMS
        most_v = self.number("SOUR:PROT:CURR") * self._LOAD_OHMS
        return max(-most_v, min(most_v, self._level))

    @property
    def _level(self) -> float:
        return self.number("SOUR:LEV") if self.value("OUTP") == "1" else 0.0

    def _condition(self) -> str:
        if abs(self.volts) >= abs(self._level):
            return "0"
        return str(self._LIMITING_HIGH if self._level > 0 else self._LIMITING_LOW)

    def _store(self, notation: str, numbers: Numbers, value: str) -> None:
        if notation == self._FUNCTION and value != self.value("SOUR:FUNC"):
            self._values |= {(_OUTPUT, ()): "0", (self._LEVEL, ()): "0"}
        elif notation == self._RANGE:
            value = f"{min(each for each in self._RANGES if each >= float(value)):E}"
            if abs(self.number("SOUR:LEV")) > 1.2 * float(value):
                self._values[self._LEVEL, ()] = "0"
        elif notation == self._LEVEL:
            span = self.number("SOUR:RANG")
            if abs(float(value)) > 1.2 * span:
                raise out_of_range(f"{float(value):g} in the range of {span:g}")
            step = 1e-3 if span == 30 else span * 1e-5
            value = f"{round(float(value) / step) * step:.6E}"
        super()._store(notation, numbers, value)
