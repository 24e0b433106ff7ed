"""Simulated instruments behind raw sockets on loopback, as real ones are on port 5025."""

import re
import socket
import socketserver
import threading
from contextlib import contextmanager

from tests.support.vxi11 import Vxi11Handler

BLOCK = re.compile(rb'[^"#;]*"[^"]*",#([1-9])')


class _Handler(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True

    def handle(self):
        instrument = self.server.instrument
        while message := self._message():
            instrument.receive(message)
            while instrument.replies:
                self.wfile.write(instrument.replies.popleft().encode() + b"\n")

    def _message(self):
        """Up to a line feed that is not inside a block of data."""
        if hasattr(socket, "TCP_QUICKACK"):
            self.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
        message = self.rfile.readline()
        if block := BLOCK.match(message):
            start = block.end() + int(block[1])
            end = start + int(message[block.end() : start])
            message += self.rfile.read(end + 1 - len(message))
        return message


@contextmanager
def listening(instrument, *, vxi11=False, damage=()):
    """Serve an instrument, and yield its VISA address. `damage` is for `Vxi11Handler`."""
    handler = Vxi11Handler if vxi11 else _Handler
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), handler) as server:
        server.instrument, server.damage, server.daemon_threads = instrument, damage, True
        port = server.server_address[1]
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield (
                f"TCPIP0::127.0.0.1,{port}::INSTR"
                if vxi11
                else f"TCPIP0::127.0.0.1::{port}::SOCKET"
            )
        finally:
            server.shutdown()
