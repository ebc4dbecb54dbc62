"""The formats that hold grids, in the order in which they are tried."""

from geocore.formats.format import Format
from geocore.formats.grids.geosoft import GEOSOFT
from geocore.formats.grids.geotiff import GEOTIFF
from geocore.formats.grids.netcdf import NETCDF

FORMATS: tuple[Format, ...] = (GEOTIFF, NETCDF, GEOSOFT)
