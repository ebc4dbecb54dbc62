"""What the title block says of the maps: where they are, and how they were made and lit."""

import datetime
import math

from geocore.core import crs as systems
from geocore.core.ground import Axes
from geocore.core.numerals import format_number
from geocore.core.operation import caption_of
from geocore.core.step import Step
from geocore.render.look import Sun
from geocore.render.pages.frame import angle_text
from geocore.render.pages.ground_axes import axes_in, metres_per_unit_in, north_on_page
from geocore.render.pages.keys import per_map
from geocore.render.pages.request import Map, PageRequest
from geocore.render.pages.wording import heading, processing, step_text
from geocore.render.scene import key_colouring
from geocore.render.shading import sun_azimuths

# A shear of this much changes a diagonal's length by 1%.
_SQUARE = 0.02


def map_notes(request: PageRequest) -> list[tuple[str, list[str]]]:
    """The notes of the title block: headings, each with its lines."""
    maps = request.maps
    grids = [map_.grid for map_ in maps]
    shaded = any(map_.picture.style in ("shaded", "relief") for map_ in maps)
    cells = [
        " × ".join(dict.fromkeys(format_number(s, 4) for s in grid.cell_metres)) for grid in grids
    ]
    rows = {
        "Data": per_map([map_.data_names for map_ in maps]),
        "Source": per_map([_source(map_) for map_ in maps]),
        "Surveyed": per_map([str(grid.survey.date or "") for grid in grids]),
        "Cell": per_map([f"{cell} m" for cell in cells]),
        "Coordinates": per_map([_coordinates(grid.crs) for grid in grids]),
        "Scale": per_map([_true_at(map_) for map_ in maps]),
        "Axes": per_map([_axes_text(map_) for map_ in maps]),
        "True north": per_map([_north_text(map_) for map_ in maps]),
        "Colours": per_map([_stretch(map_) for map_ in maps]),
        "Sun": per_map([_sun(request.sun, _axes(m).is_mirrored) for m in maps]) if shaded else [],
        "Relief": per_map([m.picture.relief.name if m.picture.relief else "" for m in maps]),
        "Processing": _processing(request),
        "Drawn": [f"{datetime.date.today()} with Isogam"],
    }
    return [(title, lines) for title, lines in rows.items() if lines]


def _source(map_: Map) -> str:
    """The header's own title, where the page's heading has had to replace it."""
    title = map_.grid.facts.get("title", "")[:120]
    return "" if title == heading(map_) else title


def true_north(map_: Map) -> float:
    """The direction of true north at the middle of a map, clockwise from the top of the page."""
    return north_on_page(_axes(map_))


def _axes(map_: Map) -> Axes:
    return axes_in(map_.region or map_.grid.region, map_.grid.crs)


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
    grid = map_.grid
    region = map_.region or grid.region
    middle = (region.south + region.north) / 2
    if systems.is_geographic(grid.crs):
        return f"True at {angle_text(round(middle * 60) / 60, 'NS', 1 / 60)}"
    nominal = metres_per_unit_in(region, grid.crs) == systems.metres_per_unit(grid.crs, middle)
    return "" if nominal else "True at the middle of the map"


def _stretch(map_: Map) -> str:
    look = map_.picture.look
    if key_colouring(map_.picture) is None and not map_.picture.green_blue:
        return ""
    if look.stretch == "clipped" and None in (look.low, look.high):
        return f"Linear, {look.clip:g}% clipped at each end"
    if look.stretch == "centred" and (key := key_colouring(map_.picture)):
        return "Centred on zero, stretched as asinh" if key.low < 0 < key.high else "Linear"
    return "Histogram-equalised" if look.stretch == "equalised" else "Linear"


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
