"""A job's `noise` block -> the noise that it describes."""

from itertools import cycle, islice
from statistics import fmean

from labserver.errors import InputError, blaming
from labserver.machines.noisy.models import noisy_network
from labserver.machines.noisy.network import NoisyNetwork
from labserver.machines.noisy.timeline import Coherence, Noise
from labserver.qnn.network import Network
from labserver.specs.noise import NoiseSpec
from sequences.calibration import Calibration
from sequences.device import Device


def simulation(
    network: Network, spec: NoiseSpec | None, device: Device, calibration: Calibration
) -> NoisyNetwork:
    """Raises InputError."""
    if network.qubits:
        noise = device_noise(spec, device, calibration)
    else:
        noise = unnamed_noise(spec, sum(network.widths), device, calibration)
    with blaming("network"):
        return noisy_network(network, device, calibration, noise)


def device_noise(spec: NoiseSpec | None, device: Device, calibration: Calibration) -> Noise:
    """The noise of the device's qubits: the calibration's, changed as `spec` says."""
    measured = Noise.of(calibration).coherence
    return _changed({qubit: measured[qubit] for qubit in device.qubits}, spec or NoiseSpec())


def unnamed_noise(
    spec: NoiseSpec | None, qubits: int, device: Device, calibration: Calibration
) -> Noise:
    """The noise of a network of widths. It takes the device's T1 and T2 in turn, and mean |ZZ|."""
    spec = spec or NoiseSpec()
    if spec.zz_mhz is None:
        points = calibration.working_points.values()
        measured = [abs(mhz) for point in points for mhz in point.zz_mhz.values()]
        spec = spec.model_copy(update={"zz_mhz": fmean(measured or [0.0])})
    borrowed = islice(cycle(device_noise(None, device, calibration).coherence.values()), qubits)
    return _changed({f"qubit {index}": times for index, times in enumerate(borrowed)}, spec)


def _changed(measured: dict[str, Coherence], spec: NoiseSpec) -> Noise:
    if spec.neuron_strength is not None:
        raise InputError("is for networks of unitary perceptrons", "noise.neuron_strength")
    t1_us = spec.t1_us or [times.t1_us for times in measured.values()]
    t2_us = spec.t2_us or [times.t2_us for times in measured.values()]
    for field, given in (("noise.t1_us", t1_us), ("noise.t2_us", t2_us)):
        if len(given) != len(measured):
            message = f"expected one for each of the {len(measured)} qubits, got {len(given)}"
            raise InputError(message, field)
    scale, coherence = spec.coherence_scale or 1.0, {}
    for qubit, t1, t2 in zip(measured, t1_us, t2_us, strict=True):
        if t2 > 2 * t1:
            message = f"T2 cannot exceed twice T1, but {qubit} has T1 = {t1:g} and T2 = {t2:g} us"
            raise InputError(message, "noise.t2_us" if spec.t2_us else "noise.t1_us")
        coherence[qubit] = Coherence(scale * t1, scale * t2)
    return Noise(coherence, spec.zz_mhz)
