"""KIER's header cards: `C`, three digits, four spaces, a value in 16 columns, a description.

The free cards travel in a grid's facts as "C001", "C002"… The origin, direction, date and corners
are known by their values, since their numbers differ from file to file.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.grid import Grid
from geocore.formats.grids.grid_text import footprint_between
from geocore.formats.placement import ArrayOrder, Footprint
from geocore.formats.projections import UNKNOWN_DATUM
from geocore.formats.text import read_text

CARD = re.compile(r"[ \t]*C(\d{3})(?!\d)(.*)", re.IGNORECASE)
LAYOUT = re.compile(r"\( *(?:1P *,? *)?(\d{0,3}) *([FEGDI]) *(\d{1,2})(?:[.,](\d{1,2}))? *\)", re.I)
_ANGLE = re.compile(r"([NSEW]) ?(\d{1,3})D ?(\d{1,2})M ?(\d{1,2}(?:[.,]\d+)?)S", re.IGNORECASE)
_WAY = re.compile(r"(LL|UL|UR|LR|RL)(?!\S)")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = re.compile(rf"({'|'.join(_MONTHS)})[a-z]*[., ]+((?:19|20)\d\d)\b", re.IGNORECASE)
_ISO = re.compile(r"((?:19|20)\d\d)[-./] ?(1[0-2]|0?[1-9])\b")
_AS_WRITTEN = [f"{'LL':<16}origin at the lower left", f"{'LR':<16}scans run left to right"]
_CORNERS = [
    f"{end} {axis}" for end in ("lower-left", "upper-right") for axis in ("latitude", "longitude")
]


@dataclass(frozen=True)
class Cards:
    """The text of the free cards after their numbers, and the Fortran format of the data."""

    path: Path
    free: Mapping[str, str]
    layout: str = ""

    @property
    def corners(self) -> tuple[float, float, float, float] | None:
        """The first and last nodes' longitudes, then their latitudes."""
        found: dict[bool, list[float]] = {False: [], True: []}
        for angle in filter(None, (_ANGLE.match(text.strip()) for text in self.free.values())):
            found[angle[1].upper() in "NS"].append(_degrees(angle))
        if not any(found.values()):
            return None
        if list(map(len, found.values())) != [2, 2] or max(map(abs, found[True])) > 90:
            problem = "must give two latitudes and two longitudes, such as N036D45M00S, or none."
            raise FileError(self.path, f"{problem} Mend its cards.")
        (west, east), (south, north) = found[False], sorted(found[True])
        if west - east > 180:
            east += 360
        return min(west, east), max(west, east), south, north

    @property
    def order(self) -> ArrayOrder:
        """Where the first value lies. Of two such cards, the first is the origin."""
        ways = [way[1] for text in self.free.values() if (way := _WAY.match(text.strip()))]
        origin = "LL" if ways in ([], ["LR"]) else "LR" if ways == ["RL"] else ways[0]
        return ArrayOrder(north_first=origin[0] == "U", east_first=origin[1] == "R")

    @property
    def facts(self) -> dict[str, str]:
        """The cards, and the survey's date, which is the middle of its month."""
        facts = dict(self.free) | ({"card_format": self.layout} if self.layout else {})
        for text in self.free.values():
            if month := _MONTH.match(text.strip()):
                facts.setdefault("date", f"{month[2]}-{_MONTHS.index(month[1].lower()) + 1:02}-15")
            elif month := _ISO.match(text.strip()):
                facts.setdefault("date", f"{month[1]}-{int(month[2]):02}-15")
        return facts

    def place(self, nx: int, ny: int) -> Footprint | None:
        """The nodes between the corners, if the cards give them."""
        if not (corners := self.corners):
            return None
        return replace(footprint_between(self.path, nx, ny, list(corners)), crs=UNKNOWN_DATUM)

    def attached(self, grid: Grid) -> Grid:
        """The grid with these cards for its own, and on their corners if it had no place."""
        facts = {key: value for key, value in grid.facts.items() if not _is_card(key)} | self.facts
        place, values = self.place(grid.nx, grid.ny), grid.values
        if grid.crs is None and (grid.x0, grid.y0) == (0, 0):
            values = np.ascontiguousarray(self.order.stored(values))
        elif place:
            progress.warn(
                f"The grid has a place of its own, so the corners in {self.path.name} are not used."
            )
            place = None
        names = ("x0", "y0", "dx", "dy", "rotation", "crs") if place else ()
        return grid.with_values(values, facts=facts, **{n: getattr(place, n) for n in names})


