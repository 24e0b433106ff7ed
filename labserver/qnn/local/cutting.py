"""How much it matters that light cones were cut off."""

from labserver.qnn.building import AnyNetwork, windowed
from labserver.qnn.local.cones import NotLocalError
from labserver.qnn.machine import Machine
from labserver.qnn.network import Network
from labserver.quantum.algebra import Complex, Real


def other_cut(network: AnyNetwork, machine: Machine, parameters: Real, inputs: Complex) -> Complex:
    """The outputs with windows one qubit wider; or where those do not fit, one narrower."""
    assert isinstance(network, Network)
    try:
        other = windowed(network, network.outputs, network.span_followed + 1)
    except NotLocalError:
        other = windowed(network, network.outputs, network.span_followed - 1)
    states = inputs[None]
    for channel in machine.model(other).channels(parameters):
        states = channel.forward(states)
    return states
