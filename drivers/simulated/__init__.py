"""The far end of the wire: instruments, cables and chip.

Everything here learns what to do from bytes and instrument settings alone. Only a station file
names this package.
"""

from drivers.simulated.digitisers import IntegratingDigitiser, SimulatedATS9360
from drivers.simulated.simulator import Simulator

__all__ = ["IntegratingDigitiser", "SimulatedATS9360", "Simulator"]
