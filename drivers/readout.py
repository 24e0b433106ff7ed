"""The readout chain: IQ tones mixed with an LO, a flux-pumped JPA, and a digitiser."""

from collections.abc import Mapping
from typing import Any

from qcodes.instrument import Instrument
from qcodes.instrument_drivers.tektronix import TektronixAWG70000Base
from qcodes.parameters import DelegateParameter, Parameter
from qcodes.validators import Numbers

from drivers.bias import RampedBias
from drivers.digitiser import Digitiser
from drivers.errors import StationError
from drivers.ports import Port, Wiring
from sequences import program


class JpaReadout(Wiring):
    """`lo` and `pump` are microwave sources with `frequency`, `power` and an output switch."""

    def __init__(
        self,
        name: str,
        awg: TektronixAWG70000Base,
        i_channel: int,
        q_channel: int,
        trigger: Mapping[str, Any],
        lo: Instrument,
        lo_dbm: float,
        pump: Instrument,
        max_pump_dbm: float,
        bias_source: Instrument,
        ramp: Mapping[str, Any],
        digitiser: Digitiser,
        full_scale_vpp: float = 1.5,
        **kwargs: Any,
    ) -> None:
        tones = {program.READOUT_I: Port(awg, i_channel), program.READOUT_Q: Port(awg, q_channel)}
        super().__init__(name, tones | {program.READOUT_TRIGGER: Port(**trigger)}, **kwargs)
        self.digitiser = digitiser
        for port in tones.values():
            port.output.awg_amplitude.set(full_scale_vpp)
        self.lo_frequency = self._delegate("lo_frequency", lo.parameters["frequency"])
        self.lo_power = self._delegate("lo_power", lo.parameters["power"], initial_value=lo_dbm)
        self.lo_output = self._delegate("lo_output", output_switch(lo))
        self.pump_frequency = self._delegate("pump_frequency", pump.parameters["frequency"])
        self.pump_power = self._delegate(
            "pump_power", pump.parameters["power"], vals=Numbers(max_value=max_pump_dbm)
        )
        self.pump_output = self._delegate("pump_output", output_switch(pump))
        settings: dict[str, Any] = {"source": bias_source, "label": "JPA bias", **ramp}
        self.bias = self.add_parameter("bias", RampedBias, **settings)

    def _delegate(self, name: str, source: Any, **kwargs: Any) -> DelegateParameter[Any, Any]:
        label = name.replace("_", " ")
        return self.add_parameter(name, DelegateParameter, source=source, label=label, **kwargs)


def output_switch(source: Instrument) -> Parameter[Any, Any]:
    for name in ("status", "rf_output"):
        if isinstance(switch := source.parameters.get(name), Parameter):
            return switch
    raise StationError(f"{source.name} has no output switch named status or rf_output")
