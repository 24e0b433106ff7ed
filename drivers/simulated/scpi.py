"""An instrument that speaks SCPI: commands, settings, replies and an error queue."""

import re
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import ClassVar, NamedTuple, TypeAlias

from drivers.simulated.headers import look_up, short_form

Numbers: TypeAlias = tuple[int, ...]

_QUEUE_LENGTH = 32
_OVERLAPPED_MESSAGES = 3
"""An overlapping command that nobody waits for takes effect after this many further messages."""
_OPEN_ENDED = ("*IDN?", "*OPT?")
"""Only the end of the reply ends their answers, so IEEE 488.2 allows no query after them."""
_BLOCK = re.compile(rb'([^"#;]*"[^"]*"),#([1-9])')
_COMMAND = re.compile(r'(?:[^;"]+|"[^"]*")+')
_ARGUMENT = re.compile(r'"([^"]*)"|([^,\s]+)')


class ScpiError(Exception):
    def __init__(self, code: int, text: str) -> None:
        super().__init__(code, text)
        self.code, self.text = code, text


def unknown(kind: str, name: str) -> ScpiError:
    return ScpiError(-292, f"Referenced name does not exist; {kind} {name}")


def out_of_range(what: str) -> ScpiError:
    return ScpiError(-222, f"Data out of range; {what}")


def conflict(what: str) -> ScpiError:
    return ScpiError(-221, f"Settings conflict; {what}")


def word(text: str, words: Collection[str]) -> str:
    """The short form of the one of `words` that `text` spells."""
    if found := look_up(text, words):
        return short_form(found[0])
    raise ScpiError(-224, f"Illegal parameter value; {text}")


@dataclass(frozen=True)
class Setting:
    """A value that can be set and queried: a number within `limits`, or one of `words`."""

    default: str
    limits: tuple[float, float] | None = None
    words: Collection[str] = ()
    selectors: Sequence[str] = ()
    """There is a value for each of these, chosen by a last argument. The first is the default."""

    def parse(self, text: str) -> str:
        if self.limits:
            if not self.limits[0] <= float(text) <= self.limits[1]:
                low, high = self.limits
                raise out_of_range(f"expected {low:g} to {high:g}, got {text}")
            return f"{float(text):.12E}"
        if "1" in self.words:
            text = {"ON": "1", "OFF": "0"}.get(text.upper(), text)
        return word(text, self.words) if self.words else text

    def selected(self, arguments: Sequence[str]) -> Numbers:
        if not self.selectors:
            if arguments:
                raise ScpiError(-108, "Parameter not allowed")
            return ()
        chosen = word(arguments[0] if arguments else self.selectors[0], self.selectors)
        return ([short_form(each) for each in self.selectors].index(chosen) + 1,)


SWITCH = Setting("0", words=("0", "1"))


class _Operation(NamedTuple):
    complete: Callable[[], object]
    duration_s: float
    begun: int
    """How many messages had come by then."""


