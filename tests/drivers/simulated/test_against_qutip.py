"""From the bytes on the wire to the chip's state, against QuTiP's mesolve.

QuTiP gets the Hamiltonian written out afresh, with the samples as continuous functions of time.
"""

from math import pi, tau

import numpy as np
import pytest
import qutip
from scipy import signal
from scipy.interpolate import CubicSpline

from drivers.simulated.parameters import Chip
from sequences.circuits import Circuit, CPhase, Rotation
from sequences.compiler import Compiler
from sequences.scheduler import schedule
from tests.support.chip import edit_yaml, true_states
from tests.support.states import trace_distance

FLUX_BIT_V = 0.75 / (2**15 - 1)
DRIVE_BIT_V = 0.25 / (2**9 - 1)
FINE = 10
"""Time points in each 0.4 ns sample."""


def frequencies(chip, calibration, entry, times):
    """Each qubit's frequency, with the flux lines solved as continuous filters."""
    pulses = {}
    for name, qubit in chip.qubits.items():
        volts = np.repeat(entry.control[0].waveforms[f"{name}.flux"].samples, FINE)[: len(times)]
        volts = np.round(volts.astype(float) / FLUX_BIT_V) * FLUX_BIT_V
        a, slow, fast = qubit.flux.overshoot, qubit.flux.settling_ns, chip.awg_rise_ns
        line = signal.lti([(1 + a) * slow - a * fast, 1], np.polymul([slow, 1], [fast, 1]))
        pulses[name] = qubit.flux.quanta_per_v * signal.lsim(line, volts, times, interp=False)[1]
    for name, qubit in chip.qubits.items():
        flux = qubit.flux.offset_quanta + pulses[name]
        flux += qubit.flux.bias_quanta_per_v * calibration.qubits[name].bias_v
        flux += sum(share * pulses[other] for other, share in qubit.flux.crosstalk.items())
        alpha = qubit.anharmonicity_mhz / 1e3
        yield name, (qubit.max_ghz + alpha) * np.sqrt(np.cos(pi * flux)) - alpha


def drive(chip, name, entry, pulses, times):
    """A qubit's complex Rabi frequency in the 6.25 GHz frame, from the samples' analytic signal."""
    (step,), line = entry.drive, f"XY{chip.qubits[name].drive.channel}"
    if line not in step.waveforms:
        return np.zeros(len(times))
    volts = np.zeros(len(times))
    first = round(chip.drive_delay_ns / 0.04)
    volts[first : first + step.length] = step.waveforms[line].samples
    envelope = signal.hilbert(np.round(volts / DRIVE_BIT_V) * DRIVE_BIT_V)
    envelope *= np.exp(-1j * tau * 6.25 * times)
    switch = np.full(len(times), 0.01)
    for pulse in (pulse for pulse in pulses if pulse.qubit == name):
        switch[first + FINE * pulse.start :][: FINE * pulse.length] = 1
    # A sample holds for 40 ps, so it acts half of that late.
    delayed = CubicSpline(times, switch * envelope)(times - 0.02)
    return delayed * chip.qubits[name].drive.rabi_mhz_per_v / 1e3


def slope(qubit, frequency_ghz):
    alpha = qubit.anharmonicity_mhz / 1e3
    top = qubit.max_ghz + alpha
    angle = np.arccos(((frequency_ghz + alpha) / top) ** 2)
    return top * pi * np.sin(angle) / (2 * np.sqrt(np.cos(angle)))


@pytest.fixture
def lab(lab):
    """A lab whose chip does not wander."""
    edit_yaml(lab.folder / "chip.yaml", {"wander": {}})
    return lab


def mesolve(lab, circuit, names):
    chip, calibration = Chip.read(lab.folder / "chip.yaml"), lab.calibration().calibration
    shot = schedule(circuit, lab.device, calibration)
    entry = Compiler(lab.device, calibration).sample(shot)
    delay_ns = calibration.drive_delay_ns
    readout_at = np.flatnonzero(entry.control[0].waveforms["readout.i"].samples)[0]
    times = np.arange(readout_at * FINE + 1) * 0.4 / FINE
    tuned = dict(frequencies(chip, calibration, entry, times))
    lower = {
        name: qutip.expand_operator(qutip.destroy(3), [3] * len(names), index, dtype="csr")
        for index, name in enumerate(names)
    }
    terms, jumps = [], []
    for name, a in lower.items():
        qubit, n, rabi = chip.qubits[name], a.dag() * a, drive(chip, name, entry, shot.drive, times)
        terms += [-pi * qubit.anharmonicity_mhz / 1e3 * n * (n - 1), [tau * n, tuned[name] - 6.25]]
        terms += [[pi * a, rabi], [pi * a.dag(), rabi.conj()]]
        dephasing = 1e-3 * (1 / qubit.t2_us - 0.5 / qubit.t1_us)
        steeper = slope(qubit, tuned[name]) - slope(qubit, qubit.flux_noise.t2_at_ghz)
        per_slope = np.sqrt(-2 * np.log(tau * 1e-5)) * tau * 1e-6 * qubit.flux_noise.micro_quanta
        dephasing = np.maximum(dephasing + per_slope * steeper, dephasing / 5)
        up = qutip.expand_operator(qutip.projection(3, 1, 0), [3] * len(names), names.index(name))
        hot, relaxation = qubit.thermal_population, 1e-3 / qubit.t1_us
        jumps += [np.sqrt(relaxation * (1 - hot)) * a, np.sqrt(relaxation * hot) * up.to("csr")]
        jumps.append(qutip.QobjEvo([n, np.sqrt(2 * dephasing)], tlist=times))
    for pair, coupling_mhz in chip.couplings_mhz.items():
        if set(pair.split("-")) <= set(names):
            a, b = (lower[name] for name in pair.split("-"))
            terms.append(tau * coupling_mhz / 1e3 * (a.dag() * b + b.dag() * a))
    result = qutip.mesolve(
        qutip.QobjEvo(terms, tlist=times),
        qutip.tensor([qutip.qdiags([1 - hot, hot, 0], 0)] * len(names)).to("dense"),
        [0.4 * shot.drive[0].start + delay_ns - 1, times[-1]],
        jumps,
        options={"atol": 1e-9, "rtol": 1e-7, "nsteps": 10**6, "max_step": 0.2},
    )
    return entry, result.final_state.full()


def test_a_drive_pulse_on_four_coupled_transmons(lab, player, rack):
    circuit = Circuit((Rotation("Q1", 2.5, 0.3),), ("Q1",))
    entry, expected = mesolve(lab, circuit, ["Q1", "Q2", "Q3", "Q4"])
    (state,) = true_states(rack, [entry])
    assert trace_distance(state.rho, expected) < 1e-3


def test_a_flux_gate_on_a_superposition(lab, player, rack):
    ops = Rotation("Q5", pi / 2), Rotation("Q4", 2.0, 1.0), CPhase(("Q4", "Q5"))
    entry, expected = mesolve(lab, Circuit(ops, ("Q4",)), ["Q4", "Q5", "Q6"])
    (state,) = true_states(rack, [entry])
    assert trace_distance(state.rho, expected) < 1e-3
