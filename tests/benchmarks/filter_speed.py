"""Time and memory of a Fourier filter on large grids, beside Harmonica and GMT.

Add `--huge` for the grid of 13,000×13,000 nodes, which needs 8 GB.
"""

import math
import shutil
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import geocore
from geocore.core.executors import cores
from geocore.core.grid import Grid, frozen
from geocore.filters.edge_extension import Extension
from geocore.filters.transform import SPECTRA
from tests.benchmarks.measure import best_in_turn, best_time, in_own_process, peak_bytes, show
from tests.conftest import ROOT
from tests.geocore.filters.known_fields import random_field, with_ragged_outline

SIZE, HUGE, CELL, HEIGHT = 4096, 13_000, 50, 200


def total_field():
    return (random_field(SIZE + 1024, depth=2, seed=0)[:SIZE, :SIZE] + 54_000).astype(np.float32)


def first_filter(values):
    """A new view of the values is a grid that has not been seen."""
    return geocore.upward(Grid(frozen(values.view()), dx=CELL, dy=CELL), height=HEIGHT)


def with_harmonica(values):
    import harmonica
    import xarray
    import xrft

    axis = np.arange(SIZE) * float(CELL)
    grid = xarray.DataArray(values, {"northing": axis, "easting": axis})
    margins = dict.fromkeys(grid.dims, SIZE // 8)

    def work():
        padded = xrft.pad(grid, margins, mode="edge", constant_values=None)
        return xrft.unpad(harmonica.upward_continuation(padded, HEIGHT), margins)

    with warnings.catch_warnings(action="ignore"):
        return best_time(work)


def in_process(values):
    ours, peer = best_time(lambda: first_filter(values), 5), with_harmonica(values)
    measured = f"{ours:.2f} s; Harmonica {peer:.2f} s; {peer / ours:.1f} times faster"
    show("Upward, 4096×4096, edges included", measured, "10 times", peer > 10 * ours)
    scattered = np.random.default_rng(1).random(values.shape) < 1 / 3
    for how, holed in (
        ("outside a ragged outline", with_ragged_outline(values)),
        ("scattered at random", np.where(scattered, np.nan, values)),
    ):
        works = (partial(first_filter, grid) for grid in (holed, values))
        ratio = np.divide(*best_in_turn(*works, repeats=7))
        what = f"With {np.isnan(holed).mean():.0%} of the nodes null, {how}"
        show(what, f"{ratio:.2f} times the full grid's", "2", ratio <= 2)


def second_filters(values):
    from scipy import fft

    grid = Grid(values, dx=CELL, dy=CELL)
    padded = np.ones(Extension(grid, "predict").spectrum.shape, np.float32)
    bare = best_time(lambda: fft.irfft2(fft.rfft2(padded, workers=cores()), workers=cores()), 5)
    for name, work in {
        "upward": lambda: geocore.upward(grid, height=2 * HEIGHT),
        "derivative": lambda: geocore.derivative(grid),
        "band-pass": lambda: geocore.bandpass(grid, short=500, long=5000),
        "directional": lambda: geocore.directional(grid, strike=30),
        "pole": lambda: geocore.rtp(grid, inclination=52, declination=-7),
    }.items():
        taken = best_time(work, 5)
        measured = f"{taken:.2f} s; {taken / bare:.2f} times a bare FFT there and back"
        show(f"A second filter: {name}", measured, "1.5", taken <= 1.5 * bare)


def file_to_file(values, folder):
    source, target = folder / "grid.nc", folder / "up.nc"
    geocore.write(Grid(values, dx=CELL, dy=CELL), source)

    def timed(*command, cwd):
        return best_time(
            lambda: subprocess.run(command, check=True, cwd=cwd, capture_output=True), 5
        )

    ours = timed(
        sys.executable, "-m", "app", "upward", source, target, f"--height={HEIGHT}", cwd=ROOT
    )
    if not shutil.which("gmt"):
        show("From file to file", f"{ours:.2f} s; gmt is not installed")
        return
    flags = f"-C{HEIGHT}", "-N5120/5120", "--IO_NC4_DEFLATION_LEVEL=0"
    peer = timed("gmt", "grdfft", source, f"-G{target}", *flags, cwd=folder)
    measured = f"{ours:.2f} s; gmt grdfft {peer:.2f} s; {peer / ours:.2f} times as fast"
    show("From file to file, start-up included", measured, "3 times", 3 * ours <= peer)


def cost(path, size):
    """Seconds, and the peak of memory in grids, the input and the result included."""
    before = peak_bytes()
    values = np.load(path)
    if size > SIZE:
        values = np.pad(values, (0, size - SIZE), "symmetric")
    return best_time(lambda: first_filter(values), 2), (peak_bytes() - before) / values.nbytes


def growth(values, folder):
    path = folder / "grid.npy"
    np.save(path, with_ragged_outline(values))
    _, grids = in_own_process(cost, path, SIZE)
    show("Peak memory, ragged outline", f"{grids:.1f} times the grid", "10", grids < 10)
    np.save(path, values)
    seconds, grids = in_own_process(cost, path, SIZE)
    show("Peak memory, full grid", f"{grids:.1f} times the grid", "10", grids < 10)
    if "--huge" in sys.argv:
        longer, more = in_own_process(cost, path, HUGE)
        allowed = (HUGE / SIZE) ** 2 * math.log(HUGE) / math.log(SIZE)
        measured = f"{longer:.1f} s; {longer / seconds:.1f} times as long"
        show("13,000×13,000: time", measured, f"{allowed:.1f}", longer / seconds <= allowed)
        show("13,000×13,000: memory", f"{more:.1f} times the grid", f"{grids:.1f}", more <= grids)


def main():
    values = frozen(total_field())
    in_process(values)
    second_filters(values)
    with tempfile.TemporaryDirectory() as folder:
        file_to_file(values, Path(folder))
        growth(values, Path(folder))
    show("Bound on the cache of spectra", f"{SPECTRA.limit / 2**20:.0f} MiB, or the newest alone")


if __name__ == "__main__":
    main()
