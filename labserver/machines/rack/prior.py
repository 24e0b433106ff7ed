"""What the calibration says of a network on the rack, as a model that can be refitted."""

from itertools import combinations, pairwise
from math import pi, tau

import numpy as np

from labserver.machines.coarse.model import PulseModel
from labserver.machines.coarse.pulses import Drive, Flaw
from labserver.machines.coarse.steps import Phases, Pulse, Steps
from labserver.machines.noisy.models import rack_model
from labserver.qnn.chip_model import Prior
from labserver.qnn.circuits import bodies
from labserver.qnn.methods.refit.fitting import Evidence, Fit
from labserver.qnn.network import Network
from labserver.qnn.observation import Probe
from labserver.quantum.algebra import Complex, Real
from labserver.quantum.circuits.measuring import measured
from labserver.quantum.measurement import pauli_settings
from labserver.quantum.pauli import pauli_expectations
from labserver.quantum.states import preparation
from sequences.calibration import Calibration
from sequences.circuits import Rotation
from sequences.device import Device
from sequences.grid import TICK_NS
from sequences.resets import left_excited, starts_excited
from sequences.scheduler import schedule

_TURNING = 0.42
"""The mean, over a Gaussian pi pulse, of the sine of the angle turned so far."""
_EXAMPLES = 32
"""Circuits from which the coarse model learns the fine one."""
_EXAMPLE_SHOTS = 40_000
_LEAST_SHORTFALL = 0.01

# How far each parameter may be from its value: before it is fitted to the fine model, and on a chip
# that was calibrated some time ago.
_SPREADS = {
    Flaw.GAIN: (0.005, 0.04),
    Flaw.DETUNING_MHZ: (0.01, 0.25),
    Flaw.STARK: (0.02, 0.003),
    Flaw.RELAXATION_PER_US: (0.02, 0.03),
    Flaw.DEPHASING_PER_US: (0.1, 0.08),
    Flaw.PHASE_RAD: (0.3, 0.04),
    Flaw.DEPHASING: (0.02, 0.01),
    Flaw.DEPOLARISING: (0.01, 0.006),
    Flaw.POLARISING: (0.003, 0.003),
}
_PAIR_SPREADS_RAD = (0.3, 0.04)
_READOUT_SPREAD = 0.015


