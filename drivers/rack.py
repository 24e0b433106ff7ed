"""The whole rack, as one thing that plays entries and returns checked IQ points."""

import json
import logging
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qcodes.instrument import Instrument, VisaInstrument
from qcodes.utils import NumpyJSONEncoder

from drivers import listening, safety
from drivers.assembly import Assembly
from drivers.digitiser import IQ
from drivers.errors import InstrumentError, Interrupted, StationError, UnfitError, instrument_faults
from drivers.link import keep_alive
from drivers.station import choices, close_station, connect_station, empty_station
from sequences.calibration import Calibration
from sequences.device import Device
from sequences.program import Entry

_log = logging.getLogger(__name__)
_ABORT_PATIENCE_S = 2.0


@dataclass(frozen=True)
class Acquisition:
    points: list[IQ]
    """Each entry's IQ points, corrected to the phase and level of the discriminators."""
    upload_s: float
    acquire_s: float


class Rack:
    """The rack. One thread owns it, as QCoDeS has no locks; other threads may only `abort`."""

    def __init__(self, config: Mapping[str, Any], folder: Path, *, connect: bool = True) -> None:
        """The instruments of a station file that was read from `folder`."""
        self._config, self._folder = config, folder
        self.station = empty_station(config)
        self.connected = False
        self.problems: dict[str, InstrumentError] = {}
        """Why each instrument that failed the last `connect` did so."""
        self.interrupt = threading.Event()
        """Once another thread sets it, `play` raises Interrupted."""
        self._assembly: Assembly | None = None
        self._prepared: tuple[Device, Calibration] | None = None
        self._links = threading.RLock()
        if connect:
            try:
                self.connect()
            except BaseException:
                close_station(self.station)
                raise

    @property
    def assembly(self) -> Assembly:
        if self._assembly is None:
            raise InstrumentError("the rack is not connected")
        return self._assembly

    @property
    def bytes_sent(self) -> int:
        return sum(each.awg.link.bytes_sent for each in self.assembly.playout.sequencers)

    def connect(self) -> None:
        """Open every link afresh, switch off all outputs that can be reached, and set up.

        After a fault, nothing less will do. A link that has timed out gives stale replies, and an
        instrument may have lost its waveforms. A simulator is kept, as a real chip would be.
        """
        self.connected, self._assembly, self._prepared, self.problems = False, None, None, {}
        close_station(self.station, keep=["simulator"])
        try:
            self.problems |= connect_station(self.station, self._config, self._folder)
        finally:
            failures = self.switch_off()
        if not (self.problems or failures):
            for component in self.station.components.values():
                if isinstance(component, VisaInstrument):
                    keep_alive(component)
            self._assembly = Assembly(self.station)
            with instrument_faults():
                self.problems |= self._assembly.set_up(choices(self.station, self._config))
        if self.problems or failures:
            is_unfit = all(isinstance(each, UnfitError) for each in self.problems.values())
            kind = UnfitError if self.problems and is_unfit else InstrumentError
            raise kind("; ".join([*map(str, self.problems.values()), *failures]))
        self.connected = True

    def probe(self) -> None:
        """Ask each instrument something. If one fails, raise; the rack is then not `connected`."""
        try:
            for unit in self.assembly.units:
                with self._links, instrument_faults(f"probing {unit.name}"):
                    unit.probe()
        except InstrumentError:
            self.connected = False
            raise

    def prepare(self, device: Device, calibration: Calibration) -> None:
        """Ramp the biases to the calibration's, and switch on the readout chain."""
        with self._talking():
            self._prepared = None
            self.assembly.prepare(device, calibration)
            self._prepared = device, calibration

    def play(
        self,
        entries: Sequence[Entry],
        shots: int,
        noise_seed: int = 0,
        *,
        wander_seed: int = 0,
        check_in: Callable[[], None] = lambda: None,
    ) -> Acquisition:
        """Play the entries in turn, `shots` times. Seeds affect only a simulated chip.

        `check_in` is called during long waits. If it raises, the rack is left stopped, and usable.
        """
        if self._prepared is None:
            raise ValueError("the rack has not been prepared with a calibration")
        playout = self.assembly.playout
        listeners = listening.listeners(self.assembly.readouts, entries, shots, self._prepared)
        if isinstance(simulator := self.station.components.get("simulator"), Instrument):
            simulator.parameters["noise_seed"].set(noise_seed)
            simulator.parameters["wander_seed"].set(wander_seed)
            simulator.parameters["check_in"].set(_in_this_thread(check_in))
        started = time.perf_counter()
        with self._talking():
            references = [each.reference for each in listeners]
            playout.load(entries, listeners[0].layout, references, check_in)
        loaded = time.perf_counter()
        try:
            blocks = self._acquire(listeners)
            with self._talking():
                self.assembly.verify()
                playout.require_every_trigger()
                playout.stop()
        except BaseException:
            with self._links:
                playout.abandon()
            raise
        points = listening.merged(listeners, blocks)
        return Acquisition(points, loaded - started, time.perf_counter() - loaded)

    def abort(self) -> list[str]:
        """Switch off from any thread, without waiting for an acquisition. Returns the failures."""
        self.interrupt.set()
        # If the owner does not let go, a garbled message is still better than a live output.
        is_ours = self._links.acquire(timeout=_ABORT_PATIENCE_S)
        try:
            return safety.switch_off(self.station, self._config, self._folder)
        finally:
            if is_ours:
                self._links.release()

    def switch_off(self) -> list[str]:
        """Turn off drives, flux pulses and pump, going on past failures. Returns the failures."""
        with self._links:
            return safety.switch_off(self.station, self._config, self._folder)

    def rest(self) -> list[str]:
        """Switch off, then hold or ramp down each bias as the station says. Returns failures."""
        failures = self.switch_off()
        return failures + safety.rest(self.assembly.biases) if self.connected else failures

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

    @contextmanager
    def _talking(self) -> Iterator[None]:
        """Guard a block that may switch an output on, which must not happen after `abort`."""
        with self._links, instrument_faults():
            if self.interrupt.is_set():
                raise Interrupted
            yield

    def _acquire(self, listeners: Sequence[listening.Listener]) -> list[list[IQ]]:
        playout = self.assembly.playout

        def start() -> None:
            with self._talking():
                playout.start()

        with self._talking():
            playout.arm()
        try:
            return listening.acquire(listeners, start)
        except listening.NoRecordsError:
            # An AWG that has gone wrong looks like a digitiser that gets no triggers.
            with self._talking():
                playout.verify()
            raise


def _in_this_thread(action: Callable[[], None]) -> Callable[[], None]:
    """The same action, except that it does nothing in another digitiser's thread."""
    owner = threading.get_ident()
    return lambda: action() if threading.get_ident() == owner else None


def _without_unknown(part: dict[str, Any]) -> dict[str, Any]:
    """A snapshot without the parameters that have no value, which is most of a stock driver's."""
    if "__class__" in part and "parameters" in part:
        part["parameters"] = {name: p for name, p in part["parameters"].items() if p.get("ts")}
    return part
