"""The mesh: where the cells of a volume lie."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from geocore.core.data import Region, region_around
from geocore.core.errors import ParameterError
from geocore.core.grid import Grid

Datum = Literal["ground", "sea level"]

# Wide padding round a fine core would otherwise resample to a huge grid.
_MOST_RESAMPLED = 2000


@dataclass(frozen=True, repr=False)
class Mesh:
    """The geometry of a volume's cells, which may be uneven along each axis. It is immutable.

    Parameters
    ----------
    x0, y0 : float
        The centre of the first column of cells, in the units of the volume's coordinate system.
    dx, dy : sequence of float
        The width of each column from the west, and of each row from the south, in those units.
    dz : sequence of float
        The thickness of each layer from the top down, in metres.
    top : float
        The height of the first layer's top above `datum`, in metres; negative if it is below.
    datum : {"ground", "sea level"}
        What heights are measured from. Layers that are measured from the ground follow it.
    rotation : float
        Degrees anticlockwise about `x0, y0`.
    """

    x0: float
    y0: float
    dx: tuple[float, ...]
    dy: tuple[float, ...]
    dz: tuple[float, ...]
    _: KW_ONLY
    top: float = 0.0
    datum: Datum = "ground"
    rotation: float = 0.0

    def __post_init__(self) -> None:
        for name in ("x0", "y0", "top", "rotation"):
            object.__setattr__(self, name, _finite(name, getattr(self, name)))
        for name in ("dx", "dy", "dz"):
            object.__setattr__(self, name, _widths(name, getattr(self, name)))
        if self.datum not in get_args(Datum):
            raise ParameterError("datum", f'must be "ground" or "sea level", not {self.datum!r}.')

    def __repr__(self) -> str:
        return f"<Mesh: {'×'.join(map(str, self.shape[::-1]))} cells>"

    @classmethod
    def under(
        cls, grid: Grid, dz: ArrayLike, *, top: float = 0.0, datum: Datum = "ground"
    ) -> "Mesh":
        """A mesh with one column of cells under each node of a grid, in layers `dz` metres thick.

        With `top=-50` the first layer starts 50 m below the ground.
        """
        widths = (grid.dx,) * grid.nx, (grid.dy,) * grid.ny, _widths("dz", dz)
        return cls(grid.x0, grid.y0, *widths, top=top, datum=datum, rotation=grid.rotation)

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of layers, rows and columns."""
        return len(self.dz), len(self.dy), len(self.dx)

    @property
    def is_even(self) -> tuple[bool, bool, bool]:
        """Whether the layers, the rows and the columns are each of one size."""
        return _is_even(self.dz), _is_even(self.dy), _is_even(self.dx)

    @property
    def x_edges(self) -> np.ndarray:
        """The sides of the columns, as distances from `x0` along the rows."""
        return _edges(self.dx) - self.dx[0] / 2

    @property
    def y_edges(self) -> np.ndarray:
        """The sides of the rows, as distances from `y0` along the columns."""
        return _edges(self.dy) - self.dy[0] / 2

    @property
    def z_edges(self) -> np.ndarray:
        """The heights above the datum of the layers' tops and of the base, in metres."""
        return self.top - _edges(self.dz)

    @property
    def depth_edges(self) -> np.ndarray:
        """Those levels as depths: below the ground if it is the datum, else below the top."""
        return _edges(self.dz) - (self.top if self.datum == "ground" else 0)

    def position(self, along: ArrayLike, across: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The map coordinates at distances from `x0, y0` along the rows and across them."""
        return self._unit_grid.position(along, across)

    def centre_of(self, row: int, column: int) -> tuple[float, float]:
        """The map coordinates of the middle of one column of cells."""
        x, y = self.position(centres(self.x_edges)[column], centres(self.y_edges)[row])
        return float(x), float(y)

    def cell_under(self, x: float, y: float) -> tuple[int, int]:
        """The row and column of the cells at map coordinates, or of the nearest ones."""
        along, across = self._unit_grid.index(x, y)
        return int(cell_at(self.y_edges, across)), int(cell_at(self.x_edges, along))

    @property
    def _unit_grid(self) -> Grid:
        return Grid(np.zeros((1, 1)), self.x0, self.y0, rotation=self.rotation)

    @property
    def region(self) -> Region:
        """The upright box that holds every cell."""
        x, y = self.position(self.x_edges[[0, -1]], self.y_edges[[0, -1], None])
        return region_around(x, y)

    def resampled(self, layer: np.ndarray) -> Grid:
        """A layer's values on even nodes, each of which takes the value of the cell it is in.

        The nodes are spaced as the finest cells are, and lie on their centres.
        """
        (along, dx, columns), (across, dy, rows) = (
            _even_nodes(self.x_edges, self.dx),
            _even_nodes(self.y_edges, self.dy),
        )
        x0, y0 = map(float, self.position(along, across))
        return Grid(layer[rows][:, columns], x0, y0, dx, dy, rotation=self.rotation)


def centres(edges: np.ndarray) -> np.ndarray:
    """The middles of the cells between these edges."""
    return (edges[:-1] + edges[1:]) / 2


def cell_at(edges: np.ndarray, position: ArrayLike) -> np.ndarray:
    """The index of the cell that holds a position, or of the nearest one. The edges ascend."""
    return np.searchsorted(edges[1:-1], np.asarray(position), side="right")


def _edges(widths: tuple[float, ...]) -> np.ndarray:
    if min(widths) == max(widths):  # A running sum would gather rounding errors.
        return np.arange(len(widths) + 1) * widths[0]
    return np.concatenate([[0], np.cumsum(widths)])


def _is_even(widths: tuple[float, ...]) -> bool:
    return math.isclose(min(widths), max(widths), rel_tol=1e-7)


def _even_nodes(
    edges: np.ndarray, widths: tuple[float, ...]
) -> tuple[float, float, np.ndarray | slice]:
    """The first of the even nodes along one axis, their spacing, and the cell of each."""
    if _is_even(widths):
        return 0.0, widths[0], slice(None)
    step = max(min(widths), float(np.ptp(edges)) / max(_MOST_RESAMPLED, 2 * len(widths)))
    finest = centres(edges)[np.argmin(widths)]
    first, last = (edges[[0, -1]] - finest) / step
    nodes = finest + step * np.arange(math.ceil(first + 1e-9), math.floor(last - 1e-9) + 1)
    return float(nodes[0]), step, cell_at(edges, nodes)


def _finite(name: str, value: float) -> float:
    try:
        if math.isfinite(value):
            return float(value)
    except TypeError:
        pass
    raise ParameterError(name, f"must be a finite number, not {value!r}.")


def _widths(name: str, given: ArrayLike) -> tuple[float, ...]:
    widths = np.asarray(given)
    if widths.dtype.kind not in "iuf" or widths.ndim != 1 or not widths.size:
        raise ParameterError(name, "must be a sequence of numbers, one for each cell.")
    if not (np.isfinite(widths) & (widths > 0)).all():
        raise ParameterError(name, "must hold only finite sizes above 0.")
    return tuple(widths.astype(float).tolist())
