"""The memory and the storage that a job will take. `benchmarks.corners` checks these figures."""

from dataclasses import dataclass

from labserver import limits
from labserver.errors import InputError
from labserver.sizes import in_words

PROCESS_BYTES = 300_000_000
"""The memory of a worker with its libraries loaded."""
RACK_BYTES = 500_000_000
"""The memory of the instruments' drivers, the simulator and its caches."""
COMPLEX_BYTES = 16
LISTED_BYTES = 130
"""The memory of one number in a result: as a float, in copies of its list, and as JSON text."""
JSON_BYTES = 20
_PACKED_BYTES = 6
_ROW_BYTES = 4000
"""The storage of a job's row, its log, its device and its readings of the instruments."""


@dataclass(frozen=True)
class Footprint:
    working_bytes: int = 0
    """The most that the job's arrays hold at once."""
    result_numbers: int = 100
    step_bytes: int = 0
    """What its epochs and parts take in the database."""
    packed_numbers: int = 0
    """Those of the result's numbers that are raw shots, which are stored more tightly."""

    @property
    def result_bytes(self) -> int:
        listed = self.result_numbers - self.packed_numbers
        return JSON_BYTES * listed + _PACKED_BYTES * self.packed_numbers

    @property
    def own_bytes(self) -> int:
        """The memory that the job adds to a process."""
        return self.working_bytes + LISTED_BYTES * self.result_numbers

    def memory_bytes(self, *, on_rack: bool) -> int:
        return PROCESS_BYTES + RACK_BYTES * on_rack + self.own_bytes

    @property
    def storage_bytes(self) -> int:
        return _ROW_BYTES + self.step_bytes + self.result_bytes

    def check(self, *, on_rack: bool) -> None:
        """Raises InputError if the job would not run in the memory that it may have."""
        if (memory := self.memory_bytes(on_rack=on_rack)) <= limits.MEMORY_BYTES:
            return
        if 2 * self.working_bytes < self.own_bytes:
            cause = f"its result would hold {self.result_numbers:,} numbers. Split it into jobs"
            cause += " with fewer restarts, epochs, test states or points"
        else:
            cause = "give it fewer inputs, or fewer or narrower layers"
        raise InputError(
            f"the job would need about {in_words(memory)} of memory, and may have "
            f"{in_words(limits.MEMORY_BYTES)}: {cause}"
        )
