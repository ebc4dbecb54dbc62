"""However a file is damaged, reading it ends in a value or in our own error."""

import gzip
import io
import zipfile

import pytest

import geocore
from tests.geocore.formats.tables.samples import joined, mutants, opened
from tests.geocore.formats.tables.test_layouts import BURRIS, CG5, CG6, TOUCHING, UBC
from tests.geocore.formats.tables.test_lines import DAT, DFN, XYZ
from tests.geocore.formats.tables.test_units import ALIGNED, CRUISE
from tests.geocore.formats.tables.test_xlsx import ROWS, workbook

ANGLES = 'lat_deg;lat_min;lon;z\n36;7,5;"127°45\'E";1.200,5\n-0;3;127 4 5;*\n1;2;3;4 m\n'
LOG = "time,lat,ns,lon,ew,alt,alt_unit,mag,valid\n" + "".join(
    f"{n},{f'3524.{n},S,09730.{n},W,80' if n % 3 == 0 else '0,,0,,0'},ft,5020{n},{int(n != 4)}\n"
    for n in range(10)
)
SAMPLES = {
    "commas.csv": ("Title\n" + joined()).encode(),
    "angles.csv": ANGLES.encode("cp1252"),
    "spaces.txt": b"# x y z\n1 2 3.5\n4 5 6e3\n7 8 NaN\n1 3 -9999.99\n",
    "wide.txt": joined("\t").encode("utf-16"),
    "packed.csv.gz": gzip.compress(joined().encode(), mtime=0),
    "lines.xyz": XYZ.encode(),
    "survey.dat": DAT.encode(),
    "survey.dfn": DFN.encode(),
    "fixed.txt": TOUCHING.encode(),
    "feet.txt": ("# Heights in feet, gravity less 978000\n" + ALIGNED).encode(),
    "log.csv": LOG.encode(),
    "cruise.m77t": CRUISE.encode(),
    "obs.mag": UBC.encode(),
    "cg5.txt": CG5.encode(),
    "cg6.dat": CG6.encode(),
    "burris.txt": BURRIS.encode(),
}


def refusals(folder, contents, name):
    count = 0
    for content in contents:
        try:
            table, _ = opened(folder, content, name)
            geocore.write(table, folder / "out.csv")
        except geocore.IsogamError:
            count += 1
    return count


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_text(tmp_path, name):
    for companion in ("survey.dat", "survey.dfn"):
        (tmp_path / companion).write_bytes(SAMPLES[companion])
    assert refusals(tmp_path, [SAMPLES[name]], name) == 0
    assert refusals(tmp_path, mutants(SAMPLES[name], 120, seed=3), name) > 0


def test_workbook(tmp_path):
    content, part = workbook(Data=ROWS), "xl/worksheets/sheet2.xml"
    sound = zipfile.ZipFile(io.BytesIO(content))

    def repacked(sheet):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name in sound.namelist():
                archive.writestr(name, sheet if name == part else sound.read(name))
        return packed.getvalue()

    assert refusals(tmp_path, mutants(content, 40, seed=4), "book.xlsx") > 0
    assert refusals(tmp_path, map(repacked, mutants(sound.read(part), 40, seed=5)), "book.xlsx") > 0
