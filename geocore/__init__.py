"""Isogam's engine: read a survey, filter it, and write or print the result.

What `__all__` names keeps working in every later release. The rest of the package may change.
"""

from geocore.core.errors import IsogamError, IsogamWarning
from geocore.core.grid import Grid
from geocore.core.table import Table
from geocore.core.volume import Volume
from geocore.depth import euler, image3d, separate, spectrum, split, tilt_depth, volume_slice
from geocore.filters import (
    automatic_gain,
    bandpass,
    decorrugate,
    derivative,
    despike,
    directional,
    downward,
    edge_uncertainty,
    fill_holes,
    highpass,
    horizontal_gradient,
    lowpass,
    pseudogravity,
    regional,
    remove_trend,
    residual,
    rte,
    rtp,
    theta,
    tilt,
    tilt_gradient,
    total_gradient,
    upward,
    vertical_integral,
)
from geocore.formats import assign, from_xarray, read, to_xarray, write
from geocore.formats.set_survey import set_survey
from geocore.forward import remove_igrf, sample
from geocore.gravity import bouguer, build_dem, terrain, terrain_map
from geocore.gridding import arithmetic, crop, grid, mask, mosaic, reproject, resample
from geocore.render import print_map, shade
from geocore.workflow import read_recipe, run_recipe, write_recipe

__all__ = [
    "Grid",
    "IsogamError",
    "IsogamWarning",
    "Table",
    "Volume",
    "arithmetic",
    "assign",
    "automatic_gain",
    "bandpass",
    "bouguer",
    "build_dem",
    "crop",
    "decorrugate",
    "derivative",
    "despike",
    "directional",
    "downward",
    "edge_uncertainty",
    "euler",
    "fill_holes",
    "from_xarray",
    "grid",
    "highpass",
    "horizontal_gradient",
    "image3d",
    "lowpass",
    "mask",
    "mosaic",
    "print_map",
    "pseudogravity",
    "read",
    "read_recipe",
    "regional",
    "remove_igrf",
    "remove_trend",
    "reproject",
    "resample",
    "residual",
    "rte",
    "rtp",
    "run_recipe",
    "sample",
    "separate",
    "set_survey",
    "shade",
    "spectrum",
    "split",
    "terrain",
    "terrain_map",
    "theta",
    "tilt",
    "tilt_depth",
    "tilt_gradient",
    "to_xarray",
    "total_gradient",
    "upward",
    "vertical_integral",
    "volume_slice",
    "write",
    "write_recipe",
]
