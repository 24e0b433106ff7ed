"""`labserver check`: whether the rack and the machines are fit to run."""

import json
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from labserver.errors import ConflictError, LabError
from labserver.service.cli.options import JsonOption, LabOption, open_lab

if TYPE_CHECKING:
    from drivers.checkup import Checkup, Finding
    from labserver.lab import Lab


def check(
    pulse: Annotated[
        bool, typer.Option("--pulse", help="Also play a pi pulse on each qubit.")
    ] = False,
    as_json: JsonOption = False,
    lab: LabOption = None,
) -> None:
    """Test the lab's files, rack and machines, with no pulse unless asked. Exits 1 if unfit."""
    from drivers.checkup import Checkup
    from labserver.service.cli import process

    process.log_as_command()
    process.interrupt_once()
    with open_lab(lab) as opened:
        checkup, simulated, subject = Checkup([], []), False, "lab"
        if opened.has_chip:
            with suppress(LabError):
                simulated = opened.simulated
            slips, subject = list(_slips(opened)), "simulated rack" if simulated else "rack"
            checkup = Checkup([], slips) if slips else _examine(opened, pulse=pulse)
        if machines := list(_machines(opened)):
            checkup.findings.extend(machines)
            subject = f"lab, with its {subject}," if opened.has_chip else subject
    if as_json:
        document = {"fit": checkup.is_fit, "simulated": simulated, **asdict(checkup)}
        typer.echo(json.dumps(document, default=str))
    else:
        _show(checkup, subject)
    raise typer.Exit(0 if checkup.is_fit else 1)


def _slips(lab: "Lab") -> Iterator["Finding"]:
    """What is wrong in the lab's files. The simulator checks its own when the rack connects."""
    from drivers.checkup import Finding
    from labserver.lab.station_file import unwired

    readers: dict[str, Callable[[], object]] = {
        "device.yaml": lambda: lab.device,
        "station.yaml": lambda: lab.station,
        "calibration.yaml": lab.calibration,
    }
    errors: dict[str, str] = {}
    for name, read in readers.items():
        try:
            read()
        except LabError as error:
            # A file that is read against a broken one only repeats its error.
            errors.setdefault(str(error), name)
    yield from (Finding(name, "failed", error) for error, name in errors.items())
    if not errors:
        for problem in unwired(lab.station, lab.device):
            yield Finding("device.yaml", "failed", str(problem))
        active = lab.store.calibrations.active()
        for problem in lab.situation().slips_in(active):
            yield Finding(f"Calibration {active.id}", "failed", str(problem))


def _machines(lab: "Lab") -> Iterator["Finding"]:
    """Each is asked to describe itself. Nothing is played."""
    from drivers.checkup import Finding
    from labserver.machines import inquiry

    try:
        names = list(lab.machines)
    except LabError as error:
        yield Finding("machines.yaml", "failed", str(error))
        return
    for name in names:
        try:
            report, outage = inquiry.ask(name, lab, fresh_s=0)
        except ConflictError as error:
            yield Finding(name, "failed", str(error))
            continue
        working = sum(not qubit.is_faulty for qubit in report.qubits)
        gates = ", ".join([*report.gates, *sorted({each.gate for each in report.couplings})])
        model = f"{report.model}{' (simulated)' * report.simulated}"
        detail = f"{model}: {working} of {len(report.qubits)} qubits work; {gates}"
        yield Finding(name, "failed" if outage else "passed", outage or detail)


def _examine(lab: "Lab", *, pulse: bool) -> "Checkup":
    from drivers.checkup import Finding, examine
    from drivers.rack import Rack
    from labserver.jobs.console import on_console_close

    device, active = lab.device, lab.calibration()
    situation, stored = lab.situation(), lab.store.calibrations.get(active.id)
    refusal = situation.refusal(stored)
    staleness = situation.staleness(stored, direct=True) or situation.staleness(
        stored, direct=False
    )
    lock = lab.store.lock("rack")
    if not lock.acquire():
        raise ConflictError("a server or a job is using the rack; stop it, and check again")
    try:
        rack = Rack(lab.station, lab.folder, connect=False)
        with on_console_close(rack.abort), closing(rack):
            checkup = examine(rack, device, active.calibration, pulse=pulse, refusal=refusal)
    finally:
        lock.release()
    if staleness and not refusal:
        checkup.findings.append(Finding("Calibration", "warning", staleness))
    return checkup


def _show(checkup: "Checkup", subject: str) -> None:
    from labserver.service.cli import terminal

    instruments = [
        (
            each.name,
            each.identity,
            " ".join(each.options),
            each.reference,
            f"{len(each.settings)} read back" if each.settings else "",
            each.verdict,
        )
        for each in checkup.instruments
    ]
    if instruments:
        headings = "Instrument", "Identity", "Options", "Reference", "Settings", "Set-up"
        terminal.table(headings, instruments)
        typer.echo()
    rows = ((each.test, each.verdict, each.detail) for each in checkup.findings)
    terminal.table(("Test", "Result", "Detail"), rows)
    typer.echo(f"\nThe {subject} is {'fit' if checkup.is_fit else 'not fit'} to run.")
