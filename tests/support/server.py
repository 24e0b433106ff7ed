"""A real `labserver` process."""

import os
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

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


def kill_all(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Server:
    def __init__(self, folder, database_url=None):
        self.folder, self.port = Path(folder), free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = self.folder.with_name(f"server-{self.port}.log")
        self._environment = environment(lab=folder, database_url=database_url)
        self.options = ["--port", str(self.port)]

    def start(self):
        command = [LABSERVER, "serve", *self.options]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(command, env=self._environment, stdout=log, stderr=log)
        wait_for(self._answers)
        return self

    def workers(self):
        """Oldest first. The rack's is started first."""
        children = psutil.Process(self.process.pid).children()
        found = [c for c in children if not is_gone(c) and "spawn_main" in " ".join(c.cmdline())]
        return sorted(found, key=psutil.Process.create_time)

    def kill(self):
        """The server and all its workers at once, as a power cut would."""
        if self.process.poll() is None:
            children = psutil.Process(self.process.pid).children(recursive=True)
            kill_all([*children, self.process])
            wait_for(lambda: all(map(is_gone, children)))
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
