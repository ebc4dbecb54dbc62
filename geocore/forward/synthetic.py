"""The built-in sample: invented geology under a grid with the geometry of Chungju, Korea."""

from functools import cache

import numpy as np

from geocore.core.grid import Grid
from geocore.forward.slabs import Slab, slab_field

COLUMNS, ROWS, CELL = 180, 223, 125.0
INTENSITY, INCLINATION, DECLINATION = 49_980.0, 52.0, -7.0
MARGIN = 24  # Cells of geology beyond each edge, since real rocks do not stop there.

# Positions are in kilometres east and north of the grid's first node.
# A point on the dyke, its strike, half its length, and A/m.
DYKES = (
    (5.0, 12.0, 38, 13.0, 2.6),
    (7.2, 11.2, 41, 8.0, 1.7),
    (14.5, 14.0, 36, 16.0, 2.2),
    (16.5, 3.5, 43, 7.0, -1.9),
    (3.5, 24.0, 40, 6.0, 1.6),
    (11.0, 24.5, 146, 9.0, 1.9),
    (13.5, 25.5, 150, 6.5, 1.4),
    (5.0, 5.5, 143, 9.0, 2.3),
    (19.0, 10.5, 148, 6.0, 1.5),
)
FAULT_NORTHING, FAULT_SLOPE, FAULT_SLIP = 17.0, -0.3, 1.4


@cache
def sample() -> Grid:
    """Give a synthetic total-field grid to try things on, in a field of 52°/−7°.

    It holds three plutons, folded beds, dykes that strike north-east and north-west, a
    west-north-west fault that offsets them, and a patch of noisy volcanic cover.

    Returns
    -------
    Grid
        180×223 nodes at 125 m, in nT, where the 1990 report's Chungju survey lay.
    """
    anomaly = slab_field(geology(), CELL, INCLINATION, DECLINATION, period=384)
    values = INTENSITY + anomaly[MARGIN:-MARGIN, MARGIN:-MARGIN]
    facts = {
        "title": "Chungju-like survey (synthetic)",
        "date": "1986-04-15",
        "inclination": f"{INCLINATION:g}",
        "declination": f"{DECLINATION:g}",
    }
    return Grid(
        values, 388_500, 4_067_750, CELL, CELL,
        crs="EPSG:32652", unit="nT", name="synthetic_chungju", facts=facts,
    )  # fmt: skip


def geology() -> list[Slab]:
    """The rocks under the grid and its margin, from the cover down to the basement."""
    x = np.arange(-MARGIN, COLUMNS + MARGIN, dtype=np.float32) * (CELL / 1000)
    y = np.arange(-MARGIN, ROWS + MARGIN, dtype=np.float32)[:, None] * (CELL / 1000)
    broad, patchy, fine = _textures((y.size, x.size), (3.6, 1.7, 0.5))
    # Rocks north of the fault are drawn where they lay before it moved.
    beyond = _inside(FAULT_NORTHING + FAULT_SLOPE * x + 0.1 * broad - y, 0.12)
    u, v = x - FAULT_SLIP * beyond, y - FAULT_SLIP * FAULT_SLOPE * beyond
    rough = 0.1 * broad + 0.075 * patchy
    zoned = _radius(u - 5.6, v - 20.6, 3.7, 2.9, 25) + rough
    granite = _radius(u - 15.2, v - 7.6, 4.6, 3.2, 50) + rough
    plug = _radius(u - 17.3, v - 21.8, 1.1, 0.9, 0) + rough
    country = _inside(1.1 - np.minimum(zoned, granite), 0.2)
    rim = _inside(zoned - 1, 0.08) - 0.75 * _inside(zoned - 0.68, 0.2)
    plutons = (1.7 * rim + 1.0 * _inside(granite - 1, 0.06)) * (1 + 0.16 * patchy)
    plutons += 4.2 * _inside(plug - 1, 0.25)
    bedrock = country * (0.5 * _beds(u, v, broad) * (1 + 0.3 * patchy) + 0.05 * patchy)
    dykes = _dykes(u + 0.12 * broad + 0.03 * patchy, v) * (1 + 0.15 * patchy)
    volcanics = _inside(_radius(x - 20, y - 15.5, 3.4, 2.2, 100) + 3 * rough - 1, 0.5)
    buried = 2.6 * _inside(_radius(u - 7, v - 7.5, 3.2, 2.4, 0) - 1, 0.3)
    return [
        Slab(170, 220, fine * (0.14 + 0.9 * volcanics)),
        Slab(220, 900, plutons + bedrock + dykes),
        Slab(900, 2000, plutons + 0.5 * dykes),
        Slab(2000, 5000, 0.4 * plutons + buried + 0.25 * broad),
    ]


def _inside(distance: np.ndarray, blur: float) -> np.ndarray:
    """1 where `distance` is negative and 0 where it is positive, with a contact `blur` wide."""
    return np.clip(0.5 - distance / blur, 0, 1)


def _along_and_across(x: np.ndarray, y: np.ndarray, strike: float) -> tuple[np.ndarray, np.ndarray]:
    sin, cos = float(np.sin(np.radians(strike))), float(np.cos(np.radians(strike)))
    return x * sin + y * cos, x * cos - y * sin


def _radius(x: np.ndarray, y: np.ndarray, long: float, short: float, strike: float) -> np.ndarray:
    """1 on an ellipse with these half-axes."""
    along, across = _along_and_across(x, y, strike)
    return np.sqrt((along / long) ** 2 + (across / short) ** 2)


def _dykes(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    total = np.zeros_like(x)
    for east, north, strike, reach, strength in DYKES:
        along, across = _along_and_across(x - east, y - north, strike)
        total += strength * _inside(abs(across) - 0.08, 0.16) * _inside(abs(along) - reach, 3)
    return total


def _beds(x: np.ndarray, y: np.ndarray, warp: np.ndarray) -> np.ndarray:
    """A belt of magnetic horizons, thrown into folds."""
    along, across = _along_and_across(x - 11, y - 14, 62)
    level = across + 1.3 * np.sin(along / 2.4) + 0.3 * warp
    return np.maximum(np.sin(4.1 * level) + 0.5 * np.sin(1.7 * level), 0) * _inside(
        abs(level) - 3.5, 4
    )


def _textures(shape: tuple[int, int], slopes: tuple[float, ...]) -> list[np.ndarray]:
    """Fractal maps of unit variance, whose amplitude falls as |k| to each slope."""
    radial = np.hypot(np.fft.rfftfreq(shape[1]), np.fft.fftfreq(288)[:, None]) + 0.01
    radial = radial.astype(np.float32)
    # Unlike the newer generators, this one promises the same numbers in every release of numpy.
    random = np.random.RandomState(1986)
    maps = []
    for slope in slopes:
        phase = random.uniform(0, 2 * np.pi, radial.shape).astype(np.float32)
        spectrum = (np.cos(phase) + 1j * np.sin(phase)) * radial**-slope
        texture = np.fft.irfft2(spectrum)[: shape[0]]
        maps.append((texture - texture.mean()) / texture.std())
    return maps
