"""Sheets whose sources lie at known depths."""

import numpy as np

from geocore import Grid


def layer_field(depth, seed, shape=(420, 560), cell=(100, 100), fractal=0.0):
    """The field of random poles at one depth, of unit variance, cut from a larger sheet."""
    ny, nx = (n + n // 2 for n in shape)
    k = 2 * np.pi * np.hypot(np.fft.rfftfreq(nx, cell[0]), np.fft.fftfreq(ny, cell[1])[:, None])
    k[0, 0] = k[0, 1]
    poles = np.fft.rfft2(np.random.default_rng([seed, int(depth)]).normal(size=(ny, nx)))
    field = np.fft.irfft2(poles * np.exp(-k * depth) * k ** (-fractal / 2), (ny, nx))
    field = field[: shape[0], : shape[1]]
    return field / field.std()


def two_layers(seed, noise=0.5, shape=(420, 560)):
    """Layers at 2,400 m and 350 m under 100 m cells, and the deep one's field alone."""
    deep = 100 * layer_field(2400, seed, shape)
    rest = 30 * layer_field(350, seed, shape) + np.random.default_rng(seed).normal(0, noise, shape)
    return Grid(deep + rest, 0, 0, 100, 100, unit="nT"), deep


def ragged(grid):
    """The grid with a wavy outline, a hole and a few null nodes."""
    north, east = np.meshgrid(*(np.linspace(-1, 1, n) for n in grid.values.shape), indexing="ij")
    outside = np.hypot(east, north) > 1 + 0.12 * np.sin(5 * np.arctan2(north, east))
    hole = np.hypot(east - 0.3, north + 0.2) < 0.06
    specks = np.random.default_rng(0).random(east.shape) < 0.001
    return grid.with_values(np.where(outside | hole | specks, np.nan, grid.values))
