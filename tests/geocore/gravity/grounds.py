"""Made-up ground, and a terrain correction by brute force that shares nothing with Isogam's."""

import numpy as np
import pyproj
from scipy.ndimage import distance_transform_edt

import geocore

GEOD = pyproj.Geod(ellps="WGS84")
G, R, CAP = 6.6743e-6, 6_371_000.0, 166_735.0
SECONDS_3 = 1 / 1200

# The ground at distance r, the station's height, and the correction by quadrature on the sphere.
CASES = {
    "level": (lambda r: 750 + 0 * r, 750, 0),
    "hill": (lambda r: 1000 * np.exp(-(r**2) / (2 * 2000**2)), 1000, 21.26),
    "hollow": (lambda r: 1200 - 1000 * np.exp(-(r**2) / (2 * 2000**2)), 200, 18.38),
    "island": (lambda r: -2000 + 2900 * np.exp(-(r**2) / (2 * 6000**2)), 900, 40.53),
    "ship": (lambda r: -2000 + 0 * r, 0, 138.49),
}
UNPINNED = {
    "under 100 m": (lambda r: 100 + 0 * r, 0, 11.05),
    "under 1,000 m": (lambda r: 1000 + 0 * r, 0, 110.18),
}
CONES = {
    "1,000 m cone": (lambda r: np.maximum(0, 1000 * (1 - r / 5000)), 1000, 23.06),
    "1,900 m cone": (lambda r: np.maximum(0, 1900 * (1 - r / 10000)), 1900, 41.18),
}


def station_table(longitude, latitude, height, **more):
    columns = {"longitude": longitude, "latitude": latitude, "height": height, **more}
    arrays = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    return geocore.Table(dict(zip(columns, map(np.array, arrays), strict=True)))


def distances(longitude, latitude, to):
    """Along the ellipsoid, by the chord: right to a centimetre in 30 km."""

    def cartesian(lon, lat):
        lon, lat = np.radians(lon), np.radians(lat)
        n = GEOD.a / np.sqrt(1 - GEOD.es * np.sin(lat) ** 2)
        flat = n * np.cos(lat)
        return flat * np.cos(lon), flat * np.sin(lon), n * (1 - GEOD.es) * np.sin(lat)

    pairs = zip(cartesian(longitude, latitude), cartesian(*to), strict=True)
    return 2 * R * np.arcsin(np.sqrt(sum((a - b) ** 2 for a, b in pairs)) / (2 * R))


def round_dem(ground, at=(127.5, 36.5), step=SECONDS_3, half=(1.9, 1.52), shift=(0, 0)):
    """A DEM in degrees of ground that is round about `at`, which is `shift` cells off a node."""
    lon, lat = (
        at[axis] + (np.arange(-round(half[axis] / step), round(half[axis] / step) + 1) + s) * step
        for axis, s in enumerate(shift)
    )
    rows = [ground(distances(lon, part[:, None], at)) for part in np.array_split(lat, 64)]
    values = np.vstack(rows, dtype=np.float32)
    return geocore.Grid(values, lon[0], lat[0], step, step, crs="EPSG:4326")


def with_sea(land):
    """An SRTM tile with its voids filled and a sea floor that falls away from the shore."""
    nearest = distance_transform_edt(np.isnan(land.values), None, False, True)
    filled = land.values[tuple(nearest)]
    offshore = distance_transform_edt(filled <= 0)
    return land.with_values((filled - 2500 * np.tanh(offshore / 150)).astype(np.float32))


def keys_convolution(values, column, row):
    """Keys's (1981) cubic convolution."""

    def neighbours(place, count):
        for node in np.floor(place) + np.arange(-1, 3)[:, None, None]:
            s = abs(place - node)
            weight = np.where(s < 1, (1.5 * s - 2.5) * s * s + 1, ((2.5 - s / 2) * s - 4) * s + 2)
            yield np.clip(node, 0, count - 1).astype(int), weight

    columns = list(neighbours(column, values.shape[1]))
    return sum(u * v * values[i, j] for i, v in neighbours(row, len(values)) for j, u in columns)