class ScpiInstrument:
    """Subclasses list their settings and commands by header, in the notation of `headers`."""

    identity: ClassVar[str]
    usual_options: ClassVar[Sequence[str]]
    overlapping_s: ClassVar[dict[str, float]] = {}
    """The commands that return before they have taken effect, and how long each takes."""

    def __init__(self, options: Sequence[str] | None = None, has_reference: bool = True) -> None:
        """`has_reference` is whether 10 MHz arrives at its reference input."""
        self.options = self.usual_options if options is None else options
        self.has_reference = has_reference
        self.errors: deque[str] = deque()
        self.replies: deque[str] = deque()
        self.refuses: Callable[[str, Numbers], bool] = lambda *_: False
        self.messages = self.commands = 0
        """How many messages and commands it has received."""
        self.busy_s = 0.0
        """How long the last message would have kept a real instrument from answering."""
        self._settings: dict[str, Setting] = {}
        self._values: dict[tuple[str, Numbers], str] = {}
        self._operations: deque[_Operation] = deque()
        self._actions: dict[str, Callable[..., str | None]] = {
            "*IDN?": lambda: self.identity,
            "*OPT?": lambda: ",".join(self.options) or "0",
            "*OPC?": self._wait_and_answer,
            "*WAI": self.finish_operations,
            "*CLS": self.errors.clear,
            "*RST": self.reset,
            "SYSTem:ERRor[:NEXT]?": self._next_error,
            "SYSTem:ERRor:CODE[:NEXT]?": lambda: self._next_error().partition(",")[0],
        }
        self._resolve = lru_cache(maxsize=8192)(self._look_up)

    def receive(self, message: bytes) -> None:
        """The answers to all the queries of one message make one reply."""
        self.messages, self.busy_s = self.messages + 1, 0.0
        while self._operations and self._operations[0].begun + _OVERLAPPED_MESSAGES < self.messages:
            self._attempt(self._operations.popleft().complete)
        commands = list(self._parse(message))
        self.commands += len(commands)
        answers, is_ended = [], False
        for header, arguments in commands:
            if is_ended and header.endswith("?"):
                self.report(ScpiError(-440, "Query UNTERMINATED after indefinite response"))
                continue
            answer = self._attempt(partial(self._execute, header, arguments))
            if isinstance(answer, str):
                answers.append(answer)
                is_ended = header.upper() in _OPEN_ENDED
        if answers:
            self.replies.append(";".join(answers))

    def obey(self, command: str) -> None:
        """Carry out a command to its end, as for someone at the front panel."""
        for header, arguments in self._parse(command.encode()):
            self._attempt(partial(self._execute, header, arguments, is_remote=False))
            self.finish_operations()

    def finish_operations(self) -> None:
        while self._operations:
            operation = self._operations.popleft()
            self.busy_s += operation.duration_s
            self._attempt(operation.complete)

    def report(self, error: ScpiError) -> None:
        if len(self.errors) < _QUEUE_LENGTH:
            self.errors.append(f'{error.code},"{error.text}"')
        else:
            self.errors[-1] = '-350,"Queue overflow"'

    def fill_error_queue(self) -> None:
        for _ in range(_QUEUE_LENGTH + 1):
            self.report(ScpiError(-300, "Device-specific error"))

    def reset(self) -> None:
        self._values.clear()
        self._operations.clear()

    def restart(self) -> None:
        """Start again, as after a power cut."""
        self.reset()
        self.errors.clear()
        self.replies.clear()

    def value(self, header: str) -> str:
        """A setting's value, by any spelling of its header. With selectors, that of the first."""
        notation, numbers = self._resolve(header)
        setting = self._settings[notation]
        return self._values.get((notation, numbers + setting.selected(())), setting.default)

    def number(self, header: str) -> float:
        return float(self.value(header))

    def has(self, option: str) -> bool:
        return any(option in each for each in self.options)

    def _store(self, notation: str, numbers: Numbers, value: str) -> None:
        """For subclasses to extend, where one setting limits or moves another."""
        self._values[notation, numbers] = value

    def _recall(self, notation: str, numbers: Numbers) -> str:
        """For subclasses to extend, where a setting cannot always be queried."""
        return self._values.get((notation, numbers), self._settings[notation].default)

    def _look_up(self, header: str) -> tuple[str, Numbers]:
        found = look_up(header, self._actions) or look_up(header.removesuffix("?"), self._settings)
        if not found:
            raise ScpiError(-113, f"Undefined header; {header}")
        return found

    def _parse(self, message: bytes) -> Iterator[tuple[str, list[str | bytes]]]:
        if block := _BLOCK.match(message):
            start = block.end() + int(block[2])
            end = start + int(message[block.end() : start])
            if len(message) < end or message[end:].strip():
                self.report(ScpiError(-161, "Invalid block data"))
                return
            commands, extra = [block[1].decode("latin-1")], [message[start:end]]
        else:
            commands, extra = _COMMAND.findall(message.decode("latin-1").strip()), []
        branch = ""
        for command in commands:
            header, _, rest = command.strip().partition(" ")
            if not header.startswith("*"):
                # Without a leading colon, a header goes on from the branch of the one before.
                header = header if header.startswith(":") else f"{branch}:{header}"
                branch = header.rpartition(":")[0]
            yield header, [*(quoted or bare for quoted, bare in _ARGUMENT.findall(rest)), *extra]

    def _attempt(self, action: Callable[[], object]) -> object:
        try:
            return action()
        except ScpiError as error:
            self.report(error)
        except (TypeError, ValueError):
            self.report(ScpiError(-220, "Parameter error"))
        return None

    def _execute(self, header: str, arguments: list[str | bytes], is_remote: bool = True) -> object:
        notation, numbers = self._resolve(header)
        is_query = header.endswith("?")
        if is_remote and not is_query and self.refuses(notation, numbers):
            raise ScpiError(-200, f"Execution error; {header}")
        if notation in self._actions:
            action: Callable[[], object] = partial(self._actions[notation], *numbers, *arguments)
        else:
            setting, texts = self._settings[notation], list(map(str, arguments))
            if is_query:
                return self._recall(notation, numbers + setting.selected(texts))
            text, *rest = texts
            numbers += setting.selected(rest)
            action = partial(self._store, notation, numbers, setting.parse(text))
        if notation not in self.overlapping_s:
            return action()
        self._operations.append(_Operation(action, self.overlapping_s[notation], self.messages))
        return None

    def _wait_and_answer(self) -> str:
        self.finish_operations()
        return "1"

    def _next_error(self) -> str:
        return self.errors.popleft() if self.errors else '0,"No error"'
