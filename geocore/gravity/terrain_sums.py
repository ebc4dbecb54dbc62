"""The pull of the ground and sea round a group of neighbouring stations.

A station's result depends on nothing but itself and the DEM, so grouping cannot change it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geocore.core import crs as systems
from geocore.core import progress
from geocore.core.grid import Grid, Region
from geocore.core.units import G_MGAL
from geocore.gravity import terrain_kernels
from geocore.gravity.dem_mosaic import DemMosaic, NodeBox
from geocore.gravity.dem_pyramid import Pyramid
from geocore.gravity.dem_window import Window
from geocore.gravity.local_projection import (
    ControlPoints,
    local_projections,
    nodes_in_reach,
    null_projection,
)
from geocore.gravity.terrain_settings import RESULT, TerrainSettings
from geocore.gravity.terrain_zones import ZONE_EDGES, TerrainZones, zones_for

PINNED_CELLS = 3


@dataclass(frozen=True)
class _MosaicView:
    """One mosaic as a group of stations sees it."""

    mosaic: DemMosaic
    projections: np.ndarray
    pyramid: Pyramid

    def window(self, reach: float, level: int) -> tuple[Window, np.ndarray] | None:
        """All of a level within `reach` radii, and its tiles' boxes; None if there are none."""
        nodes = nodes_in_reach(self.projections, reach)
        margin = 1 if level else 2
        box = nodes.coarsened(level, margin)
        tiles = self.mosaic.touching(NodeBox(*(side << level for side in box)))
        if nodes.is_empty or not tiles:
            return None
        box = box.shared(self.mosaic.hull(tiles).coarsened(level, margin))
        if level == 0:
            return self.pyramid.heights(self.mosaic, tiles, box), self.mosaic.boxes[tiles]
        return self.pyramid.blocks(self.mosaic, tiles, box, level), self.mosaic.boxes[tiles]


def integrate(
    mosaics: Sequence[DemMosaic],
    settings: TerrainSettings,
    finest_cell: float,
    pyramid: Pyramid,
    stations: np.ndarray,
) -> np.ndarray:
    """A `RESULT` for each row of longitude, latitude and height."""
    longitude, latitude, height = stations.T
    around = ControlPoints.of(longitude, latitude, settings.radius)
    views = []
    for mosaic in mosaics:
        near = mosaic.is_near(longitude, latitude, settings.radius)
        if near.any():
            projections = np.where(
                near[:, None], local_projections(mosaic.origin, around), null_projection()
            )
            views.append(_MosaicView(mosaic, projections, pyramid))
    ground, cell = _ground(views, len(stations))
    served = ~np.isnan(ground)
    rings = zones_for(finest_cell, settings.radius)
    dry = _dry(settings.dry, around, rings)
    afloat = (height == 0) & (ground < 0) & ~settings.is_dry(longitude, latitude)
    lift = np.where(served & settings.pin & ~afloat, height - ground, 0)
    pinned = np.column_stack([height, lift, PINNED_CELLS * cell])
    sums = _ring_sums(views, rings, pinned, dry)
    results = np.empty(len(stations), RESULT)
    _fill(results, sums, rings, cell, settings)
    results["ground"], results["cell"], results["afloat"] = ground, cell, afloat
    for pull in ("correction", "sea", "zones"):
        results[pull][~served] = np.nan
    return results


def _ground(views: list[_MosaicView], count: int) -> tuple[np.ndarray, np.ndarray]:
    """The height of the finest DEM under each station, and the size of its cells."""
    ground, cell, heights = np.full(count, np.nan), np.ones(count), np.empty(count)
    for view in views:
        lacking = np.isnan(ground)
        if lacking.any() and (found := view.window(0, 0)):
            terrain_kernels.ground_under(view.projections, found[0], heights)
            ground[lacking], cell[lacking] = heights[lacking], view.mosaic.cell
    return ground, cell


def _dry(region: Region | None, around: ControlPoints, rings: TerrainZones) -> np.ndarray:
    """For each station and compartment, whether ground below sea level is dry there."""
    dry = np.zeros((len(around.longitude), len(rings.compartments.east)), bool)
    if region is not None:
        corner = Grid(np.zeros((1, 1)), region.west, region.south, crs=systems.WGS84)
        width, height = region.east - region.west, region.north - region.south
        terrain_kernels.mark_inside(
            local_projections(corner, around), rings.compartments, width, height, dry
        )
    return dry


def _ring_sums(
    views: list[_MosaicView], rings: TerrainZones, pinned: np.ndarray, dry: np.ndarray
) -> np.ndarray:
    compartments = rings.compartments
    uncovered = np.ones(dry.shape, np.float32)
    sums = np.zeros((len(pinned), len(compartments.distance), 4))
    for view in views:
        for level, first, last in rings.levels(view.mosaic.cell):
            progress.checkpoint()
            if not uncovered[:, compartments.start[first] : compartments.start[last]].any():
                continue
            found = view.window(compartments.distance[last - 1] / rings.edges[-1], level)
            if found is None:
                continue
            (window, boxes), run = found, (first, last)
            terrain_kernels.add_rings(
                view.projections,
                window,
                level,
                boxes,
                compartments,
                run,
                pinned,
                dry,
                uncovered,
                sums,
            )
    return sums


def _fill(
    results: np.ndarray,
    sums: np.ndarray,
    rings: TerrainZones,
    cell: np.ndarray,
    settings: TerrainSettings,
) -> None:
    """Give the rings their densities, and total them by zone."""
    scale = G_MGAL * rings.solid_angle
    sea = (
        (settings.density - settings.water_density)
        * scale
        * (sums[..., terrain_kernels.HOLLOW] - sums[..., terrain_kernels.DRY])
    )
    pull = (
        settings.density
        * scale
        * (sums[..., terrain_kernels.RELIEF] + sums[..., terrain_kernels.DRY])
        + sea
    )
    results["correction"], results["sea"] = pull.sum(axis=1), sea.sum(axis=1)
    results["coverage"] = (
        (sums[..., terrain_kernels.COVERED] * rings.area_share).sum(axis=1).round(6)
    )
    edges = [np.minimum(cell, ZONE_EDGES[0]), *np.array([*ZONE_EDGES, np.inf])[:, None]]
    within = np.column_stack([(pull * rings.share_within(edge)).sum(axis=1) for edge in edges])
    results["zones"] = np.diff(within, axis=1, prepend=0)