def _is_card(key: str) -> bool:
    return bool(re.fullmatch(r"C\d{3}", key))


def _degrees(angle: re.Match[str]) -> float:
    size = int(angle[2]) + int(angle[3]) / 60 + float(angle[4].replace(",", ".")) / 3600
    return -size if angle[1].upper() in "SW" else size


def parse(path: Path, texts: list[str]) -> tuple[Cards, list[int]]:
    """The cards from their texts, and NX and NY if they and the format come last."""
    layout = LAYOUT.match(texts[-1].strip()) if texts else None
    texts = texts[:-1] if layout else texts
    counts = [re.match(r"\s*(\d{1,9})(?!\S)", text) for text in texts[-2:]]
    sizes = [int(count[1]) for count in counts if count]
    if layout and len(sizes) == 2:
        texts = texts[:-2]
    free = {f"C{number:03}": text.rstrip() for number, text in enumerate(texts, 1)}
    if len(free) > 990:
        raise FileError(path, f"has {len(free):,} lines, too many for a header. Choose another.")
    return Cards(path, free, layout[0] if layout else ""), sizes


def text_of(card: re.Match[str]) -> str:
    """What follows a card's number and the four spaces."""
    return re.sub(r"^(\t| {1,4})", "", card[2])


def read_description(path: Path, encoding: str | None = None) -> Cards:
    """A description file: header cards, with or without their numbers and the last three."""
    texts = []
    for line in read_text(path, encoding).split("\n"):
        card = CARD.match(line)
        if card and card[1] == "999":
            break
        if line.strip():
            texts.append(text_of(card) if card else line)
    if not texts or any("\0" in text for text in texts):
        raise FileError(path, "holds no header cards. Give a text file with one on each line.")
    return parse(path, texts)[0]


def is_placed(grid: Grid) -> bool:
    """Whether two corners in degrees can say where the grid lies."""
    return systems.is_geographic(grid.crs) and not grid.rotation


def lines_for(grid: Grid, layout: str) -> list[str]:
    """The whole header for a grid: its own cards, made true to it as it is now."""
    kept = [text for key, text in sorted(grid.facts.items()) if _is_card(key)] or _usual(grid)
    latitudes, longitudes = [], []
    if is_placed(grid):
        x, y = grid.position([0, grid.nx - 1], [0, grid.ny - 1])
        latitudes, longitudes = [_angle(v, "NS") for v in y], [_angle(v, "EW") for v in x]
    if Cards(Path(), dict(zip(kept, kept, strict=True))).order != ArrayOrder():
        kept = [text for text in kept if not _WAY.match(text.strip())] + _AS_WRITTEN
    texts = []
    for text in kept:
        if angle := _ANGLE.match(text.strip()):
            if corners := latitudes if angle[1].upper() in "NS" else longitudes:
                texts.append(_revalued(text, angle[0], corners.pop(0)))
        else:
            texts.append(text)
    if len(latitudes) == len(longitudes) == 2:
        values = (latitudes[0], longitudes[0], latitudes[1], longitudes[1])
        texts += [f"{value:<16}{what}" for value, what in zip(values, _CORNERS, strict=True)]
    texts += [
        f"{grid.nx:8}{'':24}NX: Number of samples per scan",
        f"{grid.ny:8}{'':24}NY: Number of scan lines",
        f"{layout:<32}Data scan format",
    ]
    cards = [
        f"C{n:03}    {' '.join(text.splitlines())}".rstrip() for n, text in enumerate(texts, 1)
    ]
    return [*cards, "C999"]


def _usual(grid: Grid) -> list[str]:
    texts = [f"{grid.facts.get('title', grid.name)[:64]:<14}  title", *_AS_WRITTEN]
    if day := _ISO.match(grid.facts.get("date", "")):
        texts.append(f"{_MONTHS[int(day[2]) - 1].title()}. {day[1]}       survey date")
    return texts


def _revalued(text: str, old: str, new: str) -> str:
    width = max(len(old), len(new))
    return text.replace(old.ljust(width) if old.ljust(width) in text else old, new.ljust(width), 1)


def _angle(degrees: float, hemispheres: str) -> str:
    minutes, seconds = divmod(round(abs(degrees) * 3600, 3), 60)
    spelled = f"{seconds:06.3f}".rstrip("0").rstrip(".")
    return f"{hemispheres[bool(degrees < 0)]}{minutes // 60:03.0f}D{minutes % 60:02.0f}M{spelled}S"
