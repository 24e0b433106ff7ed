"""Epochs of noisy H2 at depth 2, forward and backward, against qiskit-aer with parameter shift.

Each side takes angles, (runs, P), and gives each run's energy followed by its gradient. There is
no ZZ: Aer could only follow it through a pulse in many slices.
"""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator
from qiskit_aer.noise import thermal_relaxation_error
from scipy.special import ndtr

from benchmarks.speed.clock import in_turns
from labserver.machines.noisy.models import noisy_network
from labserver.machines.noisy.timeline import Coherence, Noise
from labserver.qnn.network import Network
from labserver.qnn.observation import Probe
from labserver.qnn.slopes import backpropagated
from labserver.qnn.tasks.objectives import Energy
from labserver.quantum.states import ground_state
from labserver.specs.values import decode_hamiltonian
from tests.support.jobs import example
from tests.support.master_equation import PULSE_NS
from tests.support.networks import entangled_pairs

NETWORK = Network.of_widths([2, 2, 2], depth=2)
JOB = example("error-analysis")["job"]
COHERENCE = list(map(Coherence, JOB["noise"]["t1_us"], JOB["noise"]["t2_us"]))
HAMILTONIAN = decode_hamiltonian(JOB["task"]["hamiltonian"], 2)
RUNS, SLICES = JOB["restarts"], 32


def aer_circuit(angles, wires, slices):
    """Pulses are played one at a time, in slices. Each slice is an instant Rx at its midpoint.

    A qubit's decay between two of its gates is one channel, and a qubit in |0> gets none. With four
    wires, the output layer takes over those of the input layer.
    """
    circuit, angles = QuantumCircuit(wires), iter(angles)
    now_ns, decayed_until_ns = 0.0, {}
    areas = np.diff(ndtr(np.linspace(-2, 2, slices + 1)))  # A Gaussian, cut at two sigma.

    def decay(qubit, until_ns):
        if waited_ns := until_ns - decayed_until_ns.get(qubit, until_ns):
            t1_us, t2_us = COHERENCE[qubit]
            channel = thermal_relaxation_error(t1_us, t2_us, waited_ns / 1e3).to_quantumchannel()
            circuit.append(channel.to_instruction(), [qubit % wires])
        decayed_until_ns[qubit] = until_ns

    for number, pairs in enumerate(entangled_pairs(NETWORK)):
        if number and wires == 4:
            circuit.reset([0, 1])
        for source, target in pairs:
            pair = 2 * number + source, 2 * number + 2 + target
            for qubit in pair:
                angle = next(angles)
                for share in areas / areas.sum():
                    decay(qubit, now_ns + PULSE_NS / slices / 2)
                    circuit.rx(angle * share, qubit % wires)
                    now_ns += PULSE_NS / slices
            for qubit in pair:
                decay(qubit, now_ns)
            circuit.cz(*(q % wires for q in pair))
    for qubit in (4, 5):
        decay(qubit, now_ns)
    circuit.save_expectation_value(Operator(HAMILTONIAN), [5 % wires, 4 % wires])
    return circuit


def with_aer(wires, slices=1, shift=np.pi / 2, **options):
    """The shift rule is exact for a pulse of one slice. For more, the shift must be small."""
    symbols = ParameterVector("angle", NETWORK.size)
    circuit = aer_circuit(symbols, wires, slices)
    simulator = AerSimulator(method="density_matrix", **options)
    shifts = shift * np.eye(NETWORK.size)
    shifts = np.vstack([np.zeros(NETWORK.size), shifts, -shifts])

    def epoch(angles):
        points = (angles[:, None] + shifts).reshape(-1, NETWORK.size)
        binds = [dict(zip(symbols, points.T.tolist(), strict=True))]
        result = simulator.run(circuit, parameter_binds=binds, shots=1).result()
        energies = [each.data.expectation_value for each in result.results]
        values, ahead, behind = np.split(
            np.reshape(energies, (len(angles), -1)), [1, 1 + NETWORK.size], axis=1
        )
        return np.column_stack([values, (ahead - behind) / (2 * np.sin(shift))])

    return epoch


def with_labserver(lab):
    noise = Noise(dict(zip("abcdef", COHERENCE, strict=True)), zz_mhz=0)
    model = noisy_network(NETWORK, lab.device, lab.calibration().calibration, noise)
    objective = Energy(ground_state(2)[None], HAMILTONIAN)
    plan = [Probe(1), Probe(2)]

    def epoch(angles):
        done = backpropagated(model, model, objective, angles, plan)
        return np.column_stack([done.value, done.gradient])

    return epoch


def within(theirs, ours):
    gaps = np.abs(np.subtract(theirs, ours)).max(axis=(0, 1))
    return f"energies within {gaps[0]:.0e}, gradients within {gaps[1:].max():.0e}"


def measure(lab):
    sides = {
        "labserver": with_labserver(lab),
        # Each has the options that were quickest for it.
        "Aer, six qubits": with_aer(6, fusion_threshold=1, fusion_max_qubit=2),
        "Aer, four qubits with reset": with_aer(4, runtime_parameter_bind_enable=True),
    }
    rng = np.random.default_rng(0)
    in_turns(sides, rng.uniform(0, 4 * np.pi, (1, 1, NETWORK.size)))
    for runs, epochs in ((1, 15), (RUNS, 3)):
        seconds, results = in_turns(sides, rng.uniform(0, 4 * np.pi, (epochs, runs, NETWORK.size)))
        ours_s = np.median(seconds.pop("labserver"))
        print(f"  an epoch of {runs} at a time: labserver {1e3 * ours_s:.1f} ms")
        for name, peer_s in seconds.items():
            ratio = np.median(peer_s) / ours_s
            agreement = within(results[name], results["labserver"])
            print(f"    {name}: {1e3 * np.median(peer_s):.0f} ms, {ratio:.0f}x; {agreement}")
    # What is left above is decay during a pulse, which Aer follows better in more slices.
    angles = rng.uniform(0, 4 * np.pi, (5, NETWORK.size))
    finely = with_aer(4, slices=SLICES, shift=1e-4)(angles)
    print(f"  untimed, in {SLICES} slices: {within([finely], [sides['labserver'](angles)])}")
