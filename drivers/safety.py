"""Leaving the rack safe, and noticing when a source is no longer as it was set."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from math import isclose
from pathlib import Path
from typing import Any

from qcodes.instrument import Instrument
from qcodes.instrument_drivers.tektronix import TektronixAWG70000Base
from qcodes.parameters import Parameter
from qcodes.station import Station

from drivers.bias import RampedBias
from drivers.errors import InstrumentError, StationError, describe
from drivers.ports import Port
from drivers.readout import output_switch
from drivers.station import resolve

_OUTPUTS = (("drive", "awg"), ("flux", "awg"), ("readout", "pump"), ("readout", "lo"))
_SWITCH_LEVELS = {"on": 1.0, "off": 0.0}
_TOLERANCE = 1e-3


def switch_off(station: Station, config: Mapping[str, Any], folder: Path) -> list[str]:
    """Works on the instruments themselves, and so on a rack that is only partly connected."""

    def one(reference: str) -> None:
        try:
            instrument = resolve(reference, station, folder)
        except StationError:
            raise InstrumentError("not connected") from None
        if isinstance(instrument, TektronixAWG70000Base):
            switch_off_awg(instrument)
        else:
            _switch_off_source(instrument)

    parts = config["instruments"]
    found = (str((parts.get(part, {}).get("init") or {}).get(key, "")) for part, key in _OUTPUTS)
    return _try_all({f"{name[1:]} may still be on": partial(one, name) for name in found if name})


def switch_off_awg(awg: TektronixAWG70000Base) -> None:
    for channel in range(1, awg.num_channels + 1):
        Port(awg, channel).output.state.set(0)
    awg.stop()
    if awg.run_state.get() != "Stopped":
        raise InstrumentError(f"{awg.name} did not stop")


def rest(biases: Iterable[RampedBias]) -> list[str]:
    return _try_all({f"{bias.label} was not ramped down": bias.rest for bias in biases})


def check_unchanged(settings: Iterable[Parameter[Any, Any]]) -> None:
    """Sources are set once for a job. One that then resets would spoil all its data, unseen."""
    for setting in settings:
        expected = setting.cache.get(get_if_invalid=False)
        if expected is None:
            continue
        found = setting.get()
        if not isclose(_level(found), _level(expected), abs_tol=_TOLERANCE):
            raise InstrumentError(f"the {setting.label} was set to {expected}, but reads {found}")


def _switch_off_source(source: Instrument) -> None:
    switch = output_switch(source)
    switch.set("off")
    # A write into a dead link can seem to succeed.
    if _level(switch.get()):
        raise InstrumentError("its output reads on")


def _level(value: Any) -> float:
    return _SWITCH_LEVELS[value.lower()] if isinstance(value, str) else float(value)


def _try_all(actions: Mapping[str, Callable[[], None]]) -> list[str]:
    """Each action is keyed by what its failure means."""
    failures = []
    for meaning, action in actions.items():
        try:
            action()
        except Exception as error:
            failures.append(f"{meaning} ({describe(error)})")
    return failures
