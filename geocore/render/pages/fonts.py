"""Finding a font for every character, and measuring text before it is set."""

import contextlib
import sys
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.textpath import text_to_path

from geocore.core import progress

# Matplotlib carries this one, so a page looks the same on every machine.
_MAIN = "DejaVu Sans"
_PREFERRED = (
    "Noto Sans CJK KR", "Noto Sans KR", "NanumGothic", "Malgun Gothic", "Apple SD Gothic Neo",
    "AppleGothic", "Microsoft YaHei", "Yu Gothic", "PingFang SC", "Hiragino Sans",
    "Arial Unicode MS",
)  # fmt: skip
_EAST_ASIAN = ("HANGUL", "CJK", "HIRAGANA", "KATAKANA")
_UPRIGHT: dict[str, Any] = {"style": "normal", "variant": "normal", "stretch": "normal"}
_MISSING_GLYPH = "□"
_MEASURED_AT = 100

_family_of: dict[str, str] = {}
_seen_files: set[str] = set()


def printable(text: str) -> str:
    """One line of text as it can be set: composed, with a box for what no installed font has."""
    return "".join(c if _family(c) else _MISSING_GLYPH for c in _composed(text))


def warn_of_missing(texts: Iterable[str]) -> None:
    """Name the font to install if some of these characters cannot be printed."""
    missing = [c for c in dict.fromkeys(_composed("".join(texts))) if not _family(c)]
    if missing:
        wanted = " and ".join(dict.fromkeys(map(_font_to_install, missing)))
        progress.warn(
            f"No installed font has {' '.join(missing[:8])}, so boxes are printed instead. "
            f"Install {wanted} and make the page again."
        )


def properties(text: str, size: float, bold: bool) -> FontProperties:
    """The fonts that between them have every character of printable text."""
    families = list(dict.fromkeys([_MAIN, *(_family(c) or _MAIN for c in text)]))
    bold = bold and all(map(_has_bold, families))
    return FontProperties(family=families, weight=700 if bold else 400, size=size, **_UPRIGHT)


def width(text: str, size: float, bold: bool = False) -> float:
    """The length of a line of text, in the units of its size."""
    return size * _width(printable(text), bold)


def wrapped(text: str, size: float, room: float, bold: bool = False) -> list[str]:
    """Text broken into lines no longer than `room`: between words, or within one too long."""
    lines = []
    for rest in _lines(text):
        while (count := _fitting(rest, room / size, bold)) < len(rest):
            space = rest.rfind(" ", 1, count + 1)
            count = space if space > 0 else rest.rfind("_", 0, count) + 1 or count
            lines.append(rest[:count])
            rest = rest[count:].lstrip(" ")
        lines.append(rest)
    return lines


def _lines(text: str) -> list[str]:
    return [_composed(line) for line in text.strip().splitlines()]


def _fitting(text: str, room: float, bold: bool) -> int:
    """How many characters fit in so many times the text's size: at least one."""
    used = 0.0
    for count, character in enumerate(text):
        used += _advance(character, bold)
        if used > room and count:
            return count
    return len(text)


@lru_cache(maxsize=4096)
def _advance(character: str, bold: bool) -> float:
    return width(f"|{character}|", 1, bold) - width("||", 1, bold)


@lru_cache(maxsize=4096)
def _width(text: str, bold: bool) -> float:
    font = properties(text, _MEASURED_AT, bold)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / _MEASURED_AT


def _composed(text: str) -> str:
    # macOS spells the Hangul of file names in separate letters.
    composed = unicodedata.normalize("NFC", text)
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in composed)


def _family(character: str) -> str | None:
    if character not in _family_of:
        if family := _search(character, _known_families()):
            _family_of[character] = family
        return family
    return _family_of[character]


@lru_cache(maxsize=1024)
def _search(character: str, families: tuple[str, ...]) -> str | None:
    return next((family for family in families if ord(character) in _characters(family)), None)


def _known_families() -> tuple[str, ...]:
    regular = {f.name for f in fontManager.ttflist if (f.style, f.weight) == ("normal", 400)}
    # These have a glyph at every code, but not the right one.
    usable = {name for name in regular if not name.startswith(("Last Resort", ".", "cm", "STIXN"))}
    ordered = dict.fromkeys([_MAIN, *_PREFERRED, *sorted(usable)])
    return tuple(name for name in ordered if name in usable)


def notice_new_fonts(texts: Iterable[str]) -> None:
    """If a character lacks a font, look for any installed since matplotlib made its list."""
    if all(map(_family, set(_composed("".join(texts))))):
        return
    _seen_files.update(font.fname for font in fontManager.ttflist)
    for file in set(font_manager.findSystemFonts()) - _seen_files:
        _seen_files.add(file)
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(file)
    _advance.cache_clear()


@lru_cache(maxsize=8)
def _characters(family: str) -> frozenset[int]:
    progress.checkpoint()
    try:
        wanted = FontProperties(family=[family], weight=400, **_UPRIGHT)
        file = fontManager.findfont(wanted, fallback_to_default=False)
        return frozenset(font_manager.get_font(file).get_charmap())
    except (OSError, RuntimeError, ValueError):
        return frozenset()


@lru_cache(maxsize=32)
def _has_bold(family: str) -> bool:
    return any((font.name, font.weight) == (family, 700) for font in fontManager.ttflist)


def _font_to_install(character: str) -> str:
    script = unicodedata.name(character, "").partition(" ")[0]
    if script in _EAST_ASIAN:
        package = " (the package fonts-noto-cjk)" if sys.platform == "linux" else ""
        return f"Noto Sans CJK{package}"
    if unicodedata.category(character)[0] in "LM" and script:
        return f"Noto Sans {script.capitalize()}"
    return "Noto Sans Symbols 2 or Noto Emoji"
