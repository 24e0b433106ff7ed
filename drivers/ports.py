"""Where a named line leaves an AWG."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from qcodes.instrument_drivers.tektronix import Tektronix70000AWGChannel, TektronixAWG70000Base

from drivers.errors import StationError
from drivers.identity import VirtualInstrument


@dataclass(frozen=True)
class Port:
    """An AWG channel's analogue output, or with `marker` from 1 up, one of its markers."""

    awg: TektronixAWG70000Base
    channel: int
    marker: int = 0

    def __post_init__(self) -> None:
        if not 1 <= self.channel <= self.awg.num_channels:
            raise StationError(f"{self.awg.name} has no channel {self.channel}")
        if self.marker and f"marker{self.marker}_high" not in self.output.parameters:
            raise StationError(f"{self.awg.name} has no marker {self.marker}")

    @property
    def output(self) -> Tektronix70000AWGChannel:
        channel: Tektronix70000AWGChannel = getattr(self.awg, f"ch{self.channel}")
        return channel


class Wiring(VirtualInstrument):
    """A part of the rack that is made of other instruments, and owns some AWG ports."""

    def __init__(self, name: str, ports: Mapping[str, Port], **kwargs: Any) -> None:
        wiring = {
            line: {"awg": port.awg.name, "channel": port.channel, "marker": port.marker or None}
            for line, port in ports.items()
        }
        super().__init__(name, **kwargs)
        self.metadata["wiring"] = wiring
        self.ports = dict(ports)
