"""Building one DEM from land tiles and bathymetry."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np

from geocore.core import progress
from geocore.core.effects import sets
from geocore.core.grid import Grid
from geocore.core.operation import operation
from geocore.core.parameter_info import Number, ParameterInfo, Source
from geocore.formats.files import as_data, as_grid
from geocore.gravity.bathymetry import with_sea_floor
from geocore.gravity.dem_heights import in_metres
from geocore.gravity.dem_tiles import find_tiles, with_few_notices
from geocore.gravity.parameters import DEM
from geocore.gridding.curvature import minimum_curvature
from geocore.gridding.mosaic import mosaic

Void = tuple[tuple[slice, slice], np.ndarray]
"""A window round a patch of nulls, and the patch within it."""

_AROUND = np.ones((3, 3), bool)
_MARGIN = 3
_TENSION = 0.35


@operation(
    "Gravity",
    "Build a DEM",
    suits=DEM,
    effect=sets(quantity="elevation"),
    synonyms=("fill voids", "bathymetry", "soundings", "SRTM", "DTED", "tiles"),
    caption=lambda _: "Built DEM",
)
def build_dem(
    grid: Grid,
    *,
    tiles: Annotated[Sequence[Source], ParameterInfo("More land tiles, or folders of them.")] = (),
    bathymetry: Annotated[
        Source | None, ParameterInfo("A grid of the sea floor, or a table of soundings.")
    ] = None,
    largest_void: Annotated[
        float,
        Number(help="Larger gaps are left empty. With 0 none is filled.", unit="km²", at_least=0),
    ] = 100.0,
) -> Grid:
    """Join land tiles, fill their voids, and put the sea floor where they hold 0 or nothing.

    The result is in metres above sea level, on this tile's coordinate system. Heights on land are
    not changed. A void gets a minimum-curvature surface under tension.
    """
    dem = in_metres(grid)
    if others := with_few_notices(lambda: _read(tiles)):
        with progress.part(0.2, 0.4):
            dem = mosaic(dem, others=others, match_levels=False)
    voids = _voids(dem.values, largest_void * 1e6 / math.prod(dem.cell_metres))
    if bathymetry is not None:
        with progress.part(0.4, 0.7):
            dem = with_sea_floor(dem, as_data(bathymetry), _sea(dem.values, voids))
    with progress.part(0.7, 1):
        values = _filled(dem.values, voids)
    if nodes := sum(np.count_nonzero(patch) for _, patch in voids):
        progress.inform(f"Filled {nodes:,} nodes in {len(voids):,} voids.")
    if left := np.count_nonzero(np.isnan(values)):
        progress.warn(
            f"{left:,} nodes stay empty: they lie outside the tiles, or in gaps larger than "
            "the largest void to fill. Add tiles or bathymetry if stations are near them."
        )
    return dem.with_values(values)


def _read(sources: Sequence[Source]) -> list[Grid]:
    tiles = find_tiles(sources, "tiles")
    grids: list[Grid] = []
    for tile in tiles:
        progress.report(0.2 * len(grids) / len(tiles), "Reading tiles")
        grids.append(in_metres(as_grid(tile.source)))
    return grids


def _voids(values: np.ndarray, largest: float) -> list[Void]:
    """The patches of no more than `largest` nulls.

    A patch that runs along the grid's rim about as far as along its values is outside, no void.
    """
    from scipy import ndimage

    labels, _ = ndimage.label(np.isnan(values), _AROUND)
    on_rim = np.bincount(np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]]))
    voids = []
    for label, sides in enumerate(ndimage.find_objects(labels), 1):
        progress.checkpoint()
        rows, columns = (slice(max(0, s.start - _MARGIN), s.stop + _MARGIN) for s in sides)
        patch = labels[rows, columns] == label
        if np.count_nonzero(patch) > largest:
            continue
        bank = np.count_nonzero(ndimage.binary_dilation(patch) & ~patch)
        if label >= len(on_rim) or bank > 1.25 * on_rim[label]:
            voids.append(((rows, columns), patch))
    return voids


def _sea(values: np.ndarray, voids: list[Void]) -> np.ndarray:
    """The nodes that hold 0 or nothing, but for voids, which take their shape from their banks."""
    sea = (values == 0) | np.isnan(values)
    for window, patch in voids:
        sea[window][patch] = False
    return sea


def _filled(values: np.ndarray, voids: list[Void]) -> np.ndarray:
    filled = values.copy()
    for done, (window, patch) in enumerate(voids):
        with progress.part(done / len(voids), (done + 1) / len(voids)):
            progress.report(0, "Filling voids")
            around = values[window]
            row, column = np.nonzero(~np.isnan(around))
            heights = around[row, column].astype(float)
            shape = max(3, around.shape[0]), max(3, around.shape[1])
            surface = minimum_curvature(shape, 1.0 * column, 1.0 * row, heights, _TENSION)
            # A tile in whole metres stays so, and its sea stays exactly 0.
            surface = surface if (heights % 1).any() else surface.round()
            filled[window][patch] = surface[np.nonzero(patch)]
    return filled
