"""The lines into the chip: XY drive, microwave switches and flux."""

from collections.abc import Mapping
from typing import Any

from qcodes.instrument import Instrument, InstrumentModule
from qcodes.instrument_drivers.tektronix import TektronixAWG70000Base

from drivers.bias import RampedBias
from drivers.errors import StationError
from drivers.part import Part
from drivers.ports import Port, Wire
from sequences import program
from sequences.calibration import Calibration
from sequences.device import Device
from sequences.grid import snapped, ticks

CONTROL_TRIGGER = "control.trigger"
_LONGEST_TRIGGER_DELAY_NS = 800
_LONGEST_START_DELAY_NS = 20_000


class _Line(InstrumentModule[Part]):
    def __init__(self, parent: Part, name: str, port: Port, full_scale_vpp: float) -> None:
        super().__init__(parent, name)
        self._port = port
        self.full_scale = self.add_parameter(
            "full_scale",
            label=f"{name} full scale, peak to peak",
            unit="V",
            set_cmd=None,
            vals=port.output.awg_amplitude.vals,
            initial_value=full_scale_vpp,
        )

    def wire(self, line: str) -> Wire:
        return Wire(line, self._port, self.full_scale.get())


class DriveLines(Part):
    """The channels of one AWG that synthesise XY pulses, and the marker that triggers it.

    A station has one of these for each drive AWG. `trigger_delay_ns` holds back the trigger of an
    AWG that answers sooner than the others.
    """

    def __init__(
        self,
        name: str,
        awg: TektronixAWG70000Base,
        channels: Mapping[str, int],
        trigger: Mapping[str, Any],
        full_scale_vpp: float = 0.5,
        threshold_v: float = 0.5,
        trigger_delay_ns: float = 0.0,
        **kwargs: Any,
    ) -> None:
        if not 0 <= trigger_delay_ns <= _LONGEST_TRIGGER_DELAY_NS:
            raise StationError(
                f"expected a trigger_delay_ns of 0 to {_LONGEST_TRIGGER_DELAY_NS}, "
                f"got {trigger_delay_ns}"
            )
        ports = {line: Port(awg, channel) for line, channel in channels.items()}
        delay = ticks(snapped(trigger_delay_ns))
        self.trigger = Wire(program.DRIVE_TRIGGER, Port(**trigger), delay=delay)
        super().__init__(name, ports | {self.trigger.line: self.trigger.port}, **kwargs)
        self.awg, self.threshold_v = awg, threshold_v
        self._lines = {
            line: self.add_submodule(line, _Line(self, line, port, full_scale_vpp))
            for line, port in ports.items()
        }

    def wires(self) -> list[Wire]:
        return [*(line.wire(name) for name, line in self._lines.items()), self.trigger]


class FollowingAwg(Part):
    """A further control AWG. A marker of the first starts it, once for each acquisition.

    `delay_ns` is how long its outputs take to follow that marker, less the first AWG's own delay.
    """

    def __init__(
        self,
        name: str,
        awg: TektronixAWG70000Base,
        trigger: Mapping[str, Any],
        delay_ns: float,
        threshold_v: float = 0.5,
        **kwargs: Any,
    ) -> None:
        if not 0 <= delay_ns <= _LONGEST_START_DELAY_NS:
            raise StationError(
                f"expected a delay_ns of 0 to {_LONGEST_START_DELAY_NS}, got {delay_ns}"
            )
        self.trigger = Wire(CONTROL_TRIGGER, Port(**trigger))
        super().__init__(name, {CONTROL_TRIGGER: self.trigger.port}, **kwargs)
        self.awg, self.threshold_v, self.delay = awg, threshold_v, ticks(snapped(delay_ns))

    def wires(self) -> list[Wire]:
        return [self.trigger]


class _Switch(InstrumentModule[Part]):
    def __init__(self, parent: Part, name: str, port: Port, open_v: float) -> None:
        super().__init__(parent, name)
        self._port = port
        self._closed, self._open = (
            self.add_parameter(
                f"{state}_level",
                label=f"{name} gate level when {state}",
                unit="V",
                set_cmd=None,
                vals=port.output.parameters[f"marker{port.marker}_{level}"].vals,
                initial_value=volts,
            )
            for state, level, volts in (("closed", "low", 0.0), ("open", "high", open_v))
        )

    def wire(self, line: str) -> Wire:
        return Wire(line, self._port, self._open.get(), self._closed.get())


class Switches(Part):
    """For qubits that share a drive line: a switch that passes it while a marker is high.

    `gates` has a `channel` and a `marker` for each qubit.
    """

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
        self._gates = {
            qubit: self.add_submodule(qubit, _Switch(self, qubit, port, open_v))
            for qubit, port in ports.items()
        }

    def wires(self) -> list[Wire]:
        return [gate.wire(program.switch_line(qubit)) for qubit, gate in self._gates.items()]


class FluxLines(Part):
    """For some qubits and couplers: a channel of one AWG for pulses, and a DC source for bias."""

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
        self._lines: dict[str, _Line] = {}
        self.bias_of: dict[str, RampedBias] = {}
        for qubit, port in ports.items():
            module = qubit.replace("-", "_")
            line = self.add_submodule(module, _Line(self, module, port, full_scale_vpp))
            settings: dict[str, Any] = {"source": sources[qubit], "label": f"{qubit} bias", **ramp}
            self._lines[qubit] = line
            self.bias_of[qubit] = line.add_parameter("bias", RampedBias, **settings)

    def wires(self) -> list[Wire]:
        return [line.wire(program.flux_line(qubit)) for qubit, line in self._lines.items()]

    def biases(self) -> list[RampedBias]:
        return list(self.bias_of.values())

    def prepare(self, device: Device, calibration: Calibration) -> None:
        for owner, bias_v in calibration.biases_v.items():
            if owner in self.bias_of:
                self.bias_of[owner].set(bias_v)
