"""GXF's coordinate system: `#UNIT_LENGTH`, `#MAP_PROJECTION` and `#MAP_DATUM_TRANSFORM`."""

import json
import math
import re
from pathlib import Path
from typing import Any

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.errors import FileError
from geocore.core.units import METRES_IN, known_unit
from geocore.formats.grids.grid_text import one_line
from geocore.formats.projections import US_SURVEY_FOOT, parse_crs

# EPSG's codes for each method and, in GXF's order, for its parameters.
_NATURAL = (8801, 8802, 8805, 8806, 8807)
_CONIC = (8823, 8824, 8821, 8822, 8826, 8827)
_METHODS = {
    "Transverse Mercator": (9807, _NATURAL),
    "Transverse Mercator (South Oriented)": (9808, _NATURAL),
    "Lambert Conic Conformal (1SP)": (9801, _NATURAL),
    "Lambert Conic Conformal (2SP)": (9802, _CONIC),
    "Mercator (1SP)": (9804, _NATURAL),
    "Mercator (2SP)": (9805, (8823, 8802, 8806, 8807)),
    "Oblique Stereographic": (9809, _NATURAL),
    "Polar Stereographic": (9810, _NATURAL),
    "New Zealand Map Grid": (9811, (8801, 8802, 8806, 8807)),
    "Hotine Oblique Mercator": (9812, (8811, 8812, 8813, 8814, 8815, 8806, 8807)),
    "*Albers Conic": (9822, _CONIC),
    "*Polyconic": (9818, _NATURAL),
}
_UNITS = dict.fromkeys((8806, 8807, 8826, 8827), "metre") | dict.fromkeys((8805, 8815), "unity")
_LENGTHS = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "ftUS": US_SURVEY_FOOT}


def _record(line: str) -> tuple[str, list[float]]:
    """A line's name and the numbers after it."""
    name, rest = re.findall(r'^\s*("[^"]*"|[^,]*)(.*)', line)[0]
    try:
        return name.strip('" '), [float(word) for word in rest.replace(",", " ").split()]
    except ValueError:
        return name.strip('" '), []


def unit_length(lines: list[str], path: Path) -> tuple[str, float]:
    """The name of the coordinates' unit and its length in metres."""
    name, numbers = _record(lines[0]) if lines else ("m", [])
    if len(numbers) == 2 and numbers[1] > 0:  # A decimal comma.
        numbers = _record("," + ".".join(re.findall(r"\d+", lines[0])[-2:]))[1]
    metres = numbers[0] if numbers else _LENGTHS.get(name) or METRES_IN.get(known_unit(name) or "")
    if metres is None:
        metres = 1.0
        if not name.lower().startswith("deg"):
            progress.warn(f"{path.name}: its #UNIT_LENGTH, {name[:30]!r}, is taken as metres.")
    if not 1e-6 < metres < 1e6:
        raise FileError(path, f"has an impossible #UNIT_LENGTH, {lines[0][:40]!r}. Mend it.")
    return name, metres


def datum_shift(lines: list[str]) -> list[float]:
    """The numbers of `#MAP_DATUM_TRANSFORM`, or NaN if they cannot be read."""
    numbers = _record(lines[0])[1] if lines else []
    unread = lines and not numbers and re.search(r',[^"]*\d[^"]*$', lines[0])
    return [math.nan] if unread else numbers


def shift_line(crs: str) -> str | None:
    """The line of `#MAP_DATUM_TRANSFORM`, if the system is bound to a shift."""
    shift, datum = systems.datum_shift(crs), systems.definition(crs).geodetic_crs
    if not (shift and datum):
        return None
    return ",".join([f'"*{one_line(datum.name)} to WGS 84"', *(f"{n:.12g}" for n in shift)])


