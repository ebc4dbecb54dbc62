"""Reading and writing a 4096×4096 grid, beside rasterio."""

import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import rasterio.shutil

import geocore
from tests.benchmarks.measure import best_in_turn, in_own_process, peak_bytes, show
from tests.conftest import DATA

SIDE = 4096
FILES = {
    "GeoTIFF": ("a.tif", {}),
    "GeoTIFF, compressed": ("b.tif", {"compress": True}),
    "netCDF": ("a.nc", {}),
    "netCDF, compressed": ("b.nc", {"compress": True}),
    "ER Mapper": ("a.ers", {}),
    "Surfer 6": ("six.grd", {"format": "surfer6"}),
    "Surfer 7": ("seven.grd", {"format": "surfer"}),
    "Geosoft": ("a.grd", {}),
    "Geosoft, compressed": ("b.grd", {"compress": True}),
}
# GDAL has no driver for Geosoft grids, so they are set beside a GeoTIFF packed the same way.
STAND_INS = {"a.grd": "a.tif", "b.grd": "zlib.tif"}
REAL = [
    "gravity/dem/N42E001.hgt",
    "gravity/dem/n00_e006_3arc_v2.dt1",
    "surveys/mississippi_plain_tmi.tif",
]


def survey(side):
    noise = np.random.default_rng(0).standard_normal((side, side), "f4")
    values = 58_000 + noise.cumsum(axis=0).cumsum(axis=1) / 10
    values[: side // 4, : side // 3] = np.nan
    return geocore.Grid(values, 400_000, 4_000_000, 50, 50, crs="EPSG:32652", unit="nT")


def with_rasterio(path):
    with rasterio.open(path) as dataset:
        return dataset.read(1), dataset.transform, dataset.crs


def compare(what, path, peer, target=1.5):
    readers = partial(geocore.read, path), partial(with_rasterio, peer)
    ours, theirs = best_in_turn(*readers, repeats=15)
    measured = f"{ours / theirs:.2f}× rasterio's time ({ours * 1e3:.0f} ms, {theirs * 1e3:.0f} ms)"
    verdict = (f"at most {target}×", ours <= target * theirs) if target else ()
    show(f"Read {what}", measured, *verdict)


def copy_file(path, small):
    geocore.write(geocore.read(small), small)
    before, start = peak_bytes(), time.perf_counter()
    grid = geocore.read(path)
    geocore.write(grid, path)
    return time.perf_counter() - start, (peak_bytes() - before) / grid.values.nbytes


def main(folder):
    grid = survey(SIDE)
    for what, (name, options) in FILES.items():
        geocore.write(grid, folder / name, **options)
        if name == "a.tif":
            rasterio.shutil.copy(folder / name, folder / "zlib.tif", compress="deflate", zlevel=1)
        compare(what, folder / name, folder / STAND_INS.get(name, name))
    for name in REAL if DATA.is_dir() else ():
        compare(Path(name).name, DATA / name, DATA / name)
    for what, name in (("ESRI ASCII", "a.asc"), ("GXF", "a.gxf")):
        geocore.write(survey(1024), folder / name)
        compare(f"{what}, 1024×1024", folder / name, folder / name, target=None)
    for what in ("GeoTIFF", "netCDF", "Geosoft"):
        path = folder / FILES[what][0]
        small = path.with_stem("small")
        geocore.write(survey(64), small)
        seconds, memory = in_own_process(copy_file, path, small)
        show(f"Read and write {what}", f"{seconds:.2f} s, in {memory:.2f}× the grid's bytes")


if __name__ == "__main__":
    warnings.simplefilter("ignore", geocore.IsogamWarning)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
