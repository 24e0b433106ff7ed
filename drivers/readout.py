"""The readout chain: IQ tones mixed with an LO, perhaps a flux-pumped JPA, and a digitiser."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from qcodes.instrument import Instrument
from qcodes.instrument_drivers.tektronix import TektronixAWG70000Base
from qcodes.parameters import DelegateParameter
from qcodes.validators import Numbers

from drivers.bias import RampedBias
from drivers.digitiser import Digitiser
from drivers.part import Part
from drivers.ports import Port, Wire
from drivers.units import microwave
from drivers.units.microwave import microwave_source, output_switch
from drivers.units.unit import Unit
from sequences import program
from sequences.calibration import Calibration
from sequences.device import Device


class Readout(Part):
    """`lo` is a microwave source with `frequency`, `power` and an output switch."""

    feed_line = ""
    switches: ClassVar[Mapping[str, Callable[[Any], None]]] = {
        **Part.switches,
        "lo": microwave.switch_off,
    }

    def __init__(
        self,
        name: str,
        awg: TektronixAWG70000Base,
        i_channel: int,
        q_channel: int,
        trigger: Mapping[str, Any],
        lo: Instrument,
        lo_dbm: float,
        digitiser: Digitiser,
        full_scale_vpp: float = 1.5,
        **kwargs: Any,
    ) -> None:
        self.trigger = Wire(program.READOUT_TRIGGER, Port(**trigger))
        i_line, q_line = program.readout_lines(self.feed_line)
        self._tones = [
            Wire(i_line, Port(awg, i_channel), full_scale_vpp),
            Wire(q_line, Port(awg, q_channel), full_scale_vpp),
        ]
        super().__init__(name, {wire.line: wire.port for wire in self.wires()}, **kwargs)
        self.digitiser, self._lo = digitiser, microwave_source(lo)
        self.lo_frequency = self._delegate("lo_frequency", lo.parameters["frequency"])
        self.lo_output = self._delegate("lo_output", output_switch(lo))
        self.lo_power = self.add_parameter(
            "lo_power",
            label="lo power",
            unit="dBm",
            set_cmd=None,
            vals=lo.parameters["power"].vals,
            initial_value=lo_dbm,
        )

    def wires(self) -> list[Wire]:
        return [*self._tones, self.trigger]

    def units(self) -> list[Unit]:
        return [self._lo, *super().units()]

    def prepare(self, device: Device, calibration: Calibration) -> None:
        self._lo.emit(device.readout_lo_ghz * 1e9, self.lo_power.get())

    def _delegate(self, name: str, source: Any, **kwargs: Any) -> DelegateParameter[Any, Any]:
        label = name.replace("_", " ")
        return self.add_parameter(name, DelegateParameter, source=source, label=label, **kwargs)


class FurtherReadout(Readout):
    """A further feed line. It may share the first one's LO and trigger, but not its digitiser."""

    def __init__(self, name: str, *, feed_line: str, **kwargs: Any) -> None:
        self.feed_line = feed_line
        super().__init__(name, **kwargs)


class JpaReadout(Readout):
    """`pump` is a microwave source like the LO, and `bias_source` tunes the JPA."""

    switches: ClassVar[Mapping[str, Callable[[Any], None]]] = {
        "pump": microwave.switch_off,
        **Readout.switches,
    }

    def __init__(
        self,
        name: str,
        *,
        pump: Instrument,
        max_pump_dbm: float,
        bias_source: Instrument,
        ramp: Mapping[str, Any],
        **kwargs: Any,
    ) -> None:
        super().__init__(name, **kwargs)
        self._pump = microwave_source(pump)
        self.pump_frequency = self._delegate("pump_frequency", pump.parameters["frequency"])
        self.pump_power = self._delegate(
            "pump_power", pump.parameters["power"], vals=Numbers(max_value=max_pump_dbm)
        )
        self.pump_output = self._delegate("pump_output", output_switch(pump))
        settings: dict[str, Any] = {"source": bias_source, "label": "JPA bias", **ramp}
        self.bias = self.add_parameter("bias", RampedBias, **settings)

    def biases(self) -> list[RampedBias]:
        return [self.bias]

    def units(self) -> list[Unit]:
        return [self._pump, *super().units()]

    def prepare(self, device: Device, calibration: Calibration) -> None:
        super().prepare(device, calibration)
        if (amplifier := calibration.amplifier) is None:
            self._pump.keep_off()
            return
        self.pump_power.validate(amplifier.pump_dbm)
        self.bias.set(amplifier.bias_v)
        self._pump.emit(amplifier.pump_ghz * 1e9, amplifier.pump_dbm)
