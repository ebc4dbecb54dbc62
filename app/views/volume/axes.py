"""Where a volume's layers, rows and columns lie on the axes of a plot."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geocore.core.ground import axes_at
from geocore.core.mesh import cell_at
from geocore.core.numerals import capitalised
from geocore.core.volume import Volume


@dataclass(frozen=True, eq=False)
class Axis:
    """The sides of the cells along one axis, in a unit of so many `metres`. They may descend."""

    title: str
    edges: np.ndarray
    metres: float = 1

    @property
    def count(self) -> int:
        """The number of cells."""
        return len(self.edges) - 1

    @property
    def ascends(self) -> bool:
        """Whether later cells have greater coordinates, as depths do and elevations do not."""
        return bool(self.edges[-1] > self.edges[0])

    @property
    def ends(self) -> tuple[float, float]:
        """The least coordinate and the greatest."""
        return float(self.edges.min()), float(self.edges.max())

    def position(self, index: int) -> float:
        """The middle of a cell."""
        return float(self.edges[index : index + 2].mean())

    def index(self, position: ArrayLike) -> np.ndarray:
        """The cell at a position, or the nearest one."""
        sign = 1 if self.ascends else -1
        return cell_at(sign * self.edges, np.multiply(sign, position))

    def pixels(self, low: float, high: float, count: int) -> tuple[float, float, np.ndarray]:
        """Even pixels that draw a range of the axis: the first one's centre, their size, and cells.

        Even cells are a pixel each. Others are sampled at `count` pixels across the range.
        """
        widths = np.diff(self.edges)
        if self.ascends and np.allclose(widths, widths[0], atol=0):
            return self.position(0), float(widths.mean()), np.arange(self.count)
        low, high = np.clip((low, high), *self.ends)
        low, high = (low, high) if low < high else self.ends
        size = (high - low) / count
        return low + size / 2, size, self.index(low + size * (np.arange(count) + 0.5))


def is_north_up(volume: Volume) -> bool:
    """Whether the rows run roughly from west to east, and the columns from south to north."""
    axes = axes_at(volume.crs, volume.mesh.x0, volume.mesh.y0)
    return not (volume.mesh.rotation or axes.is_mirrored or abs(axes.y_bearing) > 45)


def axes_of(volume: Volume) -> tuple[Axis, Axis, Axis]:
    """Map coordinates if they are upright and in metres, else distances from the first cell."""
    mesh, (along, across) = volume.mesh, volume.metres_per_unit
    x, y = mesh.x_edges * along, mesh.y_edges * across
    in_km = max(np.ptp(x), np.ptp(y)) > 3000
    if not is_north_up(volume):
        x_title, y_title = "Along the rows", "Across the rows"
    elif (along, across) != (1, 1):
        x_title, y_title = "Distance east", "Distance north"
    else:
        x, y, x_title, y_title = x + mesh.x0, y + mesh.y0, "Easting", "Northing"
        in_km = in_km or max(abs(mesh.x0), abs(mesh.y0)) >= 1e6
    unit, metres = ("km", 1000) if in_km else ("m", 1)
    return (
        Axis("Depth (m)", mesh.depth_edges)
        if volume.elevations is None
        else Axis("Elevation (m)", mesh.z_edges),
        Axis(f"{y_title} ({unit})", y / metres, metres),
        Axis(f"{x_title} ({unit})", x / metres, metres),
    )


def quantity_label(quantity: str, unit: str) -> str:
    """A colour bar's label, such as "Density (kg/m³)"."""
    return capitalised(quantity) + (f" ({unit})" if unit else "")
