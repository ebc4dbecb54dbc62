"""What the title block says of the maps: where they are, and how they were made and lit."""

import datetime
import math

from geocore.core import crs as systems
from geocore.core.grid import Grid
from geocore.core.ground import Axes
from geocore.core.numerals import capitalised, format_number, with_unit
from geocore.core.operation import caption_of
from geocore.core.step import Step
from geocore.core.survey import Survey
from geocore.render.look import StyledGrid, Sun
from geocore.render.pages.frame import angle_text
from geocore.render.pages.ground_axes import axes_in, metres_per_unit_in, north_on_page
from geocore.render.pages.keys import per_map
from geocore.render.pages.request import Map, PageRequest, SectionLine
from geocore.render.pages.wording import exaggeration_text, heading, processing, step_text
from geocore.render.scene import key_colouring
from geocore.render.shading import sun_azimuths

# A shear of this much changes a diagonal's length by 1%.
_SQUARE = 0.02


def map_notes(request: PageRequest) -> list[tuple[str, list[str]]]:
    """The notes of the title block: headings, each with its lines."""
    maps = request.maps
    grids = [map_.grid for map_ in maps]
    styled = [row.content for m in maps for row in m.stack if isinstance(row.content, StyledGrid)]
    shaded = any(each.style in ("shaded", "relief") for each in styled)
    plans = [map_.section.plan.grid if map_.section else map_.grid for map_ in maps]
    rows = {
        "Data": per_map([map_.data_names for map_ in maps]),
        "Source": per_map([_source(map_) for map_ in maps]),
        "Surveyed": per_map([str(grid.survey.date or "") for grid in grids]),
        "Height": per_map([_height(grid.survey) for grid in grids]),
        "Field": per_map([_field(grid) for grid in grids]),
        "Cell": per_map([_cell(g) * m.shows_grid for m, g in zip(maps, plans, strict=True)]),
        "Coordinates": per_map([_coordinates(grid.crs) for grid in plans]),
        "Section": per_map([_section_text(m.section) if m.section else "" for m in maps]),
        "Scale": per_map([_true_at(map_) for map_ in maps]),
        "Axes": per_map([_axes_text(map_) for map_ in maps]),
        "True north": per_map([_north_text(map_) for map_ in maps]),
        "Colours": per_map([_stretch(map_) for map_ in maps]),
        "Sun": per_map([_sun(request.sun, _axes(m).is_mirrored) for m in maps]) if shaded else [],
        "Relief": per_map([m.picture.relief.name if m.picture.relief else "" for m in maps]),
        "Layers": per_map([_layers(map_) for map_ in maps]),
        "Processing": _processing(request),
        "Credit": [request.credit.strip()] * bool(request.credit.strip()),
        "Drawn": [f"{datetime.date.today()} with Isogam"],
    }
    return [(title, lines) for title, lines in rows.items() if lines]


def _source(map_: Map) -> str:
    """The header's own title, where the page's heading has had to replace it."""
    title = map_.grid.facts.get("title", "")[:120]
    return "" if title == heading(map_) else title


def _cell(grid: Grid) -> str:
    return " × ".join(dict.fromkeys(format_number(side, 4) for side in grid.cell_metres)) + " m"


def _height(survey: Survey) -> str:
    """The height that the survey was measured at. A continuation is told among the steps."""
    heights = {"above the ground": survey.sensor_height, "above sea level": survey.altitude}
    told = [
        f"{with_unit(height - survey.continued, 'm', 5)} {datum}"
        for datum, height in heights.items()
        if height is not None
    ]
    return f"Measured {', '.join(told)}" if told else ""


def _field(grid: Grid) -> str:
    """The Earth's field at the survey. A reduction has replaced it, but its step holds it."""
    survey = grid.survey
    angles = survey.inclination, survey.declination
    if survey.reduced:
        given = (step.parameters for step in grid.steps if "inclination" in step.parameters)
        used = next(given, {})
        angles = used.get("inclination"), used.get("declination")
    parts = (
        ("inclination {}", angles[0], "°", 3),
        ("declination {} from map north", angles[1], "°", 3),
        ("{}", survey.intensity, "nT", 5),
    )
    text = ", ".join(
        words.format(with_unit(value, unit, digits))
        for words, value, unit, digits in parts
        if value is not None
    )
    return capitalised(text)


