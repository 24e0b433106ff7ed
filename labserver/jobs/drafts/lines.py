"""A job's problems -> the lines of its text that are at fault."""

import re
import warnings
from collections.abc import Sequence

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from labserver.errors import Problem
from labserver.jobs.drafts.syntax import fault
from labserver.readers.documents import is_json
from labserver.specs.drafts import DraftProblem

_MOST_CHARACTERS = 200_000
"""Longer text is not read a second time, which would take seconds."""
_STATED = re.compile(r"(?:not valid YAML or JSON: )?line (\d+)(?:[:,] |(?= ))")
_CLUE = re.compile(r"\b(got|at) [\[{(]?'([^']+)")
_QUOTED = re.compile(r"'([^']+)'")
_NO_SEMICOLON = re.compile(r"needed ';'|unexpected '([^']+)'")


def located(problems: Sequence[Problem], text: str) -> list[DraftProblem]:
    text, root = text.replace("\xa0", " "), None
    text = text.replace("\t", " ") if is_json(text) else text
    try:
        with warnings.catch_warnings(action="ignore"):
            if len(text) <= _MOST_CHARACTERS:
                root = YAML(typ="safe", pure=True).compose(text)
    except MarkedYAMLError as error:
        if not problems[0].field and (found := fault(error, text)):
            return [DraftProblem(field="", message=found[1], line=found[0] + 1)]
    # Whatever else stops this reading has stopped the first one, and is among the problems.
    except (YAMLError, ValueError, LookupError, AssertionError, OverflowError, RecursionError):
        pass
    placed = (_located(problem, root, text) for problem in problems)
    return sorted(placed, key=lambda problem: problem.line or 0)


def _located(problem: Problem, root: Node | None, text: str) -> DraftProblem:
    line, message = None, problem.message
    if not problem.field and (stated := _STATED.match(message)):
        line, message = int(stated[1]) - 1, message[stated.end() :]
    elif root:
        line, node = _follow(root, problem.field)
        if node and line is not None:
            line, message = _inside(node, message, text) or (line, message)
    message = message.encode(errors="backslashreplace").decode()
    field = problem.field.encode(errors="backslashreplace").decode()
    return DraftProblem(field=field, message=message, line=None if line is None else line + 1)


def _follow(node: Node, path: str) -> tuple[int | None, Node | None]:
    """The line, from 0, of as much of the path as is there; and its node, if all of it is."""
    line = None
    while path:
        steps = [step for step in _steps(node) if re.match(rf"{re.escape(step[0])}($|[.[])", path)]
        if not steps:
            return line, None
        # A sweep's grid has whole paths as its keys, so the longest is taken.
        name, line, node = max(steps, key=lambda step: len(step[0]))
        path = path.removeprefix(name).removeprefix(".")
    return line, node


def _steps(node: Node) -> list[tuple[str, int, Node]]:
    if isinstance(node, MappingNode):
        return [(str(key.value), key.start_mark.line, value) for key, value in node.value]
    items = node.value if isinstance(node, SequenceNode) else ()
    return [(f"[{index}]", item.start_mark.line, item) for index, item in enumerate(items)]


def _inside(node: Node, message: str, text: str) -> tuple[int, str] | None:
    """The line within a value of several lines, from what the message says or quotes."""
    first = node.start_mark.line
    if isinstance(node, ScalarNode) and node.style == "|" and (stated := _STATED.match(message)):
        lines = node.value.splitlines()
        number, rest = min(int(stated[1]), len(lines)), message[stated.end() :]
        if unended := _unended(lines[:number], rest):
            return first + unended, "expected a semicolon at the end of this line"
        return first + number, f"this line{rest}" if rest.startswith(" ") else rest
    source = text[node.start_mark.index : node.end_mark.index]
    lead = _CLUE.search(message)
    if not (clue := lead or _QUOTED.search(message.partition("such as")[0])):
        return None
    words = r"\s+".join(map(re.escape, clue.groups()[-1].split()))
    # What is quoted "at" a place, or lacks its closing quote, was cut short: perhaps in a word.
    end = "" if lead and (lead[1] == "at" or lead.end() == len(message)) else r"(?!\w)"
    found = [
        first + source.count("\n", 0, match.start())
        for match, _ in zip(re.finditer(rf"(?<!\w){words}{end}", source), range(2), strict=False)
    ]
    is_sure = len(set(found)) == 1 or (found and lead and lead[1] == "got")
    return (found[0], re.sub(r"^line \d+, ", "", message)) if is_sure else None


def _unended(lines: list[str], message: str) -> int | None:
    """The line that lacks a semicolon, if that is why OpenQASM was refused at the last of these."""
    met = _NO_SEMICOLON.match(message)
    if not (met and lines and lines[-1].lstrip().startswith(met[1] or "")):
        return None
    code = [(number, line.partition("//")[0].strip()) for number, line in enumerate(lines[:-1], 1)]
    number, last = next((each for each in reversed(code) if each[1]), (None, ";"))
    return None if last.endswith((";", "{", "}", ",", "(", "*/")) else number
