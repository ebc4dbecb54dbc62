"""The formats that hold tables, in the order in which they are tried."""

from geocore.formats.format import Format
from geocore.formats.tables.delimited import CSV, TSV
from geocore.formats.tables.gdf2 import GDF2
from geocore.formats.tables.geosoft_xyz import GEOSOFT_XYZ
from geocore.formats.tables.gravimeters import BURRIS, SCINTREX
from geocore.formats.tables.ubc import UBC
from geocore.formats.tables.xlsx import XLSX

FORMATS: tuple[Format, ...] = (XLSX, GDF2, SCINTREX, BURRIS, UBC, GEOSOFT_XYZ, CSV, TSV)
