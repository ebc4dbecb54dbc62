"""Removing the IGRF from total-field grids and readings."""

import datetime
import math
from dataclasses import replace
from typing import Annotated

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.dates import days_of
from geocore.core.declarations import (
    MAGNETIC_FIELD,
)
from geocore.core.effects import Change
from geocore.core.errors import ParameterError
from geocore.core.executors import strips
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit
from geocore.core.operation import (
    operation,
    record_chosen,
    record_inputs,
)
from geocore.core.parameter_info import ColumnName, Metres, ParameterInfo
from geocore.core.position_checks import numbered_list
from geocore.core.survey import MAGNETIC, ColumnRecord, Survey
from geocore.core.table import Table
from geocore.core.units import METRES_IN, Unit
from geocore.forward.field_level import check_total_field
from geocore.forward.main_field import (
    LAST_DAY,
    check_igrf_date,
    check_positions,
    components,
    median_date,
    require_earth_crs,
    survey_date,
)
from geocore.forward.refiltering import bending_steps, can_repeat, effect_through

EARTH_RADIUS = 6_371_200.0
KNOT_SPACING = 200_000.0  # The IGRF holds no wavelength under 3,000 km.


def _effect(survey: Survey, change: Change) -> Survey:
    found = {part: change.parameters.get(part) for part in ("date", "intensity")}
    survey = replace(survey, **{part: value for part, value in found.items() if value})
    if not change.new_columns:
        return (
            replace(survey, quantity="magnetic anomaly")
            if survey.quantity in (None, *MAGNETIC)
            else survey
        )
    main, anomaly = change.new_columns
    added = {
        main: ColumnRecord(quantity="other", term="main_field"),
        anomaly: ColumnRecord(quantity="magnetic anomaly", term="magnetic_anomaly"),
    }
    return replace(survey, columns={**survey.columns, **added})


@operation(
    "Filters/Magnetic field",
    "Remove the main field (IGRF)",
    suits=replace(MAGNETIC_FIELD, orders=(0,)),
    effect=_effect,
    source="The International Geomagnetic Reference Field, through ppigrf",
    synonyms=("IGRF", "DGRF", "core field", "residual magnetic intensity", "RMI"),
    caption=lambda _: "Less IGRF",
)
def remove_igrf(
    data: Grid | Table,
    *,
    date: Annotated[
        datetime.date | None,
        ParameterInfo(
            "The date of the survey. If empty, from a table's date column, or else the survey's.",
            recorded=lambda data: data.survey.date,
            states="date",
        ),
    ] = None,
    height: Annotated[
        float | None,
        Metres(
            "The sensor's height above sea level. If empty, a table's heights or the survey's.",
            recorded=lambda data: data.survey.altitude,
            states="altitude",
            at_least=-12_000,
            at_most=1_000_000,
        ),
    ] = None,
    value: Annotated[str | None, ColumnName("In a table, the column of the total field.")] = None,
    height_column: Annotated[
        str | None, ColumnName("In a table, the sensor's height above sea level.", advanced=True)
    ] = None,
) -> Grid | Table:
    """Subtract the Earth's main field from the total field, which leaves the anomaly.

    The IGRF's intensity is taken at each node or reading. A table gains the columns `main_field`
    and `magnetic_anomaly`, in nT. On a grid that is already reduced to the pole, the main field is
    first put through the same filters, so the order of the two makes no difference.
    """
    if isinstance(data, Table):
        return _from_table(data, date, height, value, height_column)
    nanotesla = _size_of(data.unit)
    date = survey_date(data, date)
    if height is None:
        height = _altitude(data.survey)
    record_chosen(date=date, height=height)
    main = _over_grid(data, date, height)
    record_inputs(intensity=round(float(main.mean())))
    longitude, latitude = systems.to_degrees(*data.centre, require_earth_crs(data.crs, data.name))
    place = float(longitude), float(latitude), height
    check_total_field(data.statistics.mean * nanotesla, float(main.mean()), place, date)
    main = _filtered_alike(main, data, nanotesla)
    np.subtract(
        data.values if nanotesla == 1 else data.values * np.float64(nanotesla), main, out=main
    )
    return data.with_values(main.astype(data.values.dtype, copy=False), unit="nT")


