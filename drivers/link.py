"""SCPI in few round trips: many commands to a message, and the error queue read with each."""

import re
from collections.abc import Sequence
from contextlib import AbstractContextManager

from qcodes.instrument import VisaInstrument

from drivers.errors import InstrumentError, UnfitError, instrument_faults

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
            shown = "; ".join(list(dict.fromkeys([entry, *self._take_errors()]))[:3])
            raise UnfitError(f"{self._name} reported errors while {doing}: {shown}")
        self._require_all(answers, commands)
        return answers

    def _exchange(self, commands: Sequence[str]) -> list[str]:
        message = ";".join(each if each.startswith("*") else f":{each}" for each in commands)
        try:
            with instrument_faults():
                reply = self._instrument.ask_raw(message)
        except InstrumentError as error:
            raise InstrumentError(f"{self._name} did not answer {commands[0]}: {error}") from error
        self.bytes_sent += len(message)
        return [answer[:-1].strip() for answer in _ANSWER.findall(f"{reply};")]

    def _is_error(self, entry: str) -> bool:
        if not (match := _ERROR.fullmatch(entry)):
            raise InstrumentError(f"{self._name} gave {entry!r} in place of an error code")
        return int(match[1]) != 0

    def _require_all(self, answers: Sequence[str], commands: Sequence[str]) -> None:
        asked = sum(each.partition(" ")[0].endswith("?") for each in commands)
        if len(answers) != asked:
            raise InstrumentError(f"{self._name} gave {len(answers)} answers to {asked} queries")


def _batches(commands: Sequence[str]) -> list[Sequence[str]]:
    firsts = range(0, len(commands) or 1, _COMMANDS_PER_MESSAGE)
    return [commands[first : first + _COMMANDS_PER_MESSAGE] for first in firsts]
