"""To and from the `pandas.DataFrame`."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from geocore.core import crs as systems
from geocore.core.errors import ParameterError
from geocore.core.table import Table
from geocore.formats.metadata import metadata_in, metadata_text

if TYPE_CHECKING:
    import pandas


def to_pandas(table: Table) -> "pandas.DataFrame":
    """Copy a table into a DataFrame.

    Parameters
    ----------
    table : Table
        The stations, readings or solutions.

    Returns
    -------
    pandas.DataFrame
        Its columns, each in its own unit. `attrs` holds the `units`, `roles`, `crs` and `name`,
        and the history and the survey, from which `from_pandas` restores them.
    """
    import pandas

    if not isinstance(table, Table):
        raise ParameterError("table", f"must be a table, not a {type(table).__name__}.")
    frame = pandas.DataFrame({name: column.copy() for name, column in table.columns.items()})
    labels = {"units": dict(table.units), "roles": dict(table.roles), "crs": table.crs}
    frame.attrs = labels | {"name": table.name, "isogam": metadata_text(table)}
    return frame


def from_pandas(frame: "pandas.DataFrame", *, crs: str | None = None) -> Table:
    """Copy a DataFrame into a table.

    Parameters
    ----------
    frame : pandas.DataFrame
        A named index becomes a column, and dates become ISO text. The units in `attrs["units"]`
        are taken at their word, so change them whenever you convert a column.
    crs : str, optional
        The coordinate system of x and y, such as "EPSG:32652". By default, `attrs["crs"]`.

    Returns
    -------
    Table
        Its columns take their roles from their names, as those of a file do.
    """
    import pandas

    if not isinstance(frame, pandas.DataFrame):
        raise ParameterError("frame", f"must be a DataFrame, not a {type(frame).__name__}.")
    attrs, crs = frame.attrs, crs or frame.attrs.get("crs")
    if levels := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(levels)
    names = ["_".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ParameterError("frame", f"has two columns named {repeated[0]!r}. Rename one.")
    table = Table(
        {name: _array(frame.iloc[:, place]) for place, name in enumerate(names)},
        roles={role: n for role, n in attrs.get("roles", {}).items() if n in (*names, "")},
        units={name: unit for name, unit in attrs.get("units", {}).items() if name in names},
        crs=systems.normalised(str(crs)) if crs else None,
        name=str(attrs.get("name", "")),
        **metadata_in(attrs.get("isogam")),
    )
    records = {name: each for name, each in table.survey.columns.items() if name in names}
    return replace(table, survey=replace(table.survey, columns=records))


def _array(column: "pandas.Series") -> np.ndarray:
    """Numbers with NaN for null, or text with "" for null."""
    column = column.astype(object) if column.dtype == "category" else column
    column = column.infer_objects()
    if column.dtype.kind == "c":
        raise ParameterError("frame", f"has complex numbers in {column.name!r}. Take one part.")
    if column.dtype.kind == "m":
        column = column.dt.total_seconds()
    if column.dtype.kind in "biuf":
        plain = isinstance(column.dtype, np.dtype)
        return column.to_numpy(copy=True) if plain else column.to_numpy(float, na_value=np.nan)
    return np.where(column.isna(), "", column.astype(str).to_numpy(object))
