"""How long a real rack is expected to take over a job.

The counts are those of `python -m benchmarks.rack_traffic`. The times are assumptions: nothing here
has been timed on hardware.
"""

from collections.abc import Mapping
from math import ceil
from typing import Any, NamedTuple

REFERENCE_SHARE = 0.016
"""Reference records for each shot."""
_ROUND_TRIP_S = 2e-3
_COMMAND_S = 1e-3


class Work(NamedTuple):
    round_trips: int
    commands: int
    waiting_s: float
    """The time spent waiting for the AWGs to finish their commands."""

    @property
    def seconds(self) -> float:
        return self.round_trips * _ROUND_TRIP_S + self.commands * _COMMAND_S + self.waiting_s


ACQUISITION = Work(round_trips=19, commands=248, waiting_s=0.5)
"""Starting the AWGs, reading every setting back, and stopping."""
LOAD = Work(round_trips=12, commands=400, waiting_s=2.0)
"""An epoch's new waveforms and steps, and assigning the sequence to the channels again."""


def rack_seconds(
    chip_s: float,
    loads: float,
    longest_acquisition_s: float,
    station: Mapping[str, Any] | None = None,
) -> float:
    """The rack's time for shots that take `chip_s` in all, if the circuits change `loads` times."""
    if not chip_s:
        return 0.0
    loads = max(1, ceil(loads))
    acquisitions = loads * ceil(chip_s / loads / longest_acquisition_s)
    shots_s = chip_s * (1 + REFERENCE_SHARE)
    # The AWGs are served one after another, and the counts are for a rack of two.
    awgs = (
        sum("AWG" in entry["type"] for entry in station["instruments"].values()) if station else 2
    )
    return shots_s + max(1, awgs / 2) * (loads * LOAD.seconds + acquisitions * ACQUISITION.seconds)
