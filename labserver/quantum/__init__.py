"""States, Pauli sums, fidelity and state tomography. Qubit 0 is the first Kronecker factor."""
