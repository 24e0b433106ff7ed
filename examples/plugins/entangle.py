"""A task: make the output's first qubit as entangled with the others as it can be."""

import numpy as np

from labserver.plugins import Task


class Entangle(Task):
    name = "entangle"
    purity_weight: float = 1.0

    def loss(self, outputs):
        """The purity of the first qubit, less that of the whole. Only entanglement gets below 0."""
        (rho,) = outputs
        rest = len(rho) // 2
        first = np.einsum("iaja->ij", rho.reshape(2, rest, 2, rest))
        return (np.trace(first @ first) - self.purity_weight * np.trace(rho @ rho)).real
