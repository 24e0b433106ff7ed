"""Faults for the simulated instruments to suffer. docs/service.md describes the file."""

import logging
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import Literal, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, model_validator
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from drivers.errors import InstrumentError

_log = logging.getLogger(__name__)

DIGITISER = "digitiser"
Kind: TypeAlias = Literal[
    "timeout", "dropped_link", "power_cut", "offline", "error_queue", "short_acquisition"
]


class Fault(BaseModel):
    """It counts the messages that an instrument gets, or the digitiser's acquisitions."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    kind: Kind
    instrument: str = DIGITISER
    after: int = Field(default=0, ge=0)
    """How many go well first."""
    every: int = Field(default=1, ge=1)
    times: int | None = Field(default=1, ge=1)
    """None for ever. An instrument stays offline for as long as that fault is listed."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.kind != "timeout" and (self.kind == "short_acquisition") != (
            self.instrument == DIGITISER
        ):
            raise ValueError(f"{self.instrument} cannot suffer {self.kind}")
        return self

    def strikes(self, earlier: int) -> bool:
        if self.kind == "offline" or earlier < self.after:
            return earlier >= self.after
        strikes, between = divmod(earlier - self.after, self.every)
        return not between and (self.times is None or strikes < self.times)


class Faults:
    """Follows a file, which may be written at any time. Counting starts anew when it changes."""

    def __init__(self, file: Path, hosts: Collection[str]) -> None:
        self._file, self._hosts = file, {*hosts, DIGITISER}
        self._text = b""
        self._faults: list[Fault] = []
        self._counts: Counter[str] = Counter()

    def strike(self, host: str) -> list[Kind]:
        """Count one message, and return the faults that it meets."""
        listed, earlier = self._listed(host), self._counts[host]
        self._counts[host] += 1
        return [fault.kind for fault in listed if fault.strikes(earlier)]

    def is_offline(self, host: str) -> bool:
        listed = self._listed(host)
        return any(f.kind == "offline" and f.strikes(self._counts[host]) for f in listed)

    def spoil_acquisition(self) -> bool:
        """Count one acquisition, and return whether it is to be cut short."""
        kinds = self.strike(DIGITISER)
        if "timeout" in kinds:
            raise InstrumentError("the digitiser timed out")
        return "short_acquisition" in kinds

    def _listed(self, host: str) -> list[Fault]:
        try:
            text = self._file.read_bytes()
        except FileNotFoundError:
            text = b""
        if text != self._text:
            self._text, self._faults, self._counts = text, self._parse(text), Counter()
        return [fault for fault in self._faults if fault.instrument == host]

    def _parse(self, text: bytes) -> list[Fault]:
        try:
            faults = TypeAdapter(list[Fault]).validate_python(YAML(typ="safe").load(text) or [])
            if unknown := {fault.instrument for fault in faults} - self._hosts:
                raise ValueError(f"{min(unknown)} is not one of {', '.join(sorted(self._hosts))}")
        except (YAMLError, ValueError) as error:
            _log.warning("ignoring %s: %s", self._file.name, error)
            return []
        return faults
