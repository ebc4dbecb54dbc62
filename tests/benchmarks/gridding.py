"""Gridding with every tenth Osborne line withheld, against GMT's blockmean and surface -T0.25."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import geocore
from geocore.core import crs
from tests.benchmarks.measure import best_time, in_own_process, peak_bytes, show
from tests.conftest import DATA, ROOT

UTM = "EPSG:32754"


def osborne():
    """The lines that are kept and those withheld, both projected."""
    table = geocore.read(DATA / "lines/osborne_magnetic.csv.xz")
    x, y = crs.convert(*table.positions(), UTM)
    columns = {"x": x.round(2), "y": y.round(2), "tmi": table["value"]}
    withheld = np.isin(table["line"], np.unique(table["line"])[5::10])
    return [
        geocore.Table({name: column[rows] for name, column in columns.items()}, crs=UTM)
        for rows in (~withheld, withheld)
    ]


def with_gmt(points, nodes, folder):
    east, north = nodes.position(nodes.nx - 1, nodes.ny - 1)
    lattice = [f"-R{nodes.x0}/{east}/{nodes.y0}/{north}", f"-I{nodes.dx}"]
    quietly = {"cwd": folder, "check": True, "capture_output": True}
    means = subprocess.run(["gmt", "blockmean", points, "-hi1", "-bo3d", *lattice], **quietly)
    surface = ["gmt", "surface", "-bi3d", *lattice, "-T0.25", "-Ggmt.nc"]
    subprocess.run(surface, input=means.stdout, **quietly)


def with_isogam(points, cell, folder):
    flags = ["--value", "tmi", "--cell", str(cell), "--crs", UTM]
    command = [sys.executable, "-m", "app", "grid", points, folder / "isogam.tif", *flags]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)


def compare(kept, withheld, cell, folder):
    points = folder / "kept.csv"
    ours = best_time(lambda: with_isogam(points, cell, folder), 2)
    nodes = geocore.read(folder / "isogam.tif")
    theirs = best_time(lambda: with_gmt(points, nodes, folder), 2)
    alike = geocore.grid(kept, value="tmi", cell=cell, tension=0.25)
    grids = nodes, alike, geocore.read(folder / "gmt.nc", crs=UTM)
    misses = np.array([g.sample(withheld["x"], withheld["y"]) - withheld["tmi"] for g in grids])
    compared = np.isfinite(misses).all(axis=0)
    default, same, peer = np.sqrt(np.mean(misses[:, compared] ** 2, axis=1))
    show(
        f"RMS error on {compared.sum():,} of {len(withheld):,} withheld readings, {cell} m cells",
        f"{default:.2f} nT ({same:.2f} at GMT's tension); GMT {peer:.2f} nT",
        "≤ GMT",
        default <= peer,
    )
    show(
        f"The whole command, CSV to {nodes.nx}×{nodes.ny} nodes",
        f"{ours:.1f} s, {ours / theirs:.2f} of GMT's {theirs:.1f} s",
        "≤ 1",
        ours <= theirs,
    )


def whole_survey():
    table = geocore.read(DATA / "lines/osborne_magnetic.csv.xz")
    seconds = best_time(lambda: geocore.grid(table, value="total_field_anomaly_nt"), 2)
    return seconds, peak_bytes()


def main():
    seconds, memory = in_own_process(whole_survey)
    show("All the Osborne lines from degrees, with every default", f"{seconds:.1f} s")
    show("Peak memory to read and grid them", f"{memory / 1e9:.2f} GB", "< 1 GB", memory < 1e9)
    if not shutil.which("gmt"):
        sys.exit("The comparison needs GMT.")
    kept, withheld = osborne()
    with tempfile.TemporaryDirectory() as folder:
        geocore.write(kept, Path(folder, "kept.csv"))
        for cell in (50, 100):
            compare(kept, withheld, cell, Path(folder))


if __name__ == "__main__":
    main()
