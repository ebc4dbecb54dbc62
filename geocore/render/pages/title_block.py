"""The title block, as one or two columns beside the maps, or as a strip beneath them."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Literal

from geocore.render.pages.inset import inset
from geocore.render.pages.keys import colour_key, scale_and_north
from geocore.render.pages.legend import legend
from geocore.render.pages.logo import logo_image, logo_pixels
from geocore.render.pages.map_notes import map_notes, true_north
from geocore.render.pages.marks import (
    FAINT,
    RULE,
    SMALL,
    Block,
    Box,
    Image,
    Line,
    Mark,
    beside,
    paragraph,
    segments,
    stacked,
)
from geocore.render.pages.request import PageRequest
from geocore.render.pages.rose import rose_classes, rose_diagram, strike_lengths
from geocore.render.pages.wording import key_heading, usual_title

Place = Literal["column", "strip", "two columns"]

_PADDING = 3.0
_COLUMN = 58.0
_FIGURE, _NARROWEST_LEGEND = 35.0, 44.0
_HEADINGS = 15.5
_SHORTEST_BAR, _LONGEST_BAR = 40.0, 95.0
_LOGO = 40.0, 12.0
_RULE = Block((Line(segments((-_PADDING, 0, _COLUMN + _PADDING, 0))),))


def title_of(request: PageRequest) -> str:
    """The page's title, or else what its maps show."""
    return request.title.strip() or usual_title(request)


class TitleBlock:
    """A page's title block. Its parts are made once, however many places it is tried in."""

    def __init__(self, request: PageRequest) -> None:
        self._request, first = request, request.maps[0]
        self._rows = map_notes(request)
        self._north = None if first.section else true_north(first)
        self._legend = cache(partial(legend, request.maps))
        self._figures = [cache(partial(inset, first))] * request.inset
        if request.rose:
            self._figures.append(
                cache(partial(rose_diagram, strike_lengths(request), rose_classes(request)))
            )

    def placed(
        self, scale: float, zoom: float, neatline: Box, place: Place
    ) -> tuple[list[Mark], Box]:
        """The block's marks within the neatline and the room left for the maps, if any.

        A title too long for one line of a column runs across the head of the page instead.
        """
        marks: list[Mark] = []
        inner = neatline.grown(-_PADDING)
        if place == "strip":
            block = self._strip(scale, zoom, inner.width)
            edge = neatline.bottom - block.height - 2 * _PADDING
            box, room = neatline._replace(top=edge), neatline._replace(bottom=edge)
        else:
            title = self._title(_COLUMN)
            if len(title.marks) > 1:
                title, headline = Block(), self._title(inner.width)
                marks += headline.moved(inner.left, neatline.top + 1.5)
                neatline = neatline._replace(top=neatline.top + headline.height + 3)
                marks.append(Line(neatline.corners[:2], RULE))
            count, height = 1 + (place == "two columns"), neatline.height - 2 * _PADDING
            block = self._columns(count, title, scale, zoom, height)
            if block.height > height + 1e-6:
                return marks, Box(0, 0, 0, 0)
            edge = neatline.right - count * (_COLUMN + 2 * _PADDING)
            box, room = neatline._replace(left=edge), neatline._replace(right=edge)
        marks += block.moved(box.left + _PADDING, box.top + _PADDING)
        return [*marks, Line(box.corners, RULE, closed=True)], room.grown(-2)

    def _columns(self, count: int, title: Block, scale: float, zoom: float, height: float) -> Block:
        """The block for the side of a page. It is taller than `height` only if it cannot fit."""
        bar = scale_and_north(scale, zoom, self._north, _COLUMN)
        foot = _ruled(bar, notes(self._request, self._rows, _COLUMN), firm(self._request, _COLUMN))
        foot = stacked([_RULE, foot], _PADDING)
        figures = self._side_by_side(_COLUMN)

        def keys(room: float) -> Block:
            def upper(length: float | None) -> Block:
                key = self._key(_COLUMN, length)
                return _ruled(title, stacked([key, self._legend(_COLUMN)], _PADDING))

            spare = room - upper(_SHORTEST_BAR).height
            return upper(min(_SHORTEST_BAR + spare, _LONGEST_BAR) if spare >= 0 else None)

        if count == 1:
            foot = stacked([figures, foot], _PADDING)
            return _at_both_ends(keys(height - foot.height - _PADDING), foot, height)
        x = _COLUMN + _PADDING
        rule = Block((Line(segments((x, -_PADDING, x, height + _PADDING))),))
        second = _at_both_ends(figures, foot, height)
        return beside((0, keys(height)), (0, rule), (x + _PADDING, second))

    def _strip(self, scale: float, zoom: float, width: float) -> Block:
        """The block for the foot of a page: the title and keys, and on the right the notes."""
        right = min(0.38 * width, 105)
        left = width - right - 2 * _PADDING
        first = min(_COLUMN, left / 2)
        second = first + 2 * _PADDING
        bar = scale_and_north(scale, zoom, self._north, first)
        # On wide paper the inset and the rose stand apart, which leaves the map more height.
        figures = _FIGURE * len(self._figures)
        apart = 0 < figures <= left - second - _NARROWEST_LEGEND
        bar = bar if apart else stacked([bar, self._side_by_side(first)], 2)
        rest = min(left - second - apart * (figures + 2 * _PADDING), 90)
        if self._request.maps[0].picture.green_blue:
            keys = beside((0, bar), (second, stacked([self._key(rest), self._legend(rest)], 2)))
        else:
            below = beside((0, bar), (second, self._legend(rest)))
            keys = stacked([self._key(second + rest), below], 2)
        if apart:
            keys = beside((0, keys), (left - figures, self._side_by_side(figures)))
        keys = stacked([self._title(left), keys], 2.5)
        noted = notes(self._request, self._rows, right)
        if keys.height < noted.height:
            keys = _at_both_ends(keys, firm(self._request, left), noted.height)
        else:
            noted = _at_both_ends(noted, firm(self._request, right), keys.height)
        both, x = beside((0, keys), (width - right, noted)), left + _PADDING
        rule = Line(segments((x, -_PADDING, x, both.height + _PADDING)))
        return Block((*both.marks, rule), both.height)

    def _title(self, width: float) -> Block:
        """The title in the largest size that takes one line, or failing that two."""
        for size, lines in ((5.0, 1), (4.4, 1), (3.8, 1), (4.4, 2), (3.8, 2), (3.3, 2), (2.9, 3)):
            title = paragraph(title_of(self._request), width, size, bold=True)
            if len(title.marks) <= lines:
                break
        return title

    def _key(self, width: float, length: float | None = None) -> Block:
        """The key to a single map. Where there are several, each has its own beneath it."""
        map_, *others = self._request.maps
        heading = map_.key_heading or map_.caption or key_heading(map_.grid)
        heading = "" if heading == title_of(self._request) else heading
        return Block() if others else colour_key(map_, width, heading, length)

    def _side_by_side(self, width: float) -> Block:
        """The inset and the rose."""
        if not self._figures:
            return Block()
        step = (width + 2) / len(self._figures)
        return beside(*((n * step, figure(step - 2)) for n, figure in enumerate(self._figures)))


