"""The rack, as seen by a process that does not own it."""

from contextlib import suppress

from labserver.errors import LabError, NoChipError
from labserver.lab.folder import Lab
from labserver.specs.service import RackState, RackStatus


def rack_status(lab: Lab, *, snapshot: bool = False) -> RackStatus:
    report = lab.store.rack.read(snapshot=snapshot) | {"simulated": None, "has_chip": lab.has_chip}
    with suppress(LabError, NoChipError):
        report["simulated"] = lab.simulated
    # An owner that was killed has left its last report behind.
    lock = lab.store.lock("rack")
    if lock.acquire():
        lock.release()
        report |= {"state": RackState.OFFLINE, "reason": None}
    return RackStatus(**report)
