"""DC sources: a steady voltage."""

from qcodes.instrument import Instrument
from qcodes.instrument_drivers.yokogawa import YokogawaGS200

from drivers.errors import StationError, UnfitError, instrument_faults
from drivers.units.unit import Choices, Condition, ScpiUnit, Setting, Unit

_GS200_RANGES_V = (0.01, 0.1, 1.0, 10.0, 30.0)
_GS200_LIMITING = 0b11 << 10
"""The bits of its condition register that say that the current limiter acts."""


class DcSource(Unit):
    """Any source with `voltage`, and an `output` that is "on" or "off"."""

    def __init__(self, instrument: Instrument, limit_v: float) -> None:
        super().__init__(instrument)
        self._level, self._output = (instrument.parameters[n] for n in ("voltage", "output"))
        self._limit_v = limit_v
        self._tolerance_v = 1e-3

    def delivered_v(self) -> float:
        """The voltage, read afresh. It is zero while the output is off."""
        with instrument_faults(f"on {self.name}"):
            return float(self._level.get()) if self._output.get() == "on" else 0.0

    def probe(self) -> None:
        self._output.get()

    def switch_on(self) -> None:
        """Switch the output on. If it was off, it comes on at zero volts."""
        with instrument_faults(f"on {self.name}"):
            is_on = self._output.get() == "on"
        if not is_on:
            self.hold_level(0.0)
        self.hold(Setting(self._output, "on", "OUTP?"))

    def step_to(self, level_v: float) -> None:
        """One step of a ramp. It is read back, or else the step after a lost one would jump."""
        with instrument_faults(f"on {self.name}"):
            self._level.set(level_v)
        self._compare(self._level_setting(level_v), "Check its range, and that it takes commands")

    def hold_level(self, level_v: float) -> None:
        self.hold(self._level_setting(level_v))

    def _level_setting(self, level_v: float) -> Setting:
        return Setting(self._level, level_v, "SOUR:LEV?", self._tolerance_v)


class _GS200(DcSource, ScpiUnit):
    def set_up(self, choices: Choices) -> None:
        super().set_up(choices)
        parameters = self.instrument.parameters
        with instrument_faults(f"on {self.name}"):
            is_live_current = parameters["source_mode"].get() == "CURR" and self._output() == "on"
        if is_live_current:
            raise UnfitError(
                f"{self.name} is driving a current, which a change to voltage would cut at once. "
                "Ramp it down and switch its output off"
            )
        self.hold(Setting(parameters["source_mode"], "VOLT", "SOUR:FUNC?"))
        sensing = parameters["four_wire"]
        self.hold(Setting(sensing, choices.get(sensing, "off"), "SENS:REM?"))
        if not parameters["auto_range"].get():
            self._hold_range(choices)
        problem = "its current limiter holds the voltage down. Raise current_limit in station.yaml"
        self._conditions = [Condition("STAT:COND?", _is_not_limiting, problem)]

    def _hold_range(self, choices: Choices) -> None:
        """The finest range that reaches the limit, and does not cut the present level off."""
        scale = self._level.scale if isinstance(self._level.scale, int | float) else 1.0
        needed_v = abs(scale) * max(self._limit_v, abs(self.delivered_v()))
        parameter = self.instrument.parameters["voltage_range"]
        fitting = (range_v for range_v in _GS200_RANGES_V if range_v >= needed_v)
        range_v = choices.get(parameter) or next(fitting, None)
        if range_v is None:
            raise StationError(f"{self.name} cannot reach {needed_v:g} V; lower limit_v")
        self.hold(Setting(parameter, range_v, "SOUR:RANG?"))
        self._tolerance_v = (1e-3 if range_v > 10 else 1e-5 * range_v) / abs(scale)


def dc_source(instrument: Instrument, limit_v: float) -> DcSource:
    return (_GS200 if isinstance(instrument, YokogawaGS200) else DcSource)(instrument, limit_v)


def _is_not_limiting(answer: str) -> bool:
    return answer.lstrip("+").isdecimal() and not int(answer) & _GS200_LIMITING
