"""What a page says of its data, in a reader's words, from their Survey and their steps."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Any

from geocore.core.data import Data
from geocore.core.numerals import capitalised, format_number, with_unit
from geocore.core.operation import OPERATIONS, caption_of
from geocore.core.parameter import Parameter
from geocore.core.step import Step
from geocore.render.pages.request import Map, PageRequest
from geocore.render.points import Points

_PARTS_OF_A_TITLE = re.compile(r"\s[-–—]\s|:\s")
_OF_THE_VALUES = re.compile(r"total|field|\bmag|anomal|gravi|bouguer|\btmi\b", re.IGNORECASE)
_ANOMALIES = {
    "free_air_anomaly": "free-air anomaly",
    "simple_bouguer": "simple Bouguer anomaly",
    "complete_bouguer": "complete Bouguer anomaly",
}
_MOST_FILES, _MOST_NUMBERS, _LONGEST_TEXT = 3, 8, 40


def usual_title(request: PageRequest) -> str:
    """What a page shows, for one that is given no title."""
    if request.section:
        name = request.section.name.replace("_", " ")
        return name if "section" in name.casefold() else f"{name}: section".removeprefix(": ")
    return default_title(request.maps)


def default_title(maps: Sequence[Map]) -> str:
    """The title of a page that was given none. Several maps say for themselves what they show."""
    if len(maps) == 1 or maps[0].title.strip():
        return heading(maps[0])
    return ", ".join(filter(None, dict.fromkeys(survey_name(map_.grid) for map_ in maps)))


def heading(map_: Map) -> str:
    """The title for a page of this map: the survey, and what the values now are."""
    grid = map_.grid
    if map_.title.strip():
        return map_.title.strip()
    if map_.picture.green_blue and not map_.subject:
        return f"Ternary image of {map_.data_names}" if map_.data_names else "Ternary image"
    if subject := map_.subject:
        what = subject.name
        if not map_.shows_grid:
            return what
    elif processing(grid.steps):
        what = values_text(grid)
    else:
        return grid.facts.get("title") or map_.data_names or map_.caption
    survey = survey_name(grid)
    return f"{survey}: {what}" if survey else capitalised(what)


def survey_name(data: Data) -> str:
    """The start of the header's title, unless that tells of values that are no longer there."""
    first = _PARTS_OF_A_TITLE.split(data.facts.get("title", ""))[0].strip()
    return data.name if not first or _OF_THE_VALUES.search(first) else first


def key_heading(data: Data) -> str:
    """What the values under a colour bar are."""
    return capitalised(values_text(data)) if processing(data.steps) else ""


def values_text(data: Data) -> str:
    """What processed values are, as "total field, reduced to the pole"."""
    survey, steps = data.survey, processing(data.steps)
    last = caption_of(steps[-1]) if steps else ""
    if not survey.title:
        return last
    if survey.attribute:
        # Such as the depth of a slice, which the record does not hold.
        return f"{survey.title} ({last})" if re.search(r"\d", last) else survey.title
    parts = [
        _anomaly(data) or survey.title,
        *[f"reduced to the {survey.reduced}"] * bool(survey.reduced),
    ]
    if survey.continued:
        way = "upward" if survey.continued > 0 else "downward"
        parts.append(f"continued {with_unit(abs(survey.continued), 'm')} {way}")
    if band := dict(survey.describe()).get("Wavelengths"):
        parts.append(f"wavelengths {band}")
    return ", ".join(parts + ["filtered"] * bool(survey.filtered_by))


def _anomaly(data: Data) -> str:
    """The gravity anomaly that was gridded, which the record knows only as gravity."""
    columns = (str(step.parameters.get("value")) for step in data.steps[::-1])
    found = (_ANOMALIES[column] for column in columns if column in _ANOMALIES)
    return next(found, "") if data.survey.title == "gravity" else ""


