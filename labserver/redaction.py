"""Keeps the environment's secrets out of text that other people's code has written."""

import os
import re
from urllib.parse import quote

SECRET_NAME = re.compile(r"token|secret|passw|credential|api.?key|(^|_)key$", re.IGNORECASE)
_SHORTEST = 6
"""A shorter value is a setting, and would match by chance."""
_named: set[str] = set()


def mark_secret(variable: str) -> None:
    """Treat this variable as a secret, whatever its name."""
    _named.add(variable)


def redacted(text: str) -> str:
    """The text with each secret replaced by its variable's name, as in ${IBM_TOKEN}."""
    secrets = {
        form: name
        for name, value in list(os.environ.items())
        if len(value) >= _SHORTEST and (name in _named or SECRET_NAME.search(name))
        for form in (value, quote(value, safe=""), repr(value)[1:-1])
    }
    if not secrets:
        return text
    longest_first = "|".join(map(re.escape, sorted(secrets, key=len, reverse=True)))
    return re.sub(longest_first, lambda found: f"${{{secrets[found[0]]}}}", text)
