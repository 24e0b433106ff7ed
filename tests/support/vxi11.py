"""A simulated instrument behind VXI-11 on loopback, which is what TCPIP0::host::INSTR speaks."""

import socketserver
import struct

CREATE_LINK, WRITE, READ = 10, 11, 12
_LAST_FRAGMENT = 1 << 31
_CALL_HEADER_BYTES = 40
_HAS_TERMINATOR, _AT_TERMINATOR, _AT_END = 0x80, 2, 4
_TIMED_OUT = 15


def words(*numbers):
    return struct.pack(f">{len(numbers)}I", *numbers)


class Vxi11Handler(socketserver.StreamRequestHandler):
    """Each function in the server's `damage` spoils one reply to a read."""

    disable_nagle_algorithm = True
    unread = b""

    def handle(self):
        while mark := self.rfile.read(4):
            call = self.rfile.read(int.from_bytes(mark) - _LAST_FRAGMENT)
            number, *_, procedure = struct.unpack_from(">6I", call)
            result = self._result(procedure, call[_CALL_HEADER_BYTES:])
            reply = words(number, 1, 0, 0, 0, 0) + result
            if procedure == READ and self.server.damage:
                reply = self.server.damage.pop()(reply)
            self.wfile.write(words(_LAST_FRAGMENT + len(reply)) + reply)

    def _result(self, procedure, arguments):
        if procedure == CREATE_LINK:
            return words(0, 1, 0, 1 << 24)
        if procedure == WRITE:
            *_, size = struct.unpack_from(">5I", arguments)
            self.server.instrument.receive(arguments[20 : 20 + size])
            return words(0, size)
        if procedure == READ:
            _, size, _, _, flags, terminator = struct.unpack(">6I", arguments)
            return self._read(size, terminator if flags & _HAS_TERMINATOR else None)
        return words(0)

    def _read(self, size, terminator):
        if not self.unread:
            if not self.server.instrument.replies:
                return words(_TIMED_OUT, 0, 0)
            self.unread = self.server.instrument.replies.popleft().encode("latin-1") + b"\n"
        reason = 0
        if terminator is not None and terminator in self.unread[:size]:
            size, reason = self.unread.index(terminator) + 1, _AT_TERMINATOR
        data, self.unread = self.unread[:size], self.unread[size:]
        reason |= 0 if self.unread else _AT_END
        return words(0, reason, len(data)) + data + bytes(-len(data) % 4)
