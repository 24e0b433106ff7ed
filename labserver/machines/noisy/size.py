"""How large a network's noisy model is, found without building the whole of a large one."""

from dataclasses import replace
from itertools import islice

from labserver.errors import InputError, blaming
from labserver.machines.noisy.builder import MOST_IN_A_PROGRAM, TOO_LARGE
from labserver.machines.noisy.models import noisy_network
from labserver.machines.noisy.network import NoisyNetwork
from labserver.machines.noisy.settings import simulation, unnamed_noise
from labserver.qnn.layer import Layer
from labserver.qnn.machine import SimulationSize
from labserver.qnn.network import Network
from labserver.qnn.perceptrons import ROTATIONS
from labserver.specs.noise import NoiseSpec
from sequences.calibration import Calibration
from sequences.device import Device

_QUICK_ANGLES = 100
_NEIGHBOURS = 3
"""A layer's program depends on the layers before and after it, and on no others."""
_ELEMENT_BYTES, _MAP_BYTES = 12, 1000


def size_of(model: NoisyNetwork) -> SimulationSize:
    programs = [layer.program for layer in model.layers]
    held = sum(_ELEMENT_BYTES * each.total + _MAP_BYTES * len(each.maps) for each in programs)
    return SimulationSize(model.elements, max(each.taped for each in programs), held)


def simulation_size(
    network: Network, spec: NoiseSpec | None, device: Device, calibration: Calibration
) -> SimulationSize:
    """The size of the network's noisy model. Raises InputError, as `simulation` would.

    A large network is sized from its widest few layers, with one short perceptron on each edge.
    """
    if network.qubits or network.numbers <= _QUICK_ANGLES:
        return size_of(simulation(network, spec, device, calibration))
    layers = network.layers
    windows = (Network(layers[first : first + _NEIGHBOURS]) for first in range(len(layers)))
    widest = max(windows, key=lambda window: sum(4**width for width in window.widths))
    short = Network(tuple(map(_shortened, widest.layers)))
    noise = unnamed_noise(spec, sum(network.widths), device, calibration)
    fewer = replace(noise, coherence=dict(islice(noise.coherence.items(), sum(short.widths))))
    with blaming("network"):
        sample = noisy_network(short, device, calibration, fewer)
    lengthening = widest.numbers / short.numbers
    if lengthening * max(layer.program.total for layer in sample.layers) > MOST_IN_A_PROGRAM:
        raise InputError(TOO_LARGE, "network")
    elements, taped, model_bytes = size_of(sample)
    # In a longer perceptron the source is driven again, and so keeps its coherences.
    growth = 2 if lengthening > 1 else 1
    model_bytes = model_bytes * network.numbers // short.numbers
    return SimulationSize(growth * elements, round(growth * lengthening * taped), model_bytes)


def _shortened(layer: Layer) -> Layer:
    pairs = [(edge.source, edge.target) for edge in layer.edges]
    return Layer.of((layer.sources, layer.targets), pairs, ROTATIONS)
