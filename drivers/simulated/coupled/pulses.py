"""What its drive does to each qubit, in pieces of at most 40 ns."""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil, tau
from typing import NamedTuple

import numpy as np

from drivers.simulated.cables import Cables
from drivers.simulated.coupled.tuning import BLOCK, Tuning
from drivers.simulated.exchange import require_out_of_band
from drivers.simulated.parameters import Chip
from drivers.simulated.playback import TICK_NS, Indices, Shot
from drivers.simulated.transmons import LEVELS, SUBSTEPS, Matrix

_TICKS = 96
_PIECE = _TICKS * SUBSTEPS
_LONGEST_GAP = 8
"""Substeps of silence within one pulse."""
_PER_BLOCK = BLOCK * SUBSTEPS


class Pulses(NamedTuple):
    blocks: Indices
    """The time at which each is taken to act, which is its middle."""
    unitaries: Matrix


def pulses(chip: Chip, cables: Cables, shot: Shot, tuning: Tuning, gain: float) -> list[Pulses]:
    """For each qubit, in order."""
    times, kicks = [], []
    for index, (name, qubit) in enumerate(chip.qubits.items()):
        pieces = sorted(_pieces(cables, shot, index, tuning.end * BLOCK), key=lambda each: each[0])
        firsts = np.array([first for first, _ in pieces], int)
        middles = firsts + np.array([len(rabi) // 2 for _, rabi in pieces], int)
        times.append(np.minimum(np.rint(middles / _PER_BLOCK).astype(int), tuning.end))
        if not pieces:
            continue
        rabi_ghz = np.zeros((len(pieces), _PIECE), np.complex64)
        for row, (_, rabi) in zip(rabi_ghz, pieces, strict=True):
            row[: len(rabi)] = rabi
        if qubit.resonator.filter_width_ghz is not None:
            there_ghz = tuning.paths_ghz[index][middles // SUBSTEPS]
            require_out_of_band(name, qubit, np.abs(rabi_ghz).max(axis=1), there_ghz)
        dressed = tuning.qubits[index]
        strength = gain * np.sqrt(dressed.own_share[tuning.stretch(times[-1])])
        rabi_ghz *= (np.pi * TICK_NS / SUBSTEPS * strength[:, None]).astype(np.float32)
        # A level's phase is linear within a block, so a few blocks' edges give all of them.
        start = firsts // _PER_BLOCK
        edges = np.unique(start[:, None] + np.arange(_PIECE // _PER_BLOCK + 3))
        substeps = (firsts[:, None] + np.arange(_PIECE) + 0.5) / _PER_BLOCK
        steps = np.diff(dressed.turns.at(edges)).T
        turns = np.array([np.interp(substeps, edges, each) for each in steps])
        angles = (tau * (np.rint(turns) - turns)).astype(np.float32)
        turned = rabi_ghz * (np.cos(angles) + 1j * np.sin(angles))
        kicks.append(turned[..., ::SUBSTEPS] + turned[..., 1::SUBSTEPS])
    unitaries = _propagators(np.concatenate([np.zeros((2, 0, _TICKS), "c8"), *kicks], axis=1))
    split = np.split(unitaries, np.cumsum([len(each) for each in times])[:-1])
    return list(map(Pulses, times, split))


def _pieces(cables: Cables, shot: Shot, qubit: int, end: int) -> Iterator[tuple[int, Matrix]]:
    """Each piece's first substep, and its Rabi frequencies."""
    for first, envelope_v in cables.drives_v(shot, qubit, end):
        coupling = cables.coupling(shot, qubit)[first : first + len(envelope_v)]
        rabi_ghz = envelope_v[: len(coupling)] * coupling
        if not len(loud := np.flatnonzero(rabi_ghz)):
            continue
        gaps = np.flatnonzero(np.diff(loud) > _LONGEST_GAP)
        starts, stops = [loud[0], *loud[gaps + 1]], [*loud[gaps], loud[-1]]
        for start, length in zip(starts, np.subtract(stops, starts) + 1, strict=True):
            count = ceil(length / _PIECE)
            for low, high in pairwise(start + length * n // count for n in range(count + 1)):
                yield first + low, rabi_ghz[low:high]


def _propagators(kicks: Matrix) -> Matrix:
    """(pieces, 3, 3), from each tick's angles on the two transitions: (2, pieces, ticks)."""
    lower, upper = kicks[0].T, np.float32(np.sqrt(2)) * kicks[1].T
    low, up = np.abs(lower) ** 2, np.abs(upper) ** 2
    # The generator G has eigenvalues 0 and +-angle, so its exponential ends at G^2.
    angle = np.sqrt(low + up) / np.float32(np.pi)
    once, twice = -1j * np.sinc(angle), np.sinc(angle / 2) ** 2 / -2
    across = twice * lower * upper
    ticks = np.array(
        [
            [1 + twice * low, once * lower, across],
            [once * lower.conj(), 1 + twice * (low + up), once * upper],
            [across.conj(), once * upper.conj(), 1 + twice * up],
        ],
        np.complex64,
    )
    while ticks.shape[2] % 2 == 0:
        ticks = _product(ticks[:, :, 1::2], ticks[:, :, ::2])
    total = ticks[:, :, 0]
    for index in range(1, ticks.shape[2]):
        total = _product(ticks[:, :, index], total)
    return np.moveaxis(total, -1, 0)


def _product(later: Matrix, earlier: Matrix) -> Matrix:
    """Many small matrices multiply fastest with their own two axes first."""
    return np.asarray(sum(later[:, inner, None] * earlier[inner] for inner in range(LEVELS)))
