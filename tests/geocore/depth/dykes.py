"""Swarms of dykes whose traces are known, and how much of them some lines follow."""

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from geocore import Grid

CELL = 50.0


def swarm(seed, size=256, strikes=(35, 115), depth=2.0, noise=0.15, count=4, grain=0.0, order=0):
    """The field at the pole of thin dykes `depth` cells down, and points along them, in cells.

    The first strike's are four times the second's. `noise` is a share of the weak ones' peak.
    """
    random = np.random.default_rng(seed)
    y, x = np.mgrid[:size, :size].astype(float)
    values, traces = np.zeros((size, size)), []
    for strike, peak in zip(strikes, (100, 25), strict=True):
        for offset in (np.arange(count) + random.uniform(0.25, 0.75, count) - count / 2) / count:
            along = np.exp(1j * np.radians(90 - strike - random.normal(0, 2)))
            through = (1 + 1j) * size / 2 + 1j * along * offset * size * 0.9
            across = ((x + 1j * y - through) / along).imag
            values += peak * ((1 + 1j * across / depth) ** -(1 + order)).real
            trace = through + along * np.arange(-size, size, 0.5)
            traces.append(
                trace[
                    (abs(trace.real - size / 2) < size / 2)
                    & (abs(trace.imag - size / 2) < size / 2)
                ]
            )
    speckle = gaussian_filter(random.normal(size=values.shape), grain)
    values += 25 * noise * speckle / speckle.std() + 50_000 + 0.4 * x - 0.2 * y
    return Grid(values.astype(np.float32), 0, 0, CELL, CELL, unit="nT"), np.concatenate(traces)


def shares(lines, truth):
    """The share of the truth within a cell and a half of the lines, and the reverse."""
    traced = np.concatenate([_evenly(line) for line in lines] or [np.array([1e9j])])
    true, traced = (np.column_stack([z.real, z.imag]) for z in (truth, traced))
    return tuple(np.mean(KDTree(a).query(b)[0] <= 1.5) for a, b in ((traced, true), (true, traced)))


def _evenly(line):
    along = np.append(0, np.cumsum(abs(np.diff(line))))
    return np.interp(np.arange(0, along[-1], 0.5), along, line)
