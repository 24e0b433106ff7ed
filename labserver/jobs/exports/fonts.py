"""Installed fonts for the letters that Matplotlib's own lacks, such as those of a Chinese name."""

from contextlib import suppress

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

_ONLY_BOXES = "Last Resort"


def families(text: str) -> list[str]:
    """The usual font, then those that fill its gaps."""
    usual = FontProperties()
    chosen, missing = list(usual.get_family()), _lacking(findfont(usual), set(text))
    for font in sorted(fontManager.ttflist, key=lambda font: font.name) if missing else ():
        if (font.style, font.weight) == ("normal", 400) and not font.name.startswith(_ONLY_BOXES):
            # Matplotlib's list of fonts may be older than the files.
            with suppress(OSError, RuntimeError):
                if (rest := _lacking(font.fname, missing)) != missing:
                    chosen, missing = [*chosen, font.name], rest
    return chosen


def _lacking(file: str, letters: set[str]) -> set[str]:
    font = get_font(file)
    return {letter for letter in letters if not font.get_char_index(ord(letter))}
