"""The field's gradient, and the maps of edges and amplitudes made from it."""

from geocore.core.grid import Grid
from geocore.filters.transform import Edges, transform
from geocore.filters.units import per_metre


def gradients(grid: Grid, edges: Edges = "predict") -> tuple[Grid, Grid, Grid]:
    """The derivatives per metre towards map east, map north and down."""
    unit = per_metre(grid.unit)
    return (
        transform(grid, lambda k: 1j * k.east, edges, unit=unit),
        transform(grid, lambda k: 1j * k.north, edges, unit=unit),
        transform(grid, lambda k: k.radial, edges, unit=unit),
    )
