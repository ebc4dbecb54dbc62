"""An archive of grids through `isogam run`, beside a plain loop and a command for each."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

import geocore
from geocore.core.executors import cores
from tests.benchmarks.measure import best_time, show
from tests.cluster import ROOT, started

GRIDS, SIDE = 60, 512
LOOP = """
import pathlib, geocore
for path in pathlib.Path("archive").glob("*.tif"):
    geocore.write(geocore.upward(geocore.read(path), height=1250), f"loop/{path.name}")
"""


def seconds(folder, *arguments, repeats=1):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    command = [sys.executable, *arguments]
    return best_time(
        lambda: subprocess.run(
            command, cwd=folder, env=environment, check=True, capture_output=True
        ),
        repeats,
    )


def main(folder):
    for name in ("archive", "loop"):
        (folder / name).mkdir()
    for number in range(GRIDS):
        values = gaussian_filter(np.random.default_rng(number).normal(0, 1e3, (SIDE, SIDE)), 6)
        grid = geocore.Grid(values.astype("f4"), 4e5, 4e6, 100, 100, crs="EPSG:32652")
        geocore.write(grid, folder / "archive" / f"{number}.tif")

    def isogam(line, repeats=1):
        return seconds(folder, "-m", "app", *line.split(), repeats=repeats)

    one = isogam("upward archive/0.tif one.tif --height 1250", 3)
    loop = seconds(folder, "-c", LOOP)
    run = "run upward-1250 archive --out-dir"
    batch = isogam(f"{run} local")
    show(
        f"Upward continuation of {GRIDS} grids of {SIDE}×{SIDE}, {cores()} cores",
        f"{batch:.1f} s",
    )
    show("Its speed against a loop in one Python process", f"{loop / batch:.2f} times")
    show("Its speed against a command for each grid", f"{GRIDS * one / batch:.1f} times")
    show("Resuming when all are done", f"{isogam(f'{run} local'):.2f} s")
    with started(folder) as cluster:
        cluster.staff(cores())
        far = isogam(f"{run} far --scheduler {cluster.address}")
    show(f"Its time on {cores()} Dask workers on loopback", f"{far / batch:.2f} of the local")
    equal = sum(
        np.array_equal(geocore.read(file).values, geocore.read(folder / "far" / file.name).values)
        for file in (folder / "local").glob("*.tif")
    )
    show("Their results that equal the local ones bit for bit", equal, GRIDS, equal == GRIDS)
    bare = seconds(folder, "-c", "import numpy", repeats=5)
    told = isogam("--help", 5)
    show("`isogam --help`", f"{told:.2f} s, {told / bare:.1f} times importing numpy")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
