"""What a flux gate does besides its conditional phase, worked out from the calibration.

A gate moves one or more qubits, and passes through |2>. That changes their ZZ with the other qubits
on the bus, and where those are excited it crosses resonances and leaks. So the working point is
modelled as three-level transmons, with the measured couplings or else those that give its ZZ, and
the gate is played on it. A qubit that leaks to |2> is then taken to be in |1>.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from math import ceil, tau
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, linear_sum_assignment

from labserver.machines.noisy.timeline import Couplings, Scattering, Transition
from labserver.quantum.algebra import Complex, Real
from sequences.calibration import Calibration
from sequences.device import Device, Gate

_EDGE_STEP_NS = 0.5
_EDGE_STEP_GHZ = 0.05


class _Point(NamedTuple):
    frequencies_ghz: tuple[float, ...]
    anharmonicities_ghz: tuple[float, ...]
    pairs: tuple[tuple[int, int], ...]
    zz_ghz: tuple[float, ...]
    couplings_ghz: tuple[float, ...]
    """Empty unless all have been measured."""


def side_effects(
    gate: Gate, zz_mhz: Couplings, device: Device, calibration: Calibration
) -> Scattering:
    """A gate's side effects, its margin included. They act after the conditional phase."""
    names = list(device.working_points[gate.working_point])
    measured = calibration.working_points[gate.working_point].frequency_ghz
    couplings_ghz = tuple(1e-3 * (calibration.coupling_mhz(*pair) or 0) for pair in zz_mhz)
    point = _Point(
        tuple(measured[name] for name in names),
        tuple(1e-3 * device.qubits[name].anharmonicity_mhz for name in names),
        tuple((names.index(a), names.index(b)) for a, b in zz_mhz),
        tuple(1e-3 * mhz for mhz in zz_mhz.values()),
        couplings_ghz if all(couplings_ghz) else (),
    )
    pair = names.index(gate.moves), names.index(gate.partner)
    times_ns = gate.edge_ns, calibration.gates[gate.name].duration_ns, device.timing.flux_margin_ns
    stepped = gate.aside_ghz | {gate.moves: gate.to_ghz}
    moves_ghz = tuple(stepped.get(name, measured[name]) - measured[name] for name in names)
    return Scattering(tuple(names), _transitions(point, pair, moves_ghz, times_ns))


@lru_cache(maxsize=64)
def _transitions(
    point: _Point,
    pair: tuple[int, int],
    moves_ghz: tuple[float, ...],
    times_ns: tuple[float, float, float],
) -> tuple[Transition, ...]:
    """One Kraus operator for each change of level, since they end with unrelated phases."""
    chip, count = _fitted(point), len(point.frequencies_ghz)
    unitary = _played(chip, np.array(moves_ghz), times_ns)
    phases = np.angle(np.diag(unitary))
    singles = phases[[chip.index([qubit]) for qubit in range(count)]]
    conditional = phases[chip.index(pair)] - singles[list(pair)].sum()
    amplitudes: dict[tuple[int, bytes], Complex] = defaultdict(lambda: np.zeros(2**count, complex))
    for start, bits in enumerate(np.array(list(product((0, 1), repeat=count)))):
        # The calibration has measured these phases, and the rest of the model plays its values.
        known = singles @ bits + conditional * bits[list(pair)].prod()
        column = unitary[:, chip.index(np.flatnonzero(bits).tolist())] * np.exp(-1j * known)
        for end in np.flatnonzero(chip.levels.sum(axis=1) == bits.sum()):
            levels = chip.levels[end]
            flips = (np.minimum(levels, 1) ^ bits) @ (1 << np.arange(count))[::-1]
            change = np.where(levels == bits, -1, 3 * bits + levels)
            amplitudes[int(flips), change.tobytes()][start] = column[end]
    return tuple(Transition(flips, values) for (flips, _), values in amplitudes.items())


def _played(chip: "_Transmons", moves_ghz: Real, times_ns: tuple[float, float, float]) -> Complex:
    """The unitary of a flux pulse with cosine edges, between the eigenstates at rest."""
    edge_ns, duration_ns, margin_ns = times_ns
    move = np.diag(chip.levels @ moves_ghz)

    def held(height: float, time_ns: float) -> Complex:
        energies, states = np.linalg.eigh(chip.rest + height * move)
        return np.asarray((states * np.exp(-1j * tau * energies * time_ns)) @ states.T, complex)

    steps = ceil(max(edge_ns / _EDGE_STEP_NS, np.abs(moves_ghz).max() / _EDGE_STEP_GHZ))
    rise = np.eye(len(move), dtype=complex)
    for step in range(steps):
        rise = held(np.sin(tau / 4 * (step + 0.5) / steps) ** 2, edge_ns / steps) @ rise
    # The Hamiltonian is real, so the falling edge is the rising one's transpose.
    played = held(0, margin_ns) @ rise.T @ held(1, duration_ns - edge_ns) @ rise
    _, kets = chip.dressed()
    return np.asarray(kets.T @ played @ kets, complex)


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

    def dressed(self) -> tuple[Real, Real]:
        """Energies and eigenstates, each in the place of the bare state that it is most like."""
        energies, states = np.linalg.eigh(self.rest)
        _, order = linear_sum_assignment(states**2, maximize=True)
        return energies[order], states[:, order]


@lru_cache(maxsize=16)
def _fitted(point: _Point) -> _Transmons:
    """The bare frequencies and the couplings that give the measured frequencies and ZZ."""
    count = len(point.frequencies_ghz)
    if point.couplings_ghz:
        # Each bare frequency is the measured one, less its neighbours' push.
        known, dressed_ghz = np.array(point.couplings_ghz), np.array(point.frequencies_ghz)
        chip = _Transmons(point, dressed_ghz, known)
        pushed_ghz = chip.dressed()[0][[chip.index([qubit]) for qubit in range(count)]]
        return _Transmons(point, 2 * dressed_ghz - pushed_ghz, known)
    measured = np.array([*point.frequencies_ghz, *point.zz_ghz])

    def misfit_mhz(values: Real) -> Real:
        chip = _Transmons(point, values[:count], values[count:])
        energies, _ = chip.dressed()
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
