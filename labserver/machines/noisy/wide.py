"""The noise of a network that is followed window by window."""

from dataclasses import replace
from itertools import islice
from math import tau

from labserver.errors import InputError
from labserver.machines.device import describe
from labserver.machines.noisy.settings import device_noise, unnamed_noise
from labserver.machines.noisy.timing import AUTHORS_PULSE
from labserver.qnn.local.noise import GateNoise, NoisyWindows, QubitNoise
from labserver.qnn.network import Network
from labserver.specs.noise import NoiseSpec
from sequences.calibration import Calibration
from sequences.device import Device


def noisy_windows(
    network: Network, spec: NoiseSpec, device: Device, calibration: Calibration
) -> NoisyWindows:
    """Off the chip, an entangling gate lasts as long as one of Pan et al.'s pulses, and ZZ acts on
    its own pair meanwhile. Raises InputError."""
    if network.qubits:
        if spec.zz_mhz is not None:
            raise InputError("a wide network on the chip's qubits has no ZZ", "noise.zz_mhz")
        chip, times = (
            describe(device, calibration),
            device_noise(spec, device, calibration).coherence,
        )
        changed = {
            name: qubit._replace(t1_us=times[name].t1_us, t2_us=times[name].t2_us)
            for name, qubit in chip.qubits.items()
        }
        gates = [each._replace(error=0) for each in chip.couplings]
        return NoisyWindows.described(network, replace(chip, qubits=changed, couplings=gates))
    noise, pulse_ns = (
        unnamed_noise(spec, sum(network.widths), device, calibration),
        AUTHORS_PULSE.duration_ns,
    )
    qubits = (QubitNoise(each.t1_us, each.t2_us) for each in noise.coherence.values())
    gate = GateNoise(pulse_ns, zz_rad=-tau * (noise.zz_mhz or 0) * pulse_ns / 1000)
    by_layer = [list(islice(qubits, width)) for width in network.widths]
    return NoisyWindows(network, by_layer, [[gate] * len(each.edges) for each in network.layers])
