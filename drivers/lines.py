"""The lines into the chip: XY drive, microwave switches and flux."""

from collections.abc import Mapping
from typing import Any

from qcodes.instrument import Instrument, InstrumentModule
from qcodes.instrument_drivers.tektronix import TektronixAWG70000Base
from qcodes.parameters import DelegateParameter

from drivers.bias import RampedBias
from drivers.ports import Port, Wiring
from sequences import program


class _Line(InstrumentModule[Wiring]):
    def __init__(self, parent: Wiring, name: str, port: Port, full_scale_vpp: float) -> None:
        super().__init__(parent, name)
        self.full_scale = self.add_parameter(
            "full_scale",
            DelegateParameter,
            source=port.output.awg_amplitude,
            label=f"{name} full scale, peak to peak",
            initial_value=full_scale_vpp,
        )


class DriveLines(Wiring):
    """The AWG channels that synthesise XY pulses, and the marker that triggers them."""

    def __init__(
        self,
        name: str,
        awg: TektronixAWG70000Base,
        channels: Mapping[str, int],
        trigger: Mapping[str, Any],
        full_scale_vpp: float = 0.5,
        **kwargs: Any,
    ) -> None:
        ports = {line: Port(awg, channel) for line, channel in channels.items()}
        super().__init__(name, ports | {program.DRIVE_TRIGGER: Port(**trigger)}, **kwargs)
        self.awg = awg
        for line, port in ports.items():
            self.add_submodule(line, _Line(self, line, port, full_scale_vpp))


class _Switch(InstrumentModule[Wiring]):
    def __init__(self, parent: Wiring, name: str, port: Port, open_v: float) -> None:
        super().__init__(parent, name)
        for state, level, volts in (("closed", "low", 0.0), ("open", "high", open_v)):
            self.add_parameter(
                f"{state}_level",
                DelegateParameter,
                source=port.output.parameters[f"marker{port.marker}_{level}"],
                label=f"{name} gate level when {state}",
                initial_value=volts,
            )


class Switches(Wiring):
    """A microwave switch for each qubit. It passes its drive line while a marker is high."""

    def __init__(
        self,
        name: str,
        awg: TektronixAWG70000Base,
        gates: Mapping[str, Mapping[str, int]],
        open_v: float = 1.7,
        **kwargs: Any,
    ) -> None:
        ports = {qubit: Port(awg, **gate) for qubit, gate in gates.items()}
        super().__init__(name, {program.switch_line(q): p for q, p in ports.items()}, **kwargs)
        for qubit, port in ports.items():
            self.add_submodule(qubit, _Switch(self, qubit, port, open_v))


class FluxLines(Wiring):
    """For each qubit, an AWG channel for pulses and a DC source for its bias."""

    def __init__(
        self,
        name: str,
        awg: TektronixAWG70000Base,
        channels: Mapping[str, int],
        sources: Mapping[str, Instrument],
        ramp: Mapping[str, Any],
        full_scale_vpp: float = 1.5,
        **kwargs: Any,
    ) -> None:
        ports = {qubit: Port(awg, channel) for qubit, channel in channels.items()}
        super().__init__(name, {program.flux_line(q): p for q, p in ports.items()}, **kwargs)
        self.biases: dict[str, RampedBias] = {}
        for qubit, port in ports.items():
            line = self.add_submodule(qubit, _Line(self, qubit, port, full_scale_vpp))
            settings: dict[str, Any] = {"source": sources[qubit], "label": f"{qubit} bias", **ramp}
            self.biases[qubit] = line.add_parameter("bias", RampedBias, **settings)
