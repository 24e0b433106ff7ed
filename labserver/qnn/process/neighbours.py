"""Gates on a run of neighbouring qubits, which need a reshape of the kets and no copy."""

import numpy as np

from labserver.pausing import check_in
from labserver.quantum.algebra import Complex


def act(gate: Complex, first: int, kets: Complex) -> Complex:
    """Apply `gate` to the qubits from `first` on."""
    check_in()
    return (gate @ kets.reshape(2**first, len(gate), -1)).reshape(kets.shape)


def environments(bras: Complex, kets: Complex, first: int, size: int, *, each: bool) -> Complex:
    """The E for which <bra|G|ket> = tr(G E), for any (size, size) gate G from qubit `first` on.

    `bras` are conjugated already. Returns one E for `each` state, (states, size, size), or their
    mean, (1, size, size).
    """
    states = kets.shape[1]
    if each:
        shape = (2**first, size, -1, states)
        return np.asarray(np.einsum("aibs,ajbs->sij", kets.reshape(shape), bras.reshape(shape)))
    rows, columns = kets.reshape(2**first, size, -1), bras.reshape(2**first, size, -1)
    return np.asarray((rows @ columns.swapaxes(1, 2)).sum(axis=0, keepdims=True) / states)
