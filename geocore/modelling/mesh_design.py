"""Choosing an inversion's mesh: its cell, depth and margin, and whether it fits in the memory."""

import math
from dataclasses import dataclass

import numpy as np

from geocore.core.errors import ParameterError
from geocore.core.mesh import Datum, Mesh
from geocore.core.numerals import round_number, significant, with_unit
from geocore.modelling.observations import Observations, Surface

_USUAL_CELLS = 500_000
_FEWEST_LAYERS, _MOST_LAYERS = 10, 20


@dataclass(frozen=True)
class MeshPlan:
    """Cubes of side `cell`, `shape` in all, whose first column is `margin` cells before the origin.

    `top` is the elevation of the mesh's top, and `depth` its base's below the lowest ground.
    """

    cell: float
    depth: float
    margin: int
    top: float
    shape: tuple[int, int, int]

    @property
    def east(self) -> np.ndarray:
        """The middles of the columns."""
        return (np.arange(self.shape[2]) - self.margin) * self.cell

    @property
    def north(self) -> np.ndarray:
        """The middles of the rows."""
        return (np.arange(self.shape[1]) - self.margin) * self.cell

    @property
    def up(self) -> np.ndarray:
        """The middles of the layers, from the lowest."""
        return self.top - (np.arange(self.shape[0])[::-1] + 0.5) * self.cell

    def places(self, readings: Observations) -> np.ndarray:
        """The readings' heights, rows and columns, in cells."""
        own = np.array([readings.heights, readings.north, readings.east])
        return (own - [[self.up[0]], [self.north[0]], [self.east[0]]]) / self.cell

    def solid(self, readings: Observations, ground: Surface) -> np.ndarray:
        """The cells whose middles are under the ground, but for any that would bury a reading."""
        roof = ground(self.east, self.north[:, None]).astype(float)
        _, rows, columns = self.places(readings)
        for east, north in ((-0.02, -0.02), (-0.02, 0.02), (0.02, -0.02), (0.02, 0.02)):
            at = np.rint(rows + north).astype(int), np.rint(columns + east).astype(int)
            np.minimum.at(roof, at, readings.heights - 0.4999 * self.cell)
        return np.asarray(self.up[:, None, None] < roof)

    def mesh(self, readings: Observations, datum: Datum) -> Mesh:
        """The same cells on the map."""
        nodes = readings.nodes(np.zeros(self.shape[1:]), self.east[0], self.north[0], self.cell)
        return Mesh.under(nodes, [self.cell] * self.shape[0], top=self.top, datum=datum)


def plan_mesh(
    readings: Observations, ground: Surface, cell: float | None, depth: float | None
) -> MeshPlan:
    """A cell near the readings' spacing, or as much larger as keeps the mesh to a usual size."""
    some = readings.only(np.arange(0, len(readings), 1 + len(readings) // 50_000))
    levels, sides = (
        ground(some.east, some.north),
        (float(np.ptp(readings.north)), float(np.ptp(readings.east))),
    )
    low, high = float(levels.min()), float(levels.max())

    def planned(cell: float, depth: float | None) -> MeshPlan:
        depth = depth or cell * float(
            np.clip(round(0.42 * min(sides) / cell), _FEWEST_LAYERS, _MOST_LAYERS)
        )
        below, above = math.ceil(depth / cell - 1e-6), round((high - low) / cell)
        margin = int(np.clip(round(below / 5), 4, 12))
        ny, nx = (round(side / cell) + 1 + 2 * margin for side in sides)
        return MeshPlan(
            cell, depth, margin, significant(low, 9) + above * cell, (below + above, ny, nx)
        )

    # Few stations need cells finer than their spacing, or they could not all be fitted.
    usual = math.sqrt(math.prod(sides) / len(readings)) * float(
        np.clip(math.sqrt(len(readings) / 2000), 0.6, 1)
    )
    usual = significant(readings.spacing, 7) or round_number(max(usual, readings.gap / 4))
    finest = usual
    for times in (2, 3, 4, 5, 6, 8, *(10 * 1.3**n for n in range(40))):
        if math.prod(planned(usual, depth).shape) <= _USUAL_CELLS:
            break
        usual = finest * round(times) if readings.spacing else round_number(finest * times * 0.8)
    if cell and cell > max(sides) / 2:
        raise ParameterError(
            "cell", f"is over half of the survey's {with_unit(max(sides), 'm', 3)}."
        )
    return planned(cell or usual, depth or planned(usual, None).depth)


def bytes_needed(
    plan: MeshPlan, readings: Observations, components: int, coarser: float = 1
) -> float:
    """About the most that an inversion holds, or would with cells so many times larger."""
    layers, ny, nx = np.divide(plan.shape, coarser)
    planes = np.ptp(readings.heights) / plan.cell / coarser + 4 * bool(np.ptp(readings.heights))
    cells, spectra = layers * ny * nx, 2.1 * (layers + planes) * ny * nx
    near = min(len(readings), 4 * ny * nx) * (600 + 2500 * components)
    return float(cells * (45 + 70 * components) + spectra * (60 + 25 * components) + near)


def check_memory(plan: MeshPlan, readings: Observations, components: int) -> None:
    """Refuse a mesh that is too large, with a cell that would fit."""
    import psutil

    free, needed = psutil.virtual_memory().available, bytes_needed(plan, readings, components)
    if needed < 0.9 * free and math.prod(plan.shape) * components < 2**31:
        return
    coarser = 1.05
    while (
        bytes_needed(plan, readings, components, coarser) > min(0.7 * free, 2e11) and coarser < 1e9
    ):
        coarser *= 1.05
    raise ParameterError(
        "cell",
        f"{with_unit(plan.cell, 'm')} makes {math.prod(plan.shape) / 1e6:,.0f} million cells, "
        f"which need {needed / 1e9:,.1f} GB, and {free / 1e9:.1f} GB of memory is free. "
        f"Cells of {with_unit(significant(1.05 * coarser * plan.cell, 2), 'm')} would fit, "
        "or choose a region.",
    )
