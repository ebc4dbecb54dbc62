"""The formats that hold grids, in the order in which they are tried."""

from geocore.formats.format import Format
from geocore.formats.grids.elevation import DTED, SRTM
from geocore.formats.grids.ermapper import ERMAPPER
from geocore.formats.grids.esri import ESRI
from geocore.formats.grids.gdal_rasters import GDAL_RASTERS
from geocore.formats.grids.geosoft import GEOSOFT
from geocore.formats.grids.geotiff import GEOTIFF
from geocore.formats.grids.gxf import GXF
from geocore.formats.grids.kier_binary import KIER_PC, KIER_TAPE
from geocore.formats.grids.kier_cards import KIER_CARDS
from geocore.formats.grids.netcdf import NETCDF
from geocore.formats.grids.surfer import SURFER_6, SURFER_7, SURFER_TEXT
from geocore.formats.grids.xyz import XYZ
from geocore.formats.grids.zmap import ZMAP

_MARKED = (GEOTIFF, NETCDF, GEOSOFT, SURFER_7, SURFER_6, DTED)
_KNOWN_BY_SIZE = (KIER_TAPE, KIER_PC, SRTM)
_TEXT = (SURFER_TEXT, GXF, ESRI, ZMAP, KIER_CARDS, ERMAPPER, XYZ)

FORMATS: tuple[Format, ...] = (*_MARKED, *GDAL_RASTERS, *_KNOWN_BY_SIZE, *_TEXT)
