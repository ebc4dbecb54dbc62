"""Colormap files: Geosoft's `.tbl` and GMT's `.cpt`."""

import colorsys
import math
import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from geocore.core.errors import FileError
from geocore.formats.text import read_text
from geocore.formats.x11_colours import x11_colour

Colour = tuple[float, ...]
Entry = TypeVar("Entry")

_LARGEST_FILE = 2**21
_SAMPLES = 512
_HEADINGS = "{ red grn blu } or { blk cyn mag yel }"
_INKS = {
    "red": "r", "grn": "g", "green": "g", "blu": "b", "blue": "b",
    "blk": "k", "black": "k", "cyn": "c", "cyan": "c",
    "mag": "m", "magenta": "m", "yel": "y", "yellow": "y",
}  # fmt: skip


class _CptSlice(NamedTuple):
    low: float
    first: Colour
    high: float
    last: Colour


def read_colormap(path: str | PathLike[str]) -> tuple[str, ...]:
    """Read a colormap's colours from low to high, evenly spaced, as "#rrggbb".

    A CPT's slices keep their relative widths; the values at which they lie are left to the stretch.
    """
    path = Path(path)
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise FileError(path, "is too large to be a colormap. Choose a .tbl or .cpt file.")
        text = read_text(path).lower()
    except OSError as error:
        raise FileError(path, f"cannot be read: {error.strerror}.") from error
    numbered = enumerate((line.strip() for line in text.split("\n")), 1)
    lines = [(number, line) for number, line in numbered if line.strip(",; \t") and line[0] != "#"]
    if not lines:
        raise FileError(path, "holds no colours. Choose a Geosoft .tbl or a GMT .cpt file.")
    if any(line[0] == "{" for _, line in lines) or _is_bare_rgb(lines):
        colours = _geosoft(path, lines)
    elif _is_bare_inks(lines):
        raise FileError(path, f"its first line should name the columns as {_HEADINGS}.")
    else:
        model = re.search(r"color_model\s*=\s*\+?(\w+)", text)
        colours = _gmt(path, lines, model[1] if model else "rgb")
    if len(colours) < 2:
        raise FileError(path, "holds fewer than two colours. It may have been cut short.")
    return tuple("#" + bytes(round(255 * part) for part in colour).hex() for colour in colours)


def _fields(line: str) -> list[str]:
    return line.replace(",", " ").replace(";", " ").split()


def _is_bare_rgb(lines: list[tuple[int, str]]) -> bool:
    return all(len(f := _fields(line)) == 3 and "".join(f).isdigit() for _, line in lines)


def _is_bare_inks(lines: list[tuple[int, str]]) -> bool:
    """Four whole numbers a line, but not grey slices, which each begin where the last ended."""
    rows = [_fields(line) for _, line in lines]
    whole = all(len(row) == 4 and "".join(row).isdigit() for row in rows)
    return whole and any(before[2] != after[0] for before, after in pairwise(rows))


def _parsed(path: Path, lines: list[tuple[int, str]], parse: Callable[[str], Entry]) -> list[Entry]:
    entries = []
    for number, line in lines:
        try:
            entries.append(parse(line))
        except ValueError as error:
            problem = f"line {number} ({line[:40]!r}) is not part of a .tbl or .cpt colormap"
            raise FileError(path, f"{problem}: {error}.") from error
    return entries


def _number(field: str) -> float:
    try:
        number = float(field.replace("−", "-"))
    except ValueError:
        number = math.nan
    if not abs(number) < 1e300:
        raise ValueError(f"{field[:20]!r} should be a number")
    return number


def _shares(fields: Sequence[str], fulls: Sequence[float]) -> Colour:
    if len(fields) != len(fulls):
        raise ValueError(f"a colour needs {len(fulls)} numbers, not {len(fields)}")
    shares = tuple(_number(field) / full for field, full in zip(fields, fulls, strict=True))
    for field, share, full in zip(fields, shares, fulls, strict=True):
        if not 0 <= share <= 1:
            raise ValueError(f"{field[:20]} should be from 0 to {full}")
    return shares


def _from_inks(cyan: float, magenta: float, yellow: float, black: float) -> Colour:
    return tuple((1 - ink) * (1 - black) for ink in (cyan, magenta, yellow))


