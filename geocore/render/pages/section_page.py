"""A modelled section on a page, at a true scale and a stated vertical exaggeration."""

from collections.abc import Iterator

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import ParameterError
from geocore.core.numerals import with_unit
from geocore.core.section import Section
from geocore.forward.section_field import Curve, curves
from geocore.modelling.sections.doubts import doubts, empty_stations
from geocore.modelling.sections.editing import colour_of
from geocore.render import sections as look
from geocore.render.pages import fonts
from geocore.render.pages.keys import heading_with_unit, horizontal_bar, scale_and_north
from geocore.render.pages.marks import (
    BODY,
    RULE,
    SMALL,
    Block,
    Box,
    Dots,
    Line,
    Mark,
    Page,
    Text,
    beside,
    paragraph,
    point,
    segments,
    stacked,
)
from geocore.render.pages.request import (
    PAPERS,
    PageRequest,
    Paper,
    papers_to_try,
    round_scale,
    scale_text,
    zoom_of,
)
from geocore.render.pages.section_panels import body_panel, curve_panel
from geocore.render.pages.title_block import firm, notes, title_of
from geocore.render.pages.wording import exaggeration_text

_MARGIN, _PADDING = 8.0, 3.0
_LEFT_AXIS, _FOOT_AXIS, _GAP = 18.0, 11.0, 6.0
_LEAST_CURVES, _MOST_CURVES, _LEAST_SECTION = 30.0, 75.0, 20.0
_USUAL_SHARE = 0.8
_EXAGGERATIONS = (0.1, 0.2, 0.25, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10, 15, 20, 25, 50, 100)


def section_page(request: PageRequest, section: Section) -> Page:
    """Lay out a section under its curves. One that cannot fit is refused, with what would."""
    fonts.notice_new_fonts(
        [
            request.title,
            request.remarks,
            request.credit,
            request.firm,
            request.client,
            section.name,
            *(b.name for b in section.bodies),
            *(h.name for h in section.boreholes),
        ]
    )
    fields = curves(section)
    for doubt in (
        *doubts(section),
        *(d for curve in fields for d in empty_stations(curve.computed)),
    ):
        progress.warn(doubt)
    papers = papers_to_try(request)
    for paper in papers[:-1]:
        try:
            return _on_paper(request, section, fields, paper)
        except ParameterError:
            continue
    return _on_paper(request, section, fields, papers[-1])


def _on_paper(request: PageRequest, section: Section, fields: list[Curve], paper: Paper) -> Page:
    orientation, zoom = request.orientation or "landscape", zoom_of(paper)
    width, height = PAPERS[paper][:: -1 if orientation == "landscape" else 1]
    neatline = Box(0, 0, width / zoom, height / zoom).grown(-_MARGIN)
    inner = neatline.grown(-_PADDING)
    title = paragraph(title_of(request), inner.width, 4.4, bold=True)
    foot = _foot(request, section, fields, inner.width, 1e5, 1, zoom)
    room = Box(
        inner.left + _LEFT_AXIS,
        inner.top + title.height + _GAP,
        inner.right - 2,
        inner.bottom - foot.height - _PADDING - _FOOT_AXIS,
    )
    tallest = room.height - len(fields) * (_LEAST_CURVES + _GAP)
    if tallest < _LEAST_SECTION:
        raise ParameterError("paper", f"{paper} has no room under the key. Choose larger paper.")
    scale, times = _scale_and_exaggeration(request, section, room.width * zoom, tallest * zoom)
    west, east, south, north = section.frame
    wide, tall = np.array([east - west, times * (north - south)]) * 1000 / scale / zoom
    each = min(_MOST_CURVES, (room.height - tall) / len(fields) - _GAP)
    left = room.left + (room.width - wide) / 2
    top = room.top + (room.height - tall - len(fields) * (each + _GAP)) / 2
    marks: list[Mark] = [*title.moved(inner.left, inner.top)]
    for curve in fields:
        marks += curve_panel(curve, Box(left, top, left + wide, top + each), section.frame)
        top += each + _GAP
    marks += body_panel(section, Box(left, top, left + wide, top + tall))
    edge = inner.bottom - foot.height
    marks += _foot(request, section, fields, inner.width, scale, times, zoom).moved(
        inner.left, edge
    )
    marks += [
        Line(neatline.corners, RULE, closed=True),
        Line(neatline._replace(top=edge - _PADDING).corners[:2], RULE),
    ]
    fonts.warn_of_missing(mark.text for mark in marks if isinstance(mark, Text))
    return Page(title_of(request), paper, orientation, scale, (width, height), zoom, tuple(marks))


