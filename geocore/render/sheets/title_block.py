"""The title block, as a column beside the maps or a strip beneath them."""

from geocore.render.sheets import fonts
from geocore.render.sheets.facts import facts, true_north
from geocore.render.sheets.keys import colour_key, legend, scale_and_north
from geocore.render.sheets.marks import (
    FAINT,
    SMALL,
    Block,
    Line,
    beside,
    paragraph,
    segments,
    stacked,
)
from geocore.render.sheets.request import Sheet

PADDING = 3.5
_HEADINGS = 15.5
_SHORTEST_BAR, _LONGEST_BAR = 40.0, 95.0


def title_of(sheet: Sheet) -> str:
    """The sheet's title, or else the name of its data."""
    return sheet.title.strip() or sheet.maps[0].picture.grid.name or sheet.maps[0].caption


def column(sheet: Sheet, scale: float, zoom: float, width: float, height: float) -> Block:
    """The block for the side of a sheet. It is taller than `height` only if it cannot fit."""
    rule = Block((Line(segments((-PADDING, 0, width + PADDING, 0))),))
    head = stacked([_title(sheet, width, 4), rule], PADDING) if title_of(sheet) else Block()
    bar = scale_and_north(scale, zoom, true_north(sheet.maps[0]), width)
    foot = stacked([rule, bar, rule, _facts(sheet, width)], PADDING)
    symbols = legend(sheet.maps, width)

    def upper(length: float | None) -> Block:
        return stacked([head, _key(sheet, width, length), symbols], PADDING)

    spare = height - foot.height - PADDING - upper(_SHORTEST_BAR).height
    top = upper(min(_SHORTEST_BAR + spare, _LONGEST_BAR) if spare >= 0 else None)
    down = max(height - foot.height, top.height + PADDING)
    return Block((*top.marks, *foot.moved(0, down)), down + foot.height)


def strip(sheet: Sheet, scale: float, zoom: float, width: float) -> Block:
    """The block for the foot of a sheet: the title and keys on the left, the facts on the right."""
    right = min(0.38 * width, 105)
    left = width - right - 2 * PADDING
    beyond_bar = min(58, left / 2) + 2 * PADDING
    bar = scale_and_north(scale, zoom, true_north(sheet.maps[0]), beyond_bar - 2 * PADDING)
    rest = min(left - beyond_bar, 90)
    symbols = legend(sheet.maps, rest)
    if sheet.maps[0].picture.green_blue:
        keys = beside((0, bar), (beyond_bar, stacked([_key(sheet, rest), symbols], 2)))
    else:
        keys = stacked([_key(sheet, beyond_bar + rest), beside((0, bar), (beyond_bar, symbols))], 2)
    both = beside(
        (0, stacked([_title(sheet, left, 2), keys], 2.5)), (width - right, _facts(sheet, right))
    )
    rule = Line(segments((left + PADDING, -PADDING, left + PADDING, both.height + PADDING)))
    return Block((*both.marks, rule), both.height)


def _title(sheet: Sheet, width: float, lines: int) -> Block:
    """The title in the largest size that keeps its words whole and takes few lines."""
    title = title_of(sheet)
    longest = max((fonts.width(word, 1, bold=True) for word in title.split()), default=0)
    for size in (5.0, 4.4, 3.8, 3.3, 2.9):
        if longest * size < width - 1 and len(fonts.wrapped(title, size, width, True)) <= lines:
            break
    return paragraph(title, width, size, bold=True)


def _key(sheet: Sheet, width: float, length: float | None = None) -> Block:
    """The key to a single map. Where there are several, each has its own beneath it."""
    if len(sheet.maps) > 1:
        return Block()
    (map_,) = sheet.maps
    return colour_key(map_, width, "" if map_.caption == title_of(sheet) else map_.caption, length)


def _facts(sheet: Sheet, width: float) -> Block:
    rows = (
        beside(
            (0, paragraph(heading, _HEADINGS, SMALL, colour=FAINT)),
            (_HEADINGS, paragraph("\n".join(lines), width - _HEADINGS, SMALL)),
        )
        for heading, lines in facts(sheet)
    )
    return stacked(rows, 0.6)
