"""A grid's nodes or a table's readings as places in metres, with their heights and the ground."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.data import Region, typical_value
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.ground import ground_metres
from geocore.core.numerals import with_unit
from geocore.core.operation import record_chosen
from geocore.core.parameter_info import ColumnName, Metres, ParameterInfo, Source
from geocore.core.survey import Survey, with_unit_heeded
from geocore.core.table import Table
from geocore.core.units import METRES_IN, Unit
from geocore.depth.sensor_height import allowance, check_given_height
from geocore.formats.files import as_grid
from geocore.forward.main_field import dated_by_rows
from geocore.gridding.nearest import filled_with_nearest
from geocore.gridding.reading_spacing import gaps
from geocore.gridding.readings import readings_of
from geocore.lines.channels import channel, quantity_of, unit_of

Surface = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""Elevations at metres east and north."""

Value = Annotated[str | None, ColumnName("A table's column of the field. If empty, its value.")]
Dem = Annotated[Source | None, ParameterInfo("The ground's elevations, in metres.", label="DEM")]
SensorHeight = Annotated[
    float | None,
    Metres(
        "The sensor's height above the ground. If empty, the survey's or else 0, plus any "
        "upward continuation.",
        at_least=0,
        recorded=lambda data: data.survey.sensor_height,
        states="sensor_height",
    ),
]

_FEWEST = 10


