"""Choosing the paper, the arrangement and the scale, and putting everything in its place."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from geocore.core import progress
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Region
from geocore.core.numerals import significant
from geocore.render.contours import suitable_interval
from geocore.render.pages import fonts, title_block
from geocore.render.pages.frame import GUTTER, MapFrame, border, ground_metres
from geocore.render.pages.keys import colour_key, letter
from geocore.render.pages.marks import RULE, Block, Box, Line, Mark, Page, Text, paragraph
from geocore.render.pages.overlays import contents
from geocore.render.pages.request import (
    MOST_MAPS,
    PAPERS,
    Map,
    Orientation,
    PageRequest,
    Paper,
    scale_text,
)

_MARGIN = 8.0
_SMALLEST_FRAME = 24.0
_NARROWEST_KEY, _WIDEST_KEY = 44.0, 100.0
_ROUND_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10)


def lay_out(sheet: PageRequest) -> Page:
    """The page that a request comes to. One that cannot fit is refused with a scale that would."""
    sheet = _settled(sheet)
    fonts.notice_new_fonts(_wording(sheet))
    plan = _plan(sheet)
    scale = sheet.scale or round_scale(plan.largest_scale)
    marks = plan.marks(scale)
    fonts.warn_of_missing(mark.text for mark in marks if isinstance(mark, Text))
    title = title_block.title_of(sheet)
    return Page(title, plan.paper, plan.orientation, scale, plan.size, plan.zoom, tuple(marks))


def round_scale(least: float) -> float:
    """The first round denominator that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return significant(next(m * power for m in _ROUND_SCALES if m * power >= least))


def _settled(sheet: PageRequest) -> PageRequest:
    if not 1 <= len(sheet.maps) <= MOST_MAPS:
        raise IsogamError(f"A sheet holds one to {MOST_MAPS} maps, not {len(sheet.maps)}.")
    if sheet.scale is not None and not 0 < sheet.scale < 1e12:
        raise ParameterError("scale", "must be a denominator such as 50000, for 1:50,000.")
    maps = []
    for map_ in sheet.maps:
        grid = map_.picture.grid
        if grid.is_empty:
            raise IsogamError(f"{map_.name or 'The grid'} has no values: every node is null.")
        if map_.region and not _overlap(map_.region, grid.region):
            raise ParameterError("region", f"lies off {map_.name or 'the grid'}. Choose another.")
        automatic = map_.contours and map_.interval is None
        maps.append(replace(map_, interval=suitable_interval(grid)) if automatic else map_)
    return replace(sheet, maps=tuple(maps))


def _overlap(one: Region, other: Region) -> bool:
    across = one.west < other.east and other.west < one.east
    return across and one.south < other.north and other.south < one.north


def _wording(sheet: PageRequest) -> list[str]:
    names = [sheet.title]
    for map_ in sheet.maps:
        names += [map_.caption, map_.picture.grid.name, *(f.name for f in map_.features)]
    return names


def _plan(sheet: PageRequest) -> "_Plan":
    series: list[Paper] = ["A4", "A3", "A2", "A1", "A0"]
    papers = [sheet.paper] if sheet.paper else series if sheet.scale else series[:1]
    for paper in papers:
        plan = _roomiest(sheet, paper)
        if plan.largest_scale <= (sheet.scale or 1e12):
            return plan
    where = f"{plan.paper} {sheet.orientation or ''}".strip()
    if sheet.scale is None or plan.largest_scale == math.inf:
        problem = f"the title block leaves no room for the map on {where}."
        raise ParameterError("paper", f"{problem} Shorten the title, or choose larger paper.")
    problem = f"at {scale_text(sheet.scale)} the map does not fit {where}."
    remedy = f"It fits at {scale_text(round_scale(plan.largest_scale))}"
    larger = (paper for paper in series if _roomiest(sheet, paper).largest_scale <= sheet.scale)
    if sheet.paper and (enough := next(larger, None)):
        remedy += f", or at {scale_text(sheet.scale)} on {enough}"
    raise ParameterError("scale", f"{problem} {remedy}.")


def _roomiest(sheet: PageRequest, paper: Paper) -> "_Plan":
    ways: list[Orientation] = ["landscape", "portrait"]
    count = len(sheet.maps)
    columns = [number for number in range(count, 0, -1) if (count, number) != (4, 3)]
    choices = product([sheet.orientation] if sheet.orientation else ways, (True, False), columns)
    return min((_Plan(sheet, paper, *choice) for choice in choices), key=lambda p: p.largest_scale)


