"""The server of a lab on this machine: the one that is running, or else one of the client's own.

Jobs then run outside the user's process. A script needs no `__main__` guard, a notebook's interrupt
does not stop a job, and if the kernel dies the rack is still switched off.
"""

import logging
import subprocess
import sys
import tempfile
import threading
import time
import weakref
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from labserver.errors import LabError
from labserver.service.client.address import find_server

_log = logging.getLogger(__name__)
_POLL_S = 0.05
_COMMAND = (
    "-P",
    "-c",
    "from labserver.service.cli import main; main()",
    "serve",
    "--port=0",
    "--attached",
)
_OWN_GROUP = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)


class LocalServer:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.expanduser().resolve()
        self._starting = threading.Lock()
        self._own = ExitStack()
        weakref.finalize(self, self._own.close)

    def url(self) -> str:
        """The address of the lab's server, which is started if the lab has none."""
        with self._starting:
            found = find_server(self.folder)
            return found.url if found else self._start()

    def close(self) -> None:
        """A server that was started here stops, and its running jobs go back to the queue."""
        self._own.close()

    def _start(self) -> str:
        self.close()
        is_new = not any(self.folder.glob("*.yaml"))
        log = self._own.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        # Leaving this context closes the server's input, which stops it, and waits for that.
        server = self._own.enter_context(
            subprocess.Popen(
                [sys.executable, *_COMMAND, f"--lab={self.folder}"],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,
                creationflags=_OWN_GROUP,
            )
        )
        while True:
            # If another client's server was quicker, ours has ended, and that one is found.
            has_ended = server.poll() is not None
            if found := find_server(self.folder):
                break
            if has_ended:
                raise LabError(_last_line(log) or f"cannot serve {self.folder}")
            time.sleep(_POLL_S)
        if is_new:
            _log.warning("there was no lab in %s; set up a new, simulated one", self.folder)
        return found.url


def _last_line(log: IO[bytes]) -> str:
    log.seek(0)
    return log.read().decode(errors="replace").rpartition("labserver: ")[2].strip()
