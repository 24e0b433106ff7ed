"""Faults for the simulated instruments to suffer. docs/simulated-chip.md describes the file."""

import logging
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import Literal, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, model_validator

from drivers.errors import StationError
from drivers.simulated.files import read_file
from drivers.simulated.headers import mentions

_log = logging.getLogger(__name__)

DIGITISER = "digitiser"
Kind: TypeAlias = Literal[
    "timeout",
    "dropped_link",
    "power_cut",
    "offline",
    "error_queue",
    "left_over",
    "refusal",
    "short_acquisition",
    "missed_trigger",
    "phase_jump",
]
_OF_DIGITISER_ALONE = ("short_acquisition", "phase_jump")
_OF_ANY = ("timeout", "missed_trigger")
_WITH_COMMAND = ("left_over", "refusal")
_LASTING = ("offline", "phase_jump")


class Fault(BaseModel):
    """One entry of the list. It counts acquisitions, refused commands or messages, by its kind."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    kind: Kind
    instrument: str = DIGITISER
    """A host of chip.yaml."""
    command: str | None = Field(default=None, pattern="[A-Za-z]")
    """For left_over, what a previous user sent. For refusal, keywords of the refused header."""
    after: int = Field(default=0, ge=0)
    """How many go well first, counted from the file's last change."""
    every: int = Field(default=1, ge=1)
    times: int | None = Field(default=1, ge=1)
    """Null means for ever. offline and phase_jump last for as long as they are listed."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        is_digitiser = self.instrument == DIGITISER
        if self.kind not in _OF_ANY and (self.kind in _OF_DIGITISER_ALONE) != is_digitiser:
            raise ValueError(f"{self.instrument} cannot suffer {self.kind}")
        if (self.command is None) == (self.kind in _WITH_COMMAND):
            raise ValueError(f"{self.kind} {'takes no' if self.command else 'needs a'} command")
        return self

    @property
    def counts_acquisitions(self) -> bool:
        return self.instrument == DIGITISER or self.kind == "missed_trigger"

    def strikes(self, earlier: int) -> bool:
        if self.kind in _LASTING or earlier < self.after:
            return earlier >= self.after
        strikes, between = divmod(earlier - self.after, self.every)
        return not between and (self.times is None or strikes < self.times)


_LIST = TypeAdapter[list[Fault] | None](list[Fault] | None)


class Faults:
    """Follows a file, which may be written at any time. Counting starts anew when it changes.

    A mistake in it raises StationError at first. Later it is logged, since a job may be playing.
    """

    def __init__(self, file: Path, hosts: Collection[str]) -> None:
        self._file, self._hosts = file, {*hosts, DIGITISER}
        self._text = self._contents()
        self._faults = self._parse(self._text)
        self._counts: Counter[int] = Counter()
        """Each fault's count, by its place in the list."""

    def at_message(self, host: str) -> list[Fault]:
        """Count one message, and return the faults that it meets."""
        self._read()
        return self._count(
            [
                fault.instrument == host and fault.kind not in ("refusal", "missed_trigger")
                for fault in self._faults
            ]
        )

    def at_acquisition(self) -> list[Fault]:
        self._read()
        return self._count([fault.counts_acquisitions for fault in self._faults])

    def refuses(self, host: str, notation: str, numbers: tuple[int, ...]) -> bool:
        concerned = [
            (fault.kind, fault.instrument) == ("refusal", host)
            and mentions(notation, numbers, fault.command or "")
            for fault in self._faults
        ]
        return any(concerned) and bool(self._count(concerned))

    def is_offline(self, host: str) -> bool:
        self._read()
        return any(
            (fault.kind, fault.instrument) == ("offline", host) and fault.strikes(self._counts[i])
            for i, fault in enumerate(self._faults)
        )

    def _count(self, concerned: list[bool]) -> list[Fault]:
        places = [place for place, is_concerned in enumerate(concerned) if is_concerned]
        met = [self._faults[i] for i in places if self._faults[i].strikes(self._counts[i])]
        self._counts.update(places)
        return met

    def _read(self) -> None:
        if (text := self._contents()) != self._text:
            self._text, self._faults, self._counts = text, [], Counter()
            try:
                self._faults = self._parse(text)
            except StationError as error:
                _log.warning("ignoring %s", error)

    def _contents(self) -> bytes:
        try:
            return self._file.read_bytes()
        except FileNotFoundError:
            return b""

    def _parse(self, text: bytes) -> list[Fault]:
        faults = read_file(self._file, _LIST, text) or []
        if unknown := {fault.instrument for fault in faults} - self._hosts:
            hosts = ", ".join(sorted(self._hosts))
            raise StationError(f"{self._file.name}: {min(unknown)} is not one of {hosts}")
        return faults