def _section_text(section: SectionLine) -> str:
    first, *bends, last = (
        f"({format_number(x, 7)}; {format_number(y, 7)})" for x, y in section.line.vertices
    )
    bent = f", with {len(bends)} bend{'s' * (len(bends) > 1)}" * bool(bends)
    heights = "Depths are below the ground" if section.in_depths else "Heights are above sea level"
    return f"From {first} to {last}{bent}. {heights}."


def true_north(map_: Map) -> float:
    """The direction of true north at the middle of a map, clockwise from the top of the page."""
    return north_on_page(_axes(map_))


def _axes(map_: Map) -> Axes:
    return axes_in(map_.shown_region, map_.grid.crs)


def _north_text(map_: Map) -> str:
    angle = round(true_north(map_), 1)
    if abs(angle) > 45:
        return f"{abs(angle):g}° {'anti' * (angle < 0)}clockwise from the top of the page"
    return f"{abs(angle):g}° {'east' if angle > 0 else 'west'} of grid north" if angle else ""


def _axes_text(map_: Map) -> str:
    axes = _axes(map_)
    notes = ["x increases to the left, so the map is no mirror image"] * axes.is_mirrored
    if abs(axes.shear) > _SQUARE:
        angle = math.degrees(math.acos(axes.shear))
        notes.append(
            f"x and y meet at {angle:.0f}° on the ground, so the scale holds only along them"
        )
    return "; ".join(notes)


def _coordinates(crs: str | None) -> str:
    if crs is None:
        return "No coordinate system; taken as metres"
    unit = systems.definition(crs).axis_info[0].unit_name
    unit = unit.replace("foot", "feet") if "foot" in unit else f"{unit.lower()}s"
    return f"{systems.title(crs)}, in {unit}"


def _true_at(map_: Map) -> str:
    if map_.section:
        return exaggeration_text(map_.section.exaggeration)
    grid, region = map_.grid, map_.shown_region
    middle = (region.south + region.north) / 2
    if systems.is_geographic(grid.crs):
        return f"True at {angle_text(round(middle * 60) / 60, 'NS', 1 / 60)}"
    nominal = metres_per_unit_in(region, grid.crs) == systems.metres_per_unit(grid.crs, middle)
    return "" if nominal else "True at the middle of the map"


def _stretch(map_: Map) -> str:
    look = map_.picture.look
    if not (map_.shows_grid and (key_colouring(map_.picture) or map_.picture.green_blue)):
        return ""
    if look.stretch == "clipped" and None in (look.low, look.high):
        return f"Linear, {look.clip:g}% clipped at each end"
    if look.stretch == "centred" and (key := key_colouring(map_.picture)):
        return "Centred on zero, stretched as asinh" if key.low < 0 < key.high else "Linear"
    return "Histogram-equalised" if look.stretch == "equalised" else "Linear"


def _layers(map_: Map) -> str:
    """The images that are blended, if there is more to that than one grid's colours."""
    images = [row for row in map_.stack if row.is_raster]
    if all(row.content is map_.picture and row.opacity == 1 for row in images):
        return ""
    told = []
    for row in images[::-1]:
        is_relief = isinstance(row.content, StyledGrid) and row.content.style == "relief"
        how = [f"{row.opacity:.0%} opaque"] * (row.opacity < 1)
        how += [f"{row.blend} blend"] * (row.blend != "normal")
        told.append("relief of " * is_relief + row.name + f" ({', '.join(how)})" * bool(how))
    text = " over ".join(told)
    return capitalised(text)


def _sun(sun: Sun, reversed_x: bool) -> str:
    azimuths = ", ".join(f"{azimuth:.4g}°" for azimuth in sun_azimuths(sun))
    text = f"Azimuth {azimuths}{' anticlockwise' * reversed_x}, elevation {sun.elevation:.3g}°"
    if sun.observer:
        text += "; seen from {:.4g}°, {:.3g}° up".format(*sun.observer)
    return text if sun.relief == 1 else f"{text}; relief × {sun.relief:.2g}"


def _processing(request: PageRequest) -> list[str]:
    histories = [processing(_history(map_)) for map_ in request.maps]
    if len(histories) > 1:
        return per_map([" → ".join(map(caption_of, steps)) for steps in histories])
    return [f"{number}. {step_text(step)}" for number, step in enumerate(histories[0], 1)]


def _history(map_: Map) -> list[Step]:
    """The steps that made a map's grid, and then those that made points from it."""
    steps = map_.grid.steps
    made = (points.table.steps for points in map_.points if points.table.name == map_.grid.name)
    return [*steps, *(later[-1] for later in made if later and later[:-1] == steps)]