@dataclass(frozen=True)
class _Plan:
    """One way to arrange a sheet: its title block at the side or the foot, its maps in columns."""

    sheet: PageRequest
    paper: Paper
    orientation: Orientation
    at_side: bool
    columns: int

    @property
    def size(self) -> tuple[float, float]:
        short, long = PAPERS[self.paper]
        return (short, long) if self.orientation == "portrait" else (long, short)

    @property
    def zoom(self) -> float:
        return max(1.0, PAPERS[self.paper][1] / PAPERS["A4"][1]) ** 0.6

    @property
    def rows(self) -> int:
        return math.ceil(len(self.sheet.maps) / self.columns)

    @property
    def neatline(self) -> Box:
        return Box(0, 0, self.size[0] / self.zoom, self.size[1] / self.zoom).grown(-_MARGIN)

    def _title_block(self, scale: float) -> tuple[list[Mark], Box]:
        return title_block.arranged(self.sheet, scale, self.zoom, self.neatline, self.at_side)

    def _trimmings(self, width: float) -> tuple[list[Block], list[Block]]:
        """The caption above and the key below each of several maps."""
        maps = self.sheet.maps
        if len(maps) == 1:
            return [Block()], [Block()]
        captions = [f"{letter(index)} {map_.name}" for index, map_ in enumerate(maps)]
        return (
            [paragraph(caption, width, 2.8, bold=True) for caption in captions],
            [colour_key(map_, min(width, _WIDEST_KEY)) for map_ in maps],
        )

    def _around(self, width: float) -> tuple[float, float]:
        """The room that a frame needs above and below it."""
        captions, keys = self._trimmings(width)
        gap = 1.5 if len(captions) > 1 else 0
        above, below = (max(block.height for block in blocks) for blocks in (captions, keys))
        return GUTTER + above + gap, GUTTER + below + gap

    @cached_property
    def largest_scale(self) -> float:
        """The least denominator at which everything fits; infinite if there is none."""
        progress.checkpoint()
        _, room = self._title_block(1000)
        width = room.width / self.columns - 2 * GUTTER
        if width < _NARROWEST_KEY:
            return math.inf
        height = room.height / self.rows - sum(self._around(width))
        if height < _SMALLEST_FRAME:
            return math.inf
        sizes = map(_metres, self.sheet.maps)
        return max(max(wide / width, tall / height) for wide, tall in sizes) * 1000 / self.zoom

    def marks(self, scale: float) -> list[Mark]:
        marks, room = self._title_block(scale)
        marks += [Line(self.neatline.corners, 2 * RULE, closed=True)]
        metre = 1000 / scale / self.zoom
        sizes = [
            [max(side * metre, _SMALLEST_FRAME) for side in _metres(m)] for m in self.sheet.maps
        ]
        widest, tallest = map(max, zip(*sizes, strict=True))
        # Captions keep to the width of their maps, unless the extra lines would not fit.
        width = max(widest, _NARROWEST_KEY)
        if tallest + sum(self._around(width)) > room.height / self.rows:
            width = room.width / self.columns - 2 * GUTTER
        above, below = self._around(width)
        lefts = _spread(room.left, room.width, width + 2 * GUTTER, self.columns)
        tops = _spread(room.top, room.height, above + tallest + below, self.rows)
        for map_, (wide, tall), caption, key, (top, left) in zip(
            self.sheet.maps, sizes, *self._trimmings(width), product(tops, lefts), strict=False
        ):
            left, top = left + GUTTER, top + above
            indent = left + (width - wide) / 2
            frame = _frame(map_, Box(indent, top, indent + wide, top + tall), metre)
            marks += [*contents(map_, frame, self.sheet.sun), *border(frame)]
            marks += caption.moved(left, top - GUTTER - caption.height)
            marks += key.moved(left + max(0, width - _WIDEST_KEY) / 2, top + tall + GUTTER)
        return marks


def _spread(start: float, room: float, size: float, count: int) -> list[float]:
    """Where each of several equal things begins, as a group in the middle of the room."""
    gap = min((room - count * size) / (count + 1), 8)
    first = start + (room - count * size - (count - 1) * gap) / 2
    return [first + index * (size + gap) for index in range(count)]


def _metres(map_: Map) -> tuple[float, float]:
    """The width and height of a map on the ground."""
    region = map_.region or map_.picture.grid.region
    east, north = ground_metres(region, map_.picture.grid.crs)
    return (region.east - region.west) * east, (region.north - region.south) * north


def _frame(map_: Map, box: Box, metre: float) -> MapFrame:
    """The frame that shows a map's middle in a box, where a metre is so long on the page."""
    grid = map_.picture.grid
    region = map_.region or grid.region
    east, north = ground_metres(region, grid.crs)
    x, y = (region.west + region.east) / 2, (region.south + region.north) / 2
    wide, tall = box.width / metre / east / 2, box.height / metre / north / 2
    return MapFrame(box, Region(x - wide, x + wide, y - tall, y + tall), grid.crs)
