"""What a terrain correction is asked for, and the record that it gives each station."""

from dataclasses import dataclass

import numpy as np

from geocore.core.errors import ParameterError
from geocore.core.grid import Region

_EVERYWHERE = Region(-180, 180, -91, 91)

# Pulls are in mGal. `ground` is the DEM's height at the station, `cell` the size of its cells
# there, and `afloat` 1 for a ship. The pulls and `ground` are NaN with no DEM at the station.
RESULT = np.dtype(
    [
        ("correction", float),
        ("sea", float),
        ("zones", float, 4),
        ("coverage", float),
        ("ground", float),
        ("cell", float),
        ("afloat", float),
    ]
)


@dataclass(frozen=True)
class TerrainSettings:
    """The operations' parameters. `dry` is where ground below sea level has no water on it."""

    density: float
    water_density: float
    radius: float
    pin: bool
    dry: Region | None

    @classmethod
    def checked(
        cls,
        density: float,
        water_density: float,
        radius: float,
        pin: bool,
        dry: bool,
        region: Region | None,
    ) -> "TerrainSettings":
        """The settings, with the two ways of declaring dry land made one."""
        if region and (max(-region.south, region.north) > 90 or max(map(abs, region)) > 360):
            raise ParameterError("dry_region", "must be in degrees: west, east, south, north.")
        return cls(density, water_density, radius, pin, _EVERYWHERE if dry else region)

    def is_dry(self, longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
        """Whether each place was declared dry."""
        if self.dry is None:
            return np.zeros(len(longitude), bool)
        west, east, south, north = self.dry
        return ((longitude - west) % 360 <= east - west) & (south <= latitude) & (latitude <= north)
