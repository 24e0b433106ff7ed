"""How much it matters that light cones were cut off."""

import numpy as np

from labserver.qnn.building import AnyNetwork, windowed
from labserver.qnn.inputs import Inputs, Prepared
from labserver.qnn.local.cones import NotLocalError
from labserver.qnn.machine import Machine
from labserver.qnn.network import Network
from labserver.quantum.algebra import Complex, Real

_MARGIN = 2
"""In trials the true error was up to 1.8 times the change that one more qubit makes."""


def cut_errors(
    network: AnyNetwork, machine: Machine, parameters: Real, inputs: Inputs, outputs: Complex
) -> Complex:
    """For each element of the outputs: from windows one qubit wider, or else one narrower."""
    assert isinstance(network, Network)
    try:
        other = windowed(network, network.outputs, network.span_followed + 1)
    except NotLocalError:
        other = windowed(network, network.outputs, network.span_followed - 1)
    if isinstance(inputs, Prepared):
        inputs = Prepared(inputs.mixtures, inputs.width, other.windows[0])
    states = np.asarray(inputs)[None]
    for channel in machine.model(other).channels(parameters):
        states = channel.forward(states)
    return _MARGIN * (states - outputs)