def _geosoft(path: Path, lines: list[tuple[int, str]]) -> list[Colour]:
    """One colour a line, under a heading in braces that names the columns."""
    inks = ["r", "g", "b"]
    headings = [at for at, (_, line) in enumerate(lines) if line[0] == "{"]
    if headings:
        number, heading = lines[headings[0]]
        inks = [_INKS.get(word, word) for word in re.findall(r"\w+", heading)]
        lines = lines[headings[0] + 1 :]
        if sorted(inks) not in (list("bgr"), list("cmy"), list("ckmy")):
            raise FileError(path, f"line {number} should name the columns as {_HEADINGS}.")

    def colour(line: str) -> Colour:
        share = dict(zip(inks, _shares(_fields(line), [255] * len(inks)), strict=True))
        if "r" in share:
            return share["r"], share["g"], share["b"]
        return _from_inks(share["c"], share["m"], share["y"], share.get("k", 0))

    return _parsed(path, lines, colour)


def _gmt(path: Path, lines: list[tuple[int, str]], model: str) -> list[Colour]:
    """Slices, each a value and colour at its foot and at its head; or one colour a category."""
    lines = [(number, line) for number, line in lines if line.split()[0] not in ("b", "f", "n")]
    if all(len(_gmt_fields(line)) == 2 for _, line in lines):
        return _parsed(path, lines, lambda line: _rgb(_colour(_gmt_fields(line)[1:], model), model))
    slices = _parsed(path, lines, lambda line: _slice(_gmt_fields(line), model))
    for (number, _), this, before in zip(lines, slices, [slices[0], *slices], strict=False):
        if this.high < this.low or this.low < before.low:
            raise FileError(path, f"line {number} is out of order: the values must rise.")
    lows = [piece.low for piece in slices]
    colours = []
    for value in np.linspace(lows[0], slices[-1].high, _SAMPLES):
        low, first, high, last = slices[int(np.searchsorted(lows, value, "right")) - 1]
        share = min(1, (value - low) / (high - low)) if high > low else 0
        mixed = tuple(a + (b - a) * share for a, b in zip(first, last, strict=True))
        colours.append(_rgb(mixed, model))
    return colours


def _gmt_fields(line: str) -> list[str]:
    """A line's fields, without its label and its flag for annotation."""
    fields = _fields(line.partition(";")[0])
    return fields[:-1] if fields[-1:] in (["l"], ["u"], ["b"]) else fields


def _slice(fields: list[str], model: str) -> _CptSlice:
    if len(fields) not in (4, 8, 10):
        raise ValueError("a slice needs a value and a colour, then another value and colour")
    foot, head = fields[: len(fields) // 2], fields[len(fields) // 2 :]
    first = _colour(foot[1:], model)
    last = first if head[1:] == ["-"] else _colour(head[1:], model)
    return _CptSlice(_number(foot[0]), first, _number(head[0]), last)


def _rgb(colour: Colour, model: str) -> Colour:
    return colorsys.hsv_to_rgb(*colour) if model == "hsv" else colour


def _colour(fields: list[str], model: str) -> Colour:
    """A colour in any of GMT's spellings, in the model that it is interpolated in."""
    dashed = False
    if len(fields) == 1:
        word = fields[0].partition("@")[0]
        dashed = word.count("-") == 2
        fields = word.split("-" if dashed else "/")
    if len(fields) == 3 and (dashed or model == "hsv"):
        hsv = _shares(fields, (360, 1, 1))
        return hsv if model == "hsv" else colorsys.hsv_to_rgb(*hsv)
    if len(fields) == 4:
        rgb = _from_inks(*_shares(fields, [100] * 4))
    else:
        rgb = _named(fields[0]) if len(fields) == 1 else _shares(fields, [255] * 3)
    return colorsys.rgb_to_hsv(*rgb) if model == "hsv" else rgb


def _named(word: str) -> Colour:
    if word[:1].isdigit():
        return _shares([word], [255]) * 3
    if grey := re.fullmatch(r"gr[ae]y(\d+)", word):
        return _shares([grey[1]], [100]) * 3
    if re.fullmatch(r"#[0-9a-f]{6}", word):
        return tuple(part / 255 for part in bytes.fromhex(word[1:]))
    if colour := x11_colour(word):
        return colour
    raise ValueError(f"{word[:20]!r} is not a known colour; write it as red/green/blue")
