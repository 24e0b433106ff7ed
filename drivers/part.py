"""A part of the rack: a few instruments that together do one job."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from drivers.bias import RampedBias
from drivers.identity import VirtualInstrument
from drivers.ports import Port, Wire
from drivers.units import awg
from drivers.units.unit import Unit
from sequences.calibration import Calibration
from sequences.device import Device


class Part(VirtualInstrument):
    """The base of all parts. Building one touches no instrument: the rack sets them up."""

    switches: ClassVar[Mapping[str, Callable[[Any], None]]] = {"awg": awg.switch_off}
    """For each argument that names an instrument with an output: how to switch that off.

    It belongs to the class, because it is needed most when the part could not be built.
    """

    def __init__(self, name: str, ports: Mapping[str, Port], **kwargs: Any) -> None:
        super().__init__(name, **kwargs)
        self.metadata["wiring"] = {
            line: {"awg": port.awg.name, "channel": port.channel, "marker": port.marker or None}
            for line, port in ports.items()
        }

    def wires(self) -> Sequence[Wire]:
        """The AWG outputs that it uses. Parts share AWGs, so the rack sets those up."""
        raise NotImplementedError

    def biases(self) -> Sequence[RampedBias]:
        return ()

    def units(self) -> Sequence[Unit]:
        """The part's instruments, other than AWGs."""
        return [bias.source for bias in self.biases()]

    def prepare(self, device: Device, calibration: Calibration) -> None:
        """Hold the settings that come from the calibration."""
