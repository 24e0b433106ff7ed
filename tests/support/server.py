"""A real `labserver` process."""

import os
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx

from tests.support.jobs import wait_for

LABSERVER = str(Path(sys.executable).with_name("labserver"))


def environment(**settings):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("LABSERVER_")}
    return inherited | {f"LABSERVER_{name.upper()}": str(v) for name, v in settings.items() if v}


def labserver(*arguments, cwd=None, **settings):
    command = [LABSERVER, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, cwd=cwd, env=environment(**settings), timeout=300
    )


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Server:
    def __init__(self, folder, database_url=None):
        self.folder, self.port = Path(folder), free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = self.folder.with_name(f"server-{self.port}.log")
        self._environment = environment(lab=folder, database_url=database_url)

    def start(self):
        with self.log.open("a") as log:
            command = [LABSERVER, "serve", "--port", str(self.port)]
            self.process = subprocess.Popen(command, env=self._environment, stdout=log, stderr=log)
        wait_for(self._answers)
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()

    def _answers(self):
        assert self.process.poll() is None, self.log.read_text()
        with suppress(httpx.TransportError):
            return httpx.get(f"{self.url}/health")

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.process.wait(60)
        finally:
            self.kill()
