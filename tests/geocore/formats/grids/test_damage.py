import os
import random
import re
import struct
import subprocess
import sys
import warnings
from functools import partial

import h5py
import numpy as np
import pytest
import rasterio
from PIL import Image

import geocore
from geocore.core.errors import FileError
from geocore.core.feature import Feature
from geocore.core.step import Step
from geocore.core.survey import Survey
from geocore.formats.files import read_features
from tests.conftest import ROOT
from tests.geocore.formats.feature_files import write_features
from tests.geocore.formats.grids.support import WRITABLE, heard, read, saved, small_grid, write

TYPED = {
    "base 90": '#POINTS\n3\n#ROWS\n2\n#TRANSFORM\n0.5 1\n#GTYPE\n2\n#GRID\n""%(&A\n!!(5)7\n',
    "zmap": "@a, GRID, 2\n6, -99.0, , 2, 1\n2, 2, 0, 10, 0, 10\n0, 0, 0\n@\n  4.50  1.50\n"
    " -99.0  2.25\n",
    "shifted": '#POINTS\n3\n#ROWS\n1\n#UNIT_LENGTH\nkm,1000\n#MAP_PROJECTION\n"*a"\n'
    '"*b",6377397,0.0817,0\n"Transverse Mercator",38,127,1,2e5,5e5\n#MAP_DATUM_TRANSFORM\n'
    '"*c",-147,506,687,1,2,3,4\n#GRID\n1.25 2.50 3.75\n',
}
COMPANIONS = {
    "keywords": (
        "out.prj",
        "Projection ALBERS\nDatum NAD83\nZunits 100\nUnits METERS\nYshift 0.0\nParameters\n"
        "29 30 0.0\n45 30 0.0\n-96 0 0.0\n23 0 0.0\n0.0\n0.0\n",
    ),
    "wkt": (
        "out.prj",
        'GEOGCS["a",DATUM["b",SPHEROID["c",6377397.155,299.15],TOWGS84[-147,506,687,0,0,0,0]],'
        'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]',
    ),
    "world file": ("out.tfw", "50\n0\n0\n-25\n400100\n4100350\n"),
    "raw header": ("out.hdr", "NROWS 2\nNCOLS 3\nNBITS 16\nULXMAP 4\nULYMAP 5\nXDIM 3\nYDIM 3\n"),
    "geosoft": (
        "out.grd.xml",
        '<a><georeference><projection wellknown_epsg="26710"><shift x="-80" y="160" z="176"/>'
        '<units name="ft" unit_scale="0.3048"/></projection></georeference>'
        "<surveystartdate>1991-09-01</surveystartdate><linespacing>500m</linespacing></a>",
    ),
    "description": ("out.txt", "Apr. 1986\nN036D45M00S\nE127D45M00S\nN037D00M00S\nE128D00M00S\n"),
}
ROUNDS = 120
WORDS = [b"0", b"-1", b"1e999", b"nan", b"99999999999", b"1e-320", b",", b"", b"\n", b"1.5", b'"']


def sample(folder, name):
    if name in TYPED:
        return saved(folder, "out.txt", TYPED[name])
    if name == "compressed":
        return write(small_grid(), folder, "geosoft", compress=True)
    in_degrees = {"x0": 127.5, "y0": 36.5, "dx": 0.01, "dy": 0.01, "crs": "EPSG:4326"}
    return write(small_grid(**in_degrees if name == "kier-cards" else {}), folder, name)


def mutated(content, chance):
    at = min(chance.randrange(len(content)), chance.randrange(len(content)))
    numbers = list(re.finditer(rb"[-\d.]+", content))
    match chance.randrange(6):
        case 0:
            return content[:at]
        case 1:
            return content[:at] + content[at + chance.randint(1, 30) :]
        case 2 if numbers:
            number = chance.choice(numbers[:30])
            return content[: number.start()] + chance.choice(WORDS) + content[number.end() :]
        case 3:
            at = at % 100 // 4 * 4
            word = struct.pack("<i", chance.choice([0, -1, 2**31 - 1, 0x7FF00000, 40000]))
            return content[:at] + word + content[at + 4 :]
    return content[:at] + chance.randbytes(1) + content[at + 1 :]


# GDAL and HDF5 parse the two that are left out.
@pytest.mark.parametrize("name", sorted({*WRITABLE, *TYPED, "compressed"} - {"geotiff", "netcdf"}))
def test_a_mutated_file_gives_a_value_or_our_own_error(tmp_path, name):
    path, chance, outcomes = sample(tmp_path, name), random.Random(name), set()
    originals = {file: file.read_bytes() for file in sorted(tmp_path.iterdir())}
    for _ in range(ROUNDS):
        victim = chance.choice([path, path, path, *originals])
        victim.write_bytes(mutated(originals[victim], chance))
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            try:
                outcomes.add(type(read(path, spacing=1)))
            except geocore.IsogamError as error:
                outcomes.add("out" in str(error) or str(error))
        victim.write_bytes(originals[victim])
    assert outcomes - {geocore.Table} == {geocore.Grid, True}


