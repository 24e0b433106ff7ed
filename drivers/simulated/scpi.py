"""An instrument that speaks SCPI: commands, settings, replies and an error queue."""

import re
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

_QUEUE_LENGTH = 32
_BLOCK = re.compile(rb'([^"#;]*"[^"]*"),#([1-9])')
_COMMAND = re.compile(r'(?:[^;"]+|"[^"]*")+')
_ARGUMENT = re.compile(r'"([^"]*)"|([^,\s]+)')
_NUMBER = re.compile(r"\d+")


class ScpiError(Exception):
    def __init__(self, code: int, text: str) -> None:
        super().__init__(f'{code},"{text}"')


def unknown(kind: str, name: str) -> ScpiError:
    return ScpiError(-292, f"Referenced name does not exist; {kind} {name}")


def out_of_range(what: str) -> ScpiError:
    return ScpiError(-222, f"Data out of range; {what}")


@dataclass(frozen=True)
class Setting:
    """A value that can be set and queried: a number within `limits`, or one of `words`."""

    default: str
    limits: tuple[float, float] | None = None
    words: Collection[str] = ()

    def parse(self, text: str) -> str:
        if self.limits and not self.limits[0] <= float(text) <= self.limits[1]:
            raise out_of_range(f"expected {self.limits[0]:g} to {self.limits[1]:g}, got {text}")
        if self.words:
            word = {"ON": "1", "OFF": "0"}.get(text.upper(), "") if "1" in self.words else ""
            text = word or short_form(text)
            if text not in self.words:
                raise ScpiError(-224, f"Illegal parameter value; {text}")
        return text


SWITCH = Setting("0", words=("0", "1"))


@lru_cache(maxsize=1024)
def short_form(header: str) -> str:
    """SCPI's rule: a keyword's first four letters, or three if the fourth is a vowel."""

    def shorten(match: re.Match[str]) -> str:
        word = match[0]
        return word if len(word) <= 4 else word[: 3 if word[3] in "AEIOU" else 4]

    return re.sub("[A-Z]+", shorten, header.upper().lstrip(":"))


class ScpiInstrument:
    """Subclasses list their settings and commands by short header, with # for a number."""

    identity: ClassVar[str]
    settings: Mapping[str, Setting]

    def __init__(self) -> None:
        self.errors: deque[str] = deque()
        self.replies: deque[str] = deque()
        self._values: dict[tuple[str, tuple[int, ...]], str] = {}
        self._commands: dict[str, Callable[..., str | None]] = {
            "*IDN?": lambda: self.identity,
            "*OPC?": lambda: "1",
            "*CLS": self.errors.clear,
            "SYST:ERR?": self._next_error,
            "SYST:ERR:CODE?": lambda: self._next_error().partition(",")[0],
        }

    def receive(self, message: bytes) -> None:
        for header, arguments in self._parse(message):
            try:
                reply = self._execute(header, arguments)
            except ScpiError as error:
                self.report(error)
            except (TypeError, ValueError):
                self.report(ScpiError(-220, f"Parameter error; {header}"))
            else:
                if reply is not None:
                    self.replies.append(reply)

    def report(self, error: ScpiError) -> None:
        if len(self.errors) < _QUEUE_LENGTH:
            self.errors.append(str(error))
        else:
            self.errors[-1] = str(ScpiError(-350, "Queue overflow"))

    def fill_error_queue(self) -> None:
        for _ in range(_QUEUE_LENGTH + 1):
            self.report(ScpiError(-300, "Device-specific error"))

    def restart(self) -> None:
        """As after a power cut."""
        self._values.clear()
        self.errors.clear()
        self.replies.clear()

    def value(self, header: str, *numbers: int) -> str:
        return self._values.get((header, numbers), self.settings[header].default)

    def number(self, header: str, *numbers: int) -> float:
        return float(self.value(header, *numbers))

    def _parse(self, message: bytes) -> Iterator[tuple[str, list[str | bytes]]]:
        if block := _BLOCK.match(message):
            start = block.end() + int(block[2])
            data = message[start:]
            if len(data) != int(message[block.end() : start]):
                self.report(ScpiError(-161, "Invalid block data"))
                return
            commands, extra = [block[1].decode("latin-1")], [data]
        else:
            commands, extra = _COMMAND.findall(message.decode("latin-1").strip()), []
        for command in commands:
            header, _, rest = command.strip().partition(" ")
            yield header, [*(quoted or bare for quoted, bare in _ARGUMENT.findall(rest)), *extra]

    def _execute(self, header: str, arguments: list[str | bytes]) -> str | None:
        numbers = tuple(map(int, _NUMBER.findall(header)))
        pattern = short_form(_NUMBER.sub("#", header))
        if pattern in self._commands:
            return self._commands[pattern](*numbers, *arguments)
        name = pattern.removesuffix("?")
        if name not in self.settings:
            raise ScpiError(-113, f"Undefined header; {header}")
        if name != pattern:
            return self.value(name, *numbers)
        (text,) = arguments
        self._values[name, numbers] = self.settings[name].parse(str(text))
        return None

    def _next_error(self) -> str:
        return self.errors.popleft() if self.errors else '0,"No error"'
