"""Taking the readings and the ground of a section from grids and tables."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocore.core import progress
from geocore.core.body import Vertex
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import listed, with_unit
from geocore.core.survey import Survey
from geocore.core.table import Table
from geocore.core.units import METRES_IN, known_unit
from geocore.lines.channels import unit_of
from geocore.lines.line_index import line_index
from geocore.modelling.observations import survey_of_column
from geocore.modelling.sections import profile_columns as columns
from geocore.modelling.sections.trace import Trace

_MOST_STATIONS, _MOST_GROUND_VERTICES = 2000, 300


class Samples(NamedTuple):
    """Values at metres along a profile, in order, with their elevations if those are known."""

    distance: np.ndarray
    height: np.ndarray | None
    values: np.ndarray
    unit: str
    name: str
    survey: Survey


@dataclass(frozen=True)
class Sampler:
    """Takes values along a `trace`, or by their own distances from tables that are on no map.

    Points are taken from within `swath` metres of the trace. `unit` is that of bare distances.
    """

    trace: Trace | None
    swath: float | None
    unit: str | None

    def located(self, table: Table, parameter: str, distance: str | None = None) -> np.ndarray:
        """Each row's metres along the profile, or NaN if it is not on it."""
        if self.trace and table.extent and not distance:
            along, away = self.trace.located(*table.positions())
            return np.where(away <= (self.swath or self.trace.length / 20), along, np.nan)
        if (column := columns.distance_column(table, distance)) is None:
            problem = f"{table.name} has no distances, and the profile has no place on its map."
            raise ParameterError(parameter, problem)
        return columns.in_metres(
            table, column, None if unit_of(table, column) and parameter != "distance" else self.unit
        )

    def samples(
        self,
        data: Grid | Table,
        parameter: str,
        value: str | None = None,
        distance: str | None = None,
    ) -> Samples:
        """The values of a grid, or of one of a table's columns."""
        if isinstance(data, Grid):
            found = self._of_grid(data, parameter)
        else:
            along = self.located(data, parameter, distance)
            with progress.silenced():
                bare = None if data.extent else columns.distance_column(data, distance)
            name = columns.value_column(data, value, bare)
            title = name if data.extent or not name.startswith("column_") else data.name
            survey = survey_of_column(data, name)
            found = Samples(
                along,
                columns.heights_of(data),
                data.numbers(name),
                unit_of(data, name),
                title,
                survey,
            )
        known = np.isfinite(
            found.distance + found.values + (0 if found.height is None else found.height)
        )
        if len(rows := np.flatnonzero(known)) < 2:
            raise ParameterError(parameter, f"{data.name or 'it'} has no values along the profile.")
        if (every := -(-len(rows) // _MOST_STATIONS)) > 1:
            progress.inform(f"One in {every} of the {len(rows):,} values of {data.name} is used.")
        rows = rows[found.distance[rows].argsort(kind="stable")][::every]
        height = None if found.height is None else found.height[rows]
        return found._replace(
            distance=found.distance[rows], height=height, values=found.values[rows]
        )

    def _of_grid(self, grid: Grid, parameter: str) -> Samples:
        if self.trace is None:
            raise ParameterError(parameter, "is a grid, but the profile has no place on a map.")
        count = int(np.clip(self.trace.length / min(grid.cell_metres) + 1.5, 20, _MOST_STATIONS))
        distance = np.linspace(0, self.trace.length, count)
        values = grid.sample(*self.trace.places(distance, grid.crs)).astype(float)
        return Samples(distance, None, values, grid.unit, grid.name, grid.survey)

    def ground(self, data: Grid | Table, span: tuple[float, float]) -> tuple[Vertex, ...]:
        """The ground along the profile, from a DEM or a table of elevations."""
        found = self.samples(
            data, "ground", data.find("height") if isinstance(data, Table) else None
        )
        if found.unit and known_unit(found.unit) not in METRES_IN:
            raise ParameterError(
                "ground", f"{data.name} is in {found.unit}, and holds no elevations."
            )
        covered = min(found.distance[-1], span[1]) - max(found.distance[0], span[0])
        if (share := covered / (span[1] - span[0])) < 0.95:
            progress.warn(
                f"The ground covers {max(share, 0):.0%} of the profile, and is level beyond that. "
                "Check the unit of its distances."
            )
        return simplified(
            found.distance, found.values * METRES_IN.get(known_unit(found.unit) or "", 1)
        )


def simplified(distance: np.ndarray, elevation: np.ndarray) -> tuple[Vertex, ...]:
    """A line of ground with few enough vertices for layers to follow it."""
    import shapely

    distance, first = np.unique(distance, return_index=True)
    line, tolerance = shapely.linestrings(distance, elevation[first]), 0.01
    while len((simple := line.simplify(tolerance)).coords) > _MOST_GROUND_VERTICES:
        tolerance *= 2
    return tuple(simple.coords)


def one_line(table: Table, line: str | None) -> Table:
    """The rows of a table's line, or all of them if it has but one."""
    if table.find("line") is None or table.extent is None:
        if line:
            raise ParameterError("line", f"{table.name or 'the table'} has no lines on a map.")
        return table
    index = line_index(table)
    if (wanted := line.strip() if line else index.names[0] * (len(index) == 1)) not in index.names:
        problem = (
            f"there is none named {line!r}" if line else "is needed, unless a profile is drawn"
        )
        raise ParameterError(
            "line", f"{problem}. The lines are {listed(index.names, 6)}.", index.names
        )
    rows = index[index.names.index(wanted)].rows
    return table.changed(columns={name: column[rows] for name, column in table.columns.items()})


def elevations(
    found: Samples, ground: tuple[Vertex, ...], sensor_height: float | None
) -> np.ndarray:
    """The stations' elevations: their own, or else the ground's and the sensor's height."""
    under = np.interp(found.distance, *np.transpose(ground or [(0.0, 0.0)]))
    height, survey = found.height, found.survey
    if height is None and sensor_height is None and survey.altitude is not None and ground:
        progress.inform(f"The survey is level, at {with_unit(survey.altitude, 'm')}.")
        height = np.full(len(under), survey.altitude)
    if height is None:
        if sensor_height is None:
            progress.inform(f"No sensor height is known for {found.name}, so it is taken as 0.")
        return under + (survey.continued if sensor_height is None else sensor_height)
    if ground and (sunk := float(np.median(under - height))) > 30:
        raise ParameterError(
            "ground",
            f"lies {with_unit(sunk, 'm', 3)} above the readings. Give both as elevations.",
        )
    return height
