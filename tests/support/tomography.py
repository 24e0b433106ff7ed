"""Tomography jobs without a lab, and counts for them that are worked out apart from the fit."""

from functools import reduce
from itertools import product

import numpy as np

from labserver.jobs.kinds.running import Context
from labserver.jobs.kinds.tomography import runner
from labserver.machines.equipment import Equipment
from labserver.specs.jobs import parse_job
from tests.support.runners import Recording

_PAULIS = {"X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
_BRAS = {name: np.linalg.eigh(matrix)[1][:, ::-1].conj().T for name, matrix in _PAULIS.items()}


def result_of(job, history=None):
    spec = runner.resolve(parse_job({"kind": "tomography", "bootstrap": 0} | job), None).spec
    history = history or Recording()
    steps = runner.run(spec, Context(1, history, Equipment()))
    try:
        while True:
            history.steps.append(next(steps))
    except StopIteration as end:
        return end.value.result


def pauli_counts(rho, shots, rng, assignment=None):
    """{setting: counts in order}, with qubit 0 on the left of both."""
    counts = {}
    for setting in product("XYZ", repeat=len(rho).bit_length() - 1):
        bras = reduce(np.kron, [_BRAS[name] for name in setting])
        chances = np.diag(bras @ rho @ bras.conj().T).real.clip(0)
        chances = chances if assignment is None else chances @ assignment
        counts["".join(setting)] = rng.multinomial(shots, chances / chances.sum()).tolist()
    return counts


def random_assignments(qubits, rng):
    """One for each qubit: 0 is misread up to 3% of the time, and 1 up to 12%."""
    errors = rng.uniform([0.005, 0.03], [0.03, 0.12], (qubits, 2))
    return [np.array([[1 - a, a], [b, 1 - b]]) for a, b in errors]


def honest_job(rng):
    """A random state of any rank, 1 to 3 qubits, 30 to 100,000 shots, and maybe a calibration."""
    qubits = rng.choice([1, 2, 2, 2, 2, 2, 2, 3])
    rank = rng.choice([1, 1, 2, 2**qubits])
    factor = rng.normal(size=(2**qubits, rank, 2)) @ [1, 1j]
    if rng.random() < 0.2:  # States such as |00> and Bell's never give some outcomes.
        factor = rng.permutation([1, rng.choice([0, 1, -1, 1j]), *[0] * (2**qubits - 2)])[:, None]
    rho = factor @ factor.conj().T / np.linalg.norm(factor) ** 2
    shots = rng.choice([30, 100, 1000, 10_000, 100_000])
    if rng.random() < 0.6:
        return {"counts": pauli_counts(rho, shots, rng)}
    each = random_assignments(qubits, rng)
    joint = reduce(np.kron, each)
    readout = rng.multinomial(2000, joint if rng.random() < 0.5 else each)
    return {"counts": pauli_counts(rho, shots, rng, joint), "readout": readout.tolist()}
