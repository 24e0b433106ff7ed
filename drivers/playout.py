"""The AWGs together: the control AWG plays an acquisition once, and triggers all the others.

A drive AWG is triggered for every shot. A further control AWG is triggered once, and then plays
steps of the same lengths as the first, on the same reference clock.
"""

import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import groupby
from math import ceil

from drivers.errors import StationError, UnfitError
from drivers.layout import Layout
from drivers.lines import CONTROL_TRIGGER, DriveLines, FollowingAwg
from drivers.ports import Wire
from drivers.references import Reference
from drivers.sequence_table import MAX_REPEATS, Row, Table
from drivers.sequencer import Sequencer
from drivers.units.awg import Awg
from sequences import shapes
from sequences.grid import CONTROL_RATE_HZ, DRIVE_RATE_HZ, MIN_SAMPLES
from sequences.program import Entry, Segment
from sequences.reference import MICROSECOND, TRIGGER

_SHORTEST_LOOP = 31
"""Triggers in one turn of a drive AWG's loop. Only a multiple of this can be missed unseen."""
_MOST_COPIED_ROWS = 1024
_ROLES = {1: "plus", -1: "minus", 0: "dark"}
"""The subsequence that plays a reference record of each sign."""
_STEP_POLLS_S = (0.05, 0.1, 0.2, 0.4, 0.8)
"""An AWG finds out its own present step by polling, and so may report it late."""


class _Triggered:
    """An AWG that shows, by the step at which it ends, whether it took its triggers."""

    def __init__(self, part: DriveLines | FollowingAwg, awg: Awg) -> None:
        self.awg, self.sequencer, self._part = awg, Sequencer(awg), part
        self.last_step = 0

    def require_every_trigger(self) -> None:
        query = f"SOUR{min(self.awg.wires)}:SCST?"
        for wait_s in (0, *_STEP_POLLS_S):
            time.sleep(wait_s)
            (answer,) = self.awg.link.read([query], "reading its present step")
            if (step := answer.strip('"')) == str(self.last_step):
                return
        port = self._part.trigger.port
        what = "was never triggered" if step == "1" else "missed triggers or got too many"
        raise UnfitError(
            f"{self.awg.name} {what}: it ended at step {step}, not {self.last_step}. Check the "
            f"cable from marker {port.marker} of channel {port.channel} of {port.awg.name} to its "
            f"trigger input A, and threshold_v of {self._part.name} in station.yaml"
        )


class _Follower(_Triggered):
    def __init__(self, part: FollowingAwg, wires: Sequence[Wire]) -> None:
        if not wires:
            raise StationError(f"{part.name}: no line is wired to {part.awg.name}")
        super().__init__(part, Awg(part.awg, wires, CONTROL_RATE_HZ, part.threshold_v, loops=False))
        self.delay = part.delay


class _Drive(_Triggered):
    """A drive AWG, which counts its triggers by where it stands in its loop."""

    def __init__(self, part: DriveLines, wires: Sequence[Wire]) -> None:
        super().__init__(part, Awg(part.awg, wires, DRIVE_RATE_HZ, part.threshold_v, loops=True))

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
        self.last_step = 2 + sum(map(len, loop[: shots * len(bursts) % len(loop)]))
        return table


class Playout:
    def __init__(
        self, drives: Sequence[DriveLines], followers: Sequence[FollowingAwg], wires: Sequence[Wire]
    ) -> None:
        drive_awgs = [part.awg for part in drives]
        if len(set(drive_awgs)) < len(drives):
            raise StationError("an AWG is in two DriveLines; list all its channels in one")
        triggered = [*drive_awgs, *(part.awg for part in followers)]
        if len(set(triggered)) < len(triggered):
            raise StationError("an AWG that is in a FollowingAwg is in another, or in DriveLines")
        on = {awg: [w for w in wires if w.port.awg is awg] for awg in triggered}
        self._drives = [_Drive(part, on[part.awg]) for part in drives]
        self.drive_awgs = [awg.name for awg in drive_awgs]
        self._drive_lines = [wire.line for awg in drive_awgs for wire in on[awg]]
        if len(set(self._drive_lines)) < len(self._drive_lines):
            raise StationError("two drive AWGs have a line of the same name")
        analogue = [wire.line for wire in wires if not wire.port.marker]
        if twice := [line for line in analogue if analogue.count(line) > 1]:
            raise StationError(f"two channels carry the line {twice[0]}")
        leading = [wire for wire in wires if wire.port.awg not in triggered]
        if len({wire.port.awg for wire in leading}) != 1:
            raise StationError(
                "flux, switches, readout and triggers must share one control AWG, or each further "
                "one must be in a FollowingAwg"
            )
        self._control = Sequencer(Awg(leading[0].port.awg, leading, CONTROL_RATE_HZ))
        self._followers = [_Follower(part, on[part.awg]) for part in followers]
        self._control_lines = {wire.line for wire in wires if wire.port.awg not in drive_awgs}
        self._triggered: list[_Triggered] = [*self._followers, *self._drives]
        self.sequencers = [self._control, *(each.sequencer for each in self._triggered)]
        self.needless_lines: Collection[str] = ()
        """The control lines that may be played, though nothing is wired to them."""

    def load(
        self,
        entries: Sequence[Entry],
        layout: Layout,
        references: Sequence[Reference],
        check_in: Callable[[], None],
    ) -> None:
        for drive in self._drives:
            drive.sequencer.load(drive.table(entries, layout.shots, self._drive_lines), check_in)
        records = {sign: Reference.steps(references, sign) for sign in _ROLES}
        first = Reference.steps(references, 1, triggers_drive=True)

        def load_control(sequencer: Sequencer, delay: int) -> int:
            table = sequencer.table({*self._control_lines, *self.needless_lines})
            opening = *self._starting(delay), *first
            rows = list(_control_rows(table, entries, layout, opening, records))
            table.add("main", rows)
            sequencer.load(table, check_in)
            return len(rows)

        load_control(self._control, 0)
        for follower in self._followers:
            follower.last_step = load_control(follower.sequencer, follower.delay)

    def _starting(self, delay: int) -> tuple[Segment, ...]:
        """The steps that start the followers. One that starts late plays a shorter first step."""
        if not self._followers:
            return ()
        longest = max(follower.delay for follower in self._followers)
        length = MICROSECOND * (1 + ceil(longest / MICROSECOND)) - delay
        trigger = {CONTROL_TRIGGER: shapes.marker(((0, TRIGGER),), length)}
        return Segment(length, trigger), Segment(MICROSECOND, {})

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
        for each in self._triggered:
            each.require_every_trigger()

    def stop(self) -> None:
        for sequencer in self.sequencers:
            sequencer.awg.stop()

    def abandon(self) -> None:
        """Stop after a failure, which a second failure must not hide."""
        for sequencer in self.sequencers:
            with suppress(Exception):
                sequencer.awg.stop()


def _control_rows(
    table: Table,
    entries: Sequence[Entry],
    layout: Layout,
    opening: Sequence[Segment],
    records: Mapping[int, Sequence[Segment]],
) -> Iterator[Row]:
    """A control AWG's rows. Each plays a subsequence, so changing the shots takes one command."""
    first = table.add("first", table.rows(opening))
    signed = {sign: table.add(role, table.rows(records[sign])) for sign, role in _ROLES.items()}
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
