"""Bytes -> text, as editors and spreadsheets on any system save it."""

import codecs
import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
MINUSES = "\N{MINUS SIGN}\N{EN DASH}\N{FIGURE DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}"
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys(MINUSES, "-")
    | dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\u3000", " ")
    | dict.fromkeys("\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}", "")
    | dict.fromkeys("\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}\N{DOT OPERATOR}", "*")
    | {chr(ord("\N{SUBSCRIPT ZERO}") + digit): str(digit) for digit in range(10)}
)
COMMENT = re.compile(r"(?:^[ \t]*+(?:%|```)|#(?!N/A|[A-Z/0]{3,5}[!?]|#{2,40}[,;\t])).*", re.M)
"""A comment of Python or MATLAB, or a code fence, but not a spreadsheet's #N/A or #DIV/0!."""


def decode(data: bytes, *, strict: bool = True) -> str:
    """Decode a file.

    Unless `strict`, bad bytes become U+FFFD, which can never pass for a number.
    """
    encoding = _encoding(data)
    try:
        text = data.decode(encoding, "strict" if strict else "replace")
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
        name = encoding.upper().removesuffix("-SIG")
        raise ValueError(f"line {line} is not {name} text; save the file as UTF-8") from error
    return text.replace("\r\n", "\n").replace("\r", "\n").strip("\ufeff\x1a")


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # No text holds a zero byte, so one among the first two is half of a UTF-16 character.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8-sig")


def plain(text: str) -> str:
    """Typeset signs, spaces and subscripts as ASCII."""
    return text if text.isascii() else text.translate(_TYPOGRAPHY)


def without_comments(text: str) -> str:
    return COMMENT.sub("", text)


def quoted(value: object) -> str:
    """A user's value, short and printable, for a message."""
    shown = repr(value)
    return shown if len(shown) <= 60 else f"{shown[:50]}...{shown[-1]}"


def listed(items: Iterable[object], most: int = 20) -> str:
    """The first few items, for a message."""
    words = list(map(str, items))
    return ", ".join(words[:most]) + f" and {len(words) - most:,} more" * (len(words) > most)


def suggestion(word: object, known: Collection[str]) -> str:
    """A "did you mean" for the end of a message. Empty if no known word is close."""
    close = get_close_matches(str(word)[:60].strip().lower(), known, n=1)
    return f"; did you mean {close[0]}?" if close else ""