def calibrated_prior(
    network: Network, inputs: Complex, device: Device, calibration: Calibration
) -> Prior:
    """The coarse model, fitted to what `rack_model` predicts at random angles."""
    model = _timed_model(network, inputs, device, calibration)
    widths = network.widths
    # With over two pulses to each entangling gate, there are more parameters to pin down.
    richness = len(model.steps.turns) / max(2, 2 * len(list(network.links())))
    points = round(max(_EXAMPLES // len(inputs), 4) * np.clip(richness, 1, 2) ** 2)
    angles = np.random.default_rng(0).uniform(-pi, pi, (points, network.size))
    fine = rack_model(network, device, calibration, pauli_settings(widths[-1]))
    plan = [Probe(layer) for layer in range(1, len(widths))]
    examples = np.dstack(
        [pauli_expectations(each) for each in fine.observe(angles, inputs, plan).states]
    )
    each_layer = np.ones(len(plan))
    parameters = _guess(model, device, calibration)
    guess = Prior(model, parameters, _spreads(model, 0), 0.005 * each_layer, 0 * each_layer)
    evidence = Evidence(angles, examples, np.full(points, _EXAMPLE_SHOTS))
    fit = Fit(guess, evidence, guess.parameters).improved(6)
    shortfall = np.hypot(_LEAST_SHORTFALL, np.sqrt(np.mean(fit.residuals**2)))
    parameters = fit.parameters + _heat(model, device, calibration)
    return Prior(model, parameters, _spreads(model, 1), shortfall * each_layer, 0 * each_layer)


def _timed_model(
    network: Network, inputs: Complex, device: Device, calibration: Calibration
) -> PulseModel:
    readings, by_layer = [], bodies(network, np.zeros(network.size), inputs[0])
    for body, qubits in zip(by_layer, network.qubits[1:], strict=True):
        timed = schedule(measured(body, qubits, ("Z",) * len(qubits)), device, calibration)
        pulses, last_us = [], dict[str, float]()
        for operation, start, end in timed.slots:
            if isinstance(operation, Rotation):
                now_us, qubit = (start + end) * TICK_NS / 2000, operation.qubit
                pulses.append((qubit, now_us - last_us.get(qubit, now_us)))
                last_us[qubit] = now_us
        readings += pulses[-len(qubits) :]
    # The model has its pulses in the order of the network's angles.
    listed = pulses[: network.widths[0]]
    for layer in network.layers:
        played = [angle for _, gate, angle in layer.played if getattr(gate, "axis", "z") != "z"]
        listed += [pulses[len(listed) + turn] for turn in np.argsort(played)]
    names, idle_us = zip(*listed, *readings, strict=True)
    drive = Drive(_TURNING * device.timing.pulse_ns / 1000)
    preparations = np.array([preparation(rho) for rho in inputs])
    return PulseModel(network, Steps.of(network), names, np.array(idle_us), drive, preparations)


def _guess(model: PulseModel, device: Device, calibration: Calibration) -> Real:
    """T1, T2, the conditional phases, and ZZ for about as long as a perceptron takes."""
    parameters = np.zeros(model.size)
    for name, places in zip(model.qubits, model.flaw_places, strict=True):
        qubit = calibration.qubits[name]
        parameters[places[Flaw.RELAXATION_PER_US]] = 1 / qubit.t1_us
        parameters[places[Flaw.DEPHASING_PER_US]] = max(0, 1 / qubit.t2_us - 0.5 / qubit.t1_us)
    layers = zip(
        model.steps.layers, pairwise(model.network.qubits), model.phase_places, strict=True
    )
    for steps, (sources, targets), by_step in layers:
        phases = (step for step in steps if isinstance(step, Phases))
        for (edge, entangler), places in zip(phases, by_step, strict=True):
            own = sources[edge.source], targets[edge.target]
            gate = device.gate(*own)
            zz_mhz = calibration.working_points[gate.working_point].zz_mhz
            for (a, b), place in zip(combinations(sources + targets, 2), places, strict=True):
                acting_ns = device.timing.pulse_ns
                if entangler and (a, b) == own:
                    parameters[place] = edge.phase_rad(entangler)
                elif entangler:
                    acting_ns += calibration.gates[gate.name].duration_ns
                mhz = zz_mhz.get(f"{a}-{b}", zz_mhz.get(f"{b}-{a}", 0.0))
                parameters[place] -= tau * mhz * acting_ns / 1000
    return parameters


def _heat(model: PulseModel, device: Device, calibration: Calibration) -> Real:
    """The flaws that stand for thermal population, which shortens a qubit's Bloch vector."""
    changes, first = np.zeros(model.size), 0
    network = model.network
    pulses = [sum(isinstance(step, Pulse) for step in steps) for steps in model.steps.layers]
    counts = network.widths[0], *pulses
    for layer, reused, count in zip(network.qubits, network.resets, counts, strict=True):
        for name in layer:
            excited = left_excited if name in reused else starts_excited
            first_pulse = model.flaw_places[model.qubits.index(name, first)]
            changes[first_pulse[Flaw.DEPOLARISING]] = 2 * excited(name, device, calibration)
        first += count
    return changes


def _spreads(model: PulseModel, stage: int) -> Real:
    spreads = np.full(model.size, _PAIR_SPREADS_RAD[stage])
    spreads[model.flaw_places] = [_SPREADS[flaw][stage] for flaw in Flaw]
    spreads[model.flaw_places[model.first_reading :, Flaw.DEPOLARISING :]] = _READOUT_SPREAD
    return spreads
