"""Where YAML went wrong. A parser stops where it notices, which may be many lines further on."""

import re
from contextlib import suppress

from ruamel.yaml import YAML, tokens
from ruamel.yaml.error import MarkedYAMLError, YAMLError

_OPENING = {tokens.FlowMappingStartToken: ("{", "}"), tokens.FlowSequenceStartToken: ("[", "]")}
_CLOSING = tokens.FlowMappingEndToken, tokens.FlowSequenceEndToken
_NO_COLON = "expected a colon and a space after the field's name"
_NO_QUOTE = "a quote is opened here, and not closed"
_INDENT = "this line's indent does not fit the lines above it"
_FIELD_OR_ITEM = re.compile(r"""\n\s*(- [\[{"']|(- )?["']?[\w.]+["']?:\s|["']\w)""")


def fault(error: MarkedYAMLError, text: str) -> tuple[int, str] | None:
    """The line to mend, from 0, and what is wrong there. None if the parser's own words stand."""
    if (mark := error.problem_mark) is None:
        return None
    problem, before = str(error.problem), _tokens(text, mark.index)
    for scalar in _scalars(before):
        # An open quote runs on to the next one, over whatever fields lie between.
        start, end = scalar.start_mark, scalar.end_mark
        if scalar.style in ("'", '"') and _FIELD_OR_ITEM.search(text[start.index : end.index + 2]):
            return start.line, _NO_QUOTE
    if "quoted scalar" in str(error.context) and "escape" not in problem:
        return error.context_mark.line, _NO_QUOTE
    if brackets := _open_brackets(before):
        return _in_brackets(brackets[-1], before[-1], error, text)
    return _in_block(error, before, text)


def _in_block(
    error: MarkedYAMLError, before: list[tokens.Token], text: str
) -> tuple[int, str] | None:
    problem, mark = str(error.problem), error.problem_mark
    if "expected ':'" in problem:
        return error.context_mark.line, _NO_COLON
    if "mapping values" in problem:
        return _stray_colon(_scalars(before), mark.line, text)
    if "'\\t'" in problem:
        return mark.line, "indent with spaces, not tabs"
    if stray := re.search(r"found '([]},])'", problem):
        return mark.line, f"this {stray[1]} stands outside any brackets"
    if "found '<scalar>'" in problem and before and before[-1].end_mark.line == mark.line:
        return mark.line, "nothing may follow a closing quote or bracket; quote the whole value"
    return (mark.line, _INDENT) if "<block" in problem else None


def _tokens(text: str, end: int) -> list[tokens.Token]:
    found = []
    with suppress(YAMLError):
        for token in YAML(typ="safe", pure=True).scan(text):
            if token.start_mark.index >= end:
                break
            found.append(token)
    return found


def _scalars(before: list[tokens.Token]) -> list[tokens.ScalarToken]:
    return [token for token in before if isinstance(token, tokens.ScalarToken)]


def _open_brackets(before: list[tokens.Token]) -> list[tokens.Token]:
    brackets = []
    for token in before:
        if type(token) in _OPENING:
            brackets.append(token)
        elif isinstance(token, _CLOSING):
            del brackets[-1:]
    return brackets


def _in_brackets(
    bracket: tokens.Token, last: tokens.Token, error: MarkedYAMLError, text: str
) -> tuple[int, str]:
    opening, closing = _OPENING[type(bracket)]
    if text.count(opening) > text.count(closing):
        return bracket.start_mark.line, f"a {opening} is opened here, and not closed"
    line = error.problem_mark.line
    if last.start_mark.line < line and not isinstance(last, tokens.FlowEntryToken):
        return last.start_mark.line, f"expected a comma or {closing} at the end of this line"
    return line, "a comma, a colon, a quote or a bracket is missing here, or is one too many"


def _stray_colon(scalars: list[tokens.ScalarToken], line: int, text: str) -> tuple[int, str]:
    """Text without quotes has run into a colon: on its own line, or from an earlier one."""
    if not scalars or (start := scalars[-1].start_mark).line == line:
        return line, "a value that holds a colon needs quotes or braces around it"
    is_field = not text[start.index - start.column : start.index].strip(" -")
    return (start.line, _NO_COLON) if is_field else (line, _INDENT)
