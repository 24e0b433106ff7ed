"""One of the circuits that measured a process on the chip."""

from labserver import machines
from labserver.errors import ConflictError
from labserver.jobs.kinds.kind import Played
from labserver.jobs.kinds.process_tomography.chip import ChipProcess
from labserver.jobs.reports.stored import StoredJob, pick
from labserver.quantum.measurement import setting_label
from labserver.specs.process_tomography import (
    CircuitProcess,
    ProcessTomographyJob,
    ProcessTomographyResult,
)
from labserver.specs.views import Choice


def played(
    stored: StoredJob[ProcessTomographyJob, ProcessTomographyResult], choice: Choice
) -> Played:
    process, parts = stored.spec.process, [p for p in stored.parts().values() if "output" in p]
    if not (parts and isinstance(process, CircuitProcess)):
        raise ConflictError(f"job {stored.job.id} holds no measured outputs")
    machine = machines.named(stored.spec.backend or "rack", stored.equipment())
    if not machine.plays_pulses:
        raise ConflictError("this process did not play on the rack, and sent no pulses")
    chip, inputs = ChipProcess.of(process, machine), [p["output"]["input"] for p in parts]
    setting = pick(chip.settings, choice.setting, "setting")
    circuit = chip.circuit(pick(inputs, choice.input, "input"), setting)
    settings = list(map(setting_label, chip.settings))
    return Played(circuit, parts[choice.input]["calibration_id"], inputs, settings=settings)
