"""SCPI in few round trips: many commands to a message, and the error queue read with each."""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager

from pyvisa.constants import ResourceAttribute
from pyvisa.errors import Error as VisaError
from qcodes.instrument import VisaInstrument

from drivers.errors import InstrumentError, UnfitError, instrument_faults

_log = logging.getLogger(__name__)
_PATIENCE_S = 120.0
"""The timeout of slow operations: a change of clock, loading waveforms, assigning a sequence."""
_COMMANDS_PER_MESSAGE = 125
_LONGEST_ERROR_QUEUE = 100
_NEXT_ERROR = "SYST:ERR?"
_ANSWER = re.compile(r'(?:[^;"]|"[^"]*")*;')
_ERROR = re.compile(r"([+-]?\d+),.*", re.S)


class Link:
    def __init__(self, instrument: VisaInstrument) -> None:
        self._instrument, self._name = instrument, instrument.name
        self.bytes_sent = 0

    def run(self, commands: Sequence[str], doing: str) -> list[str]:
        """Like `read`, for commands that may be slow. It returns once they have taken effect."""
        with self._patience():
            replies = [self._ask_and_check([*each, "*OPC?"], doing) for each in _batches(commands)]
        return [answer for answers in replies for answer in answers[:-1]]

    def read(self, queries: Sequence[str], doing: str) -> list[str]:
        """The answers. Raises if the error queue holds anything, however it got there."""
        return [answer for each in _batches(queries) for answer in self._ask_and_check(each, doing)]

    def ask(self, commands: Sequence[str]) -> list[str]:
        """Send one message, and return the answers to its queries. The error queue is not read."""
        answers = self._exchange(commands)
        self._require_all(answers, commands)
        return answers

    def ask_alone(self, query: str) -> str:
        """For `*IDN?` and `*OPT?`, which answer in free text. IEEE 488.2 lets no query follow."""
        with self._answering(query):
            return self._instrument.ask_raw(query).strip()

    def send(self, command: str) -> None:
        """Send a command, and wait for nothing. The next `run` or `read` finds any refusal."""
        with instrument_faults(f"sending {command} to {self._name}"):
            self._instrument.write_raw(command)
        self.bytes_sent += len(command)

    def send_block(self, command: str, data: bytes) -> None:
        """Send binary data. The next `run` or `read` finds out whether it was refused."""
        size = str(len(data))
        message = f"{command},#{len(size)}{size}".encode("ascii") + data + b"\n"
        with instrument_faults(f"sending a file to {self._name}"), self._patience():
            self._instrument.visa_handle.write_raw(message)
        self.bytes_sent += len(message)

    def _take_errors(self) -> list[str]:
        """Empty the error queue."""
        errors: list[str] = []
        while len(errors) < _LONGEST_ERROR_QUEUE:
            (entry,) = self.ask([_NEXT_ERROR])
            if not self._is_error(entry):
                break
            errors.append(entry)
        return errors

    def _patience(self) -> AbstractContextManager[object]:
        timeout = self._instrument.timeout
        usual_s = timeout.cache.get()
        return timeout.set_to(None if usual_s is None else max(usual_s, _PATIENCE_S))

    def _ask_and_check(self, commands: Sequence[str], doing: str) -> list[str]:
        *answers, entry = self._exchange([*commands, _NEXT_ERROR])
        if self._is_error(entry):
            errors = list(dict.fromkeys([entry, *self._take_errors()]))
            shown = "; ".join("".join(each.splitlines()) for each in errors[:3])
            raise UnfitError(f"{self._name} reported errors while {doing}: {shown}")
        self._require_all(answers, commands)
        return answers

    def _exchange(self, commands: Sequence[str]) -> list[str]:
        message = ";".join(each if each.startswith("*") else f":{each}" for each in commands)
        with self._answering(commands[0]):
            reply = self._instrument.ask_raw(message)
            # A line break within quotes, as in a Tektronix error, ends a read but not the reply.
            while reply.count('"') % 2:
                reply += "\n" + self._instrument.visa_handle.read()
        self.bytes_sent += len(message)
        return [answer[:-1].strip() for answer in _ANSWER.findall(f"{reply};")]

    @contextmanager
    def _answering(self, command: str) -> Iterator[None]:
        try:
            with instrument_faults():
                yield
        except InstrumentError as error:
            raise InstrumentError(f"{self._name} did not answer {command}: {error}") from error

    def _is_error(self, entry: str) -> bool:
        if not (match := _ERROR.fullmatch(entry)):
            raise InstrumentError(f"{self._name} gave {entry!r} in place of an error code")
        return int(match[1]) != 0

    def _require_all(self, answers: Sequence[str], commands: Sequence[str]) -> None:
        asked = sum(each.partition(" ")[0].endswith("?") for each in commands)
        if len(answers) != asked:
            raise InstrumentError(f"{self._name} gave {len(answers)} answers to {asked} queries")


def keep_alive(instrument: VisaInstrument) -> None:
    """Ask for TCP keep-alive, since firewalls and container networks drop silent links."""
    try:
        instrument.visa_handle.set_visa_attribute(ResourceAttribute.tcpip_keepalive, True)
    except (VisaError, OSError, AttributeError) as error:
        # Not every link has it, and pyvisa-py asks for a socket option that macOS lacks.
        _log.info("the link to %s has no TCP keep-alive: %s", instrument.name, error)


def _batches(commands: Sequence[str]) -> list[Sequence[str]]:
    firsts = range(0, len(commands) or 1, _COMMANDS_PER_MESSAGE)
    return [commands[first : first + _COMMANDS_PER_MESSAGE] for first in firsts]
