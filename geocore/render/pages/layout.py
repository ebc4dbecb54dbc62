"""Choosing the paper, the arrangement and the scale, and putting everything in its place."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import get_args

from geocore.core import progress
from geocore.core.data import Extent
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Region
from geocore.core.picture import Picture
from geocore.render.look import StyledGrid
from geocore.render.pages import fonts
from geocore.render.pages.frame import GUTTER, MapFrame, border, section_border
from geocore.render.pages.ground_axes import metres_per_unit_in, middle_of
from geocore.render.pages.inset import can_locate
from geocore.render.pages.keys import colour_key, letter
from geocore.render.pages.marks import RULE, Block, Box, Line, Mark, Page, Text, paragraph
from geocore.render.pages.overlays import map_contents
from geocore.render.pages.request import (
    A_SERIES,
    MOST_MAPS,
    PAPERS,
    Map,
    Orientation,
    PageRequest,
    Paper,
    papers_to_try,
    placed_region,
    round_scale,
    scale_text,
    zoom_of,
)
from geocore.render.pages.rose import strike_lengths
from geocore.render.pages.section_page import section_page
from geocore.render.pages.title_block import Place, TitleBlock, title_of
from geocore.render.pages.wording import points_name
from geocore.render.points import Points, positions
from geocore.render.stack import Contours, Features

_MARGIN = 8.0
_SMALLEST_FRAME = 24.0
_NARROWEST_KEY, _WIDEST_KEY = 44.0, 100.0


def lay_out(request: PageRequest) -> Page:
    """Lay out a page. A request that cannot fit is refused, with a scale that would."""
    if request.section:
        return section_page(request, request.section)
    request = _checked(request)
    fonts.notice_new_fonts(_typed_texts(request))
    arrangement = _best_arrangement(request)
    scale = request.scale or round_scale(arrangement.largest_scale)
    marks = arrangement.marks(scale)
    fonts.warn_of_missing(mark.text for mark in marks if isinstance(mark, Text))
    title = title_of(request)
    return Page(
        title,
        arrangement.paper,
        arrangement.orientation,
        scale,
        arrangement.size,
        arrangement.zoom,
        tuple(marks),
    )


def _checked(request: PageRequest) -> PageRequest:
    """The request, once it is checked and holds only what can be seen."""
    if not 1 <= len(request.maps) <= MOST_MAPS:
        raise IsogamError(f"A page holds one to {MOST_MAPS} maps, not {len(request.maps)}.")
    if request.scale is not None and not 0 < request.scale < 1e12:
        raise ParameterError("scale", "must be a denominator such as 50000, for 1:50,000.")
    maps = []
    for map_ in request.maps:
        grid = map_.grid
        if grid.is_empty:
            raise IsogamError(f"{map_.name or 'The grid'} has no values: every node is null.")
        if map_.region and not _overlap(map_.region, grid.region):
            raise ParameterError("region", f"lies off {map_.name or 'the grid'}. Choose another.")
        maps.append(_with_what_is_in_sight(map_))
    request = replace(request, maps=tuple(maps))
    if request.inset and not can_locate(maps[0]):
        progress.warn("The map has no place on the Earth for an inset. Assign a coordinate system.")
        request = replace(request, inset=False)
    if request.rose and not strike_lengths(request).any():
        progress.inform("No line lies on the map, so the page has no rose.")
        request = replace(request, rose=False)
    return request


def _with_what_is_in_sight(map_: Map) -> Map:
    """The map without the features and points that lie off it, which its legend must not list."""
    region, crs = map_.shown_region, map_.grid.crs
    rows = []
    for row in map_.stack:
        match content := row.content:
            case Points():
                x, y = positions(content.table, crs)
                within = (x >= region.west) & (x <= region.east)
                if not (within & (y >= region.south) & (y <= region.north)).any():
                    name = points_name(content) or "the table"
                    progress.warn(f"No point of {name} lies on the map.")
                    continue
            case Features():
                seen = tuple(each for each in content.features if each.enters(region, crs))
                content = replace(content, features=seen)
            case StyledGrid(grid=data) | Contours(grid=data) | (Picture() as data):
                if data is not map_.grid and not _covers(data.extent, region, crs):
                    progress.warn(f"{row.name or data.name} lies off the map.")
                    continue
        rows.append(replace(row, content=content))
    return replace(map_, stack=tuple(rows))


def _covers(extent: Extent, region: Region, crs: str | None) -> bool:
    """Whether some data reach into a region. Where that cannot be told, they are taken to."""
    box = placed_region(region, crs, extent.crs)
    return box is None or _overlap(box, extent.region)


def _overlap(one: Region, other: Region) -> bool:
    across = one.west < other.east and other.west < one.east
    return across and one.south < other.north and other.south < one.north


def _typed_texts(request: PageRequest) -> list[str]:
    names = [request.title, request.firm, request.client, request.credit, request.remarks]
    for map_ in request.maps:
        names += [map_.caption, map_.title, *(row.name for row in map_.stack)]
        names += [points.name for points in map_.points]
        names += [
            map_.grid.facts.get("title", ""),
            map_.grid.name,
            *(f.name + f.category for f in map_.features),
        ]
    return names


def _best_arrangement(request: PageRequest) -> "_Arrangement":
    roomiest = partial(_roomiest, request, TitleBlock(request))
    for paper in papers_to_try(request):
        arrangement = roomiest(paper)
        if arrangement.largest_scale <= (request.scale or 1e12):
            return arrangement
    where = f"{arrangement.paper} {request.orientation or ''}".strip()
    if request.scale is None or arrangement.largest_scale == math.inf:
        problem = f"the title block leaves no room for the map on {where}."
        raise ParameterError("paper", f"{problem} Shorten the title, or choose larger paper.")
    problem = f"at {scale_text(request.scale)} the map does not fit {where}."
    remedy = f"It fits at {scale_text(round_scale(arrangement.largest_scale))}"
    larger = (paper for paper in A_SERIES if roomiest(paper).largest_scale <= request.scale)
    if request.paper and (enough := next(larger, None)):
        remedy += f", or at {scale_text(request.scale)} on {enough}"
    raise ParameterError("scale", f"{problem} {remedy}.")


def _roomiest(request: PageRequest, block: TitleBlock, paper: Paper) -> "_Arrangement":
    ways: list[Orientation] = ["landscape", "portrait"]
    count = len(request.maps)
    columns = [number for number in range(count, 0, -1) if (count, number) != (4, 3)]
    choices = product(
        [request.orientation] if request.orientation else ways, get_args(Place), columns
    )
    return min(
        (_Arrangement(request, block, paper, *choice) for choice in choices),
        key=lambda p: p.largest_scale,
    )


@dataclass(frozen=True)
class _Arrangement:
    """One way to arrange a page: its title block at the side or the foot, its maps in columns."""

    request: PageRequest
    block: TitleBlock
    paper: Paper
    orientation: Orientation
    place: Place
    columns: int

    @property
    def size(self) -> tuple[float, float]:
        short, long = PAPERS[self.paper]
        return (short, long) if self.orientation == "portrait" else (long, short)

    @property
    def zoom(self) -> float:
        return zoom_of(self.paper)

    @property
    def rows(self) -> int:
        return math.ceil(len(self.request.maps) / self.columns)

    @property
    def neatline(self) -> Box:
        return Box(0, 0, self.size[0] / self.zoom, self.size[1] / self.zoom).grown(-_MARGIN)

    def _title_block(self, scale: float) -> tuple[list[Mark], Box]:
        return self.block.placed(scale, self.zoom, self.neatline, self.place)

    def _captions_and_keys(self, width: float) -> tuple[list[Block], list[Block]]:
        """The caption above and the key below each of several maps."""
        maps = self.request.maps
        if len(maps) == 1:
            return [Block()], [Block()]
        captions = [f"{letter(index)} {map_.name}" for index, map_ in enumerate(maps)]
        return (
            [paragraph(caption, width, 2.8, bold=True) for caption in captions],
            [colour_key(map_, min(width, _WIDEST_KEY)) for map_ in maps],
        )

    def _room_around(self, width: float) -> tuple[float, float]:
        """The room that a frame needs above and below it."""
        captions, keys = self._captions_and_keys(width)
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
        height = room.height / self.rows - sum(self._room_around(width))
        if height < _SMALLEST_FRAME:
            return math.inf
        sizes = map(_ground_size, self.request.maps)
        return max(max(wide / width, tall / height) for wide, tall in sizes) * 1000 / self.zoom

    def marks(self, scale: float) -> list[Mark]:
        marks, room = self._title_block(scale)
        marks += [Line(self.neatline.corners, 2 * RULE, closed=True)]
        metre = 1000 / scale / self.zoom
        sizes = [
            [max(side * metre, _SMALLEST_FRAME) for side in _ground_size(m)]
            for m in self.request.maps
        ]
        widest, tallest = map(max, zip(*sizes, strict=True))
        # Captions keep to the width of their maps, unless the extra lines would not fit.
        width = max(widest, _NARROWEST_KEY)
        if tallest + sum(self._room_around(width)) > room.height / self.rows:
            width = room.width / self.columns - 2 * GUTTER
        above, below = self._room_around(width)
        lefts = _spread(room.left, room.width, width + 2 * GUTTER, self.columns)
        tops = _spread(room.top, room.height, above + tallest + below, self.rows)
        for map_, (wide, tall), caption, key, (top, left) in zip(
            self.request.maps,
            sizes,
            *self._captions_and_keys(width),
            product(tops, lefts),
            strict=False,
        ):
            left, top = left + GUTTER, top + above
            indent = left + (width - wide) / 2
            frame = _frame(map_, Box(indent, top, indent + wide, top + tall), metre)
            marks += map_contents(map_, frame, self.request.sun)
            marks += section_border(frame, map_.section) if map_.section else border(frame)
            marks += caption.moved(left, top - GUTTER - caption.height)
            marks += key.moved(left + max(0, width - _WIDEST_KEY) / 2, top + tall + GUTTER)
        return marks


def _spread(start: float, room: float, size: float, count: int) -> list[float]:
    """Where each of several equal things begins, as a group in the middle of the room."""
    gap = min((room - count * size) / (count + 1), 8)
    first = start + (room - count * size - (count - 1) * gap) / 2
    return [first + index * (size + gap) for index in range(count)]


def _metres_per_unit(map_: Map) -> tuple[float, float]:
    """The metres that a unit of x and one of y stand for at the page's scale."""
    if map_.section:
        return 1, map_.section.exaggeration
    return metres_per_unit_in(map_.shown_region, map_.grid.crs)


def _ground_size(map_: Map) -> tuple[float, float]:
    """The width and height of a map on the ground."""
    region, (east, north) = map_.shown_region, _metres_per_unit(map_)
    return (region.east - region.west) * east, (region.north - region.south) * north


def _frame(map_: Map, box: Box, metre: float) -> MapFrame:
    """The frame that shows a map's middle in a box, where a metre is so long on the page."""
    (x, y), (east, north) = middle_of(map_.shown_region), _metres_per_unit(map_)
    wide, tall = box.width / metre / east / 2, box.height / metre / north / 2
    return MapFrame(box, Region(x - wide, x + wide, y - tall, y + tall), map_.grid.crs)
