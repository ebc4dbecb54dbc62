"""The power spectrum of a grid, averaged in rings of equal wavenumber."""

import math
from dataclasses import astuple, dataclass, replace

import numpy as np

from geocore.core import progress
from geocore.core.errors import IsogamError
from geocore.core.executors import strips
from geocore.core.grid import Grid, frozen
from geocore.depth.taper import block_sums, detrended, tukey

_MOST_NODES = 1536**2
_TILE = 512
_MOST_TILES = 6
_PLANE_SIDE = 384
_HEAVY_TAPER, _LIGHT_TAPER = 0.7, 0.3
_LONG_RINGS = 16


@dataclass(frozen=True, eq=False)
class RadialSpectrum:
    """A grid's power spectrum, averaged in rings of equal wavenumber.

    Parameters
    ----------
    wavenumbers : array
        Each ring's mean wavenumber, in radians per metre.
    power : array
        Its power density, in the field's unit squared times m².
    counts : array
        Its independent samples, so ln(power) has a variance of about 1/count.
    leakage : array
        The power that the taper alone spreads into the ring from the longest waves.
    """

    wavenumbers: np.ndarray
    power: np.ndarray
    counts: np.ndarray
    leakage: np.ndarray

    def __getitem__(self, chosen: np.ndarray | slice) -> "RadialSpectrum":
        return RadialSpectrum(*(column[chosen] for column in astuple(self)))


def radial_spectrum(grid: Grid) -> RadialSpectrum:
    """The tapered, ring-averaged power, out to the Nyquist wavenumber of the cell's longer side.

    A huge grid gives its long wavelengths from block means and its short ones from a few tiles.
    """
    grid = _trimmed(grid)
    if grid.values.size <= _MOST_NODES:
        return _rings([grid])
    size = math.ceil(math.sqrt(grid.values.size / _MOST_NODES) * 1.5)
    coarse = _block_means(grid, size)
    long, short = _rings([coarse]), _rings(_tiles(grid, coarse, size))
    if not (long.power.any() and short.power.any()):
        return short
    cell = math.sqrt(math.prod(grid.cell_metres))
    turns = long.wavenumbers * cell / (2 * np.pi)
    long = replace(long, power=long.power * (np.sinc(turns) / np.sinc(turns * size)) ** 2)
    return _joined(long, short, 0.4 * long.wavenumbers[-1])


