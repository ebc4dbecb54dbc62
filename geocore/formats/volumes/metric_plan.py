"""A volume's plan in metres, for formats that have one unit of length and no coordinate system."""

from dataclasses import replace

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.grid import Grid


def plan_in_metres(sheet: Grid, title: str) -> Grid:
    """The sheet's nodes in the unit of the depths, with a warning if that moves them."""
    east, north = sheet.metres_per_unit
    if systems.is_geographic(sheet.crs):
        progress.warn(
            f"{title} cannot hold degrees, so positions are in metres from the first node. "
            "To keep the volume's place, reproject the sheet before imaging it."
        )
        east = north = 0
    elif east != 1:
        progress.warn(f"{title} has one unit for x, y and depth, so positions were put in metres.")
    dx, dy = sheet.cell_metres
    return replace(sheet, x0=sheet.x0 * east, y0=sheet.y0 * north, dx=dx, dy=dy, crs=None)
