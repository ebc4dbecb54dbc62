"""The legend: a row for each kind of line, fill and dot that is on the page, and no other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from geocore.core.feature import CLASSES, CONFIDENCES, Feature, Shape
from geocore.core.numerals import capitalised, with_unit
from geocore.render.contours import suitable_interval
from geocore.render.look import StyledGrid
from geocore.render.pages.keys import heading_with_unit, horizontal_bar, per_map
from geocore.render.pages.labels import PlacedFeature
from geocore.render.pages.marks import (
    BLACK,
    FAINT,
    SMALL,
    WHITE,
    Block,
    Box,
    Dots,
    Line,
    Mark,
    beside,
    paragraph,
    point,
    stacked,
)
from geocore.render.pages.overlays import contour_line
from geocore.render.pages.request import Map
from geocore.render.pages.wording import plain_points_key, points_key, points_remarks
from geocore.render.points import Points
from geocore.render.scene import key_colouring
from geocore.render.stack import Contours, Features
from geocore.render.stretch import colouring, faded
from geocore.render.symbols import fill_of
from geocore.render.tracks import tracks_text

_SYMBOL, _INDENT = 9.0, 11.5
_SAMPLES: dict[Shape, np.ndarray] = {
    "line": np.array([(0, 1.6), (_SYMBOL, 1.6)]),
    "outline": Box(0.3, 0.2, _SYMBOL - 0.3, 3.0).corners,
    "point": point(_SYMBOL / 2, 1.6),
}
_UNCLASSED: dict[Shape, str] = {"line": "Lineament", "outline": "Outline", "point": "Marked point"}
_MOST_FEATURE_ROWS = 30


def legend(maps: Sequence[Map], width: float) -> Block:
    """The legend of some maps, which hold only what lies within their frames."""
    rows = list(_feature_rows(maps, width))
    own = [_interval(map_.own_contours) if map_.own_contours else "" for map_ in maps]
    texts = ["Contour interval " + "; ".join(per_map(own))] * any(own)
    texts += [
        f"Contours of {row.name}, every {_interval(row.content)}"
        for map_ in maps
        for row in map_.stack
        if isinstance(row.content, Contours) and row.content is not map_.own_contours
    ]
    rows += [_row([contour_line(_SAMPLES["line"], True)], t, width) for t in dict.fromkeys(texts)]
    for points in dict.fromkeys(points for map_ in maps for points in map_.points):
        rows += _points_rows(points, width)
    others = {
        r.content: r for m in maps for r in m.stack if r.is_raster and r.content is not m.picture
    }
    for row in others.values():
        if isinstance(row.content, StyledGrid) and (key := key_colouring(row.content)):
            heading = heading_with_unit(row.name, row.content.grid.unit)
            rows += [
                paragraph(heading, width, bold=True),
                horizontal_bar(faded(key, row.opacity), width),
            ]
    return stacked(rows, 1.1)


def _row(symbol: Sequence[Mark], text: str, width: float) -> Block:
    return beside((0, Block(tuple(symbol))), (_INDENT, paragraph(text, width - _INDENT)))


def _feature_rows(maps: Sequence[Map], width: float) -> Iterator[Block]:
    examples = {}
    for row in (row for map_ in maps for row in map_.stack):
        if isinstance(content := row.content, Features):
            for feature in content.features:
                # What was traced or laid over, and has no class, goes by the name of its row.
                told = row.name if content.overlay and not feature.category else _meaning(feature)
                examples[told, feature.shape] = feature
    ordered = sorted(examples.items(), key=lambda example: _legend_order(example[1]))
    for (told, shape), feature in ordered[:_MOST_FEATURE_ROWS]:
        strokes = PlacedFeature(replace(feature, holes=()), [_SAMPLES[shape]]).strokes
        yield _row(strokes, told, width)
    if more := len(ordered[_MOST_FEATURE_ROWS:]):
        yield paragraph(f"and {more:,} more, named on the map", width, SMALL, colour=FAINT)


def _meaning(feature: Feature) -> str:
    """What a feature's symbol stands for. Each unit has a tint of its own."""
    what = (feature.name.strip() if fill_of(feature) else "") or feature.category
    what = capitalised(what) or _UNCLASSED[feature.shape]
    is_dashed = feature.shape != "point" and feature.confidence in CONFIDENCES[1:]
    return f"{what}, {feature.confidence}" if is_dashed else what


def _legend_order(feature: Feature) -> tuple[int, str, int]:
    known = feature.category in CLASSES
    rank = CLASSES.index(feature.category) if known else len(CLASSES) + (not feature.category)
    doubt = CONFIDENCES.index(feature.confidence) if feature.confidence in CONFIDENCES else 0
    return rank, _meaning(replace(feature, confidence="")), doubt


def _interval(contours: Contours) -> str:
    return with_unit(contours.interval or suitable_interval(contours.grid), contours.grid.unit)


def _points_rows(points: Points, width: float) -> Iterator[Block]:
    dot = _SAMPLES["point"]
    if points.drawn_as != "dots":
        yield _row([Line(_SAMPLES["line"], 0.12)], tracks_text(points), width)
        return
    if (column := points.column) is None:
        yield _row([Dots(dot, 0.9)], plain_points_key(points), width)
    else:
        heading = heading_with_unit(points_key(points, column), points.table.units.get(column, ""))
        yield _row([Dots(dot, 1.4, WHITE, BLACK)], heading, width)
        yield horizontal_bar(colouring(points.table.numbers(column), points.look), width)
    yield from (paragraph(remark, width, SMALL) for remark in points_remarks(points))