def power_spectrum_2d(grid: Grid) -> Grid:
    """ln(power over its peak) against the wavenumbers east and north, in rad/m."""
    grid = _trimmed(grid)
    if grid.values.size > _MOST_NODES:
        size = max(1, min(grid.ny, grid.nx, _TILE) // 8)
        grid = _tiles(grid, _block_means(grid, size), size)[0]
    values, outline = detrended(grid.values)
    power = np.fft.fftshift(np.abs(np.fft.fft2(values * outline * tukey(values.shape, 1))) ** 2)
    size = math.ceil(max(power.shape) / _PLANE_SIDE)
    power = block_sums(power, size) / block_sums(np.ones(power.shape, bool), size)
    along, across = _steps(grid)
    level = np.log(np.where(power > 0, power, np.nan))
    plane = Grid(level - np.fmax.reduce(level, None), 0, 0, along * size, across * size)
    plane = replace(plane, rotation=grid.rotation)
    x0, y0 = plane.position(*(((size - 1) / 2 - n // 2) / size for n in (grid.nx, grid.ny)))
    return replace(plane, x0=float(x0), y0=float(y0))


def _trimmed(grid: Grid) -> Grid:
    """The smallest box that holds every value."""
    in_row, in_column = np.zeros(grid.ny, bool), np.zeros(grid.nx, bool)
    for rows in strips(grid.ny, grid.nx):
        known = np.isfinite(grid.values[rows])
        in_row[rows] = known.any(axis=1)
        in_column |= known.any(axis=0)
    if not in_row.any():
        raise IsogamError(f"{grid.name or 'The grid'} has no values, so it has no spectrum.")
    (south, north), (west, east) = (np.flatnonzero(used)[[0, -1]] for used in (in_row, in_column))
    return _part(grid, slice(south, north + 1), slice(west, east + 1))


def _part(grid: Grid, rows: slice, columns: slice) -> Grid:
    # It keeps the whole grid's cell in metres, so that the rings of all tiles coincide.
    return Grid(grid.values[rows, columns], 0, 0, *grid.cell_metres, rotation=grid.rotation)


def _block_means(grid: Grid, size: int) -> Grid:
    means = []
    for blocks in strips(math.ceil(grid.ny / size), grid.nx * size):
        progress.checkpoint()
        strip = grid.values[blocks.start * size : blocks.stop * size]
        known = np.isfinite(strip)
        counts = block_sums(known, size)
        means.append(block_sums(np.where(known, strip, 0), size) / np.where(counts, counts, np.nan))
    return Grid(frozen(np.vstack(means)), 0, 0, grid.dx * size, grid.dy * size)


def _tiles(grid: Grid, coarse: Grid, size: int) -> list[Grid]:
    """A few full-resolution tiles, spread over the best covered part of the grid."""
    side = max(_TILE, 32 * size)
    height, width = min(grid.ny, side), min(grid.nx, side)
    places = [
        (slice(row, row + height), slice(column, column + width))
        for row in range(0, grid.ny - height + 1, height)
        for column in range(0, grid.nx - width + 1, width)
    ]
    known = np.isfinite(coarse.values)
    cover = [
        known[tuple(slice(s.start // size, -(-s.stop // size)) for s in place)].mean()
        for place in places
    ]
    full = [place for place, share in zip(places, cover, strict=True) if share >= 0.9 * max(cover)]
    chosen = np.unique(np.linspace(0, len(full) - 1, _MOST_TILES).round().astype(int))
    return [_part(grid, *full[index]) for index in chosen]


def _steps(grid: Grid) -> tuple[float, float]:
    """The spacing of the transform's wavenumbers along the rows and across them."""
    return 2 * np.pi / (grid.nx * grid.dx), 2 * np.pi / (grid.ny * grid.dy)


def _power(values: np.ndarray, window: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """The half-plane's power and leakage, and the share of samples left independent."""
    from scipy import fft

    progress.checkpoint()
    values, energy = values * window, np.sum(window**2)
    # A tilted level stands for the longest waves: an even one would cancel between the edges.
    tilted = window * np.add.outer(*(np.linspace(1 / count, 1, count) for count in window.shape))
    tilted *= math.sqrt(np.sum(values**2) / np.sum(tilted**2))
    power, leakage = (np.abs(fft.rfft2(each)) ** 2 / energy for each in (values, tilted))
    return power, leakage, float(energy**2 / np.sum((window**2) ** 2) / window.size)


def _rings(tiles: list[Grid]) -> RadialSpectrum:
    """A heavy taper leaks least, but wastes the few long waves that fix a deep layer's slope.

    So the first rings come from a light one, wherever they stand above its leakage.
    """
    detrended_tiles = [detrended(tile.values) for tile in tiles]
    heavy, light = (
        _averaged(tiles[0], detrended_tiles, share) for share in (_HEAVY_TAPER, _LIGHT_TAPER)
    )
    lightly = light.leakage < np.maximum(heavy.power / 3, heavy.leakage)
    lightly[_LONG_RINGS:] = False
    # A strong anomaly near the edge sets the two apart, and mixing them would leave a step.
    with np.errstate(all="ignore"):
        apart = (np.log(light.power / heavy.power) ** 2 * heavy.counts)[lightly]
    if not apart.sum() < apart.size:
        return heavy
    return RadialSpectrum(*np.where(lightly, astuple(light), astuple(heavy)))


def _averaged(
    grid: Grid, detrended_tiles: list[tuple[np.ndarray, np.ndarray]], share: float
) -> RadialSpectrum:
    window = tukey(grid.values.shape, share)
    powers, leakages, shares = zip(
        *(_power(v, window * w) for v, w in detrended_tiles), strict=True
    )
    along, across = _steps(grid)
    columns, rows = (
        np.arange(grid.nx // 2 + 1),
        np.fft.ifftshift(np.arange(grid.ny) - grid.ny // 2)[:, None],
    )
    radial = np.hypot(columns * along, rows * across)
    width = max(along, across)
    ring = np.rint(radial / width).astype(int).ravel()
    # The first column holds each of its samples twice, as conjugates.
    weight = np.broadcast_to(np.where(columns == 0, 0.5, 1), radial.shape)
    last = int(np.pi / max(grid.dx, grid.dy) / width + 1e-9)
    # Removing the plane took 6/π² of the longest wave along each axis.
    left = np.where(columns + abs(rows) == 1, 1 - 6 / np.pi**2, 1)
    count, kept, wavenumber, power, leakage = (
        np.bincount(ring, (weight * term).ravel(), last + 1)[1 : last + 1]
        for term in (1, left, radial, *(np.average(of, 0, shares) for of in (powers, leakages)))
    )
    density = grid.dx * grid.dy / kept
    return RadialSpectrum(
        wavenumber / count, power * density, count * sum(shares), leakage * density
    )


def _joined(long: RadialSpectrum, short: RadialSpectrum, joint: float) -> RadialSpectrum:
    """The tiles' rings above the joint, brought to the level of the whole grid's below it."""
    k = short.wavenumbers
    shared = short[(k > 0.7 * joint) & (k < 1.2 * joint)]
    ratios = np.interp(shared.wavenumbers, long.wavenumbers, long.power) / shared.power
    level = np.median(ratios) if ratios.size else 1.0
    short = replace(short, power=short.power * level, leakage=short.leakage * level)
    return RadialSpectrum(
        *np.hstack([astuple(long[long.wavenumbers <= joint]), astuple(short[k > joint])])
    )
