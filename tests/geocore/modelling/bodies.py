"""Surveys over known bodies, whose fields come from Harmonica's prisms."""

from dataclasses import dataclass
from functools import cache

import harmonica
import numpy as np

from geocore import Grid, Table

CRS, WEST, SOUTH, CELL = "EPSG:32633", 500_000.0, 5_200_000.0, 50.0
STRENGTH = 50_000


def hill(x, y):
    return 150 * np.exp(-((x - 1300) ** 2 + (y - 1100) ** 2) / (2 * 450**2))


def box(west, east, south, north, top, bottom, value, lean=0.0):
    """A body between depths below the plain, which moves `lean` metres east for each down."""

    def inside(x, y, z):
        x = x - lean * (-z - top)
        return value * (
            (x > west) & (x < east) & (y > south) & (y < north) & (-z > top) & (-z < bottom)
        )

    return inside


BODIES = {
    "slab and block": (
        box(500, 700, 900, 1500, 100, 500, 0.06, 1),
        box(1550, 1850, 1350, 1700, 100, 350, 0.04),
    ),
    "steep dyke": (box(1100, 1250, 500, 1900, 50, 600, 0.05, -0.3),),
    "two depths": (
        box(500, 800, 500, 800, 50, 250, 0.03),
        box(1300, 1800, 1300, 1800, 300, 650, 0.05),
    ),
    "sill": (box(700, 1600, 800, 1500, 200, 350, 0.05),),
}


def truth(name, x, y, z):
    return sum(body(x - WEST, y - SOUTH, z) for body in BODIES[name])


def unit_vector(inclination, declination):
    return np.array(harmonica.magnetic_angles_to_vec(1, inclination, declination))


def prisms_field(places, centres, cell, values, field=None, direction=None):
    """The gravity of densities or, given the field's angles, the anomaly of A/m."""
    prisms = np.repeat(np.column_stack(centres), 2, axis=1) + np.tile([-0.5, 0.5], 3) * cell
    if field is None:
        return harmonica.prism_gravity(places, prisms, values, "g_z")
    moments = tuple(np.outer(unit_vector(*direction or field), values))
    return unit_vector(*field) @ np.array(harmonica.prism_magnetic(places, prisms, moments, "b"))


def amperes(susceptibility):
    return susceptibility * STRENGTH * 1e-9 / (4e-7 * np.pi)


def centres_of(volume):
    mesh = volume.mesh
    x, y = (
        mesh.x0 + mesh.dx[0] * np.arange(len(mesh.dx)),
        mesh.y0 + mesh.dy[0] * np.arange(len(mesh.dy)),
    )
    z, y, x = np.meshgrid(mesh.z_edges[1:] + mesh.dz[0] / 2, y, x, indexing="ij")
    return x, y, z


def field_of(volume, table, field=None):
    """A model's field at a table's readings, summed prism by prism."""
    held = np.nan_to_num(volume.values) != 0
    values = volume.values[held].astype(float)
    centres, places = (
        [axis[held] for axis in centres_of(volume)],
        (table["x"], table["y"], table["height"]),
    )
    return prisms_field(
        places, centres, volume.mesh.dz[0], amperes(values) if field else values, field
    )


def correlation(volume, name):
    """With the truth, over the cells under the survey down to 1,000 m."""
    x, y, z = centres_of(volume)
    judged = (
        np.isfinite(volume.values)
        & (z > -1000)
        & (abs(x - WEST - 1200) < 1400)
        & (abs(y - SOUTH - 1200) < 1400)
    )
    return np.corrcoef(volume.values[judged], truth(name, x, y, z)[judged])[0, 1]


@dataclass(frozen=True)
class Case:
    table: Table
    dem: Grid


@cache
def surveyed(name="slab and block", field=(60, 10), noise=2.0, count=48, direction=None, seed=0):
    """Readings 80 m above the hill. With no field they are gravity, of 5,000 kg/m³ for 1 SI."""
    along = (np.arange(count) + 0.5) * 2400 / count
    x, y = (axis.ravel() for axis in np.meshgrid(along, along))
    return over(name, x, y, hill(x, y) + 80, hill, field, noise, direction, seed)


