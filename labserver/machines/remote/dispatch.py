"""Gets a request's counts from a provider, through queues, outages, failures and crashes.

All that is known of a request is in the job's ledger. So the same code starts one, and takes one up
after a pause or a crash: it sends what is owed, and waits for what is out.
"""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import count
from typing import TypeVar

from qiskit.circuit import QuantumCircuit

from labserver.lab.store.batches import Entry
from labserver.lab.store.ledger import Ledger
from labserver.machines.faults import MachineError, OutageError, guarded
from labserver.machines.remote.providers.provider import Provider, Ticket, checked_counts
from labserver.machines.remote.readout import Counts
from labserver.machines.remote.splitting import split
from labserver.pausing import check_in
from labserver.specs.machines import BatchState, MachineReport

_T = TypeVar("_T")
TRIES = 3
"""How often a call or a batch may fail before the job does. An outage is waited out."""
WAITS_S: Sequence[float] = (1, 2, 4, 8, 15, 30, 60)
"""Between attempts; the last is repeated."""
_ENOUGH = 0.9
"""The share of a circuit's shots that must come back. Error bars follow the true number."""
_PROGRESS = 0.25
"""An attempt has failed unless it brings this share of the shots that were missing."""
_FIRST_POLL_S, _LONGEST_POLL_S = 0.01, 15.0
_NAP_S = 0.1


