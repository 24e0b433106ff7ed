"""One acquisition on several feed lines: each digitiser's share of it, and all of them at once."""

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeAlias

import numpy as np

from drivers.digitiser import IQ
from drivers.errors import InstrumentError, StationError, UnfitError, instrument_faults
from drivers.layout import Layout
from drivers.readout import Readout
from drivers.references import Reference
from sequences.calibration import Calibration
from sequences.device import Device
from sequences.program import Entry

Start: TypeAlias = Callable[[], None]


class Listener:
    """One feed line's share. Its records are laid out and checked as if it were the only line."""

    def __init__(
        self,
        readout: Readout,
        entries: Sequence[Entry],
        shots: int,
        prepared: tuple[Device, Calibration],
    ) -> None:
        self.readout, line = readout, readout.feed_line
        self.columns = [[i for i, x in enumerate(_lines(entry)) if x == line] for entry in entries]
        """For each entry, which of its tones are on this line."""
        tones = [
            [e.tones_ghz[i] for i in own] for e, own in zip(entries, self.columns, strict=True)
        ]
        # Where an entry has no tone here, the references in its place must still be read.
        self.layout = Layout([own or next(filter(None, tones), own) for own in tones], shots)
        self.reference = Reference(self.layout.tones_ghz, *prepared, line)

    def acquire(self, start: Start) -> list[IQ]:
        digitiser, layout, has_started = self.readout.digitiser, self.layout, False

        def begin() -> None:
            nonlocal has_started
            start()
            has_started = True

        try:
            with instrument_faults(f"acquiring with {digitiser.name}"):
                blocks = digitiser.acquire(layout.slots, layout.passes, start=begin)
        except InstrumentError as error:
            if not has_started:
                raise
            port = self.readout.trigger.port
            raise NoRecordsError(
                f"{error}. Check {digitiser.name}, and the cable to its trigger input from marker "
                f"{port.marker} of channel {port.channel} of {port.awg.name}"
            ) from error
        if not layout.fits(blocks):
            got = sum(map(len, blocks))
            raise UnfitError(f"the digitiser returned {got} of {layout.records} records")
        if not all(np.isfinite(block.sum()) for block in blocks):
            raise UnfitError(f"{digitiser.name} returned points that are not numbers")
        return blocks

    def points(self, blocks: Sequence[IQ]) -> list[IQ]:
        """For each entry, once the references have been checked."""
        layout, name = self.layout, self.readout.digitiser.name
        gains = self.reference.gains(*layout.references(blocks), len(layout.word), name)
        return layout.points(blocks, gains)


class NoRecordsError(UnfitError):
    """A digitiser failed after the AWGs were started, so one of those may be to blame."""


class _CalledOffError(Exception):
    """Another digitiser, or the start itself, has failed."""


def listeners(
    readouts: Mapping[str, Readout],
    entries: Sequence[Entry],
    shots: int,
    prepared: tuple[Device, Calibration],
) -> list[Listener]:
    """One for each feed line that any entry has a tone on."""
    used = {line for entry in entries for line in _lines(entry)} or {min(readouts)}
    if missing := used - readouts.keys():
        raise StationError(f"the station has no readout whose feed_line is {min(missing)!r}")
    return [Listener(readouts[line], entries, shots, prepared) for line in sorted(used)]


def acquire(all_listeners: Sequence[Listener], start: Start) -> list[list[IQ]]:
    """Arm every digitiser, and then call `start` from this thread.

    Each further digitiser has a thread of its own, as all must be drained at once.
    """
    first, *others = all_listeners
    if not others:
        return [first.acquire(start)]
    armed, is_decided, has_started = threading.Semaphore(0), threading.Event(), threading.Event()

    def follow() -> None:
        armed.release()
        is_decided.wait()
        if not has_started.is_set():
            raise _CalledOffError

    with ThreadPoolExecutor(len(others), "digitiser") as pool:
        futures = [pool.submit(partial(other.acquire, follow)) for other in others]

        def lead() -> None:
            for future in futures:
                future.add_done_callback(lambda _: armed.release())
            for _ in futures:
                armed.acquire()
            for future in filter(lambda future: future.done(), futures):
                future.result()
            start()
            has_started.set()
            is_decided.set()

        try:
            blocks = first.acquire(lead)
        finally:
            is_decided.set()
        return [blocks, *(future.result() for future in futures)]


def merged(all_listeners: Sequence[Listener], blocks: Sequence[Sequence[IQ]]) -> list[IQ]:
    """Each entry's points, with its tones in its own order."""
    found = [each.points(own) for each, own in zip(all_listeners, blocks, strict=True)]
    if len(found) == 1:
        return found[0]
    points = []
    for entry, parts in enumerate(zip(*found, strict=True)):
        columns = [each.columns[entry] for each in all_listeners]
        joined = np.hstack([part[:, : len(own)] for part, own in zip(parts, columns, strict=True)])
        points.append(joined[:, np.argsort([column for own in columns for column in own])])
    return points


def _lines(entry: Entry) -> Sequence[str]:
    return entry.feed_lines or ("",) * len(entry.tones_ghz)
