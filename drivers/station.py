"""Opens a QCoDeS station file, in which instruments may be made of other instruments.

Two conventions are added to QCoDeS's format, anywhere under `init`:

    $name or $name.attribute    an instrument listed higher up, or a part of it
    ./file                      a path beside the station file
"""

import contextlib
import io
import json
from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import Any

from qcodes.instrument import Instrument
from qcodes.station import Station

from drivers.errors import InstrumentError, StationError


def open_station(config: Mapping[str, Any], folder: Path) -> Station:
    """Connect to every instrument, in order. If one fails, none is left open."""
    station = Station(default=False, use_monitor=False)
    station.load_config(json.dumps(config))
    try:
        for name, entry in config["instruments"].items():
            _load(station, name, _resolve(entry.get("init") or {}, station, folder))
    except BaseException:
        close_station(station)
        raise
    return station


def close_station(station: Station) -> None:
    for name, component in reversed(list(station.components.items())):
        if isinstance(component, Instrument):
            # An instrument on a dead link may fail to close; its name must be freed all the same.
            with contextlib.suppress(Exception):
                component.close()
            Instrument.remove_instance(component)
            station.remove_component(name)


def _load(station: Station, name: str, arguments: dict[str, Any]) -> None:
    try:
        # Drivers greet on standard output, which belongs to the job's document.
        with contextlib.redirect_stdout(io.StringIO()):
            station.load_instrument(name, update_snapshot=False, **arguments)
    except (ImportError, AttributeError, KeyError, TypeError, StationError) as error:
        raise StationError(f"instrument {name}: {type(error).__name__}: {error}") from error
    except Exception as error:
        raise InstrumentError(f"could not connect to {name}: {error}") from error


def _resolve(value: Any, station: Station, folder: Path) -> Any:
    if isinstance(value, Mapping):
        return {key: _resolve(item, station, folder) for key, item in value.items()}
    if isinstance(value, str) and value.startswith("./"):
        return folder / value
    if isinstance(value, str) and value.startswith("$"):
        name, *attributes = value[1:].split(".")
        if name not in station.components:
            raise StationError(f"{value} is used before an instrument of that name is listed")
        return reduce(getattr, attributes, station.components[name])
    return value
