"""Native libraries may be imported from any thread. A first import needs a fresh interpreter."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES

import pytest

IN_THREADS_THAT_END = """
import sys, threading, time
import psutil
import labserver

def in_threads_that_end(action):
    for _ in range(4):
        results = []
        thread = threading.Thread(target=lambda: results.append(action()))
        thread.start()
        thread.join()
        # The next thread is given this one's id only when the system has let go of it.
        while thread.native_id in {each.id for each in psutil.Process().threads()}:
            time.sleep(0.001)
        print(*results)

PROGRAM = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; h q[0]; cx q[0], q[1];'
"""


def printed(script, *arguments):
    command = [sys.executable, "-X", "faulthandler", "-c", IN_THREADS_THAT_END + script, *arguments]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout.split()


def test_qiskit_outlives_the_thread_that_imported_it():
    script = """
def count_gates():
    from qiskit import qasm2
    return len(qasm2.loads(PROGRAM))

assert "qiskit" not in sys.modules
in_threads_that_end(count_gates)
"""
    assert printed(script) == ["2"] * 4


@pytest.mark.slow
def test_dry_runs_outlive_the_request_thread_that_read_the_first_openqasm(tmp_path):
    script = """
from pathlib import Path
from labserver.jobs.intake import estimate
from labserver.lab import Lab
from labserver.specs.jobs import parse_job

job = {"kind": "circuit", "backend": "ideal", "qasm": PROGRAM}
with Lab(Path(sys.argv[1])) as lab:
    in_threads_that_end(lambda: estimate(parse_job(job), lab).steps)
"""
    assert printed(script, tmp_path / "lab") == ["1"] * 4


def test_a_thread_can_import_native_code_after_the_main_thread_has_ended():
    script = """
def late():
    threading.main_thread().join()
    import orjson
    print(orjson.loads("7"))

threading.Thread(target=late).start()
"""
    assert printed(script) == ["7"]


def test_a_library_that_cannot_be_opened_is_an_import_error(tmp_path, monkeypatch):
    (tmp_path / f"damaged{EXTENSION_SUFFIXES[0]}").write_text("no library")
    monkeypatch.syspath_prepend(tmp_path)
    import_module("labserver")
    with ThreadPoolExecutor(1) as pool, pytest.raises(ImportError, match="damaged"):
        pool.submit(import_module, "damaged").result()
