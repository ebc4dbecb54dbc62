"""The rose diagram of the lines on a map."""

from collections.abc import Iterator

import numpy as np
import shapely

from geocore.core.feature import CLASSES, Feature
from geocore.core.numerals import with_unit
from geocore.gridding.measuring import rose
from geocore.render.pages.ground_axes import axes_in
from geocore.render.pages.marks import (
    FAINT,
    HAIRLINE,
    SMALL,
    Block,
    Line,
    Mark,
    Text,
    paragraph,
    point,
    segments,
    stacked,
)
from geocore.render.pages.request import PageRequest

_PETAL, _RING = "#4a6785", "#aaaaaa"
_LARGEST_RADIUS = 13.0


def _lines_in_frame(request: PageRequest) -> Iterator[Feature]:
    map_ = request.maps[0]
    crs, (west, east, south, north) = map_.grid.crs, map_.shown_region
    for feature in request.rose_lines or map_.features:
        vertices = np.array(feature.placed(crs).vertices)
        if feature.shape == "line" and len(vertices) > 1 and np.isfinite(vertices).all():
            within = shapely.clip_by_rect(shapely.LineString(vertices), west, south, east, north)
            for part in shapely.get_parts(within):
                yield Feature("line", tuple(part.coords), crs=crs, category=feature.category)


def strike_lengths(request: PageRequest) -> np.ndarray:
    """The metres of line within the first frame in each sector, clockwise from the page's top."""
    map_, lengths = request.maps[0], rose(_lines_in_frame(request))
    return lengths[::-1] if axes_in(map_.shown_region, map_.grid.crs).is_mirrored else lengths


def rose_classes(request: PageRequest) -> str:
    """What the rose counts: its classes if they are few, as "faults and dykes"."""
    classes = dict.fromkeys(line.category for line in _lines_in_frame(request))
    if len(classes) > 3 or not classes.keys() <= set(CLASSES):
        return "lines"
    *first, last = ("fold axes" if name == "fold axis" else f"{name}s" for name in classes)
    return f"{', '.join(first)} and {last}" if first else last


def rose_diagram(lengths: np.ndarray, counted: str, width: float) -> Block:
    """Petals whose areas are the lengths, in the middle of a width, above a caption."""
    radius = min(width / 2 - 1, _LARGEST_RADIUS)
    centre = complex(width / 2, radius + 3)

    def arc(share: float, start: float, stop: float, count: int) -> np.ndarray:
        places = centre - 1j * share * radius * np.exp(1j * np.linspace(start, stop, count))
        return np.column_stack([places.real, places.imag])

    x, y, sector = centre.real, centre.imag, np.pi / len(lengths)
    marks: list[Mark] = [
        *(Line(arc(share, 0, 2 * np.pi, 73), HAIRLINE, _RING) for share in (0.5, 1)),
        Line(
            segments((x - radius, y, x + radius, y), (x, y - radius, x, y + radius)), colour=_RING
        ),
        Text(point(x, 1.3), "Map north", SMALL, "centre", colour=FAINT),
    ]
    for index, length in enumerate(np.tile(lengths, 2)):
        if length:
            rim = arc(np.sqrt(length / lengths.max()), index * sector, (index + 1) * sector, 5)
            marks.append(Line(np.vstack([(x, y), rim]), 0.08, "#ffffff", True, _PETAL))
    total = lengths.sum()
    told = with_unit(total / 1000, "km", 3) if total >= 1000 else with_unit(total, "m", 3)
    caption = paragraph(f"Strikes of {told} of {counted}, by length", width, SMALL, align="centre")
    return stacked([Block(tuple(marks), 2 * radius + 3), caption], 1)
