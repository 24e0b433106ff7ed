"""The noisy simulations that jobs ask for."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count, islice

import numpy as np

from labserver.machines.noisy.builder import Form
from labserver.machines.noisy.network import NoisyNetwork, to_matrices, to_register
from labserver.machines.noisy.program import Program, lifetimes
from labserver.machines.noisy.timeline import Coherence, Event, Noise, life
from labserver.machines.noisy.timing import Shot, one_at_a_time
from labserver.qnn.circuits import bodies
from labserver.qnn.network import Network
from labserver.quantum.algebra import Complex
from labserver.quantum.circuits.measuring import measured
from labserver.quantum.measurement import PRE_ROTATIONS, Setting, effects
from labserver.quantum.states import ground_state
from sequences.calibration import Calibration
from sequences.circuits import Circuit, Rotation
from sequences.device import Device


def circuit_state(
    circuit: Circuit, device: Device, calibration: Calibration, noise: Noise
) -> Complex:
    """The state of the measured qubits as their readout begins. The circuit has no barriers."""
    shot = Shot(circuit, device, calibration)
    (events,), read = shot.timelines(noise.zz_mhz), list(map(shot.last_life, circuit.measure))
    coherence = noise.of_lives([*read, *shot.lives])
    program = Program.of(events, coherence, {}, dict.fromkeys(read, Form.QUANTUM))
    angles = np.array(
        [[each.angle_rad] for each in circuit.operations if isinstance(each, Rotation)]
    )
    return np.asarray(to_matrices(program.run(np.ones((1, 1, 1), complex), angles))[0, 0])


def noisy_network(
    network: Network, device: Device, calibration: Calibration, noise: Noise
) -> NoisyNetwork:
    """Named qubits follow the rack's schedule. A network of widths follows the authors' model,
    and takes the qubits of `noise` layer by layer."""
    if network.qubits:
        setting = ("Z",) * len(network.qubits[-1])
        *timelines, _ = _timelines(network, setting, device, calibration, noise, transmons=False)
        lives = _lives(network)
        return NoisyNetwork.of(network, lives, timelines, noise.of_lives(chain(*lives)))
    names = iter(noise.coherence)
    qubits = [list(islice(names, width)) for width in network.widths]
    timelines = one_at_a_time(network, qubits, noise.zz_mhz or 0.0)
    return NoisyNetwork.of(network, qubits, timelines, noise.coherence)


def rack_model(
    network: Network, device: Device, calibration: Calibration, settings: Sequence[Setting] = ()
) -> NoisyNetwork:
    """What the calibration predicts of the rack: T1, T2, ZZ, and the effects of the third level.

    With `settings`, the last layer's state is the one that their tomography reports, by linear
    inversion: ZZ and decay go on during the pre-rotations. It may have a slightly negative
    eigenvalue.
    """
    noise, qubits = Noise.of(calibration), _lives(network)
    coherence = noise.of_lives(chain(*qubits))
    shots = [
        _timelines(network, setting, device, calibration, noise, transmons=True)
        for setting in settings or [("Z",) * len(qubits[-1])]
    ]
    if not settings:
        return NoisyNetwork.of(network, qubits, shots[0][:-1], coherence)
    model = NoisyNetwork.of(network, qubits, shots[0], coherence)
    *layers, last = model.layers
    reading = _reading(qubits, settings, [shot[-1] for shot in shots], coherence)
    return replace(model, layers=(*layers, replace(last, reading=reading)))


def _lives(network: Network) -> list[list[str]]:
    uses = defaultdict[str, Iterator[int]](count)
    return [[life(qubit, next(uses[qubit])) for qubit in layer] for layer in network.qubits]


def _timelines(
    network: Network,
    setting: Setting,
    device: Device,
    calibration: Calibration,
    noise: Noise,
    *,
    transmons: bool,
) -> list[list[Event]]:
    """Each layer's timeline, the first with the inputs' preparation; then the pre-rotations'."""
    inputs = len(network.qubits[0])
    body = bodies(network, np.zeros(network.size), ground_state(inputs))[-1]
    # Each layer has a list of angles to itself, and so have the pre-rotations, which come last.
    played = (each.angle for layer in network.layers for each in layer.played if each.angle >= 0)
    circuit = measured(body, network.qubits[-1], setting)
    shot = Shot(circuit, device, calibration, chain(range(inputs), played))
    preparing, first, *rest = shot.timelines(noise.zz_mhz, inputs=inputs, transmons=transmons)
    return [preparing + first, *rest]


def _reading(
    qubits: Sequence[Sequence[str]],
    settings: Sequence[Setting],
    timelines: Sequence[Sequence[Event]],
    coherence: Mapping[str, Coherence],
) -> Complex:
    """The matrix from the last register to the least-squares fit of the settings' outcomes."""
    outputs = dict.fromkeys(qubits[-1], Form.QUANTUM)
    _, needed = lifetimes(timelines[0], outputs)
    start = {qubit: Form.CLASSICAL for qubit in coherence if qubit in needed} | outputs
    basis = np.eye(int(np.prod(list(start.values()))), dtype=complex)[..., None]
    probabilities = [
        Program.of(events, coherence, start, dict.fromkeys(outputs, Form.CLASSICAL)).run(
            basis, np.array([[PRE_ROTATIONS[name][0]] for name in setting])
        )[..., 0]
        for setting, events in zip(settings, timelines, strict=True)
    ]
    assumed = to_register(np.concatenate(effects(settings))[None].conj(), 1)[..., 0].T
    return np.asarray(np.linalg.pinv(assumed) @ np.concatenate(probabilities), complex)
