"""A PyVISA backend in this process. A station file picks it with `visalib: "@simulated"`."""

import itertools
import math
import sys
from dataclasses import dataclass, field
from time import monotonic
from types import ModuleType
from typing import Any, NamedTuple

from pyvisa import rname
from pyvisa.constants import ResourceAttribute, StatusCode
from pyvisa.highlevel import VisaLibraryBase
from pyvisa.typing import VISARMSession, VISASession
from pyvisa.util import LibraryPath

from drivers.simulated.faults import Faults
from drivers.simulated.scpi import ScpiInstrument

_LONGEST_SILENCE_S = 300.0
"""A network forgets a link that carries nothing for this long, as Docker's does."""


class Socket(NamedTuple):
    host: str
    instrument: ScpiInstrument
    faults: Faults


_plugged_in: dict[str, Socket] = {}


def plug_in(address: str, socket: Socket) -> None:
    _plugged_in[rname.to_canonical_name(address)] = socket


def unplug(address: str) -> None:
    _plugged_in.pop(rname.to_canonical_name(address), None)


@dataclass
class _Link:
    socket: Socket
    attributes: dict[int, Any] = field(default_factory=dict)
    unread: bytes = b""
    used_s: float = math.inf
    """When it last carried a message."""
    is_dropped: bool = False
    is_late: bool = False
    """The next read times out, and the reply is left for the read after it."""

    @property
    def instrument(self) -> ScpiInstrument:
        return self.socket.instrument

    def suffer_faults(self) -> None:
        now_s, is_kept_alive = monotonic(), self.attributes.get(ResourceAttribute.tcpip_keepalive)
        self.is_dropped |= now_s - self.used_s > _LONGEST_SILENCE_S and not is_kept_alive
        self.used_s = now_s
        for fault in self.socket.faults.at_message(self.socket.host):
            self.is_late |= fault.kind == "timeout"
            self.is_dropped |= fault.kind in ("dropped_link", "power_cut", "offline")
            if fault.kind == "power_cut":
                self.instrument.restart()
            if fault.kind == "error_queue":
                self.instrument.fill_error_queue()
            if fault.command:
                self.instrument.obey(fault.command)


class _Library(VisaLibraryBase):
    @staticmethod
    def get_library_paths() -> list[LibraryPath]:
        return [LibraryPath("simulated")]

    def _init(self) -> None:
        self._links: dict[int, _Link] = {}
        self._sessions = itertools.count(1)

    def open_default_resource_manager(self) -> tuple[VISARMSession, StatusCode]:
        return VISARMSession(next(self._sessions)), StatusCode.success

    def list_resources(self, session: VISARMSession, query: str = "?*::INSTR") -> tuple[str, ...]:
        return tuple(_plugged_in)

    def open(
        self, session: VISARMSession, resource_name: str, *_: Any, **__: Any
    ) -> tuple[VISASession, StatusCode]:
        name = rname.to_canonical_name(resource_name)
        socket = _plugged_in.get(name)
        if socket is None or socket.faults.is_offline(socket.host):
            self.handle_return_value(session, StatusCode.error_resource_not_found)
        opened = VISASession(next(self._sessions))
        self._links[opened] = _Link(_plugged_in[name], {ResourceAttribute.resource_name: name})
        return opened, StatusCode.success

    def close(self, session: Any) -> StatusCode:
        self._links.pop(session, None)
        return StatusCode.success

    def clear(self, session: VISASession) -> StatusCode:
        link = self._links[session]
        link.instrument.replies.clear()
        link.unread = b""
        return StatusCode.success

    def write(self, session: VISASession, data: bytes) -> tuple[int, StatusCode]:
        link = self._links[session]
        if not link.is_dropped:
            link.suffer_faults()
        if link.is_dropped:
            self.handle_return_value(session, StatusCode.error_connection_lost)
        link.instrument.receive(data)
        timeout_ms = link.attributes.get(ResourceAttribute.timeout_value, math.inf)
        link.is_late |= 1000 * link.instrument.busy_s > timeout_ms
        return len(data), StatusCode.success

    def read(self, session: VISASession, count: int) -> tuple[bytes, StatusCode]:
        link = self._links[session]
        if not link.unread:
            is_late, link.is_late = link.is_late, False
            if is_late or not link.instrument.replies:
                self.handle_return_value(session, StatusCode.error_timeout)
            link.unread = link.instrument.replies.popleft().encode("latin-1") + b"\n"
        status = StatusCode.success_max_count_read
        # A read ends at the first terminator, even one in the middle of a reply.
        end = link.unread.find(link.attributes.get(ResourceAttribute.termchar, b"\n"), 0, count)
        if end >= 0 and link.attributes.get(ResourceAttribute.termchar_enabled):
            count, status = end + 1, StatusCode.success_termination_character_read
        data, link.unread = link.unread[:count], link.unread[count:]
        return data, status if link.unread else StatusCode.success

    def get_attribute(self, session: Any, attribute: Any) -> tuple[Any, StatusCode]:
        return self._links[session].attributes.get(attribute, 0), StatusCode.success

    def set_attribute(self, session: Any, attribute: Any, attribute_state: Any) -> StatusCode:
        self._links[session].attributes[attribute] = attribute_state
        return StatusCode.success

    def disable_event(self, *_: Any, **__: Any) -> StatusCode:
        return StatusCode.success

    def discard_events(self, *_: Any, **__: Any) -> StatusCode:
        return StatusCode.success


# PyVISA finds the backend "@name" by importing pyvisa_name.
_backend = ModuleType("pyvisa_simulated")
vars(_backend)["WRAPPER_CLASS"] = _Library
sys.modules[_backend.__name__] = _backend