@dataclass(frozen=True, eq=False)
class Observations:
    """Readings at metres `east` and `north` of `origin`, which is in the system `crs`.

    `up` has their elevations, if those are known, and `errors` their stated ones. `rows` are those
    of the table, and `spacing` is the metres between a grid's nodes, or 0.
    """

    east: np.ndarray
    north: np.ndarray
    values: np.ndarray
    up: np.ndarray | None
    errors: np.ndarray | None
    rows: np.ndarray
    origin: tuple[float, float]
    metres_per_unit: tuple[float, float]
    crs: str | None
    unit: str
    survey: Survey
    spacing: float = 0

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def gap(self) -> float:
        """The usual metres between flight lines or a grid's nodes; 1.5 times that of stations."""
        return self.spacing or gaps(self.east, self.north).usual

    @property
    def heights(self) -> np.ndarray:
        """`up`, once that is known."""
        assert self.up is not None
        return self.up

    def on_map(self, east: np.ndarray, north: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The map coordinates of places in metres."""
        (x, y), (across, along) = self.origin, self.metres_per_unit
        return x + east / across, y + north / along

    def nodes(self, values: np.ndarray, east: float, north: float, cell: float) -> Grid:
        """A grid in the readings' unit, whose first node is at those metres."""
        (x, y), (across, along) = self.on_map(np.array(east), np.array(north)), self.metres_per_unit
        labels = {"crs": self.crs, "unit": self.unit, "survey": self.survey}
        return Grid(values, float(x), float(y), cell / across, cell / along, **labels)  # type: ignore[arg-type]

    def only(self, kept: np.ndarray) -> "Observations":
        """Some of the readings."""
        return self._each(lambda values: values[kept], self.rows[kept])

    def in_blocks(self, side: float) -> "Observations":
        """The means in squares of a side, which are centred on multiples of it."""
        i, j = (
            np.floor(axis / side + 0.5 + 1e-6).astype(np.int64) for axis in (self.east, self.north)
        )
        _, first, block, counts = np.unique((j << 32) + i, True, True, True)
        return self._each(lambda values: np.bincount(block, values) / counts, self.rows[first])

    def _each(self, change: Callable[[np.ndarray], np.ndarray], rows: np.ndarray) -> "Observations":
        names = (
            name
            for name in ("east", "north", "values", "up", "errors")
            if getattr(self, name) is not None
        )
        return replace(self, rows=rows, **{name: change(getattr(self, name)) for name in names})  # type: ignore[arg-type]


def observations_of(
    data: Grid | Table, value: str | None, region: Region | None = None
) -> Observations:
    """The readings that have a value and a place, within a region of the data's own coordinates."""
    up = errors = None
    if isinstance(data, Grid):
        rows = np.flatnonzero(np.isfinite(data.values))
        x, y = data.position(*np.divmod(rows, data.nx)[::-1])
        values, unit, crs, survey = data.values.ravel()[rows], data.unit, data.crs, data.survey
        own, spacing = (x, y), float(np.sqrt(np.prod(data.cell_metres)))
    else:
        name, values = channel(data, value)
        up, errors, survey = _heights(data), _errors(data, name), survey_of_column(data, name)
        usable = np.isfinite(values) & (True if up is None else np.isfinite(up))
        if lost := np.count_nonzero(np.isfinite(values) & ~usable):
            progress.warn(f"{lost:,} readings have no height, and are left out.")
        found = readings_of(data, np.where(usable, np.arange(len(data)), np.nan), None)
        rows, x, y, crs = found.values.astype(np.intp), found.x, found.y, found.crs
        up, errors = (None if each is None else each[rows] for each in (up, errors))
        values, unit, spacing = values[rows], unit_of(data, name), 0
        own = data.positions()[0][rows], data.positions()[1][rows]
    kept = np.ones(len(rows), bool)
    if region:
        kept = (
            (own[0] >= region.west)
            & (own[0] <= region.east)
            & (own[1] >= region.south)
            & (own[1] <= region.north)
        )
    if kept.sum() < _FEWEST or not min(np.ptp(x[kept]), np.ptp(y[kept])):
        where = "in the region" if region else f"in {data.name or 'the data'}"
        raise IsogamError(
            f"There are fewer than {_FEWEST} readings {where}, or they lie on one line."
        )
    origin = float(x[kept].min()), float(y[kept].min())
    metres = ground_metres(crs, float(x[kept].mean()), float(y[kept].mean()))
    places = (x - origin[0]) * metres[0], (y - origin[1]) * metres[1]
    survey = with_unit_heeded(survey, unit, typical_value(values))
    found_all = Observations(
        *places, values.astype(float), up, errors, rows, origin, metres, crs, unit, survey, spacing
    )
    return found_all.only(kept)


def _heights(table: Table) -> np.ndarray | None:
    if (name := table.find("height")) is None:
        return None
    return table.numbers(name) * METRES_IN.get(unit_of(table, name), 1)


def _errors(table: Table, value: str) -> np.ndarray | None:
    """The errors that a table gives for a column, in that column's unit."""
    names = map(table.find, (f"{value}_error", "error", "uncertainty", "std"))
    name = next(filter(None, names), None)
    if name is None or name not in table.numeric:
        return None
    wanted = Unit.parsed(unit_of(table, value))
    given = Unit.parsed(table.units.get(name) or str(wanted))
    if wanted.dimension not in (None, given.dimension):
        return None  # They are errors of something else, such as the position.
    errors = table.numbers(name) * given.base_size / wanted.base_size
    return errors if (errors[np.isfinite(table.numbers(value))] > 0).all() else None


def survey_of_column(table: Table, column: str) -> Survey:
    """The record of one of a table's columns, with the date that its rows give."""
    survey = replace(table.survey, quantity=quantity_of(table, column), columns={})
    return dated_by_rows(survey, table)


def dem_surface(dem: Source, readings: Observations) -> Surface:
    """The DEM's elevations. Beyond it and in its holes they are those of the nearest node."""
    from scipy.ndimage import map_coordinates

    grid = as_grid(dem)
    grid.check_has_values()
    if grid.unit and grid.unit not in METRES_IN:
        raise ParameterError("dem", f"{grid.name} is in {grid.unit}, and holds no elevations.")
    holes = np.isnan(grid.values)
    heights = filled_with_nearest(grid.values) * METRES_IN.get(grid.unit, 1)

    def index(east: np.ndarray, north: np.ndarray) -> np.ndarray:
        x, y = readings.on_map(*np.broadcast_arrays(east, north))
        return np.array(grid.index(*systems.convert(x, y, readings.crs, grid.crs))[::-1])

    nearest = np.floor(index(readings.east, readings.north) + 0.5)
    lacking = map_coordinates(holes.astype(np.uint8), nearest, order=0, cval=1).mean()
    if lacking > 0.5:
        raise ParameterError(
            "dem", f"{grid.name or 'it'} covers only {1 - lacking:.0%} of the survey."
        )
    if lacking > 0.01:
        progress.warn(
            f"The DEM lacks {lacking:.0%} of the survey, where its nearest height is used."
        )
    return lambda east, north: map_coordinates(
        heights, index(east, north), float, order=1, mode="nearest"
    )


def surface_through(readings: Observations, heights: np.ndarray) -> Surface:
    """A surface through heights at the readings: the mean of the nearest, by inverse distance."""
    from scipy.spatial import KDTree

    if not np.ptp(heights):
        return lambda east, north: np.full(np.broadcast(east, north).shape, heights[0], float)
    # Blocks keep the many readings of one flight line from hiding the next.
    blocks = replace(readings, up=heights).in_blocks(readings.gap / 2)
    tree = KDTree(np.column_stack([blocks.east, blocks.north]))

    def surface(east: np.ndarray, north: np.ndarray) -> np.ndarray:
        away, nearest = tree.query(
            np.stack(np.broadcast_arrays(east, north), -1), min(6, len(blocks))
        )
        return np.asarray(
            np.average(blocks.heights[nearest], -1, (away + 1e-3 * readings.gap) ** -3)
        )

    return surface


def with_heights(
    readings: Observations, ground: Surface | None, sensor_height: float | None
) -> tuple[Observations, Surface]:
    """The readings with their elevations, and the ground, each from the other where need be.

    With neither, the ground is level at 0.
    """
    height = readings.survey.sensor_height if sensor_height is None else sensor_height
    if readings.up is not None and ground:
        return _checked_clearance(readings, ground, sensor_height), ground
    if readings.up is None and ground and height is None and readings.survey.altitude is not None:
        progress.inform(f"The survey is level, at {with_unit(readings.survey.altitude, 'm')}.")
        level = replace(readings, up=np.full(len(readings), readings.survey.altitude))
        return _checked_clearance(level, ground, None), ground
    if sensor_height is not None:
        check_given_height(readings.survey, sensor_height)
    if height is None:
        height = float(readings.survey.continued)
        told = "No sensor height is known, so the readings are taken to be on the ground"
        progress.inform(told + allowance(readings.survey))
    record_chosen(sensor_height=height)
    if readings.up is not None:
        return readings, surface_through(readings, readings.up - max(height, 0))
    # A grid that was continued to below the ground can show only what lies under it.
    surface = ground or surface_through(readings, np.zeros(len(readings)))
    draped = replace(readings, up=surface(readings.east, readings.north) + height)
    return draped, lambda east, north: surface(east, north) + min(height, 0)


def _checked_clearance(
    readings: Observations, ground: Surface, given: float | None
) -> Observations:
    clearance = float(np.median(readings.heights - ground(readings.east, readings.north)))
    if clearance < -30:
        raise ParameterError(
            "dem",
            f"lies {with_unit(-clearance, 'm', 3)} above the readings. Their heights must be above "
            "sea level and in metres. If they are above the ground, set that column aside.",
        )
    if given is not None and abs(clearance - given) > 10 + 0.3 * given:
        progress.warn(
            f"The readings' own heights lie {with_unit(clearance, 'm', 3)} above the DEM, and are "
            "used in place of the sensor height given."
        )
    return readings


def refuse_absolute_gravity(readings: Observations) -> None:
    """The whole Earth's pull changes with height as that of no local source does."""
    if readings.unit in ("", "mGal") and 970_000 < np.median(readings.values) < 990_000:
        raise ParameterError("value", "is absolute gravity. Reduce it to an anomaly first.")
