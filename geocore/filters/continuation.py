"""The field at another height."""

from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.declarations import Metres, cells
from geocore.core.grid import Grid
from geocore.core.numerals import significant, with_unit
from geocore.core.operation import operation, settle
from geocore.filters.transform import Edges, Wavenumbers, transform


@operation(
    "Filters/Continuation",
    "Upward continuation",
    synonyms=("UC", "regional"),
    caption=lambda p: f"Up {with_unit(p['height'], 'm')}",
)
def upward(
    grid: Grid,
    *,
    height: Annotated[float, Metres("How far to rise.", above=0, suggest=cells(5))],
    edges: Edges = "predict",
) -> Grid:
    """Show the field as it would be measured higher up, where shallow sources fade.

    Multiplies the spectrum by exp(−|k|·height).
    """
    return transform(grid, lambda k: np.exp(k.radial * -height), edges)


@operation(
    "Filters/Continuation",
    "Downward continuation",
    synonyms=("DC", "sharpen"),
    caption=lambda p: f"Down {with_unit(p['depth'], 'm')}",
)
def downward(
    grid: Grid,
    *,
    depth: Annotated[float, Metres("How far to descend.", above=0, suggest=cells(1))],
    cutoff: Annotated[
        float | None,
        Metres("Shorter wavelengths are taken for noise. If empty, it is chosen.", above=0),
    ] = None,
    edges: Edges = "predict",
) -> Grid:
    """Show the field as it would be measured closer to its sources, which sharpens them.

    Multiplies the spectrum by exp(|k|·depth) and a low-pass that is one half at the cut-off.
    """
    if cutoff is None:
        cutoff = significant(max(2 * np.pi * depth / 3, 2 * max(grid.cell_metres)))
        settle(cutoff=cutoff)
        progress.inform(f"Wavelengths under {with_unit(cutoff, 'm')} were cut off as noise.")
    corner = 2 * np.pi / cutoff

    def kernel(k: Wavenumbers) -> np.ndarray:
        return 1 / (np.exp(k.radial * -depth) + (k.radial / corner) ** 8 * np.exp(-corner * depth))

    return transform(grid, kernel, edges)
