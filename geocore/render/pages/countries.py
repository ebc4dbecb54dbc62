"""The outlines of countries and their provinces: Natural Earth's 1:50m, in the public domain.

To make `countries.npz` again, run this module with the folder of Natural Earth's cultural files.
"""

import sys
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
import shapely

Level = Literal["countries", "provinces"]

_FILE = Path(__file__).with_suffix(".npz")
_SOURCES = {
    "countries": "ne_50m_admin_0_countries_lakes.shp",
    "provinces": "ne_50m_admin_1_states_provinces_lakes.shp",
}
_STEPS_PER_DEGREE = 50


@cache
def outlines(level: Level) -> np.ndarray:
    """A multipolygon in degrees for each, the largest first so that enclaves lie on top."""
    with np.load(_FILE) as stored:
        steps, rings, owners = (stored[f"{level}_{part}"] for part in ("steps", "rings", "owners"))
    degrees = np.cumsum(steps.T, axis=0) / _STEPS_PER_DEGREE
    shores = shapely.linearrings(degrees, indices=np.repeat(np.arange(len(rings)), rings))
    return shapely.multipolygons(shapely.polygons(shores), indices=owners)


def _pack(folder: Path) -> None:
    import pyogrio.raw

    arrays: dict[str, np.ndarray] = {}
    for level, name in _SOURCES.items():
        shapes = shapely.from_wkb(pyogrio.raw.read(folder / name)[2])
        shapes = shapes[np.argsort(-shapely.area(shapes))]
        parts, owners = shapely.get_parts(shapes, return_index=True)
        kept = shapely.area(parts) > 0.01
        shores = shapely.simplify(shapely.get_exterior_ring(parts[kept]), 1.5 / _STEPS_PER_DEGREE)
        # A long straight border is a curve in the inset's projection.
        shores = shapely.segmentize(shores, 1)
        places = np.rint(shapely.get_coordinates(shores) * _STEPS_PER_DEGREE)
        arrays |= {
            f"{level}_steps": np.diff(places.T, prepend=0).astype(np.int16),
            f"{level}_rings": shapely.get_num_coordinates(shores),
            f"{level}_owners": np.unique(owners[kept], return_inverse=True)[1],
        }
    np.savez_compressed(_FILE, allow_pickle=False, **arrays)


if __name__ == "__main__":
    _pack(Path(sys.argv[1]))
