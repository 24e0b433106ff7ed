"""What a routine is run on: one qubit, a pair, a working point, or the whole device."""

from collections.abc import Collection, Iterator
from itertools import permutations
from typing import NamedTuple

from sequences.device import Device


class RoutineTarget(NamedTuple):
    label: str
    qubits: tuple[str, ...]
    point: str
    """The working point to measure at."""
    origin: str = ""
    """For a change of working point: where it starts."""

    @property
    def qubit(self) -> str:
        (only,) = self.qubits
        return only


def whole_device(device: Device, chosen: Collection[str]) -> Iterator[RoutineTarget]:
    """Settings that all qubits share are changed only when all are chosen."""
    if set(chosen) >= device.qubits.keys():
        yield RoutineTarget("the device", tuple(device.qubits), next(iter(device.working_points)))


def each_qubit(device: Device, chosen: Collection[str]) -> Iterator[RoutineTarget]:
    for qubit in device.qubits:
        if qubit in chosen:
            yield RoutineTarget(qubit, (qubit,), device.home(qubit))


def each_tunable_qubit(device: Device, chosen: Collection[str]) -> Iterator[RoutineTarget]:
    return each_qubit(device, [qubit for qubit in chosen if device.qubits[qubit].has_flux_line])


def each_fixed_qubit(device: Device, chosen: Collection[str]) -> Iterator[RoutineTarget]:
    return each_qubit(device, [qubit for qubit in chosen if not device.qubits[qubit].has_flux_line])


def each_resettable_qubit(device: Device, chosen: Collection[str]) -> Iterator[RoutineTarget]:
    return each_qubit(device, [qubit for qubit in chosen if device.qubits[qubit].can_reset])


def each_qubit_of_several(device: Device, chosen: Collection[str]) -> Iterator[RoutineTarget]:
    if len(device.qubits) > 1:
        yield from each_qubit(device, chosen)


def each_point(device: Device, chosen: Collection[str]) -> Iterator[RoutineTarget]:
    for name, point in device.working_points.items():
        if qubits := tuple(qubit for qubit in point if qubit in chosen):
            yield RoutineTarget(f"point {name}", qubits, name)


def each_qubit_at_each_point(device: Device, chosen: Collection[str]) -> Iterator[RoutineTarget]:
    for _, qubits, point, _ in each_point(device, chosen):
        for qubit in qubits:
            yield RoutineTarget(f"{qubit} at {point}", (qubit,), point)


def each_reset(device: Device, chosen: Collection[str]) -> Iterator[RoutineTarget]:
    able = [qubit for qubit in chosen if device.qubits[qubit].can_reset]
    return each_qubit_at_each_point(device, able)


def each_gate(device: Device, chosen: Collection[str]) -> Iterator[RoutineTarget]:
    for gate in device.all_gates:
        if not set(gate.qubits).isdisjoint(chosen):
            yield RoutineTarget(gate.name, gate.qubits, gate.working_point)


def widest_gate(device: Device, chosen: Collection[str]) -> Iterator[RoutineTarget]:
    """The pair that is furthest apart: it takes the tallest flux pulse to bring them together.

    Planned frequencies lie so far apart that the nearest pair takes a tall one already.
    """

    def distance_ghz(target: RoutineTarget) -> float:
        first, second = (device.working_points[target.point][qubit] for qubit in target.qubits)
        return abs(first - second)

    yield from sorted(each_gate(device, chosen), key=distance_ghz, reverse=device.planned)[-1:]


def each_coupling(device: Device, chosen: Collection[str]) -> Iterator[RoutineTarget]:
    """Each coupled pair once, at the first working point that holds it."""
    first: dict[frozenset[str], RoutineTarget] = {}
    for _, pair, point, _ in each_coupled_pair(device, chosen):
        first.setdefault(frozenset(pair), RoutineTarget("-".join(pair), pair, point))
    yield from first.values()


def each_coupled_pair(device: Device, chosen: Collection[str]) -> Iterator[RoutineTarget]:
    for point in device.working_points:
        for pair in device.coupled_pairs(point):
            if not set(pair).isdisjoint(chosen):
                yield RoutineTarget(f"{'-'.join(pair)} at {point}", pair, point)


def each_arrival(device: Device, chosen: Collection[str]) -> Iterator[RoutineTarget]:
    for (old, before), (new, after) in permutations(device.working_points.items(), 2):
        for qubit in after:
            if qubit in before and qubit in chosen:
                yield RoutineTarget(f"{qubit} from {old} to {new}", (qubit,), new, old)
