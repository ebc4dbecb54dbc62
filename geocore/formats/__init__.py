"""Files: one module a format, each recognised by its content."""

from geocore.formats.arrays import from_xarray, to_xarray
from geocore.formats.files import read, write
from geocore.formats.labels import assign

__all__ = ["assign", "from_xarray", "read", "to_xarray", "write"]
