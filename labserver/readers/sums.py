"""Which lines of a text belong to one sum, and which only stand next to it."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from labserver.readers.numbers import as_number, respelt
from labserver.readers.pauli_text import PauliReader, Summand, is_label
from labserver.readers.reading import Reading
from labserver.readers.text import COMMENT, quoted, without_comments

_HEADING = re.compile(r"\A\s*+(?:\w++ *+=|QubitOperator:|<SparseObservable[\w ]++:)|>\s*+\Z")


class Lines(NamedTuple):
    first: int
    last: int

    def __str__(self) -> str:
        return f"lines {self.first} to {self.last}"


def one_sum(written: str, reading: Reading) -> str:
    """The text of a sum, with its titles, its comments and any other sum blanked."""
    text = _HEADING.sub(lambda m: "\n" * m[0].count("\n"), without_comments(respelt(written)))
    if "SummedOp([" in text:
        text = text.replace("SummedOp([", "(").replace("])", ")").replace(",", "+")
    lines = text.split("\n")
    reading.remarks += COMMENT.findall(written)
    for index, line in enumerate(lines[:-1]):
        if line.strip() and not is_title(line):
            break
        reading.remarks += [line] * bool(line.strip())
        lines[index] = ""
    reader = PauliReader("first_left")
    summands = reader.read("\n".join(lines))
    _check_lone_numbers(summands, lines, reader)
    first, last = choose_sum(summands, reading)
    return "\n" * (first - 1) + "\n".join(lines[first - 1 : last])


def is_title(line: str) -> bool:
    """Whether a line is surely a title. "Nuclear repulsion 0.71" is not, since it may be a term."""
    words = [word.strip(".,:;") for word in line.split()]
    plain_words = [word for word in words if word[:1].isalpha() and word.isalnum()]
    return (
        line.lstrip()[0].isalpha()
        and 2 * len(plain_words) > len(words)
        and (words[-1].isdigit() or as_number(words[-1]) is None)
        and not all(word.isupper() for word in plain_words)
        and not any(is_label(word.upper()) for word in words)
    )


def choose_sum(summands: Sequence[Summand], reading: Reading) -> Lines:
    """The lines of the sum that is meant. A term that repeats after a break starts another sum."""
    has_joints = _has_joints(summands)
    sections = [[summands[0]]]
    for index, (before, summand) in enumerate(pairwise(summands), start=1):
        opening = [each.terms.keys() for each in sections[-1][:2]]
        starts_again = [each.terms.keys() for each in summands[index : index + 2]] == opening
        is_apart = summand.line > before.last_line + 1
        if summand.joint == "none":
            is_break = is_apart or starts_again or has_joints
        else:
            is_break = is_apart and starts_again and summand.joint != "trailing"
        if is_break:
            sections.append([])
        sections[-1].append(summand)
    sums = [sections[0]]
    seen = {string for summand in sections[0] for string in summand.terms}
    for section in sections[1:]:
        strings = {string for summand in section for string in summand.terms}
        if strings & seen or sums[-1][-1].joint == "trailing":
            sums.append([])
            seen = set()
        sums[-1] += section
        seen |= strings
    doubt = "it seems to hold several Hamiltonians; join their lines with + to add them, or choose"
    return reading.block([Lines(each[0].line, each[-1].last_line) for each in sums], doubt)


def _has_joints(summands: Sequence[Summand]) -> bool:
    return any(summand.joint in ("inline", "trailing", "leading") for summand in summands[1:])


def _check_lone_numbers(summands: list[Summand], lines: list[str], reader: PauliReader) -> None:
    """Refuse a number alone on its line if it could be a bond length or a count."""
    constants = sum(summand.terms.keys() == {()} for summand in summands)
    is_out_of_style = reader.has_dense_labels or _has_joints(summands)
    joints = ["none", *(summand.joint for summand in summands[1:]), "none"]
    for summand, (joint, next_joint) in zip(summands, pairwise(joints), strict=True):
        text = lines[summand.line - 1].strip()
        if joint != "none" or len(summands) == 1 or as_number(text) is None:
            continue
        if constants > 1 or (next_joint != "leading" and (is_out_of_style or text.isdigit())):
            raise ValueError(
                f"line {summand.line}: the lone number {quoted(text)} may be a constant term or "
                f"a title; write it as {text[:30]} I to add it, or start the line with #"
            )
