"""Exporting a coloured, shaded grid as a georeferenced image."""

import math
import zipfile
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.atomic_write import replacing
from geocore.core.data import region_around
from geocore.core.errors import FileError
from geocore.core.executors import strips
from geocore.core.grid import Grid
from geocore.core.ground import axes_at
from geocore.render.look import StyledGrid, Sun
from geocore.render.rasters import write_png, write_tiff
from geocore.render.scene import prepare
from geocore.render.viewport import Viewport

_SMOOTH_SIDE = 2000
# Google Earth takes no overlay larger than the graphics card's textures.
_LARGEST_SIDE = {".kmz": 8192, ".png": 32768, ".tif": 32768, ".tiff": 32768}


def export_image(styled: StyledGrid, sun: Sun, path: str | PathLike[str]) -> None:
    """Write a GeoTIFF, a KMZ for Google Earth, or a PNG with a world file beside it.

    The y axis is up, or north in a KMZ. Nulls are transparent. A small grid gets several pixels a
    node.
    """
    kind, grid = Path(path).suffix.lower(), styled.grid
    if kind not in _LARGEST_SIDE:
        raise FileError(path, "is not a kind of image that Isogam writes. Use .tif, .kmz or .png.")
    if kind == ".kmz" and not systems.is_on_earth(grid.crs):
        problem = "cannot be placed on the globe, as the grid has no coordinate system. Assign one."
        raise FileError(path, problem)
    crs = systems.WGS84 if kind == ".kmz" else grid.crs
    viewport = _viewport(grid, crs, _LARGEST_SIDE[kind])
    bands = _bands(styled, viewport, sun, crs)
    (dx, dy), (west, _, _, north) = viewport.pixel, viewport.region
    with replacing(path) as draft:
        if kind == ".kmz":
            _write_kmz(draft, bands, viewport, grid.name)
        elif kind == ".png":
            with draft.open("wb") as stream:
                write_png(stream, bands, viewport.height)
            world = (dx, 0, 0, -dy, west + dx / 2, north - dy / 2)
            draft.with_suffix(".pgw").write_text("".join(f"{term!r}\n" for term in world))
        else:
            place = (dx, 0, west, 0, -dy, north)
            write_tiff(draft, bands, (viewport.height, viewport.width, 4), crs=crs, place=place)


def _bands(
    styled: StyledGrid, viewport: Viewport, sun: Sun, crs: str | None
) -> Iterator[np.ndarray]:
    """The shaded image, a band at a time, from the north as image files have it."""
    for rows in reversed(strips(viewport.height, viewport.width, 2**21)):
        progress.report(1 - rows.stop / viewport.height, "Colouring the map")
        yield prepare(styled, viewport.rows(rows), crs).lit(sun)[::-1]


def _viewport(grid: Grid, crs: str | None, largest: int) -> Viewport:
    """The grid's box in `crs`, at a whole number of pixels a node where it is upright."""
    west, east, south, north = region = grid.region
    dx, dy = (min(grid.dx, grid.dy),) * 2 if grid.rotation else (grid.dx, grid.dy)
    width, height = (east - west) / dx, (north - south) / dy
    side = max(width, height)
    zoom = min(math.ceil(_SMOOTH_SIDE / side), largest / side)
    if crs != grid.crs:
        column, row = np.linspace(-0.5, grid.nx - 0.5, 33), np.linspace(-0.5, grid.ny - 0.5, 33)
        x, y = systems.convert(*grid.position(column, row[:, None]), grid.crs, crs)
        # Keep a grid that straddles the date line in one piece.
        x = x[16, 16] + (x - x[16, 16] + 180) % 360 - 180
        region = region_around(x, y)
        if 45 < abs(axes_at(grid.crs, *grid.centre).y_bearing) < 135:
            width, height = height, width
    return Viewport(region, max(1, round(width * zoom)), max(1, round(height * zoom)))


def _write_kmz(path: Path, bands: Iterator[np.ndarray], viewport: Viewport, name: str) -> None:
    region = viewport.region
    child = ElementTree.SubElement
    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    overlay = child(root, "GroundOverlay")
    child(overlay, "name").text = "".join(filter(str.isprintable, name)) or path.stem
    child(child(overlay, "Icon"), "href").text = "map.png"
    box = child(overlay, "LatLonBox")
    turns = 360 * math.floor((region.west + 180) / 360)
    sides = region._replace(west=region.west - turns, east=region.east - turns)
    for side in ("north", "south", "east", "west"):
        child(box, side).text = repr(getattr(sides, side))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("doc.kml", ElementTree.tostring(root, "utf-8", xml_declaration=True))
        with archive.open("map.png", "w") as stream:
            write_png(stream, bands, viewport.height)
