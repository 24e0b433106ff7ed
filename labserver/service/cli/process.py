"""Logging and signals, for the commands that run jobs."""

import logging
import os
import signal
import sys
import threading
from collections.abc import Callable

from labserver.jobs.signals import STOP_SIGNALS
from labserver.redaction import redacted


class _StandardError(logging.Handler):
    """Logs to standard error, looked up each time because a progress bar may replace it."""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            sys.stderr.write(f"{redacted(self.format(record))}\n")
        except (OSError, ValueError):
            self.handleError(record)


def log_as_server() -> None:
    _log("%(asctime)s %(levelname)-7s [%(processName)s] %(message)s", logging.INFO)


def log_as_command() -> None:
    _log("labserver: %(message)s", logging.WARNING)


def _log(layout: str, level: int) -> None:
    logging.basicConfig(format=layout, handlers=[_StandardError()])
    for name in ("labserver", "drivers"):
        logging.getLogger(name).setLevel(level)
    # QCoDeS logs with a traceback each failure that it then raises.
    logging.getLogger("qcodes").setLevel(logging.CRITICAL)


def interrupt_once() -> None:
    """Make the first stop signal a KeyboardInterrupt.

    Later ones are ignored, so shutdown finishes.
    """

    def first(*_: object) -> None:
        ignore_interrupts()
        raise KeyboardInterrupt

    for number in STOP_SIGNALS:
        signal.signal(number, first)


def when_input_closes(action: Callable[[], None]) -> None:
    """Call `action` when standard input closes, as it does when the parent process ends."""
    # Windows blocks all other use of a handle that is being read, so a copy is read instead.
    pipe, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)

    def wait() -> None:
        while os.read(pipe, 1024):
            pass
        action()

    threading.Thread(target=wait, name="input", daemon=True).start()


def ignore_interrupts() -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: None)
