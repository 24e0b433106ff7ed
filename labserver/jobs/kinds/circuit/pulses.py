"""The circuit as the rack played it, in one of its tomography settings."""

from labserver.errors import ConflictError
from labserver.jobs.kinds.circuit.stored import circuit_of
from labserver.jobs.kinds.kind import Played
from labserver.jobs.reports.stored import StoredJob, pick
from labserver.quantum.measurement import setting_label
from labserver.specs.circuit import CircuitJob, CircuitResult
from labserver.specs.views import Choice


def played(stored: StoredJob[CircuitJob, CircuitResult], choice: Choice) -> Played:
    native, calibration_id = circuit_of(stored)
    if not native.machine.plays_pulses:
        raise ConflictError("this circuit did not play on the rack, and sent no pulses")
    circuit = pick(native.played(), choice.setting if native.settings else 0, "setting")
    return Played(circuit, calibration_id, settings=list(map(setting_label, native.settings)))
