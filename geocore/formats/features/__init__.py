"""The formats that hold points, lines and outlines."""

from geocore.formats.features.dxf import DXF
from geocore.formats.features.geojson import GEOJSON
from geocore.formats.features.geopackage import GEOPACKAGE
from geocore.formats.features.shapefile import SHAPEFILE
from geocore.formats.format import Format

FORMATS: tuple[Format, ...] = (GEOJSON, GEOPACKAGE, SHAPEFILE, DXF)
