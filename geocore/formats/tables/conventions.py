"""What some makers and archives mean by their headings, where the headings do not say it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geocore.core.table import Table
from geocore.formats.tables.source import TableSource

_MGD77T_UNITS = {
    "nT": "MAG_TOT MAG_TOT2 MAG_RES MAG_DICORR",
    "mGal": "GRA_OBS EOTVOS FREEAIR",
    "m": "CORR_DEPTH MAG_SDEPTH",
}


def is_mgd77t(names: Sequence[str]) -> bool:
    """Whether these are the headings of a cruise in MGD77T, whose rows omit empty last cells."""
    return {"SURVEY_ID", "LAT", "LON", "MAG_TOT", "GRA_OBS"} <= {*map(str.upper, names)}


def with_conventions(table: Table, source: TableSource) -> Table:
    """The table with the units of MGD77T, or with the axes of a GEM magnetometer."""
    if is_mgd77t(list(table.columns)):
        units = {name: unit for unit, names in _MGD77T_UNITS.items() for name in names.split()}
        known = {name: units[name.upper()] for name in table.columns if name.upper() in units}
        return replace(table, units=known | {**table.units})
    is_gem = any(re.search(r"\bgem systems|\bGSMP?-\d", note, re.I) for note in source.notes)
    is_gem = is_gem or {"nT", "sq"} <= table.columns.keys()
    x, y = table.find("x") or "", table.find("y") or ""
    chosen = {"x", "y", "longitude", "latitude"} & table.roles.keys()
    if (
        not is_gem
        or chosen
        or table.find("latitude")
        or not {x, y} <= {*table.numeric}
        or (x + y).upper() != "XY"
    ):
        return table
    north, east = abs(table.columns[x]), abs(table.columns[y])
    # A local grid has whole or half metres, and a receiver gives many decimals.
    if (
        (north > 90).any()
        or (east > 180).any()
        or np.allclose(north, north.round(2), 0, 1e-9, True)
    ):
        return table
    source.warn(
        f"a GEM magnetometer writes latitude under {x!r} and longitude under {y!r}, and they are "
        "taken so. Choose the columns to change that."
    )
    # Columns of their own keep the meaning in a CSV that travels alone.
    degrees = {"longitude": table.columns[y], "latitude": table.columns[x]}
    return replace(table.with_columns(degrees, "°"), roles={**table.roles, "x": "", "y": ""})
