"""The panels of a section's page: each field's curves, and the bodies beneath them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from geocore.core.data import Region
from geocore.core.numerals import format_number
from geocore.core.section import Borehole, Section
from geocore.forward.section_field import Curve
from geocore.modelling.sections.editing import colour_of
from geocore.render import sections as look
from geocore.render.pages.marks import (
    BODY,
    RULE,
    SMALL,
    Box,
    Dots,
    Image,
    Line,
    Mark,
    Text,
    point,
    segments,
)
from geocore.render.pictures import picture_pixels

_TICK = 1.2


@dataclass(frozen=True)
class Panel:
    """A box on the page that shows a `frame` of distances and values."""

    box: Box
    frame: Region

    def placed(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """Places on the page."""
        box, (west, east, south, north) = self.box, self.frame
        across = box.left + np.subtract(x, west) * box.width / (east - west)
        return np.column_stack(
            [across, box.bottom - np.subtract(y, south) * box.height / (north - south)]
        )

    def axes(self, title: str, *, numbered: bool) -> Iterator[Mark]:
        """Its frame, with ticks. Only the lowest panel has its distances `numbered`."""
        box, (west, east, south, north) = self.box, self.frame
        unit, metres = look.distance_unit(self.frame)
        for value in _ticks(south, north, box.height / 7):
            y = self.placed(west, value)[0, 1]
            yield Line(segments((box.left - _TICK, y, box.left, y)))
            yield Text(point(box.left - 2, y), format_number(value), SMALL, "right")
        for value in _ticks(west, east, box.width / 18):
            x = self.placed(value, south)[0, 0]
            yield Line(segments((x, box.bottom, x, box.bottom + _TICK)))
            if numbered:
                yield Text(
                    point(x, box.bottom + 3.2), format_number(value / metres), SMALL, "centre"
                )
        if numbered:
            yield Text(
                point(box.left + box.width / 2, box.bottom + 7),
                f"Distance ({unit})",
                BODY,
                "centre",
            )
        yield Text(point(box.left - 14, box.top + box.height / 2), title, BODY, "centre", 90)
        yield Line(box.corners, RULE, closed=True)


def _ticks(low: float, high: float, most: float) -> list[float]:
    values = MaxNLocator(max(2, int(most)), steps=[1, 2, 5, 10]).tick_values(low, high)
    return [float(value) for value in values if low <= value <= high]


def curve_panel(curve: Curve, box: Box, frame: Region) -> Iterator[Mark]:
    """One field as observed and as computed, over a strip of its residuals."""
    upper = box if curve.residual is None else box._replace(bottom=box.top + 0.72 * box.height)
    shown = [curve.computed] if curve.observed is None else [curve.computed, curve.observed]
    panel = Panel(upper, _spanning(frame, np.concatenate(shown)))
    if curve.observed is not None:
        yield Dots(panel.placed(curve.distance, curve.observed), 0.55, clip=upper)
    yield Line(panel.placed(curve.distance, curve.computed), 0.3, look.COMPUTED, clip=upper)
    yield from panel.axes(f"{curve.kind.capitalize()} ({curve.unit})", numbered=False)
    yield Text(point(box.right, box.top - 1.8), look.fit_text(curve), SMALL, "right")
    if curve.residual is not None:
        strip = Panel(
            box._replace(top=upper.bottom + 2),
            _spanning(frame, np.r_[curve.residual, -curve.residual]),
        )
        yield Line(strip.placed(frame[:2], [0, 0]), dashes=(1, 0.8))
        yield Line(
            strip.placed(curve.distance, curve.residual), 0.25, look.RESIDUAL, clip=strip.box
        )
        yield from strip.axes("Residual", numbered=False)


def _spanning(frame: Region, values: np.ndarray) -> Region:
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    margin = 0.1 * max(high - low, 0.1)
    return frame._replace(south=low - margin, north=high + margin)


def body_panel(section: Section, box: Box) -> Iterator[Mark]:
    """The bodies, with the ground and all that lies behind them."""
    panel = Panel(box, frame := section.frame)
    for picture in look.backdrops(section):
        yield Image(box.corners[::2], partial(picture_pixels, picture, crs=None), frame)
    opacity = f"{round(255 * look.fill_opacity(section)):02x}"
    for at in look.drawing_order(section):
        outline = panel.placed(*look.outline_within(section.bodies[at], frame).T)
        yield Line(outline, 0.2, closed=True, fill=colour_of(section, at) + opacity, clip=box)
    if section.ground:
        yield Line(panel.placed(*np.transpose(section.ground)), 0.35, look.GROUND, clip=box)
    if flown := section.observed.get("magnetic"):
        yield Line(
            panel.placed(flown.distance, flown.height), 0.2, look.SENSOR, dashes=(1.5, 1), clip=box
        )
    if section.solutions:
        yield Dots(panel.placed(*np.transpose(section.solutions)), 0.9, look.SOLUTION, clip=box)
    for hole in section.boreholes:
        if frame.west <= hole.distance <= frame.east:
            yield from _borehole(hole, panel)
    yield from panel.axes("Elevation (m)", numbered=True)


def _borehole(hole: Borehole, panel: Panel) -> Iterator[Mark]:
    (x, collar), (_, foot) = panel.placed(
        [hole.distance] * 2, [hole.collar, hole.collar - hole.depth]
    )
    yield Line(segments((x, collar, x, foot)), 0.45)
    yield Text(point(x, collar - 2), hole.name, SMALL, "centre", bold=True)
    free = collar + 1.5
    for name, depth in hole.tops:
        y = panel.placed(hole.distance, hole.collar - depth)[0, 1]
        yield Line(segments((x - 1, y, x + 1, y)), 0.3)
        yield Text(point(x + 1.6, free := max(y, free)), name, SMALL)
        free += 1.2 * SMALL
