"""A bench's entry in QuTiP, with every qubit and coupler in one state and no approximation."""

from math import log, pi, sqrt, tau

import numpy as np
import qutip
from scipy import signal
from scipy.interpolate import CubicSpline
from scipy.optimize import linear_sum_assignment

from labserver.lab.wiring import drive_line
from tests.support.bench import DELAY_NS
from tests.support.coupled import bias_quanta, couplings_ghz, frequency_ghz

FINE = 10
"""Time points in each 0.4 ns sample."""
FRAME_GHZ, OWN_FRAME_GHZ = 6.25, 5.0
"""The simulator's frame, and the one in which the solver takes fewest steps."""


def evolved(bench, entry, *, noisy):
    """The qubits' dressed state as the readout begins, with the couplers traced out."""
    chip, waveforms = bench.chip, entry.control[0].waveforms
    tones = next(w for line, w in waveforms.items() if line.endswith(".i"))
    times = np.arange(np.flatnonzero(tones.samples)[0] // 10 * 10 * FINE + 1) * 0.4 / FINE
    paths = _frequencies(bench, waveforms, times)
    sizes = [3] * len(chip.modes)
    lower = {
        name: qutip.expand_operator(qutip.destroy(3), sizes, index, dtype="csr")
        for index, name in enumerate(chip.modes)
    }
    numbers = {name: a.dag() * a for name, a in lower.items()}
    fixed = sum(
        tau * ghz * (lower[a].dag() * lower[b] + lower[b].dag() * lower[a])
        for (a, b), ghz in couplings_ghz(chip).items()
    )
    terms, jumps = [], []
    for index, (name, mode) in enumerate(chip.modes.items()):
        a, n, path = lower[name], numbers[name], paths[name]
        fixed += tau * (path[0] - OWN_FRAME_GHZ) * n - pi * mode.anharmonicity_mhz / 1e3 * n * (
            n - 1
        )
        if np.ptp(path):
            terms.append([tau * n, path - path[0]])
        if name in chip.qubits and (rabi := _drive(bench, name, entry, times)).any():
            terms += [[pi * a, rabi], [pi * a.dag(), rabi.conj()]]
        hot, relaxation = getattr(mode, "thermal_population", 0), 1e-3 / mode.t1_us
        up = qutip.expand_operator(qutip.projection(3, 1, 0), sizes, index, dtype="csr")
        jumps += [sqrt(relaxation * (1 - hot)) * a, sqrt(relaxation * hot) * up]
        jumps.append(qutip.QobjEvo([n, np.sqrt(2 * _dephasing(mode, path))], tlist=times))
    ending = fixed + sum(tau * (p[-1] - p[0]) * numbers[name] for name, p in paths.items())
    total = sum(numbers.values()).diag().real.round()
    hamiltonian = qutip.QobjEvo([fixed, *terms], tlist=times)
    options = {"atol": 1e-9, "rtol": 1e-7, "nsteps": 10**7, "max_step": 0.2}
    span, kept = [DELAY_NS - 2, times[-1]], 3 ** len(chip.qubits)
    back = _dressed(ending, total).T * np.exp(
        1j * tau * (FRAME_GHZ - OWN_FRAME_GHZ) * times[-1] * total
    )
    if not noisy:
        start = qutip.basis(sizes, [0] * len(sizes))
        ket = qutip.sesolve(hamiltonian, start, span, options=options).final_state.full()
        parts = (back @ ket).reshape(kept, -1)
        return parts @ parts.conj().T
    heat = [getattr(mode, "thermal_population", 0) for mode in chip.modes.values()]
    vectors = _dressed(fixed, total)
    start = (
        vectors * qutip.tensor([qutip.qdiags([1 - p, p, 0], 0) for p in heat]).diag() @ vectors.T
    )
    start = qutip.Qobj(start, dims=[sizes, sizes])
    rho = qutip.mesolve(hamiltonian, start, span, jumps, options=options).final_state.full()
    rho = (back @ rho @ back.conj().T).reshape(kept, len(rho) // kept, kept, -1)
    return np.trace(rho, axis1=1, axis2=3)


def _dressed(hamiltonian, total):
    """The eigenstates, each in the place of the bare state that it is most like."""
    matrix, vectors = hamiltonian.full().real, np.zeros(hamiltonian.shape)
    for count in np.unique(total):
        block = np.ix_(total == count, total == count)
        found = np.linalg.eigh(matrix[block])[1]
        found = found[:, linear_sum_assignment(found**2, maximize=True)[1]]
        vectors[block] = found * np.copysign(1, np.diag(found))
    return vectors


def _frequencies(bench, waveforms, times):
    """With the flux lines solved as continuous filters."""
    chip, pulses = bench.chip, {}
    for name, mode in chip.modes.items():
        if (waveform := waveforms.get(f"{name}.flux")) is not None:
            volts, line = np.repeat(waveform.samples.astype(float), FINE)[: len(times)], mode.flux
            tails = {line.settling_ns: line.overshoot, line.slow_settling_ns: line.slow_overshoot}
            tails[chip.awg_rise_ns] = -1 - sum(tails.values())
            felt = volts + sum(
                size * signal.lsim(([ns, 0], [ns, 1]), volts, times, interp=False)[1]
                for ns, size in tails.items()
                if size
            )
            pulses[name] = line.quanta_per_v * felt
    biases, paths = bias_quanta(chip, bench.biases_v), {}
    for name, mode in chip.modes.items():
        shares = {name: 1} | (mode.flux.crosstalk if mode.flux else {})
        quanta = sum(share * pulses.get(other, 0 * times) for other, share in shares.items())
        paths[name] = frequency_ghz(mode, biases[name] + quanta)
    return paths


def _drive(bench, name, entry, times):
    """A qubit's complex Rabi frequency, from the samples' analytic signal."""
    (step,), volts = entry.drive, np.zeros(len(times) + 10_000)
    if waveform := step.waveforms.get(drive_line(name)):
        bit_v = 0.25 / (2**9 - 1)
        volts[round(DELAY_NS / 0.04) :][: step.length] = np.round(waveform.samples / bit_v) * bit_v
    envelope = signal.hilbert(volts)[: len(times)] * np.exp(-1j * tau * OWN_FRAME_GHZ * times)
    # A sample holds for 40 ps, so it acts half of that late.
    late = CubicSpline(times, envelope)(times - 0.02)
    late *= np.exp(-1j * tau * (OWN_FRAME_GHZ - FRAME_GHZ) * 0.02)
    return late * bench.chip.qubits[name].drive.rabi_mhz_per_v / 1e3


def _dephasing(mode, path_ghz):
    """T2's, and the part of the flux noise that no echo undoes."""
    rate = np.full(len(path_ghz), 1e-3 * (1 / mode.t2_us - 0.5 / mode.t1_us))
    if mode.flux_noise:
        alpha = mode.anharmonicity_mhz / 1e3
        top = mode.max_ghz + alpha
        angle = np.arccos(np.minimum(1, ((path_ghz + alpha) / top) ** 2))
        slope = top * pi * np.sin(angle) / (2 * np.sqrt(np.cos(angle)))
        rate += sqrt(log(2)) * tau * 1e-6 * mode.flux_noise.micro_quanta * slope
    return rate
