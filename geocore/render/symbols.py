"""The lines and fills that a geological map gives each class of feature, for screen and paper.

Lengths are millimetres, on a surface whose y runs down.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geocore.core.feature import Feature

BLACK, WHITE = "#000000", "#ffffff"
_HALO, _HALO_WIDTH = "#ffffffb4", 0.35
_DASHES = {"probable": (4.0, 0.8), "inferred": (1.6, 0.9)}
# For the user's own classes, and for units: colours that stay apart for the colour-blind.
_INKS = ("#0072b2", "#d55e00", "#007a59", "#8b3a8f", "#8c5a00", "#3b3b98")
_FILLS = ("#f4a6b7", "#9ed39a", "#f7d774", "#9cc9ef", "#c9a9e0", "#f2b27c", "#8fd6cf", "#c9c29a")
_FILL_OPACITY = "8c"
_FOLD_ARROW, _FOLD_SPACING = 2.0, 30.0
_CIRCLE = np.column_stack([f(np.arange(24) * np.pi / 12) for f in (np.cos, np.sin)])


@dataclass(frozen=True)
class Symbol:
    """A class's line: its colour and width. An outline of a `filled` class is tinted."""

    colour: str
    width: float
    filled: bool = False


@dataclass(frozen=True, eq=False)
class Stroke:
    """A line that breaks at rows of NaN or, if `closed`, rings. Colours may carry an opacity.

    `dashes` are the lengths of a dash and of a gap. The holes of a fill run against its outline.
    """

    points: np.ndarray
    width: float
    colour: str
    closed: bool = False
    fill: str | None = None
    dashes: tuple[float, ...] = ()


SYMBOLS = {
    "": Symbol(BLACK, 0.35),
    "fault": Symbol(BLACK, 0.6),
    "contact": Symbol(BLACK, 0.2),
    "dyke": Symbol("#b0001e", 0.5),
    "fold axis": Symbol("#14308c", 0.35),
    "unit": Symbol(BLACK, 0.2, filled=True),
    "target": Symbol("#c000a0", 0.5),
}


def symbol_of(category: str) -> Symbol:
    """The symbol of a class. One of the user's own always gets the same colour."""
    return SYMBOLS.get(category) or Symbol(_picked(_INKS, category), 0.4)


def fill_of(feature: Feature) -> str | None:
    """The tint of a unit, which all outlines of one name share."""
    filled = feature.shape == "outline" and symbol_of(feature.category).filled
    return _picked(_FILLS, feature.name) + _FILL_OPACITY if filled else None


def _picked(colours: Sequence[str], name: str) -> str:
    return colours[zlib.crc32(name.encode(errors="replace")) % len(colours)]


def drawing_order(feature: Feature) -> int:
    """Units lie beneath lines, faults cut all other lines, and points lie on top."""
    if feature.shape == "point":
        return 3
    return 0 if fill_of(feature) else 2 if feature.category == "fault" else 1


def strokes_of(feature: Feature, rings: Sequence[np.ndarray]) -> list[Stroke]:
    """A feature as it is drawn, from back to front, given where its rings lie in millimetres.

    Lines are edged in white, to show on any colour.
    """
    symbol = symbol_of(feature.category)
    if feature.shape == "point":
        return _point(rings[0][0], feature.category, symbol.colour)
    closed = feature.shape == "outline"
    points = _with_holes(rings) if closed else rings[0]
    lines = [Stroke(points, symbol.width, symbol.colour, closed)]
    lines[0] = replace(lines[0], dashes=_DASHES.get(feature.confidence, ()))
    if feature.category == "fold axis" and not closed:
        lines.append(Stroke(_fold_arrows(points), 0.25, symbol.colour))
    halos = [replace(x, width=x.width + _HALO_WIDTH, colour=_HALO, dashes=()) for x in lines]
    return [replace(halos[0], fill=fill_of(feature)), *halos[1:], *lines]


def _point(centre: np.ndarray, category: str, colour: str) -> list[Stroke]:
    if category != "target":
        outer = Stroke(centre + 0.8 * _CIRCLE, 0.12, colour, True, WHITE)
        return [outer, Stroke(centre + 0.3 * _CIRCLE, 0, colour, True, colour)]
    radii = np.tile([2.0, 0.85], 5)[:, None]
    angles = np.arange(10) * np.pi / 5
    star = centre + radii * np.column_stack([np.sin(angles), -np.cos(angles)])
    return [Stroke(star, 0.6, WHITE, True), Stroke(star, 0.12, BLACK, True, colour)]


def _with_holes(rings: Sequence[np.ndarray]) -> np.ndarray:
    def turning(ring: np.ndarray) -> bool:
        x, y = (ring - ring[0]).T
        return bool(x[:-1] @ y[1:] > y[:-1] @ x[1:])

    outline, *holes = rings
    holes = [hole[::-1] if turning(hole) == turning(outline) else hole for hole in holes]
    return np.vstack([outline, *(part for hole in holes for part in ([[np.nan] * 2], hole))])


def _fold_arrows(points: np.ndarray) -> np.ndarray:
    """Arrows that point away from the axis, at even steps along it."""
    line = points[np.isfinite(points).all(axis=1)] @ (1, 1j)
    along = np.append(0, np.cumsum(abs(np.diff(line))))
    if along[-1] == 0:
        return np.empty((0, 2))
    count = int(np.clip(along[-1] / _FOLD_SPACING, 1, 200))
    at = (np.arange(count) + 0.5) * along[-1] / count
    before, after = (np.interp(at + step, along, line) for step in (-0.5, 0.5))
    across = 1j * np.exp(1j * np.angle(after - before)) * _FOLD_ARROW
    head = np.array([0.65 + 0.2j, 1, 0.65 - 0.2j, np.nan])
    arrows = (before + after)[:, None] / 2 + across[:, None] * np.array(
        [1, -1, np.nan, *head, *-head]
    )
    return np.column_stack([arrows.real.ravel(), arrows.imag.ravel()])
