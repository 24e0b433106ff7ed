"""The options beside `file`, and the account of what became of each part of the file.

Every reader keeps one rule: a line, a column or a key is used, or is plainly a remark, or is
skipped by an option, or is named in a refusal.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from labserver.readers.text import listed, quoted, suggestion

_OPTIONS = (
    *("key", "sheet", "block", "row", "columns", "skip", "header"),
    *("stack", "qubit_order", "bit_order", "unit", "shots"),
)
_REMARK_KEY = re.compile(
    r"_|(comment|note|remark|description|title|name|what|about|source|author|date|time(stamp)?"
    r"|when|created|version|backend|device|sample|molecule|experiment|job|id|seed|meta(data)?"
    r"|meas_level|unit|n(um)?_?qubit|target|fidelity|purity)s?(?![a-z])"
)
QUALIFIER = re.compile(r"order|endian|revers|most|transpos|scale|factor|\bsigns?\b|[lm]sb", re.I)
"""An entry or a column with such a name says how to read the numbers, so it is never a remark."""

_Part = TypeVar("_Part")


@dataclass
class Reading:
    options: Mapping[Any, Any] = field(default_factory=dict)
    found: list[str] = field(default_factory=list)
    """What was read, in words, for the dry run."""
    remarks: list[str] = field(default_factory=list)
    """The titles, comments, columns and entries that were not read as data."""
    unit: str = ""
    """The unit that the file states, where its numbers are passed on in that unit."""
    label: str = ""
    """A title for the axis of those numbers, where the file has names and units of its own."""
    _asked: set[str] = field(default_factory=set)
    _skipped: set[str] = field(default_factory=set)
    _has_chosen_block: bool = False

    def __post_init__(self) -> None:
        for name in self.options.keys() - _OPTIONS:
            hint = suggestion(name, _OPTIONS) or f"; expected one of {listed(_OPTIONS)}"
            raise ValueError(f"unknown option {quoted(name)}{hint}")

    def option(self, name: str, *choices: object) -> Any:
        self._asked.add(name)
        if (value := self.options.get(name)) is not None and choices and value not in choices:
            raise ValueError(f"expected {name} to be one of {listed(choices)}, got {quoted(value)}")
        return value

    def names(self, option: str) -> list[str]:
        """The value of an option that names one column or key, or a list of them."""
        value = self.option(option)
        return [] if value is None else list(map(str, value if type(value) is list else [value]))

    def skips(self, *names: object) -> bool:
        """Whether the option `skip` has any of these names."""
        matched = set(self.names("skip")).intersection(map(str, names))
        self._skipped |= matched
        return bool(matched)

    def entries(self, mapping: Mapping[Any, Any], known: Collection[str]) -> dict[str, Any]:
        """The entries with known keys. Each of the others must be a remark, or be skipped."""
        kept = {}
        for key, value in mapping.items():
            if not (skipped := self.skips(key)) and key in known:
                kept[key] = value
            elif skipped or _is_remark(str(key), value):
                self.leave(key, value)
            else:
                raise ValueError(
                    f"unknown key {quoted(key)}, which may change what the numbers mean; delete "
                    f"it, or beside file add skip: {quoted(key)}{suggestion(key, known)}"
                )
        return kept

    def leave(self, name: object, value: object) -> None:
        """Record an entry or a column that is not read."""
        self.remarks.append(f"{name}: {value!s:.200}")

    def order(self, name: str) -> Any:
        """The order that an option states, or a remark such as `# bit_order: first_right`."""
        stated = re.findall(rf"\b{name}\W+(first_left|first_right)", "\n".join(self.remarks))
        orders = {*stated, self.option(name, "first_left", "first_right")} - {None}
        if len(orders) > 1:
            raise ValueError(f"{name} is given as both first_left and first_right")
        return next(iter(orders), None)

    def block(self, blocks: Sequence[_Part], doubt: str) -> _Part:
        """The only block, or the one that the option `block` numbers."""
        if len(blocks) == 1:
            self._asked |= {"block"} if self.options.get("block") == 1 else set()
            return blocks[0]
        number = None if self._has_chosen_block else self.option("block")
        if type(number) is int and 1 <= number <= len(blocks):
            self._has_chosen_block = True
            return blocks[number - 1]
        choices = listed((f"block: {n} ({block})" for n, block in enumerate(blocks, start=1)), 6)
        raise ValueError(f"{doubt}: beside file, add one of {choices}")

    def check_options(self) -> None:
        """Refuse an option that changed nothing, since its author expected it to."""
        for name in self.options.keys() - self._asked:
            raise ValueError(f"the option {name} does not apply to this file")
        for name in set(self.names("skip")) - self._skipped:
            raise ValueError(f"it has no column, row or key {quoted(name)} to skip")


def _is_remark(key: str, value: Any) -> bool:
    """Whether an entry only describes the data: its key says so, or its value is a sentence."""
    is_named = bool(_REMARK_KEY.match(key.lower()))
    is_sentence = isinstance(value, str) and len(re.findall(r"[^\W\d]{2,}", value)) > 3
    words = [key, *value] if isinstance(value, dict) else [key, "" if is_named else value]
    return (is_named or is_sentence) and not QUALIFIER.search(" ".join(map(str, words)))
