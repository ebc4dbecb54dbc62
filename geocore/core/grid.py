"""The grid: values on regular nodes, measured or computed."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geocore.core import crs as systems
from geocore.core.data import (
    Data,
    Extent,
    Header,
    Region,
    Rows,
    numbers_row,
    region_around,
    typical_value,
    with_facts_heeded,
)
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.executors import strips, thread_map
from geocore.core.ground import ground_metres
from geocore.core.numerals import format_number, with_unit
from geocore.core.step import Step
from geocore.core.survey import Survey, with_unit_heeded
from geocore.core.thumbnail import thumbnail_html

__all__ = ["Grid", "Region", "Statistics", "frozen", "immutable_floats"]


class Statistics(NamedTuple):
    """The count of a grid's nulls, and the range and mean of its other values.

    Parameters
    ----------
    nulls : int
        How many nodes are null.
    min, max, mean : float
        In the grid's unit; NaN if every node is null.
    """

    nulls: int
    min: float
    max: float
    mean: float


def frozen(values: np.ndarray) -> np.ndarray:
    """Give up an array that nothing else will write to, so that it is taken without a copy."""
    values.flags.writeable = False
    return values


def immutable_floats(values: ArrayLike) -> np.ndarray:
    """The values as a read-only float array, copied unless they are one already."""
    array = np.asanyarray(values)
    if array.dtype.kind not in "biuf":
        raise ParameterError("values", f"must be real numbers, not {array.dtype}.")
    narrow = array.dtype.itemsize <= (4 if array.dtype.kind == "f" else 2)
    dtype = np.float32 if narrow else np.float64
    if isinstance(array, np.ma.MaskedArray):
        array = frozen(np.ma.filled(array.astype(dtype), np.nan))
    return frozen(np.array(array, dtype, order="C", copy=True if array.flags.writeable else None))


@dataclass(frozen=True, eq=False, repr=False)
class Grid(Data, kind="grid", extension=".tif"):
    """Values on regular nodes, with their place on the map and what they mean. It is immutable.

    `np.asarray(grid)` gives the values, and `dataclasses.replace` a copy with other fields.

    Parameters
    ----------
    values : array of shape (rows, columns)
        Row 0 is the southern one and column 0 the western. NaN stands for null.
    x0, y0 : float
        The centre of the first node, in the units of `crs`.
    dx, dy : float
        The spacing of the columns and of the rows, in the units of `crs`.
    rotation : float
        Degrees anticlockwise about the first node.
    crs : str, optional
        The coordinate system, such as "EPSG:32652". With none, coordinates are metres.
    unit : str
        The unit of the values, such as "nT".
    name : str
        The name by which messages and maps call it.
    facts : mapping of str to str
        The file's header as text. `date`, `sensor_height`, `inclination` and `declination` fill
        in the survey.
    steps : tuple of Step
        The operations that made it, oldest first.
    survey : Survey
        The record of what the values mean. By default it is what the facts and the unit show.
    """

    values: np.ndarray
    x0: float = 0.0
    y0: float = 0.0
    dx: float = 1.0
    dy: float = 1.0
    _: KW_ONLY
    rotation: float = 0.0
    crs: str | None = None
    unit: str = ""
    name: str = ""
    facts: Mapping[str, str] = field(default_factory=dict)
    steps: tuple[Step, ...] = ()
    survey: Survey = field(default_factory=Survey)
    _seen: Header = ()  # The unit and the facts that the record has taken account of.

    def __post_init__(self) -> None:
        values = immutable_floats(self.values)
        if values.ndim != 2 or values.size == 0:
            raise ParameterError("values", f"must be rows and columns, not shape {values.shape}.")
        object.__setattr__(self, "values", values)
        if not isinstance(self.crs, str | None):  # A bare EPSG code, or another library's object.
            object.__setattr__(self, "crs", systems.normalised(str(self.crs)))
        for name in ("x0", "y0", "dx", "dy", "rotation"):
            number = float(getattr(self, name))
            if not math.isfinite(number):
                raise ParameterError(name, f"must be a finite number, not {number}.")
            if name in ("dx", "dy") and number <= 0:
                raise ParameterError(name, f"must be above 0, not {number:g}.")
            object.__setattr__(self, name, number)
        survey, header = with_facts_heeded(self.survey, self.facts, self._seen[1:])
        if self.unit != self._seen[0] if self._seen else survey.quantity is None:
            survey = with_unit_heeded(survey, self.unit, typical_value(values))
        object.__setattr__(self, "survey", survey)
        object.__setattr__(self, "_seen", (self.unit, *header))

    def __repr__(self) -> str:
        return f"<Grid {self.name!r}: {self.nx}×{self.ny} nodes at {self.dx:g}×{self.dy:g}>"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.values, dtype, copy=copy)

    @property
    def nx(self) -> int:
        """The number of columns."""
        return self.values.shape[1]

    @property
    def ny(self) -> int:
        """The number of rows."""
        return self.values.shape[0]

    def with_values(self, values: np.ndarray, **changes: Any) -> "Grid":
        """A grid like this one that takes over `values`, which become read-only."""
        return replace(self, values=frozen(values), **changes)

    def position(self, column: ArrayLike, row: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The map coordinates of a node, or of a place between nodes."""
        along, across = np.multiply(column, self.dx), np.multiply(row, self.dy)
        cos, sin = self._turn
        return self.x0 + along * cos - across * sin, self.y0 + along * sin + across * cos

    def index(self, x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The fractional column and row at map coordinates."""
        east, north = np.subtract(x, self.x0), np.subtract(y, self.y0)
        cos, sin = self._turn
        return (east * cos + north * sin) / self.dx, (north * cos - east * sin) / self.dy

    def nodes(self) -> tuple[np.ndarray, np.ndarray]:
        """The map coordinates of every node, each in the shape of `values`."""
        return self.position(np.arange(self.nx), np.arange(self.ny)[:, None])

    @property
    def _turn(self) -> tuple[float, float]:
        angle = math.radians(self.rotation)
        return math.cos(angle), math.sin(angle)

    @property
    def centre(self) -> tuple[float, float]:
        """The map coordinates of the middle of the grid."""
        x, y = self.position((self.nx - 1) / 2, (self.ny - 1) / 2)
        return float(x), float(y)

    @property
    def corners(self) -> tuple[np.ndarray, np.ndarray]:
        """The outer corners of the cells, anticlockwise from the first node's."""
        right, top = self.nx - 0.5, self.ny - 0.5
        return self.position([-0.5, right, right, -0.5], [-0.5, -0.5, top, top])

    @property
    def region(self) -> Region:
        """The upright box that holds every cell."""
        return region_around(*self.corners)

    @cached_property
    def extent(self) -> Extent:
        """Its region and coordinate system."""
        return Extent(self.region, self.crs)

    @cached_property
    def metres_per_unit(self) -> tuple[float, float]:
        """The metres on the ground in one unit of x and one of y, at the middle of the grid."""
        return ground_metres(self.crs, *self.centre)

    @property
    def cell_metres(self) -> tuple[float, float]:
        """`dx` and `dy` in metres, also on a grid in feet or degrees."""
        east, north = self.metres_per_unit
        cos, sin = self._turn
        along, across = math.hypot(east * cos, north * sin), math.hypot(east * sin, north * cos)
        return self.dx * along, self.dy * across

    @property
    def is_empty(self) -> bool:
        """Whether every node is null."""
        return all(np.isnan(self.values[rows]).all() for rows in strips(self.ny, self.nx))

    def check_has_values(self) -> None:
        """Refuse a grid whose every node is null."""
        if self.is_empty:
            raise IsogamError(f"{self.name or 'The grid'} has no values: every node is null.")

    @cached_property
    def statistics(self) -> Statistics:
        """Counted from the values, since those that a file stores are often wrong."""

        def measure(rows: slice) -> tuple[int, float, float, float]:
            known = self.values[rows]
            if np.isnan(low := known.min()):
                known = known[~np.isnan(known)]
                low = known.min(initial=math.inf)
            return known.size, known.sum(dtype=np.float64), low, known.max(initial=-math.inf)

        counts, totals, lows, highs = zip(
            *thread_map(measure, strips(self.ny, self.nx)), strict=True
        )
        if not (count := sum(counts)):
            return Statistics(self.values.size, math.nan, math.nan, math.nan)
        extremes = float(min(lows)), float(max(highs))
        return Statistics(self.values.size - count, *extremes, float(sum(totals)) / count)

    def sample(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """Bilinear values at map coordinates; NaN off the grid and in the cell of a null."""
        column, row = self.index(x, y)
        inside = (abs(column - (self.nx - 1) / 2) <= self.nx / 2) & (
            abs(row - (self.ny - 1) / 2) <= self.ny / 2
        )
        column = np.clip(np.where(inside, column, 0), 0, self.nx - 1)
        row = np.clip(np.where(inside, row, 0), 0, self.ny - 1)
        total, weights = np.zeros(column.shape), np.zeros(column.shape)
        for r, up in ((np.floor(row), 1 - row % 1), (np.ceil(row), row % 1)):
            for c, right in ((np.floor(column), 1 - column % 1), (np.ceil(column), column % 1)):
                value = self.values[r.astype(int), c.astype(int)]
                total += np.where(np.isnan(value), 0, value) * up * right
                weights += ~np.isnan(value) * up * right
        nearest = self.values[np.rint(row).astype(int), np.rint(column).astype(int)]
        return total / np.where(inside & ~np.isnan(nearest), weights, np.nan)

    def as_json(self) -> dict[str, Any]:
        """Its nodes, unit and statistics, besides what every kind has."""
        own = ("nx", "ny", "x0", "y0", "dx", "dy", "rotation", "unit")
        return (
            super().as_json() | {key: getattr(self, key) for key in own} | self.statistics._asdict()
        )

    def describe(self) -> Rows:
        """Its nodes, cell, range and nulls, and its coordinate system."""
        nulls, low, high, _ = self.statistics
        rows = [
            ("Nodes", f"{self.nx:,} × {self.ny:,}"),
            ("Cell", " × ".join(format_number(side, 4) for side in self.cell_metres) + " m"),
            *[("Rotation", with_unit(self.rotation, "°"))] * bool(self.rotation),
            ("Values", f"{format_number(low)} to {with_unit(high, self.unit)}"),
            ("Nulls", f"{nulls:,} ({nulls / self.values.size:.0%})"),
        ]
        return rows + super().describe()

    def listing(self) -> Rows:
        """Its nodes and statistics, under the keys of `as_json`."""
        title, system = super().listing()
        numbers = partial(numbers_row, self.as_json())
        place = numbers("nx", "ny"), numbers("x0", "y0"), numbers("dx", "dy"), numbers("rotation")
        spread = numbers("nulls"), numbers("min", "max", digits=7), numbers("mean", digits=7)
        return [title, *place, ("unit", self.unit or "not stated"), *spread, system]

    def _preview_html(self) -> str:
        dx, dy = self.cell_metres
        return thumbnail_html(self.values, self.nx * dx / (self.ny * dy))
