"""Synthetic basins, with their gravity from Harmonica's prisms."""

from functools import cache

import harmonica
import numpy as np

from geocore import Grid, Survey

CELL, COUNT = 500.0, 48


def bowls(x, y):
    broad = np.clip(1 - ((x - 10_000) / 8000) ** 2 - ((y - 12_000) / 9000) ** 2, 0, None) ** 2
    return 2500 * broad + 900 * np.exp(-((x - 17_000) ** 2 + (y - 8000) ** 2) / 2500**2)


def graben(x, y):
    """Its sides are steep faults."""
    return (
        1500
        * np.clip((6000 - abs(x - 11_000)) / 1000, 0, 1)
        * np.clip((8000 - abs(y - 12_000)) / 2000, 0, 1)
    )


def trough(x, y):
    """It runs off the north and south edges."""
    return 2000 * np.exp(-(((x - 12_000) / 4500) ** 2)) + 0 * y


def shelf(x, y):
    """It deepens to the east edge, and stays deep beyond."""
    return 1000 * (1 + np.tanh((x - 13_000) / 3500)) + 0 * y


@cache
def basin(shape, decay=None, height=0.0):
    """The anomaly of fill of -400 kg/m³, and the true depths."""
    nodes = Grid(np.zeros((COUNT, COUNT)), 0, 0, CELL, CELL, unit="mGal")
    inner = (np.arange(-4, COUNT + 5) - 0.5) * CELL
    edges = np.r_[-1e6, inner, 1e6]
    middles = np.r_[inner[0], (inner[1:] + inner[:-1]) / 2, inner[-1]]
    depth = shape(*np.meshgrid(middles, middles))
    prisms, densities = [], []
    for upper, lower in zip(
        *(np.linspace(0, 1, 5 if decay else 2)[at] for at in (np.s_[:-1], np.s_[1:])), strict=True
    ):
        top, base = upper * depth, lower * depth + 1e-6
        sides = np.broadcast_arrays(
            edges[:-1], edges[1:], edges[:-1, None], edges[1:, None], -base, -top
        )
        prisms.append(np.stack(sides, -1)[depth > 0.5])
        mean = (
            decay * (np.exp(-top / decay) - np.exp(-base / decay)) / (base - top)
            if decay
            else 1 + 0 * top
        )
        densities.append(-400 * mean[depth > 0.5])
    places = (*nodes.nodes(), np.full((COUNT, COUNT), height + 1e-3))
    pull = harmonica.prism_gravity(places, np.vstack(prisms), np.hstack(densities), "g_z")
    record = Survey(quantity="gravity", sensor_height=height)
    return nodes.with_values(pull, survey=record), shape(*nodes.nodes())


def noisy(grid, noise, level=0.0):
    return grid.with_values(
        grid.values + level + np.random.default_rng(0).normal(0, noise, grid.values.shape)
    )


def error(found, true):
    """The RMS error as a share of the greatest depth."""
    return np.sqrt(np.nanmean((found.values - true) ** 2)) / true.max()
