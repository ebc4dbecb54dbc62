"""How well the depth methods recover known sources, and what 3-D imaging costs."""

import time
import warnings

import numpy as np

import geocore
from geocore import Grid
from geocore.depth.imaging import memory_needed
from tests.benchmarks.measure import best_time, in_own_process, peak_bytes, show
from tests.geocore.depth import known_sources

SEEDS = 50
FIELD = {"inclination": 60, "declination": 0, "sensor_height": 2}


def spectral_layers():
    errors, correlations = [], []
    for seed in range(SEEDS):
        grid, deep = known_sources.two_layers(seed)
        fit = geocore.spectrum(grid)
        if len(fit.layers) == 2:
            errors.append(np.divide([layer.depth for layer in fit.layers], [2400, 350]) - 1)
            kept = geocore.separate(grid, layer=1, breaks=fit.breaks)
            correlations.append(np.corrcoef(kept.values.ravel(), deep.ravel())[0, 1])
    show("Two layers counted, 560×420", f"{len(errors)} of {SEEDS}", "all", len(errors) == SEEDS)
    for depth, error in zip(("2,400", "350"), np.abs(errors).T, strict=True):
        spread = f"RMS {np.sqrt(np.mean(error**2)):.1%}, worst {error.max():.1%}"
        within = f"{np.sum(error < 0.15)} of {len(error)} within 15%"
        show(f"Error of the {depth} m layer", f"{spread}; {within}", "15%", error.max() < 0.15)
    least = min(correlations)
    show("Deep field's correlation, worst", f"{least:.3f}", "0.97", least > 0.97)


def dipping_bodies():
    for name, magnetisation in (("75°/35°", (75, 35)), ("reversed", (-75, 215))):
        for towards in ("north", "south", "east", "west"):
            body = known_sources.dipping_body(towards)
            image = geocore.image3d(known_sources.anomaly_of(body, magnetisation), **FIELD)
            correlation, distance, run = known_sources.likeness(image.values, body, towards)
            dip = np.degrees(np.arctan2(1, run))
            show(
                f"Body dipping 45° {towards}, {name}",
                f"correlation {correlation:.2f}, centre {distance:.0f} m off, dip {dip:.0f}°",
                "0.7, 25 m, the right way",
                correlation > 0.7 and distance < 25 and run > 0,
            )


def point_solutions():
    nodes = Grid(np.zeros((100, 120)), 0, 0, 50, 50)
    dipole, contact = (
        known_sources.dipole(nodes, *nodes.centre, 300),
        known_sources.contact(nodes, 300),
    )
    for name, found, target in (
        ("Euler, dipole", geocore.euler(dipole, structural_index=3), 0.05),
        ("Euler, contact", geocore.euler(contact, structural_index=0), 0.15),
        ("Tilt-depth, contact", geocore.tilt_depth(contact), 0.15),
    ):
        error = abs(np.median(found["depth"]) / 300 - 1)
        show(f"{name}: error of the median depth", f"{error:.1%}", f"{target:.0%}", error < target)


def large_image():
    from scipy import fft

    warnings.simplefilter("ignore", geocore.IsogamWarning)
    rough = 30 * known_sources.layer_field(60, 1, (256, 256), (10, 10))
    # With noise it never fits closely enough to stop early.
    grid = Grid(rough + np.random.default_rng(0).normal(0, 0.1, rough.shape), 0, 0, 10, 10)
    start = time.perf_counter()
    volume = geocore.image3d(grid, **FIELD, layers=32, thickness=10)
    seconds, peak = time.perf_counter() - start, peak_bytes()
    yardstick = best_time(lambda: fft.irfft2(fft.rfft2(volume.values, (512, 512))))
    return seconds, yardstick, peak, memory_needed(grid, 32, 322), volume.misfits


def imaging_cost():
    seconds, yardstick, peak, foreseen, misfits = in_own_process(large_image)
    show(
        f"Imaging 256×256×32, {len(misfits)} iterations to {misfits[-1]:.1%}",
        f"{seconds:.0f} s, or {seconds / yardstick:.0f} padded FFT round trips of the mesh",
        "about 120 s",
        seconds < 120,
    )
    memory = f"{peak / 1e9:.2f} GB in all, {foreseen / 1e9:.2f} GB foreseen for the arrays"
    show("Its peak memory", memory, "2 GB", peak < 2e9)


if __name__ == "__main__":
    imaging_cost()
    spectral_layers()
    dipping_bodies()
    point_solutions()
