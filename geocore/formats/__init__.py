"""Files: one module a format, each recognised by its content."""

from geocore.formats.assign import assign
from geocore.formats.files import read, write
from geocore.formats.xarray_grids import from_xarray, to_xarray

__all__ = ["assign", "from_xarray", "read", "to_xarray", "write"]