def exaggeration_text(times: float) -> str:
    """How much a section's heights are stretched."""
    if times == 1:
        return "No vertical exaggeration"
    return f"Vertical exaggeration ×{format_number(times)}"


def points_name(points: Points) -> str:
    """What some points are: their own name, or else what made them."""
    steps = processing(points.table.steps)
    return points.name or (caption_of(steps[-1]) if steps else points.table.name)


def plain_points_key(points: Points) -> str:
    """What the legend calls dots of one colour."""
    name = points_name(points)
    if points.table.survey.quantity == "gravity" and "station" not in name.casefold():
        return f"Stations: {name}" if name else "Stations"
    return name or "Stations"


def points_key(points: Points, column: str) -> str:
    """The heading of the colour bar of some points. A depth says what it is measured from."""
    what, table = column.replace("_", " "), points.table
    operation = OPERATIONS.get(table.steps[-1].operation) if table.steps else None
    if column == "depth" and operation and "sensor_height" in operation.parameters:
        known = table.steps[-1].parameters.get("sensor_height")
        what += " below the ground" if known else " below the sensor"
    return f"{name}: {what}" if (name := points_name(points)) else capitalised(what)


def points_remarks(points: Points) -> Iterator[str]:
    """What the dots' sizes mean, and which points are left out."""
    table = points.table

    def told(column: str, value: float) -> str:
        return with_unit(value, table.units.get(column, ""), 3)

    if (column := points.size_column) in table.numeric:
        breaks = ", ".join(told(column, value) for value in points.size_breaks())
        yield f"Dots grow with {column.replace('_', ' ')}, at {breaks}"
    for each in points.ranges:
        ends = {"from": each.low, "up to": each.high}
        kept = [f"{word} {told(each.column, end)}" for word, end in ends.items() if end is not None]
        if kept and each.column in table.numeric:
            yield f"Only {each.column.replace('_', ' ')} {' '.join(kept)}"


def processing(steps: Sequence[Step]) -> list[Step]:
    """The steps that changed the values, without those that only said what they are."""
    return [
        s for s in steps if s.operation not in OPERATIONS or not OPERATIONS[s.operation].relabels
    ]


def step_text(step: Step) -> str:
    """A step with the parameters that a reader would need to repeat it."""
    if (operation := OPERATIONS.get(step.operation)) is None:
        return step.operation
    told = [
        text
        for name, parameter in operation.parameters.items()
        for text in _told(parameter, step.parameters.get(name))
    ]
    return f"{operation.title}: {', '.join(told)}" if told else operation.title


def _told(parameter: Parameter, value: Any) -> Iterator[str]:
    label = " ".join(word if word.isupper() else word.lower() for word in parameter.label.split())
    if value is None or value is False or (parameter.info.advanced and value == parameter.default):
        return
    values = list(value) if isinstance(value, list | tuple) else [value]
    if value is True:
        yield label
    elif parameter.kind in ("source", "sources"):
        names = [PurePath(str(each)).stem[:_LONGEST_TEXT] for each in values]
        many = f"from {len(names)} files"
        yield from [f"{label} {many if names[_MOST_FILES:] else ' and '.join(names)}"] * bool(names)
    elif parameter.kind == "column":
        # The other columns only say where the file kept its positions and heights.
        yield from [str(value).replace("_", " ")[:_LONGEST_TEXT]] * (parameter.name == "value")
    elif parameter.kind == "date":
        yield f"IGRF of {value}"
    elif parameter.kind == "region":
        yield "in part of the area"
    elif values and all(isinstance(v, int | float) and math.isfinite(v) for v in values):
        *first, last = values[:_MOST_NUMBERS]
        numbers = [*(format_number(v, 5) for v in first), with_unit(last, parameter.unit, 5)]
        north = " from map north" * parameter.name.endswith("declination")
        yield f"{label} {' / '.join(numbers)}{north}"
    elif isinstance(value, str) and len(value) < _LONGEST_TEXT:
        yield f"{label} {value}"