def with_companion(folder, name):
    """A function that reads some files, and the small one among them that is to be mutated."""
    if name == "geojson":
        write_features([Feature("outline", ((1, 2), (3, 4), (5, 2)))], path := folder / "out.json")
        return partial(read_features, path), path
    grid = small_grid(crs=None, unit="", steps=(Step("upward", {"height": 5.0}),))
    if name == "record":
        path = write(grid.changed(survey=Survey(sensor_height=80, inclination=52)), folder, "gxf")
        return partial(read, path), folder / "out.gxf.isogam.json"
    if name == "description":
        cards = saved(folder, "out.txt", COMPANIONS[name][1])
        return partial(read, write(grid, folder, "kier-tape"), description=cards, spacing=1), cards
    path, content = COMPANIONS[name]
    if path.endswith(".tfw"):
        Image.fromarray(grid.values).save(main := folder / "out.tif")
    elif path.endswith(".hdr"):
        main = saved(folder, "out.bil", bytes(range(12)))
    else:
        main = write(grid, folder, "geosoft" if path.endswith(".xml") else "esri")
    return partial(read, main, spacing=1), saved(folder, path, content)


@pytest.mark.parametrize("name", [*COMPANIONS, "record", "geojson"])
def test_a_mutated_companion_or_overlay_gives_a_value_or_our_own_error(tmp_path, name):
    chance, outcomes = random.Random(name), []
    with heard(), warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        read_files, victim = with_companion(tmp_path, name)
        original = victim.read_bytes()
        for _ in range(ROUNDS // 2):
            victim.write_bytes(mutated(original, chance))
            try:
                outcomes.append(bool(read_files()))
            except geocore.IsogamError as error:
                outcomes.append("out" in str(error) or str(error))
    assert set(outcomes) == {True}


@pytest.mark.parametrize("name", ["out.asc.aux.xml", "out.prj"])
def test_a_companion_past_the_limit_is_refused_unread(tmp_path, name):
    path = write(small_grid(), tmp_path, "esri")
    os.truncate(tmp_path / name, 2**24 + 1)
    with pytest.raises(FileError, match="larger than the 16 MB allowed"):
        read(path)


@pytest.mark.parametrize("name", sorted({*WRITABLE, *TYPED, "compressed"} - {"xyz", "shifted"}))
@pytest.mark.parametrize("part", [0.05, 0.5, 0.9])
def test_a_truncated_file_is_refused_by_name(tmp_path, name, part):
    path = sample(tmp_path, name)
    path.write_bytes(path.read_bytes()[: int(part * path.stat().st_size)])
    with pytest.raises(FileError, match=r"out\.\w+: .*(cut short|truncated|holds no|is not a)"):
        read(path, spacing=1)


def absurd_files(folder, side):
    for size in (4, 1028):
        header = struct.pack("<5i7d", size, 2, side, side, 1, 1, 1, 0, 0, 0, 0, 1).ljust(512, b"\0")
        saved(folder, f"{side}-{size}.grd", header + struct.pack("<I3i", 0xF8E7D8C7, 2, 1, side))
    saved(
        folder,
        f"{side}.asc",
        f"ncols {side}\nnrows {side}\nxllcorner 0\nyllcorner 0\ncellsize 1\n1",
    )
    saved(folder, f"{side}.dsaa", f"DSAA\n{side} {side}\n0 1\n0 1\n0 1\n1 2 3\n")
    saved(folder, f"{side}.crd", f"C001    {side}\nC002    {side}\nC003    (8f10.2)\nC999\n")
    count = "".join(chr(37 + side**2 // 90**power % 90) for power in range(7, -1, -1))
    repeat = '"' * 8 + count + "&" * 8
    saved(folder, f"{side}.gxf", f"#POINTS\n{side}\n#ROWS\n{side}\n#GTYPE\n8\n#GRID\n{repeat}\n")
    saved(folder, f"raw{side}.hdr", f"NROWS {side}\nNCOLS {side}\nXDIM 1\nYDIM 1\n")
    saved(folder, f"raw{side}.bil", bytes(range(99)))
    with h5py.File(folder / f"{side}.nc", "w") as file:
        file.create_dataset("z", (side, side), "f4", chunks=(64, 64))
    sparse = {"dtype": "float32", "sparse_ok": True, "blockysize": 4000, "compress": "lzw"}
    affine = rasterio.Affine(2, 0, 0, 0, -2, 0)
    rasterio.open(
        folder / f"{side}.tif", "w", "GTiff", side, side, 1, None, affine, **sparse
    ).close()


CAPPED = """
import pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
import geocore
for path in pathlib.Path(sys.argv[1]).iterdir():
    if path.suffix == '.hdr':
        continue
    try:
        geocore.read(path, spacing=1)
    except geocore.IsogamError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_absurd_sizes_are_refused_within_4_gb(tmp_path):
    for side in (40_000, 100_000):
        absurd_files(tmp_path, side)
    command = [sys.executable, "-c", CAPPED, tmp_path]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    refusals = dict(line.split(": ", 1) for line in output.splitlines())
    assert set(refusals) == {str(path) for path in tmp_path.iterdir() if path.suffix != ".hdr"}
    for path, cause in refusals.items():
        expected = "limit is" if "100000" in path else "cut short|memory"
        assert re.search("too small" if path.endswith(".bil") else expected, cause)


def test_a_changed_byte_in_a_compressed_grid_is_noticed(tmp_path):
    grid = small_grid().with_values(np.random.default_rng(0).random((20, 20)))
    path = write(grid, tmp_path, "geosoft", compress=True)
    content = bytearray(path.read_bytes())
    content[-100] ^= 1
    with pytest.raises(FileError, match="cannot be unpacked"):
        read(saved(tmp_path, "a.grd", content))
