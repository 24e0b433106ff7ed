"""Circuits on the shipped lattice."""

import numpy as np
import pytest

from labserver.errors import InputError
from labserver.jobs.reports.health import chip_health
from tests.support.chip import edit_yaml
from tests.support.coupled import idle_zz_khz
from tests.support.jobs import run, submit


def ghz(count, **fields):
    gates = "".join(f"cx q[{index}], q[{index + 1}];" for index in range(count - 1))
    qasm = f'OPENQASM 3; include "stdgates.inc"; qubit[{count}] q; h q[0]; {gates}'
    return {"kind": "circuit", "seed": 1, "qasm": f"{qasm} bit[{count}] c = measure q;"} | fields


def test_the_shipped_calibration_cancels_zz(lattice_lab):
    assert max(map(abs, idle_zz_khz(lattice_lab).values())) < 3


@pytest.mark.parametrize("backend", [pytest.param("rack", marks=pytest.mark.slow), "noisy"])
def test_a_ghz_state_is_coherent(lattice_lab, backend):
    result = run(lattice_lab, ghz(3, backend=backend, tomography=True, shots=2000)).result
    assert 0.002 < result["distance"] < 0.06  # A mixture of 000 and 111 is at 0.5.


def test_a_gate_that_is_set_aside_is_routed_around(lattice_lab):
    edit_yaml(lattice_lab.folder / "calibration.yaml", {"gates.q0-q1.unusable": "it is dead"})
    result = run(lattice_lab, ghz(2, qubits=["q0", "q1"], shots=2000, backend="noisy")).result
    pairs = [set(each["qubits"]) for each in result["native_gates"] if each["gate"] == "cz"]
    assert len(pairs) > 1
    assert {"q0", "q1"} not in pairs
    counts = result["counts"]
    assert np.array([counts["00"], counts["11"]]) / 2000 == pytest.approx(0.48, abs=0.06)
    gates = [{"gate": "cphase", "qubits": ["q1", "q0"]}]
    with pytest.raises(InputError, match="q1 and q0 cannot be used: it is dead"):
        submit(lattice_lab, {"kind": "circuit", "gates": gates, "measure": ["q0"]})
    health = chip_health(lattice_lab)
    assert health.unusable_gates == ["q0-q1"]
    assert health.warnings == ["Gate q0-q1 cannot be used: it is dead"]


def test_the_dry_run_refuses_what_the_simulator_cannot_follow(lattice_lab, monkeypatch):
    monkeypatch.setattr("drivers.capacity.MOST_ENTANGLED", 3)
    with pytest.raises(InputError, match="follows 3 entangled qubits, but gates join 4"):
        submit(lattice_lab, ghz(4))
