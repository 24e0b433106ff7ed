"""The whole rack, as one thing that plays entries and returns IQ points."""

import json
import logging
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from qcodes.instrument import Instrument
from qcodes.utils import NumpyJSONEncoder

from drivers import safety
from drivers.bias import RampedBias
from drivers.digitiser import IQ
from drivers.errors import InstrumentError, Interrupted, StationError, instrument_faults
from drivers.lines import DriveLines, FluxLines, Switches
from drivers.readout import JpaReadout
from drivers.sequencer import Sequencer
from drivers.station import close_station, connect_station, empty_station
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

    def __init__(self, config: Mapping[str, Any], folder: Path, *, connect: bool = True) -> None:
        """The instruments of a station file that was read from `folder`."""
        self._config, self._folder = config, folder
        self.station = empty_station(config)
        self.connected = False
        self.interrupt = threading.Event()
        """Once another thread sets it, `play` raises Interrupted."""
        if connect:
            try:
                self.connect()
            except BaseException:
                close_station(self.station)
                raise

    @property
    def bytes_sent(self) -> int:
        return self._drive.bytes_sent + self._control.bytes_sent

    def connect(self) -> None:
        """Open every link afresh, and switch the outputs off: all of them that can be reached.

        After a fault, nothing less will do. A link that has timed out gives stale replies, and an
        instrument may have lost its waveforms. A simulator is kept, as a real chip would be.
        """
        self.connected = False
        close_station(self.station, keep=["simulator"])
        try:
            connect_station(self.station, self._config, self._folder)
            with instrument_faults():
                self._assemble()
        except InstrumentError as error:
            raise InstrumentError("; ".join([str(error), *self.switch_off()])) from error
        except StationError:
            self.switch_off()
            raise
        if failures := self.switch_off():
            raise InstrumentError("; ".join(failures))
        self.connected = True

    @instrument_faults()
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

    @instrument_faults()
    def play(self, entries: Sequence[Entry], shots: int, noise_seed: int = 0) -> Acquisition:
        """Loop over the entries `shots` times. Only a simulated chip heeds `noise_seed`."""
        if self.interrupt.is_set():
            raise Interrupted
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
        except BaseException:
            for sequencer in (self._control, self._drive):
                # A second failure must not hide the first.
                with suppress(Exception):
                    sequencer.stop()
            raise
        self._control.stop()
        self._drive.stop()
        if [block.shape for block in points] != [(shots, len(each)) for each in tones]:
            got, wanted = sum(map(len, points)), shots * len(entries)
            raise InstrumentError(f"the digitiser returned {got} of {wanted} records")
        safety.check_unchanged([self.readout.lo_output, self.readout.pump_output, *self._biases])
        return Acquisition(points, loaded - started, time.perf_counter() - loaded)

    def switch_off(self) -> list[str]:
        """Turn off drives, flux pulses and pump, going on past failures. Returns the failures."""
        return safety.switch_off(self.station, self._config, self._folder)

    def rest(self) -> list[str]:
        """Switch off, then hold or ramp down each bias as the station says. Returns failures."""
        failures = self.switch_off()
        return failures + safety.rest(self._biases) if self.connected else failures

    def snapshot(self) -> dict[str, Any]:
        """Every setting that has been set or read, as it was then. No instrument is asked."""
        text = json.dumps(self.station.snapshot(update=False), cls=NumpyJSONEncoder)
        return dict(json.loads(text, object_hook=_without_unknown))

    def close(self) -> None:
        try:
            if self.connected and not self.rest():
                return
            if self.station.components:
                # A link that has dropped may well open again.
                self.connect()
                self.rest()
        except (InstrumentError, StationError) as error:
            _log.error("the rack may not be safe: %s", error)
        finally:
            self.connected = False
            close_station(self.station)

    @property
    def _biases(self) -> list[RampedBias]:
        return [*self.flux.biases.values(), self.readout.bias]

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


def _without_unknown(part: dict[str, Any]) -> dict[str, Any]:
    """Three in four of the stock drivers' parameters are never used, and have no value to keep."""
    if "__class__" in part and "parameters" in part:
        part["parameters"] = {name: p for name, p in part["parameters"].items() if p.get("ts")}
    return part
