"""The routines that a job names, with their parameters, in the order in which they run."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, get_args

from labserver import registry
from labserver.chip.calibration import procedure
from labserver.chip.calibration.routine import Parameters, Routine
from labserver.errors import InputError
from labserver.jobs.kinds.calibrate import plugin
from labserver.machines.equipment import Equipment
from labserver.registry import Reference, Table
from labserver.specs.base import PluginSpec
from labserver.specs.calibrate import RoutineName, RoutineSpec
from sequences.device import Device


class Chosen(NamedTuple):
    routine: Routine
    spec: RoutineSpec
    """As the job stores it. If any parameter is given, all are written out."""
    plugin: Reference | None = None


_Entry: TypeAlias = Callable[[Mapping[str, Any], str, Device, str], Chosen]
"""Takes the job's parameters, the field that holds them, the device and its family."""


def _built_in(
    name: str, fields: Mapping[str, Any], field: str, device: Device, family: str
) -> Chosen:
    routine = next((each for each in procedure.FAMILIES[family] if each.name == name), None)
    if routine is None:
        which = "without" if device.couplers else "with"
        raise InputError(f"{name} is a routine for chips {which} couplers", field)
    if not fields:
        return Chosen(routine, routine.name)
    if not isinstance(routine.parameters, Parameters):
        others = ", ".join(each.name for each in procedure.ROUTINES if each.parameters)
        raise InputError(f"{routine.name} takes no parameters; {others} do", field)
    parameters = registry.parameters(type(routine.parameters), fields, field)
    try:
        parameters.check(device)
    except InputError as error:
        raise error.within(field) from None
    made = parameters.routine()
    return _written_out(
        routine._replace(acquire=made.acquire, shots=made.shots, parameters=parameters)
    )


def _plugged_in(reference: Reference) -> _Entry:
    return lambda fields, *_: _written_out(plugin.adapted(reference, fields), reference)


def _written_out(routine: Routine, reference: Reference | None = None) -> Chosen:
    assert routine.parameters
    fields = routine.parameters.model_dump(mode="json", exclude_none=True)
    return Chosen(routine, PluginSpec(kind=routine.name, **fields), reference)


ROUTINES: Table[_Entry] = Table(
    {name: partial(_built_in, name) for name in get_args(RoutineName)}, _plugged_in
)


def named(
    spec: RoutineSpec, device: Device, plugins: Path | None, field: str, family: str | None = None
) -> Chosen:
    """Raises InputError about `field`. A patch of a chip does not show its `family` of routines."""
    name, fields = (spec, {}) if isinstance(spec, str) else (spec.kind, spec.model_extra or {})
    return ROUTINES.find(name, plugins, field)(
        fields, field, device, family or procedure.family_of(device)
    )


def listed(specs: Iterable[RoutineSpec], equipment: Equipment) -> list[Chosen]:
    device, plugins = equipment.chip[0], equipment.plugins
    return [named(spec, device, plugins, f"routines[{i}]") for i, spec in enumerate(specs)]


def in_order(chosen: Iterable[Chosen], device: Device) -> Iterator[Chosen]:
    """A plug-in keeps its place. The built-in routines between two are sorted and completed."""
    stale: list[str] = []
    for is_built_in, group in groupby(chosen, lambda each: each.plugin is None):
        if is_built_in:
            yield from _completed(list(group), stale, device)
            stale = []
            continue
        for each in group:
            yield each
            stale += each.routine.outdates
    yield from _completed([], stale, device)


def _completed(given: list[Chosen], stale: list[str], device: Device) -> Iterator[Chosen]:
    by_name = {each.routine.name: each for each in given}
    for each in given:
        if each.spec != by_name[name := each.routine.name].spec:
            raise InputError(f"{name} is listed twice, with different parameters", "routines")
    for routine in procedure.with_consequences([*by_name, *stale], device):
        yield by_name.get(routine.name, Chosen(routine, routine.name))
