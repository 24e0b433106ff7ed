"""The whole rack, as one thing that plays entries and returns IQ points."""

import json
import logging
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from qcodes.instrument import Instrument
from qcodes.utils import NumpyJSONEncoder

from drivers.digitiser import IQ
from drivers.errors import InstrumentError, StationError
from drivers.lines import DriveLines, FluxLines, Switches
from drivers.readout import JpaReadout
from drivers.sequencer import Sequencer
from drivers.station import close_station, open_station
from sequences.calibration import Calibration
from sequences.device import Device
from sequences.grid import CONTROL_RATE_HZ, DRIVE_RATE_HZ
from sequences.program import Entry

_log = logging.getLogger(__name__)
_Part = TypeVar("_Part", bound=Instrument)


@dataclass(frozen=True)
class Acquisition:
    points: list[IQ]
    """For each entry."""
    upload_s: float
    acquire_s: float


class Rack:
    """Not thread-safe, as QCoDeS instruments are not: one thread owns it."""

    def __init__(self, config: Mapping[str, Any], folder: Path) -> None:
        """Connect to the instruments of a station file that was read from `folder`."""
        self.station = open_station(config, folder)
        try:
            self._assemble()
        except BaseException:
            close_station(self.station)
            raise

    @property
    def bytes_sent(self) -> int:
        return self._drive.bytes_sent + self._control.bytes_sent

    def prepare(self, device: Device, calibration: Calibration) -> None:
        """Ramp the biases to the calibration's, and switch on the readout chain."""
        for qubit, tuned in calibration.qubits.items():
            if qubit not in self.flux.biases:
                raise StationError(f"the station has no flux line for {qubit}")
            self.flux.biases[qubit].set(tuned.bias_v)
        readout, amplifier = self.readout, calibration.amplifier
        readout.bias.set(amplifier.bias_v)
        readout.lo_frequency.set(device.readout_lo_ghz * 1e9)
        readout.pump_frequency.set(amplifier.pump_ghz * 1e9)
        readout.pump_power.set(amplifier.pump_dbm)
        readout.lo_output.set("on")
        readout.pump_output.set("on")

    def play(self, entries: Sequence[Entry], shots: int, noise_seed: int = 0) -> Acquisition:
        """Loop over the entries `shots` times. Only a simulated chip heeds `noise_seed`."""
        if simulator := self._simulator():
            simulator.parameters["noise_seed"].set(noise_seed)
        started = time.perf_counter()
        self._drive.load([entry.drive for entry in entries])
        self._control.load([entry.control for entry in entries])
        loaded = time.perf_counter()
        tones = [entry.tones_ghz for entry in entries]
        try:
            self._drive.start()
            points = self.readout.digitiser.acquire(tones, shots, start=self._control.start)
        finally:
            self._control.stop()
            self._drive.stop()
        if [block.shape for block in points] != [(shots, len(each)) for each in tones]:
            got, wanted = sum(map(len, points)), shots * len(entries)
            raise InstrumentError(f"the digitiser returned {got} of {wanted} records")
        return Acquisition(points, loaded - started, time.perf_counter() - loaded)

    def switch_off(self) -> list[str]:
        """Turn off drives, flux pulses and pump, going on past failures. Returns the failures."""
        actions: dict[str, Callable[[], None]] = {
            "the drive AWG": self._drive.switch_off,
            "the control AWG": self._control.switch_off,
            "the pump": lambda: self.readout.pump_output.set("off"),
            "the readout LO": lambda: self.readout.lo_output.set("off"),
        }
        failures = []
        for what, action in actions.items():
            try:
                action()
            except Exception as error:
                failures.append(f"could not switch off {what}: {error}")
                _log.error(failures[-1])
        return failures

    def snapshot(self) -> dict[str, Any]:
        """Every setting as last set or read. No instrument is asked."""
        text = json.dumps(self.station.snapshot(update=False), cls=NumpyJSONEncoder)
        return dict(json.loads(text))

    def close(self) -> None:
        self.switch_off()
        close_station(self.station)

    def _assemble(self) -> None:
        drive = self._part("drive", DriveLines)
        self.flux = self._part("flux", FluxLines)
        self.readout = self._part("readout", JpaReadout)
        ports = drive.ports | self.flux.ports | self.readout.ports
        ports |= self._part("switches", Switches).ports
        fast = {line: port for line, port in ports.items() if port.awg is drive.awg}
        slow = {line: port for line, port in ports.items() if port.awg is not drive.awg}
        awgs = {port.awg for port in slow.values()}
        if len(awgs) != 1:
            raise StationError("flux, switches, readout and triggers must share one control AWG")
        self._drive = Sequencer(drive.awg, fast, DRIVE_RATE_HZ, triggered=True)
        self._control = Sequencer(awgs.pop(), slow, CONTROL_RATE_HZ, triggered=False)

    def _part(self, name: str, kind: type[_Part]) -> _Part:
        part = self.station.components.get(name)
        if not isinstance(part, kind):
            raise StationError(f"the station needs a {kind.__name__} named {name}")
        return part

    def _simulator(self) -> Instrument | None:
        simulator = self.station.components.get("simulator")
        return simulator if isinstance(simulator, Instrument) else None
