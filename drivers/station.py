"""Opens a QCoDeS station file, in which instruments may be made of other instruments.

Two conventions are added to QCoDeS's format, anywhere under `init`:

    $name or $name.attribute    an instrument listed higher up, or a part of it
    ./file                      a path beside the station file
"""

import contextlib
import io
import json
from collections.abc import Collection, Iterator, Mapping
from functools import reduce
from pathlib import Path
from typing import Any

from qcodes.instrument import Instrument
from qcodes.parameters import ParameterBase
from qcodes.station import Station
from qcodes.utils import getattr_indexed

from drivers.errors import InstrumentError, StationError, describe


def empty_station(config: Mapping[str, Any]) -> Station:
    station = Station(default=False, use_monitor=False)
    station.load_config(json.dumps(config))
    return station


def connect_station(
    station: Station, config: Mapping[str, Any], folder: Path
) -> dict[str, InstrumentError]:
    """Connect, in order, to every instrument that is not open yet. Returns those that failed.

    It goes on past those that do not answer, so that the others can be switched off.
    """
    unreachable: dict[str, InstrumentError] = {}
    for name, entry in config["instruments"].items():
        try:
            if name not in station.components:
                _load(station, name, resolve(entry.get("init") or {}, station, folder))
        except InstrumentError as error:
            unreachable[name] = error
        except StationError:
            # Parts that are made of an unreachable instrument fail for that reason alone.
            if not unreachable:
                raise
    return unreachable


def choices(station: Station, config: Mapping[str, Any]) -> dict[ParameterBase[Any, Any], Any]:
    """Each parameter that the station file gives an `initial_value`, and that value."""
    return {
        _parameter(station.components[name], path): options["initial_value"]
        for name, entry in config["instruments"].items()
        for path, options in (entry.get("parameters") or {}).items()
        if "initial_value" in options
    }


def close_station(station: Station, keep: Collection[str] = ()) -> None:
    for name, component in reversed(list(station.components.items())):
        if isinstance(component, Instrument) and name not in keep:
            _close(component)
            station.remove_component(name)


def named_files(value: Any, folder: Path) -> Iterator[Path]:
    """Every ./file in a station."""
    if isinstance(value, Mapping):
        for item in value.values():
            yield from named_files(item, folder)
    elif isinstance(value, str) and value.startswith("./"):
        yield folder / value


def _close(instrument: Instrument) -> None:
    # An instrument on a dead link may fail to close; its name must be freed all the same.
    with contextlib.suppress(Exception):
        instrument.close()
    Instrument.remove_instance(instrument)


def _parameter(instrument: Any, path: str) -> Any:
    return reduce(getattr_indexed, path.split("."), instrument)


def _load(station: Station, name: str, arguments: dict[str, Any]) -> None:
    was_taken = Instrument.exist(name)
    try:
        # Drivers greet on standard output, which belongs to the job's document.
        with contextlib.redirect_stdout(io.StringIO()):
            station.load_instrument(name, update_snapshot=False, **arguments)
    except (ImportError, AttributeError, KeyError, TypeError, StationError) as error:
        kind = "" if isinstance(error, StationError) else f"{type(error).__name__}: "
        raise StationError(f"station.yaml: instruments.{name}: {kind}{error}") from error
    except Exception as error:
        raise InstrumentError(
            f"could not connect to {name}: {describe(error)}. Check that it is on, and its entry "
            "in station.yaml"
        ) from error
    finally:
        # QCoDeS leaves an instrument open if one of its `parameters` is refused.
        if not was_taken and name not in station.components and Instrument.exist(name):
            _close(Instrument.find_instrument(name))


def resolve(value: Any, station: Station, folder: Path) -> Any:
    if isinstance(value, Mapping):
        return {key: resolve(item, station, folder) for key, item in value.items()}
    if isinstance(value, str) and value.startswith("./"):
        return folder / value
    if isinstance(value, str) and value.startswith("$"):
        name, *attributes = value[1:].split(".")
        if name not in station.components:
            raise StationError(
                f"station.yaml: {value} is used before an instrument of that name is listed"
            )
        try:
            return reduce(getattr, attributes, station.components[name])
        except AttributeError as error:
            raise StationError(f"station.yaml: {value}: {name} has no such part") from error
    return value
