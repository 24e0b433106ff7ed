"""The true spectrum of a chip with couplers, by diagonalising all of it. For checks only."""

from itertools import combinations_with_replacement, product

import numpy as np

from drivers.simulated.parameters import Chip


def couplings_ghz(chip):
    """Every hopping term, by the names of its two modes."""
    terms = {}
    for name, coupler in chip.couplers.items():
        pair = tuple(name.split("-"))
        terms |= {(qubit, name): coupler.coupling_mhz / 1e3 for qubit in pair}
        terms[pair] = coupler.direct_mhz / 1e3
    return terms


def frequency_ghz(mode, quanta):
    if mode.flux is None:
        return mode.frequency_ghz + 0 * quanta
    alpha = mode.anharmonicity_mhz / 1e3
    flux = mode.flux.offset_quanta + quanta
    return (mode.max_ghz + alpha) * np.sqrt(np.abs(np.cos(np.pi * flux))) - alpha


def bias_quanta(chip, biases_v):
    return {
        name: biases_v.get(name, 0) * mode.flux.bias_quanta_per_v if mode.flux else 0
        for name, mode in chip.modes.items()
    }


def bare_ghz(chip, biases_v):
    quanta = bias_quanta(chip, biases_v)
    return {name: frequency_ghz(mode, quanta[name]) for name, mode in chip.modes.items()}


def spectrum(chip, bare, qubits):
    """The energy of each bit string of one or two qubits, with all that is within two couplers."""
    near, terms = set(qubits), couplings_ghz(chip)
    for _ in range(3 - len(qubits)):
        near |= {mode for pair in terms if not near.isdisjoint(pair) for mode in pair}
    near |= {name for name in chip.couplers if not near.isdisjoint(name.split("-"))}
    energies = []
    for bits in product((0, 1), repeat=len(qubits)):
        held = tuple(sorted(qubit for qubit, bit in zip(qubits, bits, strict=True) if bit))
        states = {
            s: i for i, s in enumerate(combinations_with_replacement(sorted(near), len(held)))
        }
        hamiltonian, modes = np.zeros((len(states),) * 2), chip.modes
        for state, row in states.items():
            hamiltonian[row, row] = sum(map(bare.get, state))
            if len(set(state)) < len(state):
                hamiltonian[row, row] -= modes[state[0]].anharmonicity_mhz / 1e3
            for pair, ghz in terms.items():
                for source, target in (pair, pair[::-1]):
                    if source in state and target in near:
                        rest = list(state)
                        rest.remove(source)
                        after = tuple(sorted([*rest, target]))
                        weight = np.sqrt(state.count(source) * after.count(target))
                        hamiltonian[states[after], row] += ghz * weight
        values, vectors = np.linalg.eigh(hamiltonian)
        energies.append(values[np.abs(vectors[states[held]]).argmax()])
    return energies


def idle_zz_khz(lab):
    """For each coupler, under the lab's calibration."""
    chip, bare = _as_biased(lab)
    found = {name: spectrum(chip, bare, name.split("-")) for name in chip.couplers}
    return {name: 1e6 * (e[3] - e[2] - e[1]) for name, e in found.items()}


def true_frequencies_ghz(lab):
    chip, bare = _as_biased(lab)
    return {name: spectrum(chip, bare, [name])[1] for name in chip.qubits}


def _as_biased(lab):
    chip = Chip.read(lab.folder / "chip.yaml")
    return chip, bare_ghz(chip, lab.calibration().calibration.biases_v)
