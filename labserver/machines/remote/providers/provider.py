"""What every provider offers: a description of its machine, and batches of circuits."""

import re
import reprlib
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import ClassVar

from qiskit.circuit import QuantumCircuit

from labserver.machines.faults import quoted
from labserver.specs.machines import MachineReport


class Ticket(ABC):
    """A batch that a provider has taken."""

    id: str | None = None
    """None for one that was played at once."""

    @abstractmethod
    def has_ended(self) -> bool: ...

    @abstractmethod
    def failure(self) -> str | None:
        """Why a batch that has ended has no counts."""

    @abstractmethod
    def counts(self) -> object:
        """For each circuit, its counts in Qiskit's order. They are not yet checked."""

    @abstractmethod
    def cancel(self) -> None: ...


@dataclass(frozen=True)
class Played(Ticket):
    """A batch that was played at once."""

    returned: object

    def has_ended(self) -> bool:
        return True

    def failure(self) -> None:
        return None

    def counts(self) -> object:
        return self.returned

    def cancel(self) -> None:
        return


class Provider(ABC):
    """Its methods run other people's code, and may raise anything."""

    can_collect: bool = False
    """Whether it can `retrieve` a batch that another process sent."""
    can_search: ClassVar[bool] = False

    @abstractmethod
    def report(self) -> MachineReport: ...

    @abstractmethod
    def send(self, circuits: Sequence[QuantumCircuit], shots: int, tag: str, seed: int) -> Ticket:
        """`seed` is for a simulator that takes one."""

    def retrieve(self, remote_id: str) -> Ticket | None:
        """None if the provider does not know the id."""
        return None

    def search(self, tag: str) -> Ticket | None:
        return None

    def find(self, remote_id: str | None, tag: str) -> Ticket | None:
        return self.retrieve(remote_id) if remote_id else self.search(tag)


def checked_counts(given: object, widths: Sequence[int]) -> list[dict[str, int]]:
    """Counts in Qiskit's order -> in ours. Raises ValueError unless they fit circuits that wide."""
    if not isinstance(given, Sequence) or isinstance(given, str):
        raise ValueError(f"expected a list with counts for each circuit, got {_short(given)}")
    if len(given) != len(widths):
        raise ValueError(f"expected counts for {len(widths)} circuits, got {len(given)}")
    return [_checked(counts, width) for counts, width in zip(given, widths, strict=True)]


def _checked(counts: object, width: int) -> dict[str, int]:
    if not isinstance(counts, Mapping):
        raise ValueError(f"expected a mapping from bit strings to counts, got {_short(counts)}")
    found = Counter[str]()
    for bits, count in counts.items():
        if not (isinstance(bits, str) and re.fullmatch(f"[01]{{{width}}}", bits)):
            raise ValueError(f"expected a string of {width} bits, got {_short(bits)}")
        if not isinstance(count, Integral) or isinstance(count, bool) or int(count) < 0:
            raise ValueError(f"expected a whole number of shots, got {_short(count)}")
        found[bits[::-1]] += int(count)
    return dict(+found)


def _short(value: object) -> str:
    return reprlib.repr(quoted(value)) if isinstance(value, str) else quoted(repr(value))[:80]