def notes(request: PageRequest, noted: Sequence[tuple[str, Sequence[str]]], width: float) -> Block:
    """The remarks, over some lines of notes beside their headings."""
    rows = (
        beside(
            (0, paragraph(heading, _HEADINGS, SMALL, colour=FAINT)),
            (_HEADINGS, paragraph("\n".join(lines), width - _HEADINGS, SMALL)),
        )
        for heading, lines in noted
    )
    remarks = paragraph(request.remarks, width, SMALL)
    return stacked([remarks, stacked(rows, 0.5)], 2)


def firm(request: PageRequest, width: float) -> Block:
    """Who made the page and for whom, beside the logo or, if that is wide, under it."""
    client, logo = request.client.strip(), Block()
    indent = 0.0
    if request.logo:
        wide, tall = logo_image(request.logo).size
        scale = min(_LOGO[0] / wide, _LOGO[1] / tall)
        box = Box(0, 0, wide * scale, tall * scale)
        image = Image(box.corners[::2], partial(logo_pixels, request.logo))
        logo, indent = Block((image,), box.height), box.width + _PADDING
    indent *= width - indent > 32
    lines = [paragraph(request.firm, width - indent, 2.8, bold=True)]
    lines.append(paragraph(client and f"Prepared for {client}", width - indent, SMALL))
    names = stacked(lines, 0.3)
    if not indent:
        return stacked([logo, names], 1.5)
    lowered = Block(names.moved(0, max(0, logo.height - names.height) / 2), names.height)
    return beside((0, logo), (indent, lowered))


def _ruled(*blocks: Block) -> Block:
    """The parts of a column that are not empty, with a rule between each two."""
    parts = [part for block in blocks if block.marks for part in (_RULE, block)]
    return stacked(parts[1:], _PADDING - 0.5)


def _at_both_ends(head: Block, foot: Block, height: float) -> Block:
    """One block at the top of a height and one at its foot, or further down if they would meet."""
    down = max(height - foot.height, head.height + _PADDING * bool(foot.marks))
    return Block((*head.marks, *foot.moved(0, down)), down + foot.height)