def parse_projection(lines: list[str], unit: str, metres: float, shifted: bool) -> str | None:
    """The system in PROJ's terms, or its bare name if it cannot be built.

    A datum called unknown is taken only if it is `shifted`: tied to WGS 84 by a stated shift.
    """
    name = _record(lines[0])[0] if lines else ""
    if (known := parse_crs(name)) and (
        systems.is_geographic(known) or math.isclose(_length(known), metres, rel_tol=1e-7)
    ):
        return known
    datum = _datum(*_record(lines[1]), shifted) if len(lines) > 1 else None
    method, numbers = _record(lines[2]) if len(lines) > 2 else ("Geographic", [])
    if datum is None:
        return None if "unknown" in name.lower() or known else name
    if method.lower() == "geographic":
        return datum
    code, parameters = _METHODS.get(method, (0, ()))
    if not code or len(numbers) > len(parameters):
        return method
    length = {"type": "LinearUnit", "name": unit, "conversion_factor": metres}
    axes = [
        {"name": axis, "abbreviation": axis[0], "direction": axis[:-3].lower(), "unit": length}
        for axis in (("Westing", "Southing") if code == 9808 else ("Easting", "Northing"))
    ]
    values = [
        _identified(str(each), each) | {"value": value, "unit": _UNITS.get(each, "degree")}
        for each, value in zip(parameters, numbers + [0.0] * 7, strict=False)
    ]
    system = {
        "type": "ProjectedCRS",
        "name": name.lstrip("*") or method,
        "base_crs": systems.definition(datum).to_json_dict(),
        "conversion": {"name": method, "method": _identified(method, code), "parameters": values},
        "coordinate_system": {"subtype": "Cartesian", "axis": axes},
    }
    return json.dumps(system)


def _identified(name: str, code: int) -> dict[str, Any]:
    return {"name": name, "id": {"authority": "EPSG", "code": code}}


def _length(crs: str) -> float:
    return systems.definition(crs).axis_info[0].unit_conversion_factor


def _datum(name: str, numbers: list[float], shifted: bool) -> str | None:
    """A geographic system, by its name or by its radius, eccentricity and prime meridian."""
    known = parse_crs(name.lstrip("*"))
    if known and systems.is_geographic(known):
        return known
    if len(numbers) < 2 or ("unknown" in name.lower() and not shifted):
        return None
    meridian = f" +pm={numbers[2]}" if any(numbers[2:3]) else ""
    return parse_crs(f"+proj=longlat +a={numbers[0]} +e={numbers[1]}{meridian} +type=crs")


def projection_lines(crs: str) -> tuple[str, float, list[str]]:
    """The unit's name and length, and the lines of `#MAP_PROJECTION` if GXF has the method."""
    system = systems.unshifted(systems.definition(crs))
    metres = 1.0 if system.is_geographic else _length(crs)
    unit = next((n for n, size in _LENGTHS.items() if math.isclose(size, metres)), "unit")
    method = '"Geographic"' if system.is_geographic else _method(system.coordinate_operation)
    geod, meridian, datum = system.get_geod(), system.prime_meridian, system.geodetic_crs
    if not (method and geod and meridian and datum):
        return unit, metres, []
    east = math.degrees(meridian.longitude * float(meridian.unit_conversion_factor))
    figure = f'"{one_line(datum.name)}",{geod.a:.12g},{math.sqrt(geod.es):.14g},{east:.12g}'
    lines = [f'"{one_line(system.name)}"', figure, method]
    return "dega" if system.is_geographic else unit, metres, lines


def _method(conversion: Any) -> str | None:
    for name, (code, parameters) in _METHODS.items():
        if conversion and conversion.method_code == str(code):
            given = {p.code: p.value * p.unit_conversion_factor for p in conversion.params}
            radians = [1.0 if each in _UNITS else math.pi / 180 for each in parameters]
            numbers = (
                given.get(str(each), float(each == 8805)) / unit
                for each, unit in zip(parameters, radians, strict=True)
            )
            return ",".join([f'"{name}"', *(f"{number:.12g}" for number in numbers)])
    return None
