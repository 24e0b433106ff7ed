"""The ways in which a process is asked to stop: Ctrl-C, a service manager, a closed terminal."""

import signal

STOP_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    # Not every system has them all, and what nohup has set to be ignored stays ignored.
    if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN
]