class Dispatcher:
    def __init__(
        self,
        report: MachineReport,
        connect: Callable[[], Provider],
        ledger: Ledger,
        must_leave: Callable[[], bool],
    ) -> None:
        """`report` is the one that the job was submitted with. `must_leave` says whether the job is
        being cancelled, or its worker is stopping."""
        self.ledger, self._report, self._name = ledger, report, report.name
        self._connect, self._must_leave = connect, must_leave
        self._tickets: dict[Entry, Ticket] = {}
        """Of the batches that were sent in this turn, and are still out."""

    @cached_property
    def present(self) -> MachineReport:
        """The machine as it is now. Raises MachineError if it is not the same one."""
        then, now = self._report, self._patiently(self._provider.report)
        if (now.model, now.simulated) != (then.model, then.simulated):
            was, found = (f"{each.model}{' (simulated)' * each.simulated}" for each in (then, now))
            raise MachineError(f"the job was submitted to {was}, and {self._name} is now {found}")
        return now

    def counts(
        self, key: str, circuits: Sequence[QuantumCircuit], shots: int, seed: int
    ) -> list[Counts]:
        """`key` names the request. Raises MachineError, after which asking again goes on."""
        failures, missing = 0, len(circuits) * shots
        while True:
            if owed := _owed(self.ledger.entries(key), len(circuits), shots):
                for some, each in split(list(owed), max(owed.values()), self.present):
                    self._heed()
                    self._send(key, some, each, circuits, seed)
            for entry in self.ledger.entries(key):
                if entry.is_out:
                    self._collect(entry, circuits)
            entries = self.ledger.entries(key)
            if not (owed := _owed(entries, len(circuits), shots)):
                return _totals(entries, len(circuits))
            failures += sum(owed.values()) > (1 - _PROGRESS) * missing
            missing = sum(owed.values())
            if failures == TRIES:
                raise MachineError(
                    f"after {TRIES} tries, {self._name} still owes {missing:,} shots; the job's "
                    "log has its reasons. If it cuts requests short, give its max_shots"
                )
            self._sleep(_wait_s(failures))

    @cached_property
    def _provider(self) -> Provider:
        provider = self._patiently(self._connect)
        if not provider.can_collect:
            self.ledger.log(
                f"{self._name} cannot hand back a batch by its id. So one that is out during a "
                "crash is played again, and a pause waits for its counts"
            )
        return provider

    def _send(
        self, key: str, some: list[int], shots: int, circuits: Sequence[QuantumCircuit], seed: int
    ) -> None:
        provider, entry, attempts = self._provider, self.ledger.open(key, some, shots), count()
        own_seed = (seed + 7919 * len(self.ledger.entries(key))) % 2**31

        def attempt() -> Ticket:
            # A request that got no answer may have arrived all the same.
            if next(attempts) and provider.can_search and (found := provider.search(entry.tag)):
                return found
            return provider.send([circuits[index] for index in some], shots, entry.tag, own_seed)

        try:
            ticket = self._tickets[entry] = self._patiently(attempt)
        except MachineError:
            if not provider.can_search:
                self.ledger.close(entry, BatchState.FAILED)
            raise
        if next(attempts) > 1 and not provider.can_search:
            self.ledger.log(
                f"{self._name} keeps no tags, so it may have got batch {entry.id} twice"
            )
        self.ledger.mark_sent(entry, ticket.id)
        if ticket.id is None:
            self._collect(entry, circuits)

    def _collect(self, entry: Entry, circuits: Sequence[QuantumCircuit]) -> None:
        """Wait for a batch, and store what becomes of it."""
        if (ticket := self._tickets.get(entry) or self._found(entry)) is None:
            self.ledger.close(entry, BatchState.FAILED)
            return
        poll_s = _FIRST_POLL_S
        while not self._patiently(ticket.has_ended):
            if poll_s == _FIRST_POLL_S:
                self.ledger.mark_waiting()
            self._sleep(poll_s)
            poll_s = min(1.2 * poll_s, _LONGEST_POLL_S)
        if reason := self._patiently(ticket.failure):
            self.ledger.log(f"batch {entry.id} failed on {self._name}: {reason}")
            self.ledger.close(entry, BatchState.FAILED)
        else:
            self._store(entry, self._patiently(ticket.counts), circuits)
        self._tickets.pop(entry, None)

    def _found(self, entry: Entry) -> Ticket | None:
        """A batch that was out when the job last stopped."""
        _ = self.present
        ticket = self._patiently(partial(self._provider.find, entry.remote_id, entry.tag))
        if ticket:
            self.ledger.mark_sent(entry, ticket.id)
            self.ledger.log(f"collecting batch {entry.id}, which {self._name} knows as {ticket.id}")
        elif entry.state is BatchState.SENT or not self._provider.can_search:
            self.ledger.log(
                f"batch {entry.id} cannot be found on {self._name}, and is played again"
            )
        return ticket

    def _store(self, entry: Entry, given: object, circuits: Sequence[QuantumCircuit]) -> None:
        try:
            counts = checked_counts(given, [circuits[index].num_clbits for index in entry.circuits])
        except ValueError as error:
            self.ledger.close(entry, BatchState.FAILED)
            raise MachineError(f"{self._name} gave no usable counts: {error}") from None
        self.ledger.close(entry, BatchState.DONE, counts)
        got, asked = sum(sum(each.values()) for each in counts), len(counts) * entry.shots
        if got != asked:
            self.ledger.log(f"batch {entry.id} came back with {got:,} of {asked:,} shots")

    def _patiently(self, call: Callable[[], _T]) -> _T:
        """Call the provider until it answers."""
        failures, outage = 0, None
        for attempt in count():
            try:
                with guarded(self._name):
                    answer = call()
                break
            except OutageError as error:
                if outage is None:
                    self.ledger.log(f"waiting: {error}")
                self.ledger.report_trouble(outage := str(error))
            except MachineError as error:
                if (failures := failures + 1) == TRIES:
                    raise
                self.ledger.log(f"trying again: {error}")
            self._sleep(_wait_s(attempt))
        if outage:
            self.ledger.report_trouble(None)
            self.ledger.log(f"{self._name} answers again")
        return answer

    def _sleep(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            time.sleep(min(left, _NAP_S))
            self._heed()

    def _heed(self) -> None:
        """Check in, unless that might lose a batch that cannot be collected later."""
        at_risk = self._tickets if self._tickets and not self._provider.can_collect else {}
        if at_risk and not self._must_leave():
            return
        try:
            check_in()
        except BaseException:
            for entry, ticket in at_risk.items():
                with suppress(MachineError), guarded(self._name):
                    ticket.cancel()
                self.ledger.close(entry, BatchState.WITHDRAWN)
            raise


def _wait_s(attempt: int) -> float:
    return WAITS_S[min(attempt, len(WAITS_S) - 1)]


def _totals(entries: Sequence[Entry], circuits: int) -> list[Counts]:
    totals = [Counter[str]() for _ in range(circuits)]
    for entry in entries:
        for index, counts in zip(entry.circuits, entry.counts, strict=False):
            totals[index].update(counts)
    return list(totals)


def _owed(entries: Sequence[Entry], circuits: int, shots: int) -> dict[int, int]:
    """By circuit, the shots that have neither come back nor are on their way, if they are many."""
    had = [sum(counts.values()) for counts in _totals(entries, circuits)]
    for entry in entries:
        for index in entry.circuits if entry.is_out else ():
            had[index] += entry.shots
    return {index: shots - each for index, each in enumerate(had) if each < _ENOUGH * shots}
