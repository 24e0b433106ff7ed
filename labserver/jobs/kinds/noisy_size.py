"""How large a network's noisy model is, found without building the whole of a large one."""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple, Self

from labserver.errors import InputError, blaming
from labserver.jobs.kinds.networks import noisy_backend
from labserver.jobs.kinds.noise import unnamed_noise
from labserver.machines.circuits import Placement
from labserver.machines.noisy import NoisyNetwork, noisy_network
from labserver.machines.noisy.builder import MOST_IN_A_PROGRAM, TOO_LARGE
from labserver.qnn.network import Network
from labserver.specs.noise import NoiseSpec
from sequences.calibration import Calibration
from sequences.device import Device

_QUICK_ANGLES = 100
_NEIGHBOURS = 3
"""A layer's program depends on the layers before and after it, and on no others."""
_ELEMENT_BYTES, _MAP_BYTES = 12, 1000


class NoisySize(NamedTuple):
    elements: int
    """The most numbers in the register, for one run and one input."""
    taped: int
    """The most numbers that backpropagation through one layer keeps."""
    model_bytes: int

    @classmethod
    def of(cls, model: NoisyNetwork) -> Self:
        programs = [layer.program for layer in model.layers]
        held = sum(_ELEMENT_BYTES * each.total + _MAP_BYTES * len(each.maps) for each in programs)
        return cls(model.elements, max(each.taped for each in programs), held)


def noisy_size(
    network: Network | Placement, spec: NoiseSpec | None, device: Device, calibration: Calibration
) -> NoisySize:
    """The size of the network's noisy model. Raises InputError, as `noisy_backend` would.

    A large network is sized from its widest few layers, with each perceptron played once.
    """
    if isinstance(network, Placement) or network.size <= _QUICK_ANGLES:
        return NoisySize.of(noisy_backend(network, spec, device, calibration))
    widths, layers = network.widths, network.layers
    windows = (widths[first : first + _NEIGHBOURS + 1] for first in range(len(layers)))
    widest = max(windows, key=lambda window: sum(4**width for width in window))
    noise = unnamed_noise(spec, sum(widths), device, calibration)
    fewer = replace(noise, coherence=dict(islice(noise.coherence.items(), sum(widest))))
    with blaming("network"):
        sample = noisy_network(Network.of_widths(widest), device, calibration, fewer)
    depth = len(layers[0].perceptrons) // (widths[0] * widths[1])
    if depth * max(layer.program.total for layer in sample.layers) > MOST_IN_A_PROGRAM:
        raise InputError(TOO_LARGE, "network")
    elements, taped, model_bytes = NoisySize.of(sample)
    # While a perceptron repeats, its source is driven again, and so keeps its coherences.
    growth = min(depth, 2)
    model_bytes = model_bytes * network.size // sample.network.size
    return NoisySize(growth * elements, growth * depth * taped, model_bytes)
