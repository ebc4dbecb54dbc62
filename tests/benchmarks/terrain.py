"""The terrain correction: its errors, and its speed and memory on a national survey."""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import geocore
from geocore.core import progress
from geocore.core.executors import cores
from tests.benchmarks.measure import in_own_process, peak_bytes, show
from tests.conftest import DATA
from tests.geocore.gravity import grounds

STATIONS = 197_413
# South Korea, and the 3″ tiles that its stations reach.
SURVEY = ((126.1, 129.6), (34.3, 38.6))
TILES = (range(124, 132), range(32, 41))


def accuracy(riviera):
    def error(ground, height, answer, shift, pin=True):
        dem = grounds.round_dem(ground, shift=(shift, shift))
        result = geocore.terrain(grounds.station_table(127.5, 36.5, height), dem=[dem], pin=pin)
        return result["terrain_correction"][0] - answer

    smooth = [error(*case, shift) for case in grounds.CASES.values() for shift in (0, 0.5)]
    smooth += [error(*case, 0, pin=False) for case in grounds.UNPINNED.values()]
    worst = max(map(abs, smooth))
    show("Smooth ground on a 3″ DEM, worst error", f"{worst:.3f} mGal", "0.05", worst < 0.05)
    for name, case in grounds.CONES.items():
        on, between = error(*case, 0), error(*case, 0.5)
        show(f"Tip of the {name}, on a node and between four", f"{on:.2f}, {between:.2f} mGal")

    table, dem = grounds.coastal_survey(riviera, 40)
    answers = [grounds.quadrature(dem, *s)[0] for s in zip(*table.columns.values(), strict=True)]
    errors = geocore.terrain(table, dem=[dem])["terrain_correction"] - answers
    worst = abs(errors).max()
    show(
        "Maritime Alps and sea, 40 stations, worst error", f"{worst:.3f} mGal", "0.05", worst < 0.05
    )

    published = grounds.clear_lake(DATA)
    ours = geocore.bouguer(published, formula="1967", atmosphere=False, terrain_column="TTC")
    for name, theirs in (("free_air_anomaly", "FAA"), ("complete_bouguer", "CBA")):
        misses = ours[name] - ours[theirs]
        rms, worst = np.sqrt(np.nanmean(misses**2)), np.nanmax(abs(misses))
        show(f"Clear Lake, {name} less the USGS's", f"RMS {rms:.3f}, worst {worst:.3f} mGal")


def mirrored(riviera, longitude, latitude):
    """The tile, turned over so that it meets its neighbours."""
    return riviera.values[:: (-1) ** latitude, :: (-1) ** longitude]


def write_survey(riviera, folder):
    for longitude in TILES[0]:
        for latitude in TILES[1]:
            heights = mirrored(riviera, longitude, latitude)[::-1].round().astype(">i2")
            heights.tofile(folder / f"N{latitude}E{longitude}.hgt")
    longitude, latitude = (np.random.default_rng(i).uniform(*SURVEY[i], STATIONS) for i in (0, 1))
    ground = riviera.sample(8 - abs(longitude % 2 - 1), 44 - abs(latitude % 2 - 1))
    table = grounds.station_table(longitude, latitude, np.maximum(ground, 0).round(2))
    geocore.write(table, folder / "stations.csv")


def correct_survey(folder):
    """From file to file, with the tiles read as they are needed."""
    reports = [time.perf_counter()]
    with progress.watching(progress.Monitor(lambda _: reports.append(time.perf_counter()))):
        result = geocore.terrain(geocore.read(folder / "stations.csv"), dem=[folder])
    geocore.write(result, folder / "corrected.csv")
    assert (result["dem_coverage"] == 1).all()
    return time.perf_counter() - reports[0], peak_bytes(), np.diff(reports).max()


def prism_seconds(riviera):
    """Harmonica's time a station, on every core, for a prism a node within the same radius."""
    import harmonica

    dx, dy = 74.6, 92.5
    x, y = (np.arange(-(grounds.CAP // step), grounds.CAP // step) * step for step in (dx, dy))
    extra = [(0, len(axis) - 1201) for axis in (y, x)]
    heights = np.pad(riviera.values, extra, "reflect")
    stations = np.zeros(cores()), np.zeros(cores()), np.full(cores(), 2500.0)
    harmonica.prism_gravity(stations, [[0, 1, 0, 1, 0, 1.0]], [1.0], "g_z")
    seconds = 0
    for rows in np.array_split(np.arange(len(y)), 20):
        row, column = np.nonzero(np.hypot(x, y[rows, None]) <= grounds.CAP)
        east, north, top = x[column], y[rows][row], heights[rows][row, column]
        sides = east - dx / 2, east + dx / 2, north - dy / 2, north + dy / 2
        prisms = np.column_stack([*sides, np.minimum(top, 0), np.maximum(top, 0)])
        density = np.where(top > 0, 2670.0, -1640.0)
        start = time.perf_counter()
        harmonica.prism_gravity(stations, prisms, density, "g_z", disable_checks=True)
        seconds += time.perf_counter() - start
    return seconds / cores()


def speed(riviera):
    with tempfile.TemporaryDirectory() as name:
        write_survey(riviera, Path(name))
        seconds, peak, silence = in_own_process(correct_survey, Path(name))
    what = f"{STATIONS:,} stations over 72 tiles of 3″, file to file, on {cores()} cores"
    show(what, f"{seconds:.0f} s", "about 180 s", seconds < 200)
    show("Its peak memory", f"{peak / 1e9:.2f} GB", "2 GB", peak < 2e9)
    show("Its longest wait for news of progress", f"{silence:.1f} s")
    ours, theirs = seconds / STATIONS, prism_seconds(riviera)
    measured = f"{ours * 1000:.2f} ms against {theirs:.2f} s: {theirs / ours:,.0f}×"
    show("A station, against Harmonica's prisms", measured, "2,000×", theirs / ours >= 2000)


def main():
    """`accuracy` or `speed` as an argument runs that half alone."""
    warnings.simplefilter("ignore", geocore.IsogamWarning)
    riviera = grounds.with_sea(geocore.read(DATA / "gravity/dem/N43E007.hgt"))
    for half in (accuracy, speed):
        if sys.argv[1:] in ([], [half.__name__]):
            half(riviera)


if __name__ == "__main__":
    main()
