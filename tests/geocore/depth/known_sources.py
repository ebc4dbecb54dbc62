"""Grids whose sources lie at known depths."""

import numpy as np

from geocore import Grid


def layer_field(depth, seed, shape=(420, 560), cell=(100, 100), fractal=0.0):
    """The field of random poles at one depth, of unit variance, cut from a larger grid."""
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


def dipping_body(towards, width=3, length=6):
    """1 A/m in 16×16×10 cells of 10 m, dipping 45° from 20 m to 60 m."""
    cells = np.zeros((10, 16, 16))
    for step in range(4):
        cells[2 + step, 5 + step : 5 + step + width, 8 - length // 2 : 8 + length // 2] = 1
    cells = cells[:, ::-1] if towards in ("south", "west") else cells
    return cells.transpose(0, 2, 1) if towards in ("east", "west") else cells


def anomaly_of(cells, magnetisation=(75, 35), nodes=None):
    """Harmonica's total-field anomaly of such cells, 2 m up in a 60°/0° field."""
    import harmonica

    nodes = nodes or Grid(np.zeros(cells.shape[1:]), 0, 0, 10, 10)
    down, north, east = np.array(np.nonzero(cells)) * 10.0
    prisms = np.column_stack([east - 5, east + 5, north - 5, north + 5, -down - 10, -down])
    x, y = nodes.nodes()
    moment = harmonica.magnetic_angles_to_vec(cells[cells != 0], *magnetisation)
    field = harmonica.prism_magnetic(
        (x, y, np.full_like(x, 2)), prisms, moment, "b", parallel=False
    )
    return nodes.with_values(harmonica.total_field_anomaly(field, 60, 0), unit="nT")


def likeness(image, body, towards):
    """The correlation, the metres between the centres, and the metres of run for one of depth."""
    places = np.indices(body.shape).reshape(3, -1) * 10
    centres = [np.average(places, 1, cells.ravel()) for cells in (image, body)]
    spread = np.cov(places, aweights=np.where(image > 0.3 * image.max(), image, 0).ravel())
    run = spread[0, 1 if towards in ("north", "south") else 2] / spread[0, 0]
    return (
        np.corrcoef(image.ravel(), body.ravel())[0, 1],
        np.linalg.norm(np.subtract(*centres)),
        run if towards in ("north", "east") else -run,
    )


def dipole(nodes, x, y, depth, inclination=60, declination=20):
    """The anomaly of an induced dipole, from its closed form."""
    dip, bearing = np.radians([inclination, declination])
    field = np.cos(dip) * np.sin(bearing), np.cos(dip) * np.cos(bearing), np.sin(dip)
    east, north = nodes.nodes()
    across, up = nodes.metres_per_unit
    offset = (east - x) * across, (north - y) * up, -depth
    square = sum(part**2 for part in offset)
    cosine = sum(f * part for f, part in zip(field, offset, strict=True)) / np.sqrt(square)
    return nodes.with_values(100 * depth**3 * (3 * cosine**2 - 1) / square**1.5, unit="nT")


def contact(nodes, depth, strike=30):
    """The field at the pole of a bottomless vertical contact through the middle of the grid."""
    east, north = np.subtract(nodes.nodes(), np.reshape(nodes.centre, (2, 1, 1)))
    across = east * np.cos(np.radians(strike)) - north * np.sin(np.radians(strike))
    return nodes.with_values(200 * np.arctan(across / depth), unit="nT")
