"""A volume that several tests share."""

import numpy as np

from geocore import Volume
from geocore.core.mesh import Mesh

# Written out by hand, so that tests owe nothing to the mesh's own arithmetic.
EASTINGS = [499_700, 499_900, 500_000, 500_050, 500_100, 500_150, 500_200, 500_300, 500_500]
NORTHINGS = [5_999_850, 6_000_000, 6_000_050, 6_000_100, 6_000_150, 6_000_300]
ELEVATIONS = [420, 400, 380, 360, 320, 240, 80]


def density_under_a_hill(**changes):
    """A light block and a weaker dense one on padded cells, null above a hill in the middle."""
    widths = np.diff(EASTINGS), np.diff(NORTHINGS), -np.diff(ELEVATIONS)
    mesh = Mesh(499_800, 5_999_925, *widths, top=420, datum="sea level", **changes)
    values = np.zeros(mesh.shape, "f4")
    values[3, 2, 2:4] = -300, -250
    values[4, 1:3, 6] = 200
    values[:2] = np.nan
    values[1, 1:4, 2:6] = values[0, 2, 3:5] = 10
    return Volume(values, mesh=mesh, property="density", crs="EPSG:32610", name="hill")
