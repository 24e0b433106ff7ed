"""Driven qubits with T1, T2 and ZZ, by QuTiP's solver on the whole density matrix."""

from collections import Counter
from itertools import accumulate, combinations, pairwise

import numpy as np
import qutip
from scipy.integrate import quad

from tests.support.networks import entangled_pairs

PULSE_NS = 40.0


class Chip:
    def __init__(self, coherence, zz_mhz, lowered):
        dims = [2] * len(coherence)
        self.lower = [qutip.expand_operator(qutip.destroy(2), dims, q) for q in range(len(dims))]
        self.number = [lower.dag() * lower for lower in self.lower]
        self.static = sum(
            2e-3 * np.pi * mhz * self.number[a] * self.number[b] for (a, b), mhz in zz_mhz.items()
        )
        self.jumps = []
        for (t1, t2), lower, number in zip(coherence, self.lower, self.number, strict=True):
            self.jumps += [np.sqrt(1e-3 / t1) * lower, np.sqrt(2e-3 / t2 - 1e-3 / t1) * number]
        self.floor = np.exp(-2) if lowered else 0.0
        self.area = quad(self.envelope, 0, PULSE_NS)[0]

    def envelope(self, t):
        return np.exp(-((t - 20) ** 2) / 200) - self.floor if 0 <= t <= PULSE_NS else 0.0

    def evolve(self, rho, pulses, duration_ns):
        """Each pulse is (qubit, start_ns, angle, axis)."""
        terms = [self.static]
        for qubit, start, angle, axis in pulses:
            drive = angle / 2 / self.area * np.exp(-1j * axis) * self.lower[qubit]
            terms.append([drive + drive.dag(), lambda t, start=start: self.envelope(t - start)])
        return qutip.mesolve(terms, rho, [0, duration_ns], self.jumps).final_state


def _layers(network):
    return [range(first, end) for first, end in pairwise(accumulate(network.widths, initial=0))]


def authors_couplings(network, zz_mhz):
    buses = pairwise(_layers(network))
    pairs = Counter(pair for a, b in buses for pair in combinations([*a, *b], 2))
    return {pair: count * zz_mhz for pair, count in pairs.items()}


def authors_output(network, angles, rho, coherence, zz_mhz):
    """The last layer's state in Pan et al.'s error model."""
    layers, inputs = _layers(network), network.widths[0]
    chip = Chip(coherence, authors_couplings(network, zz_mhz), lowered=False)
    fresh = [qutip.fock_dm(2, 0)] * sum(network.widths[1:])
    rho, angles = qutip.tensor(qutip.Qobj(rho, dims=[[2] * inputs] * 2), *fresh), iter(angles)
    for pairs, (sources, targets) in zip(entangled_pairs(network), pairwise(layers), strict=True):
        for source, target in pairs:
            a, b = sources[source], targets[target]
            for qubit in (a, b):
                rho = chip.evolve(rho, [(qubit, 0, next(angles), 0)], PULSE_NS)
            cz = 1 - 2 * chip.number[a] * chip.number[b]
            rho = cz * rho * cz
    return rho.ptrace(layers[-1]).full()
