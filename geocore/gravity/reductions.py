"""From observed gravity to free-air and Bouguer anomalies."""

from typing import Annotated

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.declarations import (
    ANYTHING,
)
from geocore.core.errors import ParameterError
from geocore.core.numerals import with_unit
from geocore.core.operation import operation, record_chosen
from geocore.core.parameter_info import ColumnName, Number, ParameterInfo
from geocore.core.survey import ColumnRecord
from geocore.core.table import Table
from geocore.core.units import MGAL_IN
from geocore.gravity import corrections, parameters, stations
from geocore.gravity.anomaly_checks import check_free_air
from geocore.gravity.corrections import CAP_RADIUS, Formula
from geocore.gravity.reduction_columns import latest, reduction_effect, rescaled_terrain
from geocore.gravity.stations import Columns, Reasons
from geocore.gravity.terrain import terrain_columns
from geocore.gravity.terrain_settings import TerrainSettings


@operation(
    "Gravity",
    "Bouguer anomaly",
    suits=ANYTHING,
    effect=reduction_effect,
    source="Hinze and others (2005); LaFehr (1991)",
    synonyms=("reductions", "free-air", "normal gravity", "Bullard B", "CBA"),
    caption=lambda chosen: f"Bouguer {with_unit(chosen['density'], 'kg/m³')}",
)
def bouguer(
    table: Table,
    *,
    dem: parameters.Dem = (),
    gravity: Annotated[
        str | None,
        ColumnName(
            "The column of absolute gravity in mGal, if its name does not show it.",
            suggest=lambda table: table.find("gravity"),
        ),
    ] = None,
    height: parameters.Height = None,
    gravity_offset: Annotated[
        float,
        Number(
            help="A constant that was taken off the readings, such as 978000, to be added again.",
            unit="mGal",
            advanced=True,
        ),
    ] = 0,
    density: parameters.Density = parameters.ROCK,
    formula: Annotated[Formula, ParameterInfo("The formula for normal gravity.")] = "GRS80",
    atmosphere: Annotated[
        bool,
        ParameterInfo(
            "Correct for the air above the station. Older surveys did not.", advanced=True
        ),
    ] = True,
    terrain_column: Annotated[
        str | None,
        ColumnName("A column of terrain corrections, to use instead of a DEM.", advanced=True),
    ] = None,
    water_density: parameters.WaterDensity = parameters.SEA_WATER,
    radius: parameters.Radius = CAP_RADIUS,
    pin: parameters.Pin = True,
    dry: parameters.Dry = False,
    dry_region: parameters.DryRegion = None,
    scheduler: parameters.Scheduler = None,
) -> Table:
    """Reduce gravity stations to free-air, simple and complete Bouguer anomalies, in mGal.

    Free-air anomaly = observed − normal + atmosphere + free-air correction. Simple Bouguer = that −
    slab. Complete Bouguer = that − Bullard B + terrain correction, which needs a DEM or a column of
    corrections. Each term gets a column. Heights are above sea level, and zero on a ship. A
    terrain correction that Isogam made at another density is rescaled.
    """
    if dem and terrain_column:
        raise ParameterError("terrain_column", "cannot be used with a DEM. Give one or the other.")
    choices = TerrainSettings.checked(density, water_density, radius, pin, dry, dry_region)
    table = stations.with_roles(table, height=height, gravity=gravity)
    reasons = Reasons(len(table))
    earlier = None if dem else _terrain_column(table, terrain_column)
    if earlier:
        radius = _radius_of(table, earlier, radius)
    observed = stations.absolute_gravity(table, gravity_offset)
    latitude, level = _latitudes(table, reasons), stations.heights(table, reasons)

    normal = corrections.normal_gravity(latitude, formula)
    air = corrections.atmosphere_correction(level) if atmosphere else np.zeros(len(table))
    free_air = corrections.free_air_correction(latitude, level)
    slab, cap = corrections.slab(level, density), corrections.bullard_b(level, density, radius)
    anomaly = np.where(stations.is_absolute(observed), observed - normal + air + free_air, np.nan)
    columns = _in_mgal(normal_gravity=normal, atmosphere_correction=air)
    columns |= _in_mgal(free_air_correction=free_air, bouguer_slab=slab, bullard_b=cap)
    anomalies = _in_mgal(free_air_anomaly=anomaly, simple_bouguer=anomaly - slab)

    relief = None
    if dem:
        columns |= terrain_columns(table.positions(), level, dem, choices, reasons, scheduler)
        relief = columns["terrain_correction"][0]
    elif earlier:
        relief, rescaled = _earlier_correction(table, earlier, choices)
        reasons.add(np.isnan(relief), "no terrain correction")
        columns |= rescaled
    if relief is not None:
        anomalies |= _in_mgal(complete_bouguer=anomaly - slab - cap + relief)
    reasons.add(np.isnan(observed), "no gravity")
    reasons.add(~stations.is_absolute(observed), "impossible gravity")
    check_free_air(anomaly, level, table.find("height") or "height")
    return stations.with_results(table, columns | anomalies, reasons, list(anomalies)[-1])


