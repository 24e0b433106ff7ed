"""The memory that following a network window by window takes."""

from labserver.qnn.building import state_numbers
from labserver.qnn.network import Network

_GATE_BYTES = 1200
"""A gate's objects, in the network and its untied copy, and its angle's in an optimizer."""
_TRANSFER_BYTES = 16 * 16 * 8
_SEARCH_RUNS = 24
_SPARE_BYTES = 100_000_000


def windows_bytes(network: Network, inputs: int) -> int:
    """Every layer's states are kept. Only one layer's transfer matrices are, with their tape."""
    states = state_numbers(network)
    gates = [sum(len(edge.gates) for edge in layer.edges) for layer in network.layers]
    edges = [len(layer.edges) for layer in network.layers]
    transfers = max(2 * g + 2 * _SEARCH_RUNS * e for g, e in zip(gates, edges, strict=True))
    kept = 16 * inputs * (sum(states) + 24 * max(states))
    return (
        _SPARE_BYTES
        + _GATE_BYTES * sum(gates)
        + _TRANSFER_BYTES * (transfers + 3 * sum(edges))
        + kept
    )
