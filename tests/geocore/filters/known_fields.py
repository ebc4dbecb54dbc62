"""Grids whose filtered fields are known, and Harmonica's results on them."""

import warnings

import numpy as np
from scipy import fft, ndimage

import geocore
from geocore.core.grid import Grid
from tests.geocore.forward.prisms import Prism, magnetic_field

FIELD = {"inclination": 52, "declination": -7}
FILTERS = ("upward by 4 cells", "1st vertical", "2nd vertical", "pole")


def relative_error(result, truth):
    """The RMS difference over the truth's RMS, a constant aside."""
    result, truth = (getattr(grid, "values", grid) for grid in (result, truth))
    return np.nanstd(result - truth) / np.nanstd(truth)


def wave(wavelength, bearing=90.0, shape=(64, 64), cell=10.0):
    """A sinusoid of amplitude 1 that travels towards `bearing`."""
    nodes = Grid(np.zeros(shape), dx=cell, dy=cell, unit="nT")
    x, y = nodes.nodes()
    along = x * np.sin(np.radians(bearing)) + y * np.cos(np.radians(bearing))
    return nodes.with_values(np.sin(2 * np.pi * along / wavelength))


def buried_prisms(nodes=None, **conditions):
    """The field of three bodies well inside a grid 8 km square, centred on the origin."""
    nodes = nodes or Grid(np.zeros((81, 81)), -4000, -4000, 100, 100)
    bodies = [
        Prism(-900, -300, -700, 100, 500, 900, 2),
        Prism(200, 900, 200, 600, 450, 800, 1.5),
        Prism(300, 600, -900, -500, 600, 1000, -1),
    ]
    return magnetic_field(nodes, bodies, **(FIELD | conditions))


def random_field(size, depth, seed):
    """A periodic field of 200 nT RMS whose power falls as |k|^−2.8, from `depth` cells down."""
    k = 2 * np.pi * np.hypot(fft.fftfreq(size)[:, None], fft.rfftfreq(size)).astype(np.float32)
    k[0, 0] = np.inf
    noise = np.random.default_rng(seed).standard_normal((size, size), np.float32)
    field = fft.irfft2(fft.rfft2(noise) * k**-1.4 * np.exp(-depth * k))
    return field * (200 / field.std())


def with_ragged_outline(values):
    """The values with about a third null: outside a wavering outline, and in a round hole."""
    y, x = np.ogrid[-1 : 1 : len(values) * 1j, -1 : 1 : values.shape[1] * 1j]
    angle = np.arctan2(y, x)
    outline = (
        0.93 + 0.13 * np.sin(3 * angle) + 0.07 * np.sin(7 * angle + 1) + 0.02 * np.sin(23 * angle)
    )
    return np.where((np.hypot(x, y) > outline) | (np.hypot(x - 0.2, y + 0.1) < 0.1), np.nan, values)


def sixty_prisms(seed, shape=(223, 180), cell=(125, 125)):
    """A grid over random prisms, some beyond it, and its true result for each of `FILTERS`."""
    random = np.random.default_rng(seed)
    nodes = Grid(np.zeros(shape), 0, 0, *cell)
    x, y = random.uniform(-0.15, 1.15, (2, 60)) * [[nodes.nx * nodes.dx], [nodes.ny * nodes.dy]]
    wide, long = random.uniform(100, 1200, (2, 60))
    top, thickness = random.uniform(300, 2500, 60), random.uniform(300, 3000, 60)
    sides = x - wide, x + wide, y - long, y + long, top, top + thickness
    bodies = [Prism(*body) for body in zip(*sides, random.uniform(0.2, 3, 60), strict=True)]
    at, above, below, high = (
        magnetic_field(nodes, bodies, **FIELD, height=height).values
        for height in (0, 5, -5, 4 * nodes.dx)
    )
    pole = magnetic_field(nodes, bodies).values
    return nodes.with_values(at), [high, (below - above) / 10, (below + above - 2 * at) / 25, pole]


def our_results(grid):
    """The values after each of `FILTERS`."""
    results = (
        geocore.upward(grid, height=4 * grid.dx),
        geocore.derivative(grid),
        geocore.derivative(grid, order=2),
        geocore.rtp(grid, **FIELD),
    )
    return [result.values for result in results]


def harmonicas_results(grid, padding):
    """Harmonica's, less the mean, with nulls filled from the nearest node, padded by a third."""
    import harmonica
    import xarray
    import xrft

    nearest = ndimage.distance_transform_edt(np.isnan(grid.values), return_indices=True)[1]
    dx, dy = grid.cell_metres
    axes = {"northing": np.arange(grid.ny) * dy, "easting": np.arange(grid.nx) * dx}
    each = xarray.DataArray(grid.values[*nearest].astype(float) - grid.statistics.mean, axes)
    margins = {"northing": grid.ny // 3, "easting": grid.nx // 3}
    with warnings.catch_warnings(action="ignore"):
        padded = xrft.pad(each, margins, mode=padding, constant_values=None)
        results = (
            harmonica.upward_continuation(padded, 4 * grid.dx),
            -harmonica.derivative_upward(padded),
            harmonica.derivative_upward(padded, order=2),
            harmonica.reduction_to_pole(padded, **FIELD),
        )
    inside = np.s_[grid.ny // 3 :, grid.nx // 3 :]
    return [result.values[inside][: grid.ny, : grid.nx] for result in results]


def shares_of_harmonicas_error(grid, truths):
    """Our RMS error in each of `FILTERS`, a constant aside, over Harmonica's lesser one."""
    known = ~np.isnan(grid.values)

    def errors(results):
        return np.array([np.std((r - t)[known]) for r, t in zip(results, truths, strict=True)])

    peers = [errors(harmonicas_results(grid, padding)) for padding in ("edge", "linear_ramp")]
    return errors(our_results(grid)) / np.minimum(*peers)


def cuts(survey, count, shape=(90, 110), seed=0):
    """Windows without nulls, away from the survey's own edge, each with the whole survey's results.

    Those are Harmonica's, so that they owe nothing to the prediction.
    """
    survey = Grid(survey.values.astype(float), 0, 0, *survey.cell_metres)
    truths = harmonicas_results(survey, "linear_ramp")
    clear = ndimage.minimum_filter(~np.isnan(survey.values), np.add(shape, 30), mode="constant")
    for middle in np.random.default_rng(seed).choice(np.argwhere(clear), count):
        part = tuple(slice(m - n // 2, m - n // 2 + n) for m, n in zip(middle, shape, strict=True))
        yield survey.with_values(survey.values[part].copy()), [truth[part] for truth in truths]
