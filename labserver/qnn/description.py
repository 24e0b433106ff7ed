"""What placing a network needs to know of a machine: its qubits, their couplings, their errors."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sequences.circuits import Circuit
from sequences.gates import ConditionalPhases

_MOST_NAMED = 12


class ResetCost(NamedTuple):
    duration_ns: float
    error: float


class Qubit(NamedTuple):
    t1_us: float
    t2_us: float
    readout_error: float
    """The mean probability of reading the wrong bit."""
    is_usable: bool
    can_reset: bool
    reset: ResetCost | str
    """Or why it has no reset now."""
    pulse_error: float = 0.0
    """The reported infidelity of a pulse."""


class Coupling(NamedTuple):
    """A native two-qubit gate."""

    qubits: tuple[str, str]
    phase_rad: float
    """Its conditional phase."""
    duration_ns: float
    """With the rotations before it."""
    error: float = 0.0
    """Its reported infidelity."""


@dataclass(frozen=True)
class Description:
    qubits: Mapping[str, Qubit]
    couplings: Sequence[Coupling]
    """In the order in which the machine prefers to play them."""
    networks: Mapping[str, list[list[str]]]
    """The layers of each network that a job can name."""
    check_order: Callable[[Circuit], object]
    """Raises ValueError if the machine cannot play these operations in this order."""

    def qubit(self, name: str) -> Qubit:
        if name not in self.qubits:
            raise ValueError(f"no qubit {name!r}; the device has {_few(list(self.qubits))}")
        return self.qubits[name]

    def are_coupled(self, first: str, second: str) -> bool:
        return frozenset((first, second)) in self._by_pair

    def coupling(self, first: str, second: str) -> Coupling:
        if not self.are_coupled(first, second):
            pairs = [each.qubits for each in self.couplings]
            if len(pairs) > _MOST_NAMED:
                pairs = [pair for pair in pairs if first in pair or second in pair]
            known = _few(["-".join(pair) for pair in pairs]) or "none that work on them"
            raise ValueError(f"no gate between {first} and {second}; the device has {known}")
        return self._by_pair[frozenset((first, second))]

    def playing_order(self, couplings: Sequence[Coupling]) -> list[int]:
        """Their indices, as near to the preferred order as keeps each qubit's own order."""
        waiting, played = list(range(len(couplings))), []
        turns = [self._turns[each.qubits] for each in couplings]
        while waiting:
            ready, busy = [], set[str]()
            for index in waiting:
                if busy.isdisjoint(couplings[index].qubits):
                    ready.append(index)
                busy.update(couplings[index].qubits)
            played.append(min(ready, key=turns.__getitem__))
            waiting.remove(played[-1])
        return played

    @cached_property
    def neighbours(self) -> dict[str, list[str]]:
        """The usable qubits that each one has a gate with, in the machine's order."""
        found: dict[str, set[str]] = {name: set() for name in self.qubits}
        for first, second in (each.qubits for each in self.couplings):
            found[first].add(second)
            found[second].add(first)
        usable = [name for name, qubit in self.qubits.items() if qubit.is_usable]
        return {name: [each for each in usable if each in near] for name, near in found.items()}

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Each qubit's place in the machine's order."""
        return {name: rank for rank, name in enumerate(self.qubits)}

    @cached_property
    def phases_rad(self) -> ConditionalPhases:
        return {pair: coupling.phase_rad for pair, coupling in self._by_pair.items()}

    @cached_property
    def _turns(self) -> dict[tuple[str, str], int]:
        return {each.qubits: turn for turn, each in enumerate(self.couplings)}

    @cached_property
    def _by_pair(self) -> dict[frozenset[str], Coupling]:
        return {frozenset(each.qubits): each for each in self.couplings}


def _few(names: Sequence[str]) -> str:
    return ", ".join(names if len(names) <= _MOST_NAMED else [*names[:3], "...", names[-1]])
