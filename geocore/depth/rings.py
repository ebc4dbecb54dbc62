"""The power spectrum of a sheet, averaged in rings of equal wavenumber."""

import math
from dataclasses import dataclass, replace

import numpy as np

from geocore.core import progress
from geocore.core.errors import IsogamError
from geocore.core.executors import strips
from geocore.core.grid import Grid, frozen
from geocore.depth.taper import block_sums, tapered

_MOST_NODES = 1536**2
_TILE = 512
_MOST_TILES = 6


@dataclass(frozen=True, eq=False)
class Rings:
    """Each ring's mean wavenumber in rad/m, power density in unit²·m², and count of samples.

    The counts are of independent samples, so ln(power) has a variance of about 1/count.
    """

    wavenumbers: np.ndarray
    power: np.ndarray
    counts: np.ndarray

    def __getitem__(self, chosen: np.ndarray | slice) -> "Rings":
        return Rings(self.wavenumbers[chosen], self.power[chosen], self.counts[chosen])


def ring_spectrum(grid: Grid) -> Rings:
    """The tapered, ring-averaged power, out to the Nyquist wavenumber of the cell's longer side.

    A huge sheet gives its long wavelengths from block means and its short ones from a few tiles.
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


def power_plane(grid: Grid, most: int = 384) -> Grid:
    """ln(power) against the wavenumbers east and north in rad/m, at most `most` nodes a side."""
    grid = _trimmed(grid)
    if grid.values.size > _MOST_NODES:
        size = max(1, min(grid.ny, grid.nx, _TILE) // 8)
        grid = _tiles(grid, _block_means(grid, size), size)[0]
    power = np.fft.fftshift(_power(grid, whole=True)[0])
    size = math.ceil(max(power.shape) / most)
    power = block_sums(power, size) / block_sums(np.ones(power.shape, bool), size)
    along, across = _steps(grid)
    plane = Grid(np.log(np.where(power > 0, power, np.nan)), 0, 0, along * size, across * size)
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
    # It keeps the whole sheet's cell in metres, so that the rings of all tiles coincide.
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
    """A few full-resolution tiles, spread over the best covered part of the sheet."""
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


def _power(grid: Grid, *, whole: bool = False) -> tuple[np.ndarray, float]:
    """The power density, and the share of its samples that the taper leaves independent."""
    from scipy import fft

    progress.checkpoint()
    values, window = tapered(grid.values)
    energy = np.sum(window**2)
    power = np.abs((fft.fft2 if whole else fft.rfft2)(values)) ** 2 * (grid.dx * grid.dy / energy)
    return power, float(energy**2 / np.sum((window**2) ** 2) / window.size)


def _rings(tiles: list[Grid]) -> Rings:
    grid = tiles[0]
    powers, shares = zip(*map(_power, tiles), strict=True)
    along, across = _steps(grid)
    columns, rows = np.arange(grid.nx // 2 + 1), np.fft.fftfreq(grid.ny, 1 / grid.ny)[:, None]
    radial = np.hypot(columns * along, rows * across)
    width = max(along, across)
    ring = np.rint(radial / width).astype(int).ravel()
    # The first column holds each of its samples twice, as conjugates.
    weight = np.broadcast_to(np.where(columns == 0, 0.5, 1), radial.shape)
    last = int(np.pi / max(grid.dx, grid.dy) / width + 1e-9)
    count, wavenumber, power = (
        np.bincount(ring, (weight * term).ravel(), last + 1)[1 : last + 1]
        for term in (1, radial, np.average(powers, 0, shares))
    )
    return Rings(wavenumber / count, power / count, count * sum(shares))


def _joined(long: Rings, short: Rings, joint: float) -> Rings:
    """The tiles' rings above the joint, brought to the level of the whole sheet's below it."""
    k = short.wavenumbers
    shared = short[(k > 0.7 * joint) & (k < 1.2 * joint)]
    ratios = np.interp(shared.wavenumbers, long.wavenumbers, long.power) / shared.power
    level = np.median(ratios) if ratios.size else 1.0
    long, short = long[long.wavenumbers <= joint], short[k > joint]
    return Rings(
        np.concatenate([long.wavenumbers, short.wavenumbers]),
        np.concatenate([long.power, short.power * level]),
        np.concatenate([long.counts, short.counts]),
    )