def _altitude(survey: Survey) -> float:
    """The data's height above sea level. With none known, the sensor is taken to have been at 0."""
    if survey.continued:
        progress.inform(
            f"The IGRF was taken {with_unit(survey.continued, 'm')} above the sensor, where the "
            "grid now lies. Continuation keeps the mean and flattens the main field's slope, so "
            "the anomaly's level and tilt are truer if the main field is removed first."
        )
    return survey.continued if survey.altitude is None else survey.altitude


def _filtered_alike(main: np.ndarray, grid: Grid, nanotesla: float) -> np.ndarray:
    """The main field as it is in the grid, after any filters that have bent its gradient."""
    if not (steps := bending_steps(grid)):
        return main
    if can_repeat(steps):
        return effect_through(main / nanotesla, grid, steps) * nanotesla
    progress.warn(
        f"The main field's gradient has been through the filters of {grid.name or 'the grid'}, "
        "which cannot be repeated, so part of it stays as a false regional anomaly. Remove the "
        "main field first, and filter afterwards."
    )
    return main


def _over_grid(grid: Grid, date: datetime.date, height: float) -> np.ndarray:
    from scipy.interpolate import RectBivariateSpline

    crs, (dx, dy) = require_earth_crs(grid.crs, grid.name), grid.cell_metres
    columns, rows = _knots(0, grid.nx - 1, dx), _knots(0, grid.ny - 1, dy)
    x, y = grid.position(columns, rows[:, None])
    spline = RectBivariateSpline(rows, columns, _intensity(x, y, crs, height, [date], grid.name)[0])
    main = np.empty(grid.values.shape)
    for part in strips(grid.ny, grid.nx):
        progress.report(part.start / grid.ny, "Computing the main field")
        main[part] = spline(np.arange(part.start, part.stop), np.arange(grid.nx))
    return main


