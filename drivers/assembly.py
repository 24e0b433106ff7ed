"""The parts of a connected station, put together."""

from collections import Counter
from collections.abc import Iterator

from qcodes.station import Station

from drivers.bias import RampedBias, together
from drivers.errors import InstrumentError, StationError
from drivers.lines import DriveLines, FluxLines, FollowingAwg
from drivers.part import Part
from drivers.playout import Playout
from drivers.readout import Readout
from drivers.units.unit import Choices, Unit
from sequences import program
from sequences.calibration import Calibration
from sequences.device import Device


class Assembly:
    """Parts are found by their type. There may be several of each."""

    def __init__(self, station: Station) -> None:
        self._parts = [each for each in station.components.values() if isinstance(each, Part)]
        drives = [part for part in self._parts if isinstance(part, DriveLines)]
        readouts = [part for part in self._parts if isinstance(part, Readout)]
        if not drives or not any(isinstance(part, FluxLines) for part in self._parts):
            raise StationError("the station needs DriveLines and FluxLines")
        self.readouts = {readout.feed_line: readout for readout in readouts}
        if not readouts or len({each.digitiser for each in self.readouts.values()}) < len(readouts):
            raise StationError(
                "the station needs one Readout or JpaReadout, and a FurtherReadout for each other "
                "feed_line, with a digitiser of its own"
            )
        wires = [wire for part in self._parts for wire in part.wires()]
        self._lines = {wire.line for wire in wires}
        followers = [part for part in self._parts if isinstance(part, FollowingAwg)]
        self.playout = Playout(drives, followers, wires)
        self._sources = [unit for part in self._parts for unit in part.units()]

    @property
    def units(self) -> list[Unit]:
        return [*(sequencer.awg for sequencer in self.playout.sequencers), *self._sources]

    @property
    def biases(self) -> list[RampedBias]:
        return [bias for part in self._parts for bias in part.biases()]

    def set_up(self, choices: Choices) -> Iterator[tuple[str, InstrumentError]]:
        """Set every instrument up, and yield each that fails, so that all are heard of at once."""
        sequencers = {each.awg.name: each for each in self.playout.sequencers}
        for unit in self.units:
            try:
                unit.set_up(choices)
                if unit.name in sequencers:
                    sequencers[unit.name].clear()
                unit.verify()
            except InstrumentError as error:
                yield unit.name, error

    def prepare(self, device: Device, calibration: Calibration) -> None:
        users = Counter(qubit.drive_line for qubit in device.qubits.values())
        alone = [name for name, qubit in device.qubits.items() if users[qubit.drive_line] == 1]
        for name, qubit in device.qubits.items():
            if name not in alone and program.switch_line(name) not in self._lines:
                raise StationError(
                    f"{name} shares drive line {qubit.drive_line}, so it needs a switch; "
                    "the station has none for it"
                )
        for owner in calibration.biases_v:
            if program.flux_line(owner) not in self._lines:
                raise StationError(f"the station has no flux line for {owner}")
        self.playout.needless_lines = [program.switch_line(name) for name in alone]
        flux = [part for part in self._parts if isinstance(part, FluxLines)]
        with together([bias for part in flux for bias in part.biases()]):
            for lines in flux:
                lines.prepare(device, calibration)
        for part in self._parts:
            if part not in flux:
                part.prepare(device, calibration)

    def verify(self) -> None:
        self.playout.verify()
        for unit in self._sources:
            unit.verify()
