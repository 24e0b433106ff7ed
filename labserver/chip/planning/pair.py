"""Two qubits and their coupler as three transmons, with up to two excitations."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import pi, sqrt, tau
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from labserver.quantum.algebra import Real
from sequences.calibration import Calibration
from sequences.device import Device
from sequences.grid import TICK_NS, ticks
from sequences.templates.coupler import path_ghz

NEAREST_GHZ = 0.04
"""The nearest that a gate takes its coupler to the upper qubit."""
_STATES = [levels for levels in product(range(3), repeat=3) if sum(levels) in (1, 2)]
_LEVELS = np.array(_STATES)
_QUBIT_STATES = [_STATES.index(levels) for levels in ((1, 0, 0), (0, 1, 0), (1, 1, 0))]
_DURATIONS_NS = np.arange(48, 121, 4.0)
_IDLE_ABOVE_GHZ = np.arange(0.6, 3, 0.01)


class Proposal(NamedTuple):
    """A CZ as the model predicts it."""

    duration_ns: float
    peak_ghz: float
    loss: float
    """What leaks or swaps, averaged over the four states and over nearby durations."""


@dataclass(frozen=True)
class Pair:
    qubits_ghz: tuple[float, float]
    """Without this coupler's push."""
    anharmonicities_ghz: tuple[float, ...]
    """The coupler's comes last."""
    coupling_ghz: float
    direct_ghz: float
    idle_ghz: float
    top_ghz: float

    @classmethod
    def of(cls, name: str, device: Device, calibration: Calibration) -> Self:
        """As calibrated, with the coupler where its bias holds it."""
        qubits, design, known = name.split("-"), device.couplers[name], calibration.couplers[name]
        first, second = (
            calibration.working_points[device.home(q)].frequency_ghz[q] for q in qubits
        )
        alphas_mhz = [device.qubits[qubit].anharmonicity_mhz for qubit in qubits]
        dressed = cls(
            (first, second),
            tuple(mhz / 1e3 for mhz in (*alphas_mhz, design.anharmonicity_mhz)),
            known.coupling_mhz / 1e3,
            design.direct_mhz / 1e3,
            float(known.spectrum.frequency_ghz(0, design.anharmonicity_mhz)),
            known.spectrum.max_ghz,
        )
        first, second = (
            ghz + dressed.coupling_ghz**2 / (dressed.idle_ghz - ghz) for ghz in (first, second)
        )
        return replace(dressed, qubits_ghz=(first, second))

    @cached_property
    def upper_ghz(self) -> float:
        """The upper qubit's frequency as the coupler idles."""
        return float(self.upper_at(self.idle_ghz))

    def upper_at(self, coupler_ghz: ArrayLike) -> Real:
        """The upper qubit's frequency, if the coupler has come there slowly."""
        single = np.flatnonzero(_LEVELS.sum(axis=1) == 1)
        matrices = self._hamiltonian(coupler_ghz)[..., single[:, None], single]
        return np.asarray(np.linalg.eigvalsh(matrices)[..., 1], float)

    def zz_ghz(self, coupler_ghz: ArrayLike) -> Real:
        """How far one qubit in |1> raises the other, if the coupler has come there slowly."""
        energies = np.linalg.eigvalsh(self._hamiltonian(coupler_ghz))[..., self._at_rest[0]]
        return np.asarray(energies @ [-1, -1, 1])

    def quiet_ghz(self) -> float:
        """The highest frequency of the coupler at which ZZ vanishes, or else where it is least."""
        tried_ghz = np.unique(np.minimum(max(self.qubits_ghz) + _IDLE_ABOVE_GHZ, self.top_ghz))
        zz_ghz = self.zz_ghz(tried_ghz)
        if len(crossings := np.flatnonzero(zz_ghz[1:] * zz_ghz[:-1] < 0)):
            (low, high), (before, after) = (
                each[crossings[-1] :][:2] for each in (tried_ghz, zz_ghz)
            )
            return float(low + (high - low) * before / (before - after))
        return float(tried_ghz[np.abs(zz_ghz).argmin()])

    def phases_rad(self, duration_ns: float) -> tuple[Real, Real]:
        """Ever lower peaks of the coupler, and the conditional phase of a slow pulse to each."""
        peaks_ghz, zz_ghz = self._descent
        length = ticks(duration_ns)
        paths = [path_ghz(self.idle_ghz, ghz, self.upper_ghz, length) for ghz in peaks_ghz.tolist()]
        along = np.interp(paths, peaks_ghz[::-1], zz_ghz[::-1])
        return peaks_ghz, -tau * TICK_NS * along.sum(axis=1)

    def loss(self, peak_ghz: float, duration_ns: float) -> float:
        """What a pulse takes out of the qubits' four states, on average."""
        path = path_ghz(self.idle_ghz, peak_ghz, self.upper_ghz, ticks(duration_ns))
        energies, states = np.linalg.eigh(self._hamiltonian(path[: len(path) // 2]))
        half = self._at_rest[1].astype(complex)
        for turns, basis in zip(np.exp(-1j * tau * TICK_NS * energies), states, strict=True):
            half = (basis * turns) @ (basis.T @ half)
        # The Hamiltonian is real, so the way back is the transpose of the way there.
        return float(np.sum(1 - np.abs((half * half).sum(axis=0)) ** 2) / 4)

    def proposal(self, decay_per_ns: float) -> Proposal | None:
        """The CZ with the least loss and decay. None if no pulse gathers a phase of pi."""
        found = []
        for duration_ns in _DURATIONS_NS.tolist():
            peaks_ghz, phases_rad = self.phases_rad(duration_ns)
            reached = np.maximum.accumulate(np.abs(phases_rad))
            if reached[-1] > 1.1 * pi:
                peak_ghz = float(np.interp(pi, reached, peaks_ghz))
                found.append(Proposal(duration_ns, peak_ghz, self.loss(peak_ghz, duration_ns)))
        # A loss that interference cancels at one duration would come back on the real chip.
        smoothed = [
            each._replace(loss=float(np.mean([p.loss for p in found[max(i - 1, 0) : i + 2]])))
            for i, each in enumerate(found)
        ]
        return min(smoothed, key=lambda p: p.loss + decay_per_ns * p.duration_ns, default=None)

    @cached_property
    def _descent(self) -> tuple[Real, Real]:
        """Frequencies from the coupler's idle one down, and ZZ at each."""
        above_ghz = np.geomspace(self.idle_ghz - self.upper_ghz, NEAREST_GHZ, 80)
        return self.upper_ghz + above_ghz, self.zz_ghz(self.upper_ghz + above_ghz)

    @cached_property
    def _at_rest(self) -> tuple[list[int], Real]:
        """The places of |10>, |01> and |11> among the idle eigenstates, and those states."""
        _, states = np.linalg.eigh(self._hamiltonian(self.idle_ghz))
        first, second, both = np.abs(states[_QUBIT_STATES]).argmax(axis=1).tolist()
        places = [first, second if second != first else 1 - first, both]
        return places, states[:, places]

    def _hamiltonian(self, coupler_ghz: ArrayLike) -> Real:
        coupler = np.multiply.outer(coupler_ghz, np.diag(_LEVELS[:, 2]))
        return np.asarray(self._without_coupler + coupler)

    @cached_property
    def _without_coupler(self) -> Real:
        n = _LEVELS
        matrix = np.diag(n[:, :2] @ self.qubits_ghz - n * (n - 1) / 2 @ self.anharmonicities_ghz)
        hops = {(0, 1): self.direct_ghz, (0, 2): self.coupling_ghz, (1, 2): self.coupling_ghz}
        for ((to, away), ghz), (row, levels) in product(hops.items(), enumerate(_STATES)):
            moved = tuple(level + (i == to) - (i == away) for i, level in enumerate(levels))
            if moved in _STATES:
                column = _STATES.index(moved)
                matrix[row, column] = matrix[column, row] = ghz * sqrt(moved[to] * levels[away])
        return np.asarray(matrix)


def decay_per_ns(name: str, calibration: Calibration) -> float:
    """The error that T1 and T2 give a gate, for each nanosecond that it lasts."""
    qubits = (calibration.qubits[qubit] for qubit in name.split("-"))
    return 0.8e-3 * sum(1 / (4 * qubit.t1_us) + 1 / (2 * qubit.t2_us) for qubit in qubits)
