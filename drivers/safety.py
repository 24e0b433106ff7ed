"""Leaving the rack safe. Each step goes on past failures, and returns them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from qcodes.station import Station

from drivers.bias import RampedBias
from drivers.errors import InstrumentError, StationError, describe
from drivers.part import Part
from drivers.station import resolve


def switch_off(station: Station, config: Mapping[str, Any], folder: Path) -> list[str]:
    """Switch the outputs off on the instruments themselves, even in a partly connected rack."""

    def one(reference: str, action: Callable[[Any], None]) -> None:
        try:
            instrument = resolve(reference, station, folder)
        except StationError:
            raise InstrumentError("not connected") from None
        action(instrument)

    return _try_all(
        {
            f"{reference[1:]} may still be on": partial(one, reference, action)
            for reference, action in _outputs(config)
        }
    )


def rest(biases: Iterable[RampedBias]) -> list[str]:
    return _try_all({f"{bias.label} was not ramped down": bias.rest for bias in biases})


def _outputs(config: Mapping[str, Any]) -> Iterator[tuple[str, Callable[[Any], None]]]:
    """Each $instrument that a part says has an output, and how to switch it off."""
    for entry in config["instruments"].values():
        try:
            kind = resolve_name(entry["type"])
        except Exception:
            continue  # Connecting reports it. Nothing may keep the other outputs on.
        arguments = entry.get("init") or {}
        if isinstance(kind, type) and issubclass(kind, Part):
            yield from ((str(arguments[k]), f) for k, f in kind.switches.items() if k in arguments)


def _try_all(actions: Mapping[str, Callable[[], None]]) -> list[str]:
    """Try every action, and return the failures. Each is keyed by what its failure means."""
    failures = []
    for meaning, action in actions.items():
        try:
            action()
        except Exception as error:
            failures.append(f"{meaning} ({describe(error)})")
    return failures
