"""From gravity readings to anomalies."""

from geocore.gravity.adjustment import adjust
from geocore.gravity.build_dem import build_dem
from geocore.gravity.reductions import bouguer
from geocore.gravity.terrain import terrain, terrain_map

__all__ = ["adjust", "bouguer", "build_dem", "terrain", "terrain_map"]