def _scale_and_exaggeration(
    request: PageRequest, section: Section, width: float, height: float
) -> tuple[float, float]:
    """The scale's denominator and the exaggeration, for so many true millimetres of room."""
    west, east, south, north = section.frame
    upright = 1000 * (north - south) / height
    least = max(1000 * (east - west) / width, upright * (request.exaggeration or _EXAGGERATIONS[0]))
    scale = request.scale or round_scale(least)
    if scale < least * (1 - 1e-9):
        problem = f"at {scale_text(scale)} the section does not fit."
        raise ParameterError(
            "scale", f"{problem} It fits at {scale_text(round_scale(least))}, or on larger paper."
        )
    # Left to itself, the section leaves the curves more than their least room.
    share = 1 if scale >= upright > _USUAL_SHARE * scale else _USUAL_SHARE
    fitting = [times for times in _EXAGGERATIONS if times * upright <= share * scale]
    return scale, request.exaggeration or max(fitting, default=_EXAGGERATIONS[0])


def _foot(
    request: PageRequest,
    section: Section,
    fields: list[Curve],
    width: float,
    scale: float,
    times: float,
    zoom: float,
) -> Block:
    """The key, the scale and the notes, side by side."""
    key, bar, rest = 0.42 * width, 0.24 * width, 0.31 * width
    scales = [
        scale_and_north(scale, zoom, None, bar + 12),
        paragraph(exaggeration_text(times), bar, BODY, bold=True),
    ]
    if section.volume and (colours := look.volume_colours(section)):
        heading = heading_with_unit(section.volume.name.capitalize(), section.volume.unit)
        scales += [paragraph(heading, bar, SMALL), horizontal_bar(colours, bar - 6)]
    noted = stacked([notes(request, list(_notes(request, section)), rest), firm(request, rest)], 2)
    entries = list(_key(section, fields, key / 2 - 2))
    half = (len(entries) + 1) // 2
    columns = [(0.0, stacked(entries[:half], 0.8)), (key / 2, stacked(entries[half:], 0.8))]
    return beside(*columns, (key, stacked(scales, 1)), (width - rest, noted))


def _key(section: Section, fields: list[Curve], width: float) -> Iterator[Block]:
    def entry(symbol: Mark, name: str, detail: str = "") -> Block:
        words = [
            paragraph(name, width - 8, SMALL, bold=bool(detail)),
            paragraph(detail, width - 8, SMALL),
        ]
        return beside((0, Block((symbol,), 3)), (8, stacked(words)))

    dash = segments((0, 1.4, 6, 1.4))
    if any(curve.observed is not None for curve in fields):
        yield entry(Dots(np.array([(1, 1.4), (3, 1.4), (5, 1.4)]), 0.55), "Observed")
    yield entry(Line(dash, 0.3, look.COMPUTED), "Computed")
    if section.ground:
        yield entry(Line(dash, 0.35, look.GROUND), "Ground")
    if "magnetic" in section.observed:
        yield entry(Line(dash, 0.2, look.SENSOR, dashes=(1.5, 1)), "Magnetometer")
    if section.solutions:
        yield entry(Dots(point(3, 1.4), 0.9, look.SOLUTION), "Depth solution")
    for at, body in enumerate(section.bodies):
        swatch = Line(Box(0, 0, 6, 3).corners, closed=True, fill=colour_of(section, at))
        yield entry(swatch, body.name, look.properties_text(body))


def _notes(request: PageRequest, section: Section) -> Iterator[tuple[str, list[str]]]:
    for heading, text in section.describe()[1:]:
        yield heading, [text]
    if "profile" in section.facts:
        yield (
            "Profile",
            [section.facts["profile"], *[systems.title(section.crs)] * bool(section.crs)],
        )
    if names := [each.name for each in section.observed.values() if each.name]:
        yield "Readings", names
    if any(body.density for body in section.bodies):
        yield "Host", [with_unit(section.host_density, "kg/m³")]
    if request.credit.strip():
        yield "Credit", [request.credit]
