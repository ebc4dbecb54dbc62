"""The title block, as a column beside the maps or a strip beneath them."""

from geocore.render.pages.keys import colour_key, legend, scale_and_north
from geocore.render.pages.map_notes import map_notes, true_north
from geocore.render.pages.marks import (
    FAINT,
    RULE,
    SMALL,
    Block,
    Box,
    Line,
    Mark,
    beside,
    paragraph,
    segments,
    stacked,
)
from geocore.render.pages.request import PageRequest
from geocore.render.pages.wording import default_title

_PADDING = 3.5
_COLUMN = 56.0
_HEADINGS = 15.5
_SHORTEST_BAR, _LONGEST_BAR = 40.0, 95.0


def title_of(request: PageRequest) -> str:
    """The page's title, or else what its maps show."""
    return request.title.strip() or default_title(request.maps)


def title_block(
    request: PageRequest, scale: float, zoom: float, neatline: Box, at_side: bool
) -> tuple[list[Mark], Box]:
    """The block's marks within the neatline and the room left for the maps, if any.

    A title too long for one line of the column runs across the head of the page instead.
    """
    marks: list[Mark] = []
    inner = neatline.grown(-_PADDING)
    if at_side:
        narrow = _title(request, _COLUMN)
        if len(narrow.marks) > 1:
            narrow, headline = Block(), _title(request, inner.width)
            marks += headline.moved(inner.left, neatline.top + 1.5)
            neatline = neatline._replace(top=neatline.top + headline.height + 3)
            marks.append(Line(neatline.corners[:2], RULE))
        height = neatline.height - 2 * _PADDING
        block = _column(request, narrow, scale, zoom, height)
        if block.height > height + 1e-6:
            return marks, Box(0, 0, 0, 0)
        edge = neatline.right - _COLUMN - 2 * _PADDING
        box, room = neatline._replace(left=edge), neatline._replace(right=edge)
    else:
        block = _strip(request, scale, zoom, inner.width)
        edge = neatline.bottom - block.height - 2 * _PADDING
        box, room = neatline._replace(top=edge), neatline._replace(bottom=edge)
    marks += block.moved(box.left + _PADDING, box.top + _PADDING)
    return [*marks, Line(box.corners, RULE, closed=True)], room.grown(-2)


def _column(request: PageRequest, title: Block, scale: float, zoom: float, height: float) -> Block:
    """The block for the side of a page. It is taller than `height` only if it cannot fit."""
    width = _COLUMN
    rule = Block((Line(segments((-_PADDING, 0, width + _PADDING, 0))),))
    head = stacked([title, rule], _PADDING) if title.marks else title
    bar = scale_and_north(scale, zoom, true_north(request.maps[0]), width)
    foot = stacked([rule, bar, rule, _notes(request, width)], _PADDING)
    symbols = legend(request.maps, width)

    def upper(length: float | None) -> Block:
        return stacked([head, _key(request, width, length), symbols], _PADDING)

    spare = height - foot.height - _PADDING - upper(_SHORTEST_BAR).height
    top = upper(min(_SHORTEST_BAR + spare, _LONGEST_BAR) if spare >= 0 else None)
    down = max(height - foot.height, top.height + _PADDING)
    return Block((*top.marks, *foot.moved(0, down)), down + foot.height)


def _strip(request: PageRequest, scale: float, zoom: float, width: float) -> Block:
    """The block for the foot of a page: the title and keys on the left, the notes on the right."""
    right = min(0.38 * width, 105)
    left = width - right - 2 * _PADDING
    beyond_bar = min(58, left / 2) + 2 * _PADDING
    bar = scale_and_north(scale, zoom, true_north(request.maps[0]), beyond_bar - 2 * _PADDING)
    rest = min(left - beyond_bar, 90)
    symbols = legend(request.maps, rest)
    if request.maps[0].picture.green_blue:
        keys = beside((0, bar), (beyond_bar, stacked([_key(request, rest), symbols], 2)))
    else:
        keys = stacked(
            [_key(request, beyond_bar + rest), beside((0, bar), (beyond_bar, symbols))], 2
        )
    both = beside(
        (0, stacked([_title(request, left), keys], 2.5)), (width - right, _notes(request, right))
    )
    rule = Line(segments((left + _PADDING, -_PADDING, left + _PADDING, both.height + _PADDING)))
    return Block((*both.marks, rule), both.height)


def _title(request: PageRequest, width: float) -> Block:
    """The title in the largest size that takes one line, or failing that two."""
    for size, lines in ((5.0, 1), (4.4, 1), (3.8, 1), (4.4, 2), (3.8, 2), (3.3, 2), (2.9, 3)):
        if len((title := paragraph(title_of(request), width, size, bold=True)).marks) <= lines:
            break
    return title


def _key(request: PageRequest, width: float, length: float | None = None) -> Block:
    """The key to a single map. Where there are several, each has its own beneath it."""
    if len(request.maps) > 1:
        return Block()
    (map_,) = request.maps
    return colour_key(
        map_, width, "" if map_.caption == title_of(request) else map_.caption, length
    )


def _notes(request: PageRequest, width: float) -> Block:
    rows = (
        beside(
            (0, paragraph(heading, _HEADINGS, SMALL, colour=FAINT)),
            (_HEADINGS, paragraph("\n".join(lines), width - _HEADINGS, SMALL)),
        )
        for heading, lines in map_notes(request)
    )
    return stacked(rows, 0.6)
