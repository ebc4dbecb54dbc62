"""From gravity readings to anomalies."""

from geocore.gravity.reductions import bouguer
from geocore.gravity.topography import terrain, terrain_map

__all__ = ["bouguer", "terrain", "terrain_map"]
