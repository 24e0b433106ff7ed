"""Keeps an AWG's waveforms and sequences, and sends it only what it lacks.

A waveform is named by its content, so it is stored once however many steps play it. The steps are
written by SCPI, because a .seqx file would carry a copy of the waveform for each of them, and
could not be mended step by step. Other people's waveforms and sequences are left alone.
"""

from collections import OrderedDict
from collections.abc import Callable, Collection, Iterable, Iterator

import numpy as np

from drivers.sequence_table import PREFIX, Channel, Row, Table, Track
from drivers.units.awg import Awg, wfmx_file

_SPARE_SAMPLES = 4_000_000
"""How much to keep of waveforms that the present sequences do not play."""
_SPARE_SEQUENCES = 24


class Sequencer:
    def __init__(self, awg: Awg) -> None:
        self.awg, self._link = awg, awg.link
        self.assigned = ""
        """The sequence that the channels play."""
        self._channels = [self._channel(number) for number in awg.wires]
        self._waveforms: OrderedDict[str, int] = OrderedDict()
        """The length of each, the least recently played first."""
        self._sequences: dict[str, list[Row]] = {}

    def table(self, others: Collection[str]) -> Table:
        """An empty table for this AWG's channels."""
        return Table(self._channels, others)

    def clear(self) -> None:
        """Delete what an earlier connection left behind. It may have changed since."""
        size, listed = self._link.read(["SLIS:SIZE?", "WLIS:LIST?"], "listing its contents")
        queries = [f"SLIS:NAME? {number}" for number in range(1, int(size) + 1)]
        names = [name.strip('"') for name in self._link.read(queries, "listing its sequences")]
        # Release 0.1 named its one sequence without the underscore.
        sequences = [name for name in names if f"{name}_".startswith(PREFIX)]
        waveforms = [name for name in listed.replace('"', "").split(",") if name.startswith(PREFIX)]
        self._link.run(list(_deletions(sequences, waveforms)), "deleting old waveforms")
        for name in waveforms:
            # The file may be gone already, which is no fault.
            self._link.ask([f'MMEM:DEL "{name}.wfmx"', "*CLS", "*OPC?"])

    def load(self, table: Table, check_in: Callable[[], None]) -> None:
        """Send the table to the stopped AWG. `check_in` is called between files, and may raise."""
        played = next(reversed(table.sequences))
        changed = {n: rows for n, rows in table.sequences.items() if self._sequences.get(n) != rows}
        if not changed and played == self.assigned:
            return
        new = {track: name for track, name in table.tracks.items() if name not in self._waveforms}
        files = {name: self._file(track) for track, name in new.items()}
        for name, file in files.items():
            check_in()
            self._link.send_block(f'MMEM:DATA "{name}.wfmx"', file)
        folder = self.awg.driver.wfmxFileFolder
        commands = [c for name in files for c in (f'MMEM:OPEN "C:{folder}\\{name}.wfmx"', "*WAI")]
        for name, rows in changed.items():
            commands += self._edits(name, rows)
        commands += self._evictions(table)
        for track, channel in enumerate(self.awg.wires, start=1):
            commands += [f'SOUR{channel}:CASS:SEQ "{played}",{track}', "*WAI"]
        self.assigned = ""
        self._link.run(commands, "loading waveforms and sequences")
        self._sequences |= changed
        self.assigned = played

    def _channel(self, number: int) -> Channel:
        wired = self.awg.wires[number]
        wires = [wired.get(marker) for marker in range(max(wired) + 1)]
        lines = tuple(wire.line if wire else None for wire in wires)
        delays = tuple(wire.delay if wire else 0 for wire in wires)
        return Channel(self.awg.full_scale_vpp(number), lines, delays)

    def _file(self, track: Track) -> bytes:
        data = np.zeros((len(track.waveforms), track.length))
        for row, waveform, delay in zip(data, track.waveforms, track.delays, strict=True):
            if waveform is not None:
                row[delay:] = waveform.samples[: track.length - delay]
        # The stock driver would pack NaN, and only logs a warning about clipping.
        peak_v = np.abs(data[0]).max()
        if not peak_v <= track.full_scale_vpp / 2:
            raise ValueError(
                f"samples reach {peak_v:.4f} V, but {self.awg.name} is set to "
                f"{track.full_scale_vpp:g} V peak to peak"
            )
        return wfmx_file(data, track.full_scale_vpp)

    def _edits(self, name: str, rows: list[Row]) -> Iterator[str]:
        """The commands that make the AWG's sequence of this name into `rows`."""
        if name not in self._sequences:
            yield f'SLIS:SEQ:NEW "{name}",{len(rows)},{len(self._channels)}'
        before = self._sequences.get(name, [Row()] * len(rows))
        for number, (old, new) in enumerate(zip(before, rows, strict=True), start=1):
            if old != new:
                for keyword, value in _differences(old, new):
                    yield f'SLIS:SEQ:STEP{number}:{keyword} "{name}",{value}'

    def _evictions(self, table: Table) -> list[str]:
        """Note what `table` plays. If too much else has piled up, the commands that delete it."""
        for track, name in table.tracks.items():
            self._waveforms[name] = track.length
            self._waveforms.move_to_end(name)
        spare = list(self._waveforms)[: -len(table.tracks)]
        total = sum(self._waveforms[name] for name in spare)
        idle = [name for name in self._sequences if name not in table.sequences]
        if total <= _SPARE_SAMPLES and len(idle) <= _SPARE_SEQUENCES:
            return []
        # Idle sequences go too, as they may name the waveforms. Half is kept, so this is rare.
        for name in idle:
            del self._sequences[name]
        evicted: list[str] = []
        while total > _SPARE_SAMPLES // 2:
            evicted.append(spare[len(evicted)])
            total -= self._waveforms.pop(evicted[-1])
        return [*_deletions(idle, evicted), *(f'MMEM:DEL "{name}.wfmx"' for name in evicted)]


def _differences(old: Row, new: Row) -> Iterator[tuple[str, object]]:
    for track, waveform in enumerate(new.waveforms):
        if old.waveforms[track : track + 1] != (waveform,):
            yield f"TASS{track + 1}:WAV", f'"{waveform}"'
    if new.subsequence and new.subsequence != old.subsequence:
        yield "TASS:SEQ", f'"{new.subsequence}"'
    if new.repeats != old.repeats:
        yield "RCO", {None: "INF", 1: "ONCE"}.get(new.repeats, new.repeats)
    if new.waits != old.waits:
        yield "WINP", "ATR" if new.waits else "OFF"
    if new.go_to != old.go_to:
        yield "GOTO", new.go_to or "NEXT"


def _deletions(sequences: Iterable[str], waveforms: Iterable[str]) -> Iterator[str]:
    """The commands that delete these. A sequence is deleted before whatever it plays."""
    for name in sorted(sequences, key=lambda name: not name.startswith(f"{PREFIX}main")):
        yield f'SLIS:SEQ:DEL "{name}"'
    for name in waveforms:
        yield f'WLIS:WAV:DEL "{name}"'
