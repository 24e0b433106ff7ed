"""The settings of each Tektronix AWG, and what its options allow.

Defaults are those that Tektronix's command reference gives for *RST; see the tm_devices package.
"""

from collections.abc import Sequence

from drivers.simulated.awg import CLOCK_SOURCE, SAMPLE_RATE, Awg
from drivers.simulated.scpi import SWITCH, Numbers, ScpiError, Setting, conflict

_VOLTAGE = "VOLTage[:LEVel][:IMMediate]"
_AMPLITUDE = f"[:SOURce#]:{_VOLTAGE}[:AMPLitude]"
_OFFSET = f"[:SOURce#]:{_VOLTAGE}:OFFSet"
_PATH = "OUTPut#:PATH"
_COUPLING = "INSTrument:COUPle:SOURce"
_INPUTS = ("ATRigger", "BTRigger")


class _Tektronix(Awg):
    def report(self, error: ScpiError) -> None:
        """An error's text may end in a line break, inside its quotes: see tm_devices' awg70ka."""
        super().report(ScpiError(error.code, f"{error.text}\r\n"))

    def _common_settings(self, max_rate_hz: float) -> dict[str, Setting]:
        resolutions = [str(self.bits - markers) for markers in range(self.markers + 1)]
        return {
            "MMEMory:CDIRectory": Setting("\\"),
            "INSTrument:MODE": Setting("AWG", words=("AWG", "FGEN")),
            SAMPLE_RATE: Setting(f"{max_rate_hz:E}", (1490, max_rate_hz)),
            CLOCK_SOURCE: Setting("INT", words=("INTernal", "EFIXed", "EVARiable", "EXTernal")),
            "CLOCk:ECLock:FREQuency": Setting("6.25E+9", (2.5e9, 12.5e9)),
            "CLOCk:PHASe[:ADJust]:TIMe": Setting("0", (-3e-9, 3e-9)),
            "TRIGger:LEVel": Setting("1.4", (-5, 5), selectors=_INPUTS),
            "TRIGger:SLOPe": Setting("POS", words=("POSitive", "NEGative"), selectors=_INPUTS),
            "TRIGger:IMPedance": Setting("50", words=("50", "1000"), selectors=_INPUTS),
            "OUTPut:OFF": SWITCH,
            "OUTPut#[:STATe]": SWITCH,
            "OUTPut#:WVALue[:ANALog][:STATe]": Setting("ZERO", words=("FIRSt", "ZERO")),
            "OUTPut#:WVALue:MARKer#": Setting("LOW", words=("FIRSt", "LOW", "HIGH")),
            "[:SOURce#]:RMODe": Setting("CONT", words=("CONTinuous", "TRIGgered", "TCONtinuous")),
            "[:SOURce#]:SKEW": Setting("0", (-2e-9, 2e-9)),
            "[:SOURce#]:DAC:RESolution": Setting(str(self.bits), words=resolutions),
            "[:SOURce#]:MARKer#:DELay": Setting("0", (-3e-9, 3e-9)),
            f"[:SOURce#]:MARKer#:{_VOLTAGE}:HIGH": Setting("1.0", (-1.4, 1.75)),
            f"[:SOURce#]:MARKer#:{_VOLTAGE}:LOW": Setting("0.0", (-1.4, 1.55)),
            _OFFSET: Setting("0", (-2, 2)),
        }

    def _store(self, notation: str, numbers: Numbers, value: str) -> None:
        if notation == CLOCK_SOURCE and value != "INT" and not self.has_reference:
            raise conflict("no signal at the reference input")
        coupling = self.value("INST:COUP:SOUR")
        is_coupled = coupling not in ("0", "NONE") and ("VOLT" in notation or "RES" in notation)
        for channel in range(1, self.channels + 1) if is_coupled else ():
            if coupling != "PAIR" or (channel + 1) // 2 == (numbers[0] + 1) // 2:
                super()._store(notation, (channel, *numbers[1:]), value)
        super()._store(notation, numbers, value)


class AWG70002A(_Tektronix):
    identity = "TEKTRONIX,AWG70002A,simulated,0"
    usual_options = ("03", "225")
    channels, markers, bits, sequencing_option = 2, 2, 10, "03"

    def __init__(self, options: Sequence[str] | None = None, has_reference: bool = True) -> None:
        super().__init__(options, has_reference)
        max_rate_hz = 25e9 if self.has("225") else 16e9 if self.has("216") else 8e9
        self._settings = self._common_settings(max_rate_hz) | {
            _AMPLITUDE: Setting("0.5", (0.25, 0.5)),
            _PATH: Setting("DIR", words=("DIRect",)),
            _COUPLING: SWITCH,
            "TRIGger:MODE": Setting(
                "ASYN", words=("SYNChronous", "ASYNchronous"), selectors=_INPUTS
            ),
        }

    def _store(self, notation: str, numbers: Numbers, value: str) -> None:
        self._refuse_offset(notation)
        super()._store(notation, numbers, value)

    def _recall(self, notation: str, numbers: Numbers) -> str:
        self._refuse_offset(notation)
        return super()._recall(notation, numbers)

    def _refuse_offset(self, notation: str) -> None:
        if notation == _OFFSET:
            raise conflict("the direct path has no offset")


class AWG5208(_Tektronix):
    identity = "TEKTRONIX,AWG5208,simulated,0"
    usual_options = ("825", "8DC", "SEQ")
    channels, markers, bits, sequencing_option = 8, 4, 16, "SEQ"

    def __init__(self, options: Sequence[str] | None = None, has_reference: bool = True) -> None:
        super().__init__(options, has_reference)
        self._settings = self._common_settings(5e9 if self.has("50") else 2.5e9) | {
            _AMPLITUDE: Setting("0.5", (0.025, 1.5 if self.has("DC") else 0.75)),
            _PATH: Setting("DCHB", words=("DCHB", "ACDirect")),
            _COUPLING: Setting("NONE", words=("NONE", "ALL", "PAIR")),
            "TRIGger:MODE": Setting("SYNC", words=("SYNChronous",), selectors=_INPUTS),
            "[:SOURce#]:DMODe": Setting("NRZ", words=("NRZ", "MIX", "RZ")),
            "[:SOURce#]:DDR": SWITCH,
            "SYNChronize:ENABle": SWITCH,
            "SYNChronize:TYPE": Setting("MAST", words=("MASTer", "SLAVe")),
        }
        self._actions["[:SOURce#]:CASSet:CLEar"] = self._unassign

    @property
    def is_slave(self) -> bool:
        return (self.value("SYNC:ENAB"), self.value("SYNC:TYPE")) == ("1", "SLAV")

    def _dac_gain(self, channel: int) -> float:
        """A sample is held for all its period, for half of it, or for half with either sign."""
        return {"NRZ": 1.0, "RZ": 0.5, "MIX": 0.0}[self.value(f"SOUR{channel}:DMOD")]
