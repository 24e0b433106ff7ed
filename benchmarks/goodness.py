"""How often tomography warns: on correct counts, and on counts with the usual mistakes."""

import sys
from functools import reduce

import numpy as np

from tests.support.states import random_state
from tests.support.tomography import honest_job, pauli_counts, random_assignments, result_of

_SWAP = [0, 2, 1, 3]


def slips(rng: np.random.Generator, shots: int, rank: int) -> dict[str, tuple[dict, str]]:
    """Jobs on one two-qubit state, each with the words that would name its slip."""
    rho, joint = random_state(2, rng, rank), reduce(np.kron, random_assignments(2, rng))
    plain, misread = pauli_counts(rho, shots, rng), pauli_counts(rho, shots, rng, joint)
    swapped = {setting: [row[i] for i in _SWAP] for setting, row in plain.items()}
    # States prepared unequally often hide a transposition from the check of the matrix's sums.
    readout = rng.multinomial(rng.integers(18_000, 22_000, 4), joint)
    return {
        "outcomes in the other bit order": ({"counts": swapped}, "bit order"),
        "two settings exchanged": ({"counts": plain | {"XX": plain["ZZ"], "ZZ": plain["XX"]}}, ""),
        "readout transposed": ({"counts": misread, "readout": readout.T.tolist()}, "transpose"),
    }


def said(job: dict) -> str:
    try:
        return " ".join(result_of(job).warnings)
    except ValueError as refusal:
        return str(refusal)


def main(states: int = 500) -> None:
    results = [result_of(honest_job(np.random.default_rng(seed))) for seed in range(states)]
    fits = [result.goodness_of_fit for result in results]
    chances = np.array([fit.p_value for fit in fits if fit.degrees_of_freedom])
    print(f"Honest counts: {sum(bool(r.warnings) for r in results)} warnings in {states} states")
    print(f"  p < 0.05 in {np.mean(chances < 0.05):.1%}, p < 0.5 in {np.mean(chances < 0.5):.1%}")
    for shots, rank in ((1000, 1), (1000, 4), (10_000, 1), (10_000, 4)):
        trials = [slips(np.random.default_rng(seed), shots, rank) for seed in range(100)]
        for name, (_, words) in trials[0].items():
            texts = [said(trial[name][0]) for trial in trials]
            named = f", named in {sum(words in text for text in texts)}" * bool(words)
            print(f"{shots} shots, rank {rank}, {name}: {sum(map(bool, texts))} of 100{named}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
