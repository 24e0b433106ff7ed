"""The rack's one owner. It keeps the links open between jobs, and tells others how things stand."""

import logging
import threading
from contextlib import ExitStack, suppress
from time import monotonic
from typing import Any

from drivers.errors import InstrumentError
from drivers.rack import Rack
from drivers.station import named_files
from labserver.chip.player import CircuitPlayer
from labserver.errors import LabError
from labserver.jobs.console import on_console_close
from labserver.lab import Lab
from labserver.lab.store.database import OUTAGES
from labserver.specs.service import RackState
from sequences.circuits import Circuit

_log = logging.getLogger(__name__)
_TRIAL_SHOTS = 16
_PROBE_INTERVAL_S = 60.0


class RackOwner:
    def __init__(self, lab: Lab, interrupt: threading.Event) -> None:
        self._lab, self._interrupt = lab, interrupt
        self._lock = lab.store.lock("rack")
        self._rack: Rack | None = None
        self._while_open = ExitStack()
        self._opened_from: Any = None
        self._has_faulted = False
        self._probe_due_s = 0.0
        self._reported: tuple[RackState, str | None] | None = None
        self.has_connected = False
        """Whether the rack has been connected at least once."""

    @property
    def is_ready(self) -> bool:
        return self._rack is not None and self._rack.connected and not self._has_faulted

    def take(self) -> bool:
        """Become the owner, unless another process is."""
        return self._lock.acquire()

    def ready(self) -> Rack:
        """The rack: opened anew if its files have changed, and tried out if it has faulted."""
        station, folder = self._lab.station, self._lab.folder
        files = [path.read_bytes() for path in named_files(station, folder) if path.is_file()]
        if self._rack is None or (station, files) != self._opened_from:
            self._close_rack()
            self._rack = Rack(station, folder, connect=False)
            self._while_open.enter_context(on_console_close(self._rack.abort))
            self._while_open.callback(self._rack.close)
            self._rack.interrupt, self._opened_from = self._interrupt, (station, files)
        self._probe_if_due()
        if not self.is_ready:
            if self._reported is None or self._reported[0] is not RackState.HELD:
                self.report(RackState.CONNECTING)
            self._rack.connect()
            if self._has_faulted:
                self._try_out(self._rack)
            self._has_faulted, self.has_connected = False, True
            self._probe_due_s = monotonic() + _PROBE_INTERVAL_S
            _log.info("the rack is connected")
        return self._rack

    def fault(self) -> None:
        self._has_faulted = True
        self._lab.store.rack.count_fault()

    def switch_off(self) -> None:
        if self._rack:
            self._heed(self._rack.switch_off())

    def rest(self) -> None:
        """Put the rack at rest, report it idle, and keep an eye on its links."""
        if self._rack and self.is_ready and self._reported != (RackState.IDLE, None):
            self._heed(self._rack.rest())
            self.report(RackState.IDLE)
        self._probe_if_due()

    def hold(self, reason: str) -> None:
        if self._reported != (RackState.HELD, reason):
            if self._rack and self._rack.connected:
                self._heed(self._rack.rest())
            self.report(RackState.HELD, reason)

    def report(self, state: RackState, reason: str | None = None) -> None:
        snapshot = self._rack.snapshot() if self._rack and self.is_ready else None
        self._lab.store.rack.report(state, reason, snapshot)
        self._reported = state, reason

    def close(self) -> None:
        try:
            self._close_rack()
            if self._reported:
                with suppress(*OUTAGES):
                    self.report(RackState.OFFLINE)
        finally:
            self._reported = None
            self._lock.release()

    def _probe_if_due(self) -> None:
        """Find a dead link before a job does. That is no fault, so no trial readout follows."""
        if self._rack and self.is_ready and monotonic() >= self._probe_due_s:
            self._probe_due_s = monotonic() + _PROBE_INTERVAL_S
            try:
                self._rack.probe()
            except InstrumentError as error:
                _log.warning("%s; reconnecting", error)

    def _try_out(self, rack: Rack) -> None:
        """Play one readout, since a digitiser may answer commands and still get no triggers."""
        device = self._lab.device
        if self._lab.situation().refusal(self._lab.store.calibrations.active()):
            return
        readout = Circuit((), (next(iter(device.qubits)),))
        try:
            # A calibration that cannot be played must not lock out the job that would mend it.
            with suppress(ValueError, LabError):
                player = CircuitPlayer(rack, device, self._lab.calibration().calibration)
                player.counts([readout], _TRIAL_SHOTS)
        finally:
            failures = rack.switch_off()
        if failures:
            raise InstrumentError("; ".join(failures))

    def _heed(self, failures: list[str]) -> None:
        if failures:
            self._has_faulted = True
            _log.warning("%s; reconnecting", "; ".join(failures))

    def _close_rack(self) -> None:
        self._rack = None
        self._while_open.close()
