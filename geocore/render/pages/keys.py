"""The keys to a map: colour bar, ternary triangle, scale bar and north arrow."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from geocore.core.numerals import format_number, with_unit
from geocore.render import ternary
from geocore.render.pages import fonts
from geocore.render.pages.marks import (
    BLACK,
    BODY,
    RULE,
    SMALL,
    WHITE,
    Block,
    Box,
    Image,
    Line,
    Mark,
    Text,
    beside,
    paragraph,
    point,
    segments,
    stacked,
)
from geocore.render.pages.request import Map, scale_text
from geocore.render.scene import channels, key_colouring
from geocore.render.stretch import Colouring, faded
from geocore.render.viewport import Viewport

_BAR = 3.5


def colour_key(map_: Map, width: float, heading: str = "", length: float | None = None) -> Block:
    """What a map's colours mean. Given a `length`, its bar is vertical."""
    if not map_.shows_grid:
        return Block()
    if map_.picture.green_blue:
        return _triangle(map_, width)
    stretch, unit = key_colouring(map_.picture), map_.grid.unit
    if stretch is None:
        return paragraph(heading and f"Grey relief: {heading}", width)
    stretch = faded(stretch, next(r.opacity for r in map_.stack if r.content is map_.picture))
    bar = horizontal_bar(stretch, width) if length is None else _vertical_bar(stretch, length)
    return stacked([paragraph(heading_with_unit(heading, unit), width, bold=True), bar], 1)


def heading_with_unit(heading: str, unit: str) -> str:
    """The heading of a colour bar."""
    return f"{heading} ({unit})" if heading and unit else heading or unit


def _ramp(stretch: Colouring, box: Box, vertical: bool) -> list[Mark]:
    def draw(viewport: Viewport) -> np.ndarray:
        x, y = viewport.position(*np.meshgrid(range(viewport.width), range(viewport.height)))
        return stretch.rgba(stretch.value(y if vertical else x))

    return [Image(box.corners[::2], draw), Line(box.corners, closed=True)]


def horizontal_bar(stretch: Colouring, width: float) -> Block:
    """A bar with as many values under it as have room."""
    for count in range(9, 1, -1):
        ticks = stretch.ticks(count)
        inset = max((fonts.width(text, SMALL) for _, text in ticks), default=0) / 2
        box = Box(inset, 0, width - inset, _BAR)
        places = [box.left + position * box.width for position, _ in ticks]
        if all(after - before > 2 * inset + 1.2 for before, after in pairwise(places)):
            break
    marks = _ramp(stretch, box, vertical=False)
    for x, (_, text) in zip(places, ticks, strict=True):
        marks.append(Line(segments((x, _BAR, x, _BAR + 0.9))))
        marks.append(Text(point(x, _BAR + 2.5), text, SMALL, "centre"))
    return Block(tuple(marks), _BAR + 4)


def _vertical_bar(stretch: Colouring, length: float) -> Block:
    box = Box(0, 1.5, 6, length - 1.5)
    ticks = stretch.ticks(int(min(box.height / 5.5, 13)))
    right = box.right + 2 + max((fonts.width(text, SMALL) for _, text in ticks), default=0)
    marks = _ramp(stretch, box, vertical=True)
    for position, text in ticks:
        y = box.bottom - position * box.height
        marks.append(Line(segments((box.right, y, box.right + 1, y))))
        marks.append(Text(point(right, y), text, SMALL, "right"))
    return Block(tuple(marks), length)


def _triangle(map_: Map, width: float) -> Block:
    side, middle = 22.0, width / 2
    box = Box(middle - side / 2, 0, middle + side / 2, side * ternary.HEIGHT)
    corners = np.array([(middle, 0), (box.left, box.bottom), (box.right, box.bottom)])
    shape = (Image(box.corners[::2], ternary.mixtures), Line(corners, closed=True))

    def named(channel: int, room: float, centre: float) -> Block:
        grid, stretch = channels(map_.picture)[channel]
        limits = f"{format_number(stretch.low, 3)} to {with_unit(stretch.high, grid.unit, 3)}"
        name = grid.name or ("Red", "Green", "Blue")[channel]
        lines = [(line, True) for line in fonts.wrapped(name, SMALL, room, bold=True)]
        lines += [(line, False) for line in fonts.wrapped(limits, SMALL, room)]
        texts = (Text(point(centre, 1.4), line, SMALL, "centre", bold=b) for line, b in lines)
        return stacked(Block((text,), 2.8) for text in texts)

    room = min(middle - 1, 30)
    left, right = (named(c, room, middle + sign * (room / 2 + 1)) for c, sign in ((1, -1), (2, 1)))
    feet = beside((0, left), (0, right))
    return stacked([named(0, width, middle), Block(shape, box.height), feet], 0.8)


def letter(index: int) -> str:
    """How the title block refers to one of several maps."""
    return f"({'abcd'[index]})"


def per_map(texts: Sequence[str]) -> list[str]:
    """What is said of each map: once if they all agree, and otherwise after their letters."""
    if len(set(texts)) == 1:
        return [text for text in texts[:1] if text]
    return [
        " ".join([*(letter(index) for index, own in enumerate(texts) if own == text), text])
        for text in dict.fromkeys(texts)
        if text
    ]


def scale_and_north(scale: float, zoom: float, north: float | None, width: float) -> Block:
    """The scale in figures and as a bar, beside an arrow turned `north` degrees clockwise."""
    room, metre = width - 23, 1000 / scale / zoom
    power = 10.0 ** math.floor(math.log10(room / metre))
    multiple = max(m for m in (1, 2, 3, 4, 5, 6, 8) if m * power * metre <= room * 1.0001)
    parts, metres = {1: 5, 2: 4, 6: 3, 8: 4}.get(multiple, multiple), multiple * power
    unit, name = (1000, "km") if metres >= 1000 else (1, "m")
    edges = 1 + np.linspace(0, metres * metre, parts + 1)
    marks: list[Mark] = [Text(point(0, 2), f"Scale {scale_text(scale)}", BODY, bold=True)]
    for index, (left, right) in enumerate(pairwise(edges)):
        fill = WHITE if index % 2 else BLACK
        marks.append(Line(Box(left, 6, right, 7.4).corners, closed=True, fill=fill))
    texts = [format_number(value / unit) for value in np.linspace(0, metres, parts + 1)]
    crowded = max(fonts.width(text, SMALL) for text in texts) + 1.5 > edges[1] - edges[0]
    for index in (0, parts) if crowded else range(parts + 1):
        marks.append(Text(point(edges[index], 9.8), texts[index], SMALL, "centre"))
    marks.append(Text(point(edges[-1] + 1.2, 6.7), name, SMALL))
    arrow = [] if north is None else _arrow(point(width - 6, 7), north)
    return Block((*marks, *arrow), 12.5)


def _arrow(centre: np.ndarray, north: float) -> list[Mark]:
    cos, sin = math.cos(math.radians(north)), math.sin(math.radians(north))
    outline = np.array([(0, -3.2), (-2, 5), (0, 3.2), (2, 5), (0, -5.2)])
    tip, left, notch, right, above = centre + outline @ [[cos, sin], [-sin, cos]]
    return [
        Line(np.array([tip, left, notch]), RULE / 2, closed=True, fill=BLACK),
        Line(np.array([tip, right, notch]), RULE / 2, closed=True, fill=WHITE),
        Text(point(*above), "N", 2.8, "centre", bold=True),
    ]
