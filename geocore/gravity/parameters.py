"""The parameters that the gravity operations share."""

from collections.abc import Sequence
from typing import Annotated

from geocore.core.data import Data
from geocore.core.declarations import Suits
from geocore.core.grid import Region
from geocore.core.parameter_info import ColumnName, Metres, Number, ParameterInfo, Source

ROCK, SEA_WATER = 2670.0, 1030.0
DEM = Suits(("elevation",), "needs a DEM, which holds the ground's elevation", orders=(0,))


def _last_density(data: Data) -> float | None:
    """The density of a table's last reduction, so that a form offers it again."""
    return next(
        (c.density for c in reversed(list(data.survey.columns.values())) if c.density), None
    )


Dem = Annotated[
    Sequence[Source],
    ParameterInfo(
        "Grids of height above sea level, or folders of them. The finest wins at each place.",
        label="DEM",
    ),
]
Height = Annotated[
    str | None,
    ColumnName(
        "The column of heights above sea level, if its name does not show it; or one height in "
        "metres, such as 0 for a ship.",
        suggest=lambda table: table.find("height"),
        or_number=True,
    ),
]
Density = Annotated[
    float,
    Number(
        help="The density of the ground.",
        suggest=_last_density,
        unit="kg/m³",
        at_least=100,
        at_most=10_000,
    ),
]
WaterDensity = Annotated[
    float,
    Number(
        help="The density of the sea.", unit="kg/m³", at_least=100, at_most=10_000, advanced=True
    ),
]
Radius = Annotated[
    float,
    Metres(
        help="How far from the station the ground and sea are counted.",
        at_least=100,
        at_most=500_000,
        advanced=True,
    ),
]
Pin = Annotated[
    bool,
    ParameterInfo(
        "Bend the DEM, within three cells of each station, to pass through the station's height.",
        label="Pin the DEM to the stations",
        advanced=True,
    ),
]
Dry = Annotated[
    bool,
    ParameterInfo("Take all ground below sea level as dry land.", label="No sea", advanced=True),
]
DryRegion = Annotated[
    Region | None,
    ParameterInfo(
        "Take ground below sea level as dry land within these longitudes and latitudes only.",
        advanced=True,
    ),
]
Scheduler = Annotated[
    str | None,
    ParameterInfo(
        "The address of a dask scheduler whose workers see the DEM's files at the same paths.",
        transient=True,
    ),
]
