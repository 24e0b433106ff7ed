"""A network of general perceptrons with a fan-in of two, written out in Qiskit from the manual."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli
from qiskit_aer import AerSimulator


def chain_energies(width, layers, depth, angles):
    """XX + YY + ZZ of each bond of the last layer, by Aer's matrix product states.

    The qubits stand site by site, so that every gate is between near ones.
    """
    circuit, angles = QuantumCircuit(width * layers), iter(angles)

    def turn(qubit, axes):
        for axis in axes:
            getattr(circuit, f"r{axis}")(next(angles), qubit)

    for layer in range(1, layers):
        for source, target in [(j + k, j) for k in (0, 1) for j in range(width - k)]:
            old, new = source * layers + layer - 1, target * layers + layer
            for _ in range(depth):
                turn(old, "zx")
                turn(new, "zx")
                circuit.cz(old, new)
            if source > target or target == width - 1:
                turn(new, "zxz")
    outputs = range(layers - 1, width * layers, layers)
    bonds = [(site, name) for site in range(width - 1) for name in ("XX", "YY", "ZZ")]
    for site, name in bonds:
        circuit.save_expectation_value(Pauli(name), outputs[site : site + 2], f"{site}{name}")
    simulator = AerSimulator(
        method="matrix_product_state", matrix_product_state_truncation_threshold=1e-24
    )
    data = simulator.run(circuit, shots=1).result().data()
    return np.reshape([data[f"{site}{name}"] for site, name in bonds], (-1, 3)).sum(axis=1)
