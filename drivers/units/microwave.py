"""Microwave sources: a steady tone, with nothing modulating it."""

from qcodes.instrument import Instrument
from qcodes.instrument_drivers.Keysight import KeysightN5183B
from qcodes.instrument_drivers.rohde_schwarz import RohdeSchwarzSGS100A

from drivers.errors import InstrumentError, StationError
from drivers.units.unit import Choices, Condition, Parameter, ScpiUnit, Setting, Unit, agree

_FREQUENCY_TOLERANCE_HZ = 10.0
_POWER_TOLERANCE_DB = 0.051
_IN_RANGE = "Choose a value that it can give, in device.yaml, station.yaml or the calibration"


class MicrowaveSource(Unit):
    """Any source with `frequency`, `power`, and `status` or `rf_output`."""

    def emit(self, frequency_hz: float, power_dbm: float) -> None:
        parameters = self.instrument.parameters
        for name, value, query, tolerance in (
            ("frequency", frequency_hz, "SOUR:FREQ?", _FREQUENCY_TOLERANCE_HZ),
            ("power", power_dbm, "SOUR:POW?", _POWER_TOLERANCE_DB),
        ):
            self.hold(Setting(parameters[name], value, query, tolerance, _IN_RANGE))
        self.hold(Setting(output_switch(self.instrument), "on", "OUTP:STAT?"))

    def keep_off(self) -> None:
        self.hold(Setting(output_switch(self.instrument), "off", "OUTP:STAT?"))

    def probe(self) -> None:
        output_switch(self.instrument).get()


class _SGS100A(MicrowaveSource, ScpiUnit):
    def set_up(self, choices: Choices) -> None:
        super().set_up(choices)
        defaults = [
            ("ref_osc_external_freq", "SOUR:ROSC:EXT:FREQ?", "10MHz"),
            ("ref_osc_source", "SOUR:ROSC:SOUR?", "EXT"),
            ("LO_source", "SOUR:LOSC:SOUR?", "INT"),
        ]
        if self.has("K22"):
            defaults.append(("pulsemod_state", "SOUR:PULM:STAT?", "off"))
        if self.has("B106V"):
            defaults.append(("IQ_state", "SOUR:IQ:STAT?", "off"))
        for name, query, default in defaults:
            parameter = self.instrument.parameters[name]
            self.hold(Setting(parameter, choices.get(parameter, default), query))
        problem = "it has a lasting error. If that is about its reference, connect 10 MHz to REF IN"
        self._conditions = [Condition("SYST:SERR?", _lists_no_error, problem)]
        is_external = agree(self.readings["ref_osc_source"], "EXT")
        self.reference = "external, locked" if is_external else "internal, as station.yaml asks"

    def emit(self, frequency_hz: float, power_dbm: float) -> None:
        if frequency_hz > 6e9:
            self.require_option(["B112"], f"{frequency_hz / 1e9:g} GHz")
        super().emit(frequency_hz, power_dbm)


class _N5183B(MicrowaveSource, ScpiUnit):
    def set_up(self, choices: Choices) -> None:
        super().set_up(choices)
        self.hold(self._extra(self.instrument, "frequency_mode", "SOUR:FREQ:MODE", "CW"))
        pulses = self.instrument.parameters.get("pulse_modulation")
        if pulses is None or not agree(choices.get(pulses, "off"), "on"):
            self.hold(self._extra(self.instrument, "modulation", "OUTP:MOD:STAT", 0))
        automatic = self.instrument.parameters["auto_freq_ref"]
        self.hold(Setting(automatic, choices.get(automatic, "on"), "ROSC:SOUR:AUTO?"))
        # The phase of a JPA's pump does not reach the signal, so this one may run free.
        (source,) = self.link.read(["ROSC:SOUR?"], "reading its reference")
        self.reference = "external, locked" if agree(source, "EXT") else "internal"


def microwave_source(instrument: Instrument) -> MicrowaveSource:
    if isinstance(instrument, RohdeSchwarzSGS100A):
        return _SGS100A(instrument)
    if isinstance(instrument, KeysightN5183B):
        return _N5183B(instrument)
    return MicrowaveSource(instrument)


def output_switch(source: Instrument) -> Parameter:
    for name in ("status", "rf_output"):
        if name in source.parameters:
            return source.parameters[name]
    raise StationError(f"{source.name} has no output switch named status or rf_output")


def switch_off(source: Instrument) -> None:
    switch = output_switch(source)
    switch.set("off")
    # A write into a dead link can seem to succeed.
    if not agree(switch.get(), "off"):
        raise InstrumentError("its output reads on")


def _lists_no_error(answer: str) -> bool:
    return answer.partition(",")[0].strip('+" ') in ("", "0")
