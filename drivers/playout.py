"""The AWGs together: the control AWG plays an acquisition once, and triggers the drive AWGs."""

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from math import ceil

from drivers.errors import StationError, UnfitError
from drivers.layout import Layout
from drivers.lines import DriveLines
from drivers.ports import Wire
from drivers.references import Reference
from drivers.sequence_table import MAX_REPEATS, Row, Table
from drivers.sequencer import Sequencer
from drivers.units.awg import Awg
from sequences.grid import CONTROL_RATE_HZ, DRIVE_RATE_HZ, MIN_SAMPLES
from sequences.program import Entry, Segment

_SHORTEST_LOOP = 31
"""Triggers in one turn of a drive AWG's loop. Only a multiple of this can be missed unseen."""
_MOST_COPIED_ROWS = 1024
_STEP_POLLS_S = (0.05, 0.1, 0.2, 0.4, 0.8)
"""An AWG finds out its own present step by polling, and so may report it late."""


class _Drive:
    """A drive AWG, which counts its triggers by where it stands in its loop."""

    def __init__(self, part: DriveLines, wires: Sequence[Wire]) -> None:
        self.awg = Awg(part.awg, wires, DRIVE_RATE_HZ, part.threshold_v)
        self.sequencer = Sequencer(self.awg)
        self._part = part
        self._last_step = 0

    def table(self, entries: Sequence[Entry], shots: int, other_lines: Collection[str]) -> Table:
        """The AWG's sequences. Row 1 plays only once, so an AWG that was never triggered shows."""
        table = self.sequencer.table(other_lines)
        silence, *bursts = (
            [first._replace(waits=True), *rest]
            for steps in ((Segment(MIN_SAMPLES, {}),), *(entry.drive for entry in entries))
            for first, *rest in [table.rows(steps)]
        )
        most = max(_MOST_COPIED_ROWS // sum(map(len, bursts)), 2 if len(bursts) == 1 else 1)
        loop = bursts * min(ceil(_SHORTEST_LOOP / len(bursts)), most)
        rows = [*silence, *(row for burst in loop for row in burst)]
        rows[-1] = rows[-1]._replace(go_to=2)
        table.add("main", rows)
        self._last_step = 2 + sum(map(len, loop[: shots * len(bursts) % len(loop)]))
        return table

    def require_every_trigger(self) -> None:
        query = f"SOUR{min(self.awg.wires)}:SCST?"
        for wait_s in (0, *_STEP_POLLS_S):
            time.sleep(wait_s)
            (answer,) = self.awg.link.read([query], "reading its present step")
            if (step := answer.strip('"')) == str(self._last_step):
                return
        port = self._part.trigger.port
        what = "was never triggered" if step == "1" else "missed triggers or got too many"
        raise UnfitError(
            f"{self.awg.name} {what}: it ended at step {step}, not {self._last_step}. Check the "
            f"cable from marker {port.marker} of channel {port.channel} of {port.awg.name} to its "
            f"trigger input A, and threshold_v of {self._part.name} in station.yaml"
        )


class Playout:
    def __init__(self, drives: Sequence[DriveLines], wires: Sequence[Wire]) -> None:
        drive_awgs = [part.awg for part in drives]
        if len(set(drive_awgs)) < len(drives):
            raise StationError("an AWG is in two DriveLines; list all its channels in one")
        self._drives = [_Drive(p, [w for w in wires if w.port.awg is p.awg]) for p in drives]
        self._drive_lines = [wire.line for wire in wires if wire.port.awg in drive_awgs]
        if len(set(self._drive_lines)) < len(self._drive_lines):
            raise StationError("two drive AWGs have a line of the same name")
        slow = [wire for wire in wires if wire.port.awg not in drive_awgs]
        if len({wire.port.awg for wire in slow}) != 1:
            raise StationError("flux, switches, readout and triggers must share one control AWG")
        self._control = Sequencer(Awg(slow[0].port.awg, slow, CONTROL_RATE_HZ))
        self.sequencers = [self._control, *(drive.sequencer for drive in self._drives)]
        self.needless_lines: Collection[str] = ()
        """The control lines that may be played, though nothing is wired to them."""

    def load(
        self,
        entries: Sequence[Entry],
        layout: Layout,
        reference: Reference,
        check_in: Callable[[], None],
    ) -> None:
        for drive in self._drives:
            drive.sequencer.load(drive.table(entries, layout.shots, self._drive_lines), check_in)
        table = self._control.table(self.needless_lines)
        table.add("main", list(_control_rows(table, entries, layout, reference)))
        self._control.load(table, check_in)

    def arm(self) -> None:
        """Do all that is slow about starting. The control AWG's markers settle first."""
        for sequencer in self.sequencers:
            sequencer.awg.arm()

    def start(self) -> None:
        self._control.awg.trigger()

    def verify(self) -> None:
        """Check, after an acquisition, that the AWGs are still playing as they were set to."""
        for sequencer in self.sequencers:
            sequencer.awg.verify(sequencer.awg.playing_conditions(sequencer.assigned))

    def require_every_trigger(self) -> None:
        for drive in self._drives:
            drive.require_every_trigger()

    def stop(self) -> None:
        for sequencer in self.sequencers:
            sequencer.awg.stop()

    def abandon(self) -> None:
        """Stop after a failure, which a second failure must not hide."""
        for sequencer in self.sequencers:
            with suppress(Exception):
                sequencer.awg.stop()


def _control_rows(
    table: Table, entries: Sequence[Entry], layout: Layout, reference: Reference
) -> Iterator[Row]:
    """The control AWG's rows. Each plays a subsequence, so changing the shots takes one command."""
    first = table.add("first", table.rows(reference.steps(1, triggers_drive=True)))
    signed = {
        sign: table.add(role, table.rows(reference.steps(sign)))
        for sign, role in ((1, "plus"), (-1, "minus"), (0, "dark"))
    }
    shots = table.add("shots", table.rows(step for entry in entries for step in entry.control))
    yield Row(subsequence=first, waits=True)
    runs = [(signed[1], layout.leading - 1), (shots, layout.shots)]
    tail = [1] * (layout.trailing - len(layout.word)) + list(layout.word)
    runs += [(signed[sign], len(list(run))) for sign, run in groupby(tail)]
    for name, count in runs:
        for done in range(0, count, MAX_REPEATS):
            yield Row(subsequence=name, repeats=min(MAX_REPEATS, count - done))
    # Triggers go on, for a digitiser that has lost one or must fill its last buffer.
    yield Row(subsequence=signed[0], repeats=None)