def _from_table(
    table: Table,
    date: datetime.date | None,
    height: float | None,
    value: str | None,
    height_column: str | None,
) -> Table:
    value = table.require(value or "value")
    record_chosen(value=value)
    readings = table.numbers(value) * _size_of(table.units.get(value, ""))
    days = _days(table, date)
    heights = _heights(table, height, height_column)
    x, y, crs = table.positions()
    crs = require_earth_crs(crs, table.name)
    usable = np.isfinite(x + y + days) & (heights >= -12_000) & (heights <= 1_000_000)
    if systems.is_geographic(crs):
        usable &= (abs(y) <= 90) & (abs(x) <= 360)
    if not usable.any():
        raise ParameterError("value", "no row has a position, a height and a date. Check them.")
    if not usable.all():
        progress.warn(
            "There is no usable position, height or date in "
            f"{numbered_list('row', np.flatnonzero(~usable) + 1)}, so the result is left empty."
        )
    main = np.full(len(table), np.nan)
    main[usable] = _at_points(x[usable], y[usable], heights[usable], days[usable], crs, table.name)
    if (rows := np.flatnonzero(np.isfinite(readings - main))).size:
        row = rows[np.argpartition((readings - main)[rows], rows.size // 2)[rows.size // 2]]
        longitude, latitude = map(float, systems.to_degrees(x[row], y[row], crs))
        day = datetime.date.fromordinal(int(days[row]))
        check_total_field(readings[row], main[row], (longitude, latitude, heights[row]), day)
    record_inputs(date=median_date(days))
    field, anomaly = map(table.free_name, ("main_field", "magnetic_anomaly"))
    result = table.with_columns({field: main, anomaly: readings - main}, "nT")
    return replace(result, roles={**table.roles, "value": anomaly})


def _at_points(
    x: np.ndarray, y: np.ndarray, heights: np.ndarray, days: np.ndarray, crs: str, name: str
) -> np.ndarray:
    """The intensity, interpolated from a few places, two heights and a date for each year."""
    from scipy.interpolate import RectBivariateSpline

    east, north = systems.metres_per_unit(crs, 0)
    xs, ys = _knots(x.min(), x.max(), east), _knots(y.min(), y.max(), north)
    knot_x, knot_y = np.meshgrid(xs, ys)
    years = [datetime.date.fromordinal(int(day)).year for day in (days.min(), days.max())]
    last = min(years[1] + 1, LAST_DAY.year)
    dates = [datetime.date(year, 1, 1) for year in range(years[0], last + 1)]
    ordinals = [date.toordinal() for date in dates]
    low, high = heights.min(), heights.max() + 1
    # The field falls as a power of the distance from the Earth's centre.
    rise = np.log1p((heights - low) / (EARTH_RADIUS + low))
    rise /= math.log1p((high - low) / (EARTH_RADIUS + low))
    total = np.zeros(x.size)
    for level, (height, share) in enumerate(((low, 1 - rise), (high, rise))):
        lattices = np.log(_intensity(knot_x, knot_y, crs, height, dates, name))
        for count, (lattice, peak) in enumerate(zip(lattices, np.eye(len(dates)), strict=True)):
            spline = RectBivariateSpline(ys, xs, lattice)
            weight = share * np.interp(days, ordinals, peak)
            rows = np.flatnonzero(weight)
            for part in strips(rows.size, 1, 2**16):
                progress.report((level + count / len(dates)) / 2, "Computing the main field")
                some = rows[part]
                total[some] += weight[some] * spline.ev(y[some], x[some])
    return np.exp(total)


def _knots(first: float, last: float, metres: float) -> np.ndarray:
    first = min(first, last - 1 / metres)
    return np.linspace(first, last, 4 + min(200, int((last - first) * metres / KNOT_SPACING)))


def _intensity(
    x: np.ndarray, y: np.ndarray, crs: str, height: float, dates: list[datetime.date], name: str
) -> np.ndarray:
    longitude, latitude = systems.to_degrees(x, y, crs)
    check_positions(longitude, latitude, name)
    return np.linalg.norm(components(longitude, latitude, height, dates), axis=0)


def _days(table: Table, date: datetime.date | None) -> np.ndarray:
    """Each row's date as an ordinal, or NaN."""
    days = days_of(table) if date is None else None
    if days is None:
        date = survey_date(table, date)
        record_chosen(date=date)
        return np.full(len(table), float(date.toordinal()))
    if np.isfinite(days).any():
        for day in np.nanmin(days), np.nanmax(days):
            check_igrf_date(datetime.date.fromordinal(int(day)))
    progress.inform("Dates were taken from the table's own column.")
    return days


def _heights(table: Table, height: float | None, column: str | None) -> np.ndarray:
    if height is not None and column:
        raise ParameterError("height", "give either one height or a column of them, and not both.")
    column = column or table.find("height")
    if height is not None or column is None:
        height = table.survey.altitude if height is None else height
        if height is None:
            progress.inform("The table has no heights, so the field was taken at sea level.")
        return np.full(len(table), height or 0.0)
    column = table.require(column)
    record_chosen(height_column=column)
    progress.inform(f"Heights above sea level were taken from the column {column!r}.")
    return table.numbers(column) * METRES_IN.get(table.units.get(column, ""), 1)


def _size_of(text: str) -> float:
    """The nanotesla in a unit of the total field. With no unit stated, it is taken as nT."""
    unit = Unit.parsed(text)
    if text and (unit.dimension != "magnetic" or unit.order):
        raise ParameterError(
            "value", f"is in {text}, and the main field in nT. Give a total field."
        )
    return unit.base_size