def _in_mgal(**columns: np.ndarray) -> Columns:
    return {name: (values, "mGal") for name, values in columns.items()}


def _latitudes(table: Table, reasons: Reasons) -> np.ndarray:
    """From the positions; or from a column of latitudes alone, if they have no place on Earth."""
    placed = table.find("longitude") and table.find("latitude")
    if systems.is_on_earth(table.crs) or (placed and not table.crs):
        x, y, crs = table.positions()
        return stations.degrees(x, y, crs or systems.WGS84, reasons)[1]
    if not table.find("latitude") and table.find("x") and table.find("y"):
        problem = "is needed to find the stations' latitudes. Give that of x and y."
        raise ParameterError("crs", problem)
    latitude = table.numbers("latitude")
    return stations.degrees(np.zeros(len(table)), latitude, systems.WGS84, reasons)[1]


def _terrain_column(table: Table, named: str | None) -> str | None:
    """The column of terrain corrections that is named, or else the table's latest, if any."""
    if named is not None:
        return table.named_by("terrain_column", named)
    if (column := latest(table, "terrain_correction")) is None:
        progress.inform("With no DEM the reduction stops at the simple Bouguer anomaly.")
    else:
        record_chosen(terrain_column=column)
        progress.inform(f"The table's own {column} was used.")
    return column


def _radius_of(table: Table, column: str, asked: float) -> float:
    """The radius of a terrain correction, which the spherical cap must share."""
    made = table.survey.columns.get(column, ColumnRecord()).radius or asked
    if made != asked:
        tell = progress.inform if asked == CAP_RADIUS else progress.warn
        tell(
            f"The terrain correction reaches {with_unit(made, 'm')}, so the cap was given that "
            "radius too. For another, give the DEM again."
        )
        record_chosen(radius=made)
    return made


def _earlier_correction(
    table: Table, column: str, settings: TerrainSettings
) -> tuple[np.ndarray, Columns]:
    """Terrain corrections at the reduction's density, with new columns if they were rescaled."""
    relief = stations.measured(table, column, MGAL_IN)
    made, wanted = table.survey.columns.get(column, ColumnRecord()), settings.density
    sea = column.replace("terrain_correction", "terrain_sea")
    has_sea = sea != column and sea in table.columns
    if made.density is None or made.water_density is None:
        # Isogam's own columns without their record were most likely made at the usual density.
        tell = progress.warn if has_sea and wanted != parameters.ROCK else progress.inform
        tell(
            f"The density of {column} is not known, and it must be {with_unit(wanted, 'kg/m³')} "
            "like the slab's. If it is not, give the DEM."
        )
        return relief, {}
    if (made.density, made.water_density) == (wanted, settings.water_density):
        return relief, {}
    densities = wanted, settings.water_density
    rescaled = has_sea and rescaled_terrain(relief, table.numbers(sea), made, *densities)
    origin = f"The terrain correction was made at {with_unit(made.density, 'kg/m³')}"
    if not rescaled:
        progress.warn(f"{origin}, and cannot be rescaled. Use that density, or give the DEM.")
        return relief, {}
    progress.inform(f"{origin}, and was rescaled to {with_unit(wanted, 'kg/m³')}.")
    return rescaled[0], _in_mgal(terrain_correction=rescaled[0], terrain_sea=rescaled[1])
