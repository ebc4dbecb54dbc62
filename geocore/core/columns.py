"""The usual names of the columns in a table of stations or flight lines."""

from collections.abc import Iterable

USUAL_NAMES = {
    "x": ("x", "easting", "east"),
    "y": ("y", "northing", "north"),
    "longitude": ("longitude", "lon", "long"),
    "latitude": ("latitude", "lat"),
    "height": ("height", "elevation", "altitude"),
    "gravity": ("gravity", "grav"),
    "line": ("line", "flight_line"),
    "value": ("value",),
}


def usual_column(role: str, names: Iterable[str]) -> str | None:
    """The column that plays `role`, going by its name in any letter case."""
    return next((name for name in names if name.lower() in USUAL_NAMES.get(role, ())), None)
