"""What the title block says of the maps: where they are, and how they were made and lit."""

import datetime
import math

from geocore.core import crs as systems
from geocore.core.numerals import format_number, with_unit
from geocore.core.operation import OPERATIONS, caption_of
from geocore.core.step import Step
from geocore.render.look import Sun
from geocore.render.pages.frame import angle_text, ground_metres
from geocore.render.pages.keys import per_map
from geocore.render.pages.request import Map, PageRequest
from geocore.render.scene import key_colouring
from geocore.render.shading import sun_azimuths


def facts(sheet: PageRequest) -> list[tuple[str, list[str]]]:
    """Headings, each with its lines."""
    maps = sheet.maps
    grids = [map_.picture.grid for map_ in maps]
    shaded = any(map_.picture.style in ("shaded", "relief") for map_ in maps)
    cells = [
        " × ".join(dict.fromkeys(format_number(s, 4) for s in grid.cell_metres)) for grid in grids
    ]
    rows = {
        "Data": per_map([map_.data for map_ in maps]),
        "Surveyed": per_map([grid.facts.get("date", "") for grid in grids]),
        "Cell": per_map([f"{cell} m" for cell in cells]),
        "Coordinates": per_map([_coordinates(grid.crs) for grid in grids]),
        "Scale": per_map([_true_at(map_) for map_ in maps]),
        "True north": per_map([_north_text(map_) for map_ in maps]),
        "Colours": per_map([_stretch(map_) for map_ in maps]),
        "Sun": [_sun(sheet.sun)] if shaded else [],
        "Relief": per_map([m.picture.relief.name if m.picture.relief else "" for m in maps]),
        "Processing": _processing(sheet),
        "Drawn": [f"{datetime.date.today()} with Isogam"],
    }
    return [(heading, lines) for heading, lines in rows.items() if lines]


def true_north(map_: Map) -> float:
    """The direction of true north at the middle of a map, clockwise from the top of the page."""
    grid = map_.picture.grid
    west, east, south, north = map_.region or grid.region
    if grid.crs is None or not systems.is_on_earth(grid.crs):
        return 0.0
    x, y = (west + east) / 2, (south + north) / 2
    if not math.isfinite(systems.to_degrees(x, y, grid.crs)[1]):
        return 0.0
    return systems.true_north(x, y, grid.crs)


def _north_text(map_: Map) -> str:
    angle = round(true_north(map_), 1)
    return f"{abs(angle):g}° {'east' if angle > 0 else 'west'} of grid north" if angle else ""


def _coordinates(crs: str | None) -> str:
    if crs is None:
        return "No coordinate system; taken as metres"
    unit = systems.definition(crs).axis_info[0].unit_name
    unit = unit.replace("foot", "feet") if "foot" in unit else f"{unit.lower()}s"
    return f"{systems.title(crs)}, in {unit}"


def _true_at(map_: Map) -> str:
    grid = map_.picture.grid
    region = map_.region or grid.region
    middle = (region.south + region.north) / 2
    if systems.is_geographic(grid.crs):
        return f"True at {angle_text(round(middle * 60) / 60, 'NS', 1 / 60)}"
    nominal = ground_metres(region, grid.crs) == systems.metres_per_unit(grid.crs, middle)
    return "" if nominal else "True at the middle of the map"


def _stretch(map_: Map) -> str:
    look = map_.picture.look
    if key_colouring(map_.picture) is None and not map_.picture.green_blue:
        return ""
    if look.stretch == "clipped" and None in (look.low, look.high):
        return f"Linear, {look.clip:g}% clipped at each end"
    return "Histogram-equalised" if look.stretch == "equalised" else "Linear"


def _sun(sun: Sun) -> str:
    azimuths = ", ".join(f"{azimuth:.4g}°" for azimuth in sun_azimuths(sun))
    text = f"Azimuth {azimuths}, elevation {sun.elevation:.3g}°"
    if sun.observer:
        text += "; seen from {:.4g}°, {:.3g}° up".format(*sun.observer)
    return text if sun.relief == 1 else f"{text}; relief × {sun.relief:.2g}"


def _processing(sheet: PageRequest) -> list[str]:
    histories = [map_.picture.grid.steps for map_ in sheet.maps]
    if len(histories) > 1:
        return per_map([" → ".join(map(caption_of, steps)) for steps in histories])
    return [f"{number}. {_in_full(step)}" for number, step in enumerate(histories[0], 1)]


def _in_full(step: Step) -> str:
    """A step with the parameters that a reader would need to repeat it."""
    if (operation := OPERATIONS.get(step.operation)) is None:
        return step.operation
    told = []
    for name, parameter in operation.parameters.items():
        value, label = step.parameters.get(name), parameter.label.lower()
        if value is None or value is False:
            continue
        if parameter.info.advanced and value == parameter.default:
            continue
        if value is True:
            told.append(label)
        elif isinstance(value, int | float) and math.isfinite(value):
            told.append(f"{label} {with_unit(value, parameter.unit, 5)}")
        elif isinstance(value, str) and parameter.kind != "source" and len(value) < 40:
            told.append(f"{label} {value}")
    return f"{operation.title}: {', '.join(told)}" if told else operation.title