def over(name, x, y, z, ground, field, noise, direction=None, seed=0):
    steps = np.arange(CELL / 2, 2400, CELL)
    cells = [axis.ravel() for axis in np.meshgrid(steps + WEST, steps + SOUTH, -steps[:20])]
    values = truth(name, *cells)
    cells, values = [axis[values > 0] for axis in cells], values[values > 0]
    places = x + WEST, y + SOUTH, z
    read = prisms_field(
        places, cells, CELL, amperes(values) if field else 5000 * values, field, direction
    )
    read += np.random.default_rng(seed).normal(0, noise, len(x))
    columns = dict(zip(("x", "y", "height", "value"), (*places, read), strict=True))
    nodes = np.arange(-1000, 3401, 25.0)
    dem = Grid(ground(nodes, nodes[:, None]), WEST - 1000, SOUTH - 1000, 25, 25, crs=CRS, unit="m")
    return Case(Table(columns, crs=CRS, units={"value": "nT" if field else "mGal"}), dem)


def mountains(x, y):
    return 400 + 190 * np.sin(x / 900) * np.cos(y / 1300) + 100 * np.sin((x + 2 * y) / 700)


@cache
def draped(seed=0, size=6000, noise=0.5):
    """Lines 200 m apart and 100 m above 580 m of relief, and the true field at any places."""
    random = np.random.default_rng(seed)
    count = round(25 * (size / 6000) ** 2)
    east, north = random.uniform(0.15 * size, 0.85 * size, (2, count))
    sides = random.uniform(100, 400, (2, count))
    top = mountains(east, north) - random.uniform(0, 500, count) - 0.2 * sides.max(axis=0) - 60
    prisms = np.column_stack(
        [
            east - sides[0],
            east + sides[0],
            north - sides[1],
            north + sides[1],
            top - random.uniform(200, 1000, count),
            top,
        ]
    )
    moments = tuple(np.outer(unit_vector(60, 10), random.lognormal(0, 0.7, count)))

    def field(x, y, z):
        places = np.broadcast_arrays(x - WEST, y - SOUTH, z)
        return np.tensordot(
            unit_vector(60, 10), harmonica.prism_magnetic(places, prisms, moments, "b"), 1
        )

    x, y = (
        axis.ravel()
        for axis in np.meshgrid(np.arange(0, size + 1, 15.0), np.arange(0, size + 1, 200.0))
    )
    line, y = (y // 200).astype(int), y + 8 * np.sin(x / 500 + y)
    z = mountains(x, y) + 100
    values = field(x + WEST, y + SOUTH, z) + random.normal(0, noise, len(x))
    columns = {"line": line, "x": x + WEST, "y": y + SOUTH, "height": z, "tmi": values}
    nodes = np.arange(-500, size + 501, 50.0)
    dem = Grid(mountains(nodes, nodes[:, None]), WEST - 500, SOUTH - 500, 50, 50, crs=CRS, unit="m")
    return Case(Table(columns, crs=CRS, units={"tmi": "nT"}), dem), field


def remanent(seed, field=None):
    """One body's anomaly with 1% of noise and some level, its field, and its random direction."""
    random = np.random.default_rng(seed)
    field = field or (random.choice([-1, 1]) * random.uniform(25, 80), random.uniform(-20, 20))
    moment = np.degrees(np.arcsin(random.uniform(-1, 1))), random.uniform(-180, 180)
    (wide, long), top, lean = (
        random.uniform(100, 400, 2),
        random.uniform(100, 300),
        random.choice([0, 0.7]),
    )
    middle, steps = random.uniform(-300, 300, 2), np.arange(random.integers(3, 10)) * 50.0
    prisms = [
        [
            middle[0] - wide + lean * s,
            middle[0] + wide + lean * s,
            middle[1] - long,
            middle[1] + long,
            -top - s - 50,
            -top - s,
        ]
        for s in steps
    ]
    x, y = np.meshgrid(*[np.arange(-40, 41) * 50.0] * 2)
    moments = tuple(np.outer(unit_vector(*moment), np.ones(len(steps))))
    values = np.tensordot(
        unit_vector(*field), harmonica.prism_magnetic((x, y, 0 * x), prisms, moments, "b"), 1
    )
    values += random.normal(0, 0.01 * abs(values).max(), x.shape) + random.uniform(-500, 500)
    return Grid(values, WEST, SOUTH, 50, 50, crs=CRS, unit="nT"), field, moment


def angle_between(one, other):
    return np.degrees(np.arccos(np.clip(unit_vector(*one) @ unit_vector(*other), -1, 1)))
