"""Files: one module a format, each recognised by its content."""

from geocore.formats.assign import assign
from geocore.formats.files import read, write
from geocore.formats.pandas_tables import from_pandas, to_pandas
from geocore.formats.set_survey import set_survey
from geocore.formats.xarray_grids import from_xarray, to_xarray

__all__ = [
    "assign",
    "from_pandas",
    "from_xarray",
    "read",
    "set_survey",
    "to_pandas",
    "to_xarray",
    "write",
]
