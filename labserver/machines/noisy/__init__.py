"""Density matrices under T1, T2 and ZZ, at gate level.

gates -> timeline (what acts when) -> program (linear maps on a register) -> states, gradients
"""

from labserver.machines.noisy.models import circuit_state, noisy_network, rack_model
from labserver.machines.noisy.network import NoisyNetwork
from labserver.machines.noisy.timeline import Coherence, Noise

__all__ = ["Coherence", "Noise", "NoisyNetwork", "circuit_state", "noisy_network", "rack_model"]
