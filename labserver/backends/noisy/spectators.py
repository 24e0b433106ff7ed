"""The phases that a flux gate gives to its neighbours, worked out from the calibration.

A gate moves one qubit by 50 to 200 MHz, and passes through |2>. Both change its ZZ with every other
qubit on the bus, by more than the ZZ at rest. So the working point is modelled as coupled
three-level transmons, with the couplings that give its measured ZZ, and the gate is played on it.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations, product
from math import ceil, tau
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, linear_sum_assignment

from labserver.backends.noisy.timeline import Couplings, Phase
from labserver.quantum.algebra import Real
from sequences.calibration import Calibration
from sequences.device import Device, Gate

_EDGE_STEP_NS = 0.5


class _Point(NamedTuple):
    frequencies_ghz: tuple[float, ...]
    anharmonicities_ghz: tuple[float, ...]
    pairs: tuple[tuple[int, int], ...]
    zz_ghz: tuple[float, ...]


def gate_phases(
    gate: Gate, zz_mhz: Couplings, device: Device, calibration: Calibration
) -> list[Phase]:
    """For each group of qubits but the gate's own pair, over the gate and its margin."""
    names = list(device.working_points[gate.working_point])
    measured = calibration.working_points[gate.working_point].frequency_ghz
    point = _Point(
        tuple(measured[name] for name in names),
        tuple(1e-3 * device.qubits[name].anharmonicity_mhz for name in names),
        tuple((names.index(a), names.index(b)) for a, b in zz_mhz),
        tuple(1e-3 * mhz for mhz in zz_mhz.values()),
    )
    times_ns = gate.edge_ns, calibration.gates[gate.name].duration_ns, device.timing.flux_margin_ns
    phases = _phases(
        point, names.index(gate.moves), names.index(gate.partner), gate.to_ghz, times_ns
    )
    groups = {tuple(names[index] for index in group): phase for group, phase in phases.items()}
    return [Phase(g, phase) for g, phase in groups.items() if len(g) > 1 and {*g} != {*gate.qubits}]


@lru_cache(maxsize=64)
def _phases(
    point: _Point, mover: int, partner: int, to_ghz: float, times_ns: tuple[float, float, float]
) -> dict[tuple[int, ...], float]:
    """Each group's own share: what it gains when all excited, beyond what its subgroups gain."""
    chip, (edge_ns, duration_ns, margin_ns) = _fitted(point), times_ns
    steps = ceil(edge_ns / _EDGE_STEP_NS)
    rise = [(np.sin(tau / 4 * (k + 0.5) / steps) ** 2, edge_ns / steps) for k in range(steps)]
    _, kets = chip.dressed(chip.rest)
    played = kets.astype(complex)
    move = np.diag(chip.levels[:, mover] * (to_ghz - point.frequencies_ghz[mover]))
    for height, time_ns in [*rise, (1.0, duration_ns - edge_ns), *rise[::-1], (0.0, margin_ns)]:
        energies, states = np.linalg.eigh(chip.rest + height * move)
        played = states @ (np.exp(-1j * tau * energies * time_ns)[:, None] * (states.T @ played))
    shares: dict[tuple[int, ...], float] = {}
    count = len(point.frequencies_ghz)
    for size in range(1, count + 1):
        for group in combinations(range(count), size):
            state = chip.index(group)
            lower = sum(phase for part, phase in shares.items() if {*part} <= {*group})
            shares[group] = float(np.angle(kets[:, state] @ played[:, state] * np.exp(-1j * lower)))
    return shares


class _Transmons:
    def __init__(self, point: _Point, bare_ghz: Real, couplings_ghz: Real) -> None:
        self.levels = np.array(list(product(range(3), repeat=len(bare_ghz))))
        n = self.levels
        self.rest = np.diag(n @ bare_ghz - n * (n - 1) / 2 @ point.anharmonicities_ghz)
        for (a, b), coupling in zip(point.pairs, couplings_ghz, strict=True):
            source = np.flatnonzero((n[:, a] < 2) & (n[:, b] > 0))
            target = source + self.index([a]) - self.index([b])
            hop = coupling * np.sqrt((n[source, a] + 1) * n[source, b])
            self.rest[target, source] = self.rest[source, target] = hop

    def index(self, excited: Iterable[int]) -> int:
        return sum(3 ** (self.levels.shape[1] - 1 - qubit) for qubit in excited)

    def dressed(self, hamiltonian: Real) -> tuple[Real, Real]:
        """Energies and eigenstates, each in the place of the bare state that it is most like."""
        energies, states = np.linalg.eigh(hamiltonian)
        _, order = linear_sum_assignment(states**2, maximize=True)
        return energies[order], states[:, order]


@lru_cache(maxsize=16)
def _fitted(point: _Point) -> _Transmons:
    """The bare frequencies and the couplings that give the measured frequencies and ZZ."""
    count = len(point.frequencies_ghz)
    measured = np.array([*point.frequencies_ghz, *point.zz_ghz])

    def misfit_mhz(values: Real) -> Real:
        chip = _Transmons(point, values[:count], values[count:])
        energies, _ = chip.dressed(chip.rest)
        singles = [energies[chip.index([qubit])] for qubit in range(count)]
        zz = [energies[chip.index([a, b])] - singles[a] - singles[b] for a, b in point.pairs]
        return np.asarray(1e3 * (np.array([*singles, *zz]) - measured))

    f, alpha = point.frequencies_ghz, point.anharmonicities_ghz
    # To second order, ZZ = 2 J^2 / (f_a - f_b + alpha_b) + the same with a and b exchanged.
    guess = [
        np.sqrt(abs(zz / (2 / (f[a] - f[b] + alpha[b]) + 2 / (f[b] - f[a] + alpha[a]))))
        for (a, b), zz in zip(point.pairs, point.zz_ghz, strict=True)
    ]
    best = least_squares(misfit_mhz, [*f, *guess], x_scale=1e-3, max_nfev=20).x
    return _Transmons(point, best[:count], best[count:])
