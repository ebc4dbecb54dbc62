"""The formats that hold tables, in the order in which they are tried."""

from geocore.formats.format import Format
from geocore.formats.tables import instruments
from geocore.formats.tables.delimited import CSV, TSV
from geocore.formats.tables.gdf2 import GDF2
from geocore.formats.tables.geosoft_gdb import GEOSOFT_GDB
from geocore.formats.tables.geosoft_xyz import GEOSOFT_XYZ
from geocore.formats.tables.ubc import UBC
from geocore.formats.tables.xlsx import XLSX

FORMATS: tuple[Format, ...] = (
    XLSX,
    GEOSOFT_GDB,
    GDF2,
    *instruments.FORMATS,
    UBC,
    GEOSOFT_XYZ,
    CSV,
    TSV,
)
