"""The cells of a volume that lie under a line on the map."""

from itertools import pairwise

import numpy as np

from geocore.core.errors import ParameterError
from geocore.core.feature import Vertices
from geocore.core.grid import Grid
from geocore.core.mesh import cell_at
from geocore.core.volume import Volume
from geocore.gridding.measuring import distance_and_bearing

_MOST_NODES = 2000


def section_grid(volume: Volume, line: Vertices) -> Grid:
    """The cells under a line, as a grid of metres along it and metres above the mesh's datum."""
    mesh, corners = volume.mesh, np.array(line)
    legs = [distance_and_bearing(*ends, volume.crs)[0] for ends in pairwise(line)]
    along = np.cumsum([0, *legs])
    if not 0 < along[-1] < np.inf:
        raise ParameterError("section", "must run between two different places.")
    cell = min(np.multiply((min(mesh.dx), min(mesh.dy)), volume.metres_per_unit))
    distances, dx = _nodes(0, along[-1], cell)
    heights, dy = _nodes(mesh.z_edges[-1], mesh.z_edges[0], volume.thickness)
    x, y = (np.interp(distances, along, axis) for axis in corners.T)
    offsets = Grid(np.zeros((1, 1)), mesh.x0, mesh.y0, rotation=mesh.rotation).index(x, y)
    inside, cells = np.ones(len(x), bool), []
    for edges, offset in zip((mesh.x_edges, mesh.y_edges), offsets, strict=True):
        inside &= (offset >= edges[0]) & (offset <= edges[-1])
        cells.append(cell_at(edges, offset))
    columns, rows = cells
    values = volume.values[cell_at(-mesh.z_edges, -heights)[:, None], rows, columns]
    values = np.where(inside & volume.surveyed[rows, columns], values, np.nan)
    labels = {name: getattr(volume, name) for name in ("unit", "name", "facts", "steps", "survey")}
    return Grid(values, distances[0], heights[0], dx, dy, **labels)


def _nodes(start: float, stop: float, spacing: float) -> tuple[np.ndarray, float]:
    """The middles of equal steps that are no longer than about `spacing`, and their length."""
    count = int(np.clip(np.ceil((stop - start) / spacing - 1e-6), 2, _MOST_NODES))
    step = (stop - start) / count
    return start + step * (np.arange(count) + 0.5), float(step)