def quadrature(dem, longitude, latitude, height, radius=CAP, rings=700, sectors=720):
    """The correction and the sea's share over a geographic DEM's bicubic surface, not pinned.

    Newton's law is summed over points on true geodesics, every one read from the nodes themselves,
    and by Gauss's rule up each column. Ground off the DEM is level with the station.
    """
    edges = 40 * np.sinh(np.linspace(0, np.arcsinh(radius / 40), rings + 1))
    r = (edges[1:] + edges[:-1])[:, None] / 2
    azimuth = (np.arange(sectors) + np.random.default_rng(0).random((rings, 1))) * 360 / sectors
    lines = np.broadcast_arrays(longitude, latitude, azimuth, r)
    lon, lat, _ = GEOD.fwd(*(np.array(line, float) for line in lines))
    column, row = (lon - dem.x0) / dem.dx, (lat - dem.y0) / dem.dy
    ground = keys_convolution(dem.values, column, row)
    off = (abs(column - (dem.nx - 1) / 2) > dem.nx / 2) | (abs(row - (dem.ny - 1) / 2) > dem.ny / 2)
    ground[off] = height
    solid = -np.diff(2 * np.cos(edges / (2 * R), dtype=np.longdouble) ** 2).astype(float)
    solid = solid[:, None] * 2 * np.pi / sectors

    def pull(bottom, top):
        # Heights are spaced as sinh, which crowds them where the column passes the station.
        a, versine = R + height, 2 * np.sin(r / (2 * R)) ** 2
        low, high = np.arcsinh((bottom - height) / r), np.arcsinh((top - height) / r)
        total = 0
        for node, weight in zip(*np.polynomial.legendre.leggauss(8), strict=True):
            u = (low + high) / 2 + node * (high - low) / 2
            up = r * np.sinh(u)
            length = np.sqrt(up**2 + 2 * a * (a + up) * versine)
            down = (a + up) ** 2 * ((a + up) * versine - up) / length**3
            total += weight * (high - low) / 2 * r * np.cosh(u) * down
        return G * (total * solid).sum()

    sea = (2670 - 1030) * pull(np.minimum(ground, 0), 0)
    return 2670 * pull(np.maximum(ground, 0), height) + sea, sea


def scattered(dem, count):
    """Stations on the ground or on ships, anywhere on a geographic DEM."""
    share = np.random.default_rng(1).random((2, count))
    longitude, latitude = dem.position(share[0] * (dem.nx - 1), share[1] * (dem.ny - 1))
    ground = keys_convolution(dem.values, *dem.index([longitude], [latitude]))[0]
    return station_table(longitude, latitude, np.maximum(ground, 0))


def coastal_survey(riviera, count):
    """Stations in the tile's north, and the tile mirrored until it covers their circles."""
    north = riviera.with_values(riviera.values[800:], y0=riviera.y0 + 800 * riviera.dy)
    wide = np.pad(riviera.values, 2600, "reflect")
    x0, y0 = riviera.position(-2600, -2600)
    return scattered(north, count), riviera.with_values(wide, x0=x0, y0=y0)


def ridges(step, half=0.09):
    """Waves from 400 m to 30 km long, partly drowned: ground whose truth is known between nodes."""
    turn, phase = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, 40))
    waves = list(zip(2 * np.pi / np.geomspace(400, 30_000, 40), turn, phase, strict=True))
    offset = np.arange(-round(half / step), round(half / step) + 1) * step
    x, y = 89_600 * offset, 111_000 * offset[:, None]
    values = sum(0.07 / k * np.sin(k * (x * np.sin(a) + y * np.cos(a)) + p) for k, a, p in waves)
    return geocore.Grid(values, 127.5 - half, 36.5 - half, step, step, crs="EPSG:4326")


def clear_lake(data):
    """The USGS stations, with the heights above sea level that their published anomalies used."""
    table = geocore.read(data / "gravity/clear_lake_usgs_stations.csv")
    return table.with_columns({"height": (table["FAA"] - table["SBA"]) / 0.1119})
