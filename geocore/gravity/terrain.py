"""The terrain correction of stations, and over a DEM's own nodes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import ANYTHING
from geocore.core.effects import sets
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit
from geocore.core.operation import operation, record_inputs
from geocore.core.parameter_info import Number, ParameterInfo, Source
from geocore.core.survey import ColumnRecord
from geocore.core.table import Table
from geocore.gravity import parameters, stations
from geocore.gravity.corrections import CAP_RADIUS, bullard_b
from geocore.gravity.dem_checks import check_ground
from geocore.gravity.dem_heights import in_metres
from geocore.gravity.dem_mosaic import mosaics_of
from geocore.gravity.dem_tiles import find_tiles, on_earth
from geocore.gravity.reduction_columns import reduction_effect, rescaled_terrain, unfinished_bouguer
from geocore.gravity.stations import Columns, Reasons
from geocore.gravity.terrain_model import TerrainModel
from geocore.gravity.terrain_settings import RESULT, TerrainSettings

ZONES = ("terrain_innermost", "terrain_to_20km", "terrain_to_50km", "terrain_beyond_50km")

_NO_DEM = "no DEM at the station"
_WELL_COVERED = 0.995
_SUGGESTED_NODES = 50_000


@operation(
    "Gravity",
    "Terrain correction",
    suits=ANYTHING,
    effect=reduction_effect,
    source="Choi, Lee and Lim (2007)",
    synonyms=("Bullard C", "topography", "DEM"),
)
def terrain(
    table: Table,
    *,
    dem: parameters.Dem,
    height: parameters.Height = None,
    density: parameters.Density = parameters.ROCK,
    water_density: parameters.WaterDensity = parameters.SEA_WATER,
    radius: parameters.Radius = CAP_RADIUS,
    pin: parameters.Pin = True,
    dry: parameters.Dry = False,
    dry_region: parameters.DryRegion = None,
    scheduler: parameters.Scheduler = None,
) -> Table:
    """Correct stations on land and on ships for the hills, valleys and sea round them.

    The correction, in mGal, is the pull of a spherical cap from sea level to the station's height,
    less that of the real ground and sea within the same radius. It is added to the anomaly, and can
    be negative. Besides `terrain_correction` come the shares of the sea and of four zones, the part
    of the circle that the DEM covered, the station's height less the DEM's, and the `reason` for
    any empty result. Ground that the DEM does not cover counts as level with the station. A simple
    Bouguer anomaly that the table already holds is completed.
    """
    table, reasons = stations.with_roles(table, height=height), Reasons(len(table))
    settings = TerrainSettings.checked(density, water_density, radius, pin, dry, dry_region)
    level = stations.heights(table, reasons)
    columns = terrain_columns(table.positions(), level, dem, settings, reasons, scheduler)
    completed = _complete_bouguer(table, level, columns, settings)
    return stations.with_results(
        table, columns | completed, reasons, next(iter(completed), "terrain_correction")
    )


def _complete_bouguer(
    table: Table, height: np.ndarray, columns: Columns, settings: TerrainSettings
) -> Columns:
    """The complete anomaly, at its own density, of a simple one that awaited this correction."""
    if (earlier := unfinished_bouguer(table, height)) is None:
        return {}
    (simple, density), water = earlier, settings.water_density
    made = ColumnRecord(density=settings.density, water_density=water)
    total, sea = columns["terrain_correction"][0], columns["terrain_sea"][0]
    if (rescaled := rescaled_terrain(total, sea, made, density, water)) is None:
        return {}
    progress.inform(f"The column {simple!r} was completed, at its {with_unit(density, 'kg/m³')}.")
    record_inputs(bouguer_density=density)
    cap = bullard_b(height, density, settings.radius)
    return {"complete_bouguer": (table.numbers(simple) - cap + rescaled[0], "mGal")}


def _suggested_step(dem: Grid) -> int:
    return math.ceil(math.sqrt(dem.values.size / _SUGGESTED_NODES))


@operation(
    "Gravity",
    "Map of the terrain correction",
    suits=parameters.DEM,
    effect=sets(quantity="other", attribute="terrain correction"),
    source="Choi, Lee and Lim (2007)",
    caption=lambda _: "Terrain correction",
)
def terrain_map(
    grid: Grid,
    *,
    every: Annotated[
        int,
        Number(
            help="Compute every so many nodes each way. A thousand take about half a second.",
            label="Every nth node",
            at_least=1,
            suggest=_suggested_step,
        ),
    ] = 1,
    dem: Annotated[
        Sequence[Source],
        ParameterInfo(
            "More grids or folders, for the ground beyond this one.", label="Surrounding DEM"
        ),
    ] = (),
    density: parameters.Density = parameters.ROCK,
    water_density: parameters.WaterDensity = parameters.SEA_WATER,
    radius: parameters.Radius = CAP_RADIUS,
    dry: parameters.Dry = False,
    dry_region: parameters.DryRegion = None,
    scheduler: parameters.Scheduler = None,
) -> Grid:
    """Map the terrain correction, in mGal, that a station would have at each of a DEM's nodes.

    The station stands on the ground, or on a ship where the node is under the sea.
    """
    settings = TerrainSettings.checked(density, water_density, radius, True, dry, dry_region)
    grid = in_metres(grid)
    nodes = replace(
        grid, values=grid.values[::every, ::every], dx=grid.dx * every, dy=grid.dy * every
    )
    tiles, crs = on_earth(find_tiles([grid, *dem], "dem"), grid.crs)
    known = ~np.isnan(nodes.values)
    x, y = nodes.position(*np.nonzero(known)[::-1])
    reasons = Reasons(len(x))
    longitude, latitude = stations.degrees(x, y, crs, reasons)
    ground = nodes.values[known]
    height = np.where(settings.is_dry(longitude, latitude), ground, np.maximum(ground, 0))
    model = TerrainModel(mosaics_of(tiles), settings)
    results = _computed(model, np.column_stack([longitude, latitude, height]), reasons, scheduler)
    _warn_of_coverage(results["coverage"][reasons.usable], "nodes", radius)
    values = np.full(known.shape, np.nan, np.float32)
    values[known] = results["correction"]
    return nodes.with_values(values, unit="mGal")


def terrain_columns(
    positions: tuple[np.ndarray, np.ndarray, str | None],
    height: np.ndarray,
    dem: Sequence[Source],
    settings: TerrainSettings,
    reasons: Reasons,
    scheduler: str | None,
) -> Columns:
    """The terrain correction's columns, for stations at x and y in a CRS."""
    x, y, crs = positions
    tiles, crs = on_earth(find_tiles(dem, "dem"), crs)
    longitude, latitude = stations.degrees(x, y, crs, reasons)
    model = TerrainModel(mosaics_of(tiles), settings)
    results = _computed(model, np.column_stack([longitude, latitude, height]), reasons, scheduler)
    difference = height - results["ground"]
    _warn_of_coverage(results["coverage"][reasons.usable], "stations", settings.radius)
    check_ground(height[reasons.usable], results[reasons.usable], settings.pin)
    if not reasons.usable.any() and _NO_DEM in reasons.text:
        progress.warn(
            "No station lies on the DEM. Check the coordinate system of both, and that x and y "
            "are not swapped."
        )
    submerged = reasons.usable & (height < 0) & ~settings.is_dry(longitude, latitude)
    if submerged.any():
        progress.warn(
            f"Stations below sea level ({submerged.sum():,}) were taken to be under water. If they "
            "are on dry land, declare all of it dry, or give a dry region."
        )
    return {
        "terrain_correction": (results["correction"], "mGal"),
        "terrain_sea": (results["sea"], "mGal"),
        **{name: (results["zones"][:, zone], "mGal") for zone, name in enumerate(ZONES)},
        "dem_coverage": (results["coverage"], ""),
        "height_difference": (difference, "m"),
    }


def _computed(
    model: TerrainModel, places: np.ndarray, reasons: Reasons, scheduler: str | None
) -> np.ndarray:
    results = np.full(len(places), np.nan, RESULT)
    results[reasons.usable] = model.corrections(places[reasons.usable], scheduler)
    reasons.add(np.isnan(results["ground"]), _NO_DEM)
    return results


def _warn_of_coverage(coverage: np.ndarray, what: str, radius: float) -> None:
    if short := np.count_nonzero(coverage < _WELL_COVERED):
        progress.warn(
            f"For {short:,} of {len(coverage):,} {what} the DEM covers only part of the circle of "
            f"{with_unit(radius / 1000, 'km')}, at worst {np.nanmin(coverage):.1%}. The rest "
            "counts as level ground. Add a wider DEM; it may be coarse."
        )
