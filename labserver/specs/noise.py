"""The `noise` block of a job on the `noisy` backend."""

from typing import Annotated

from pydantic import Field

from labserver import limits
from labserver.specs.base import Spec, real

_Positive = Annotated[float, *real(ge=1e-3, le=limits.MAGNITUDE)]
_Times = Annotated[
    list[_Positive], Field(min_length=1, max_length=limits.LAYERS * limits.LAYER_QUBITS)
]


class NoiseSpec(Spec):
    """What is left out comes from the calibration."""

    zz_mhz: Annotated[float, *real(ge=-20, le=20)] | None = None
    """For every coupled pair: how far exciting one qubit raises the other's frequency."""
    coherence_scale: _Positive | None = None
    """Multiplies every T1 and T2."""
    t1_us: _Times | None = None
    """T1 of each qubit of the device; or of each qubit of a network of widths, layer by layer."""
    t2_us: _Times | None = None
    """T2 of the same qubits. It is at most twice T1."""
    neuron_strength: Annotated[float, *real(ge=0, le=10)] | None = None
    """The only noise of unitary perceptrons: t of the Brownian circuit before and after each."""
