"""Fits a request into a provider's limits, and says what a job's requests come to."""

from collections.abc import Iterable, Sequence
from math import ceil, inf

from labserver.machines.remote import readout
from labserver.qnn.machine import Load
from labserver.specs.machines import MachineReport, MachineUse


def split(
    circuits: Sequence[int], shots: int, report: MachineReport
) -> list[tuple[list[int], int]]:
    """Batches, as circuits and the shots of each. A circuit that needs more shots comes again."""
    repeats, each, size = _shares(shots, report)
    listed = list(circuits) * repeats
    step = int(min(size, len(listed)))
    return [(listed[first : first + step], each) for first in range(0, len(listed), step)]


def planned_use(loads: Iterable[Load], chip_seconds: float, report: MachineReport) -> MachineUse:
    """`chip_seconds` is that of the loads' own shots."""
    batches = circuits = shots = own_shots = 0
    for load in (each for each in loads if each.times):
        riding = 2 * readout.pairs(load.circuits, load.shots) if load.is_corrected else 0
        repeats, each, size = _shares(ceil(load.shots), report)
        listed = (load.circuits + riding) * repeats
        batches += load.times * max(1, ceil(listed / size))
        circuits += load.times * listed
        shots += load.times * listed * each
        own_shots += round(load.times * load.circuits * load.shots)
    return MachineUse(
        **report.model_dump(include={"name", "model", "simulated"}),
        batches=batches,
        circuits=circuits,
        shots=shots,
        seconds=chip_seconds * shots / max(1, own_shots) + batches * report.batch_seconds,
    )


def _shares(shots: int, report: MachineReport) -> tuple[int, int, float]:
    """How often each circuit is listed, the shots of each listing, and the most in a batch."""
    repeats = max(1, ceil(shots / min(report.max_shots or inf, report.max_executions or inf)))
    each = ceil(shots / repeats)
    affordable = report.max_executions // each if report.max_executions else inf
    return repeats, each, min(report.max_circuits or inf, affordable)
