"""The filters' error over whole grids, as a share of Harmonica's at its better padding.

The figures are means over several grids, in the order: upward by 4 cells, 1st vertical,
2nd vertical, pole.
"""

import warnings

import numpy as np
from scipy.stats import spearmanr

import geocore
from geocore.core.grid import Grid
from tests.benchmarks.measure import show
from tests.conftest import DATA
from tests.geocore.filters import known_fields
from tests.geocore.forward.prisms import Prism, magnetic_field

SYNTHETIC, REAL = (0.7, 0.5, 0.2, 0.9), (0.9, 0.75, 0.4, 1.0)
SURVEYS = {
    "Mount Milligan": "mount_milligan_tf.grd",
    "Lake Erie": "lake_erie_rtf.grd",
    "Blanca": "blanca_colorado_rtp.gxf",
    "Flin Flon": "flin_flon_tmi_geographic.tif",
    "Mississippi plain": "mississippi_plain_tmi.tif",
    "the PyGMI test grid": "pygmi_stack/mag.asc",
}


def listed(numbers):
    return ", ".join(f"{number:.2f}" for number in numbers)


def report(what, shares, targets=None):
    means = np.mean(shares, axis=0)
    measured = f"{listed(means)} (worst of {len(shares)}: {listed(np.max(shares, axis=0))})"
    show(what, measured, *((listed(targets), all(means <= targets)) if targets else ()))


def shares_of(cases):
    return [known_fields.shares_of_harmonicas_error(*case) for case in cases]


def noisy(grid, truths, seed):
    """Add white noise of 1%, and to the truths its result as if it went on beyond the edge."""
    noise = np.random.default_rng(seed).normal(0, 0.01 * grid.values.std(), (400, 400))
    part = np.s_[90 : 90 + grid.ny, 110 : 110 + grid.nx]
    filtered = known_fields.harmonicas_results(grid.with_values(noise), "edge")
    truths = [truth + more[part] for truth, more in zip(truths, filtered, strict=True)]
    return grid.with_values(grid.values + noise[part]), truths


def synthetic(cases):
    report("180×223 over 60 prisms", shares_of(cases), SYNTHETIC)
    ragged = [(g.with_values(known_fields.with_ragged_outline(g.values)), t) for g, t in cases[:6]]
    report("The same, ragged and holed", shares_of(ragged), SYNTHETIC)
    report("The same, with 1% noise", shares_of(noisy(*cases[n], n) for n in range(6)))
    for what, shape, cell in (
        ("Oblong cells, 100×250 m", (112, 225), (100, 250)),
        ("Tiny, 24×20", (20, 24), (250, 250)),
    ):
        report(what, shares_of(known_fields.sixty_prisms(seed, shape, cell) for seed in range(4)))
    for depth, kind in ((1, "rough"), (12, "smooth")):
        whole = Grid(known_fields.random_field(1536, depth, seed=depth), dx=50, dy=50)
        report(f"Large and {kind}, 900×1000", shares_of(known_fields.cuts(whole, 2, (1000, 900))))


def real():
    every = []
    for name, path in SURVEYS.items():
        with warnings.catch_warnings(action="ignore"):
            survey = geocore.read(DATA / "surveys" / path)
        # Flin Flon is padded with zeros that its file does not declare null.
        survey = survey.with_values(np.where(survey.values == 0, np.nan, survey.values))
        shares = shares_of(known_fields.cuts(survey, 12, seed=1))
        report(f"90×110 cut from {name}", shares)
        every += shares
    report("90×110 cut from all six surveys", every, REAL)


def uncertainty(cases):
    ranks, covered = [], []
    for grid, truths in cases:
        error = geocore.derivative(grid).values - truths[1]
        error = abs(error - np.median(error)).ravel()
        doubt = geocore.edge_uncertainty(grid, of="derivative").values.ravel()
        ranks.append(spearmanr(doubt, error)[0])
        covered.append(np.mean(error < 2 * doubt))
    show(
        "Edge uncertainty against true error, 1st vertical",
        f"rank correlation {np.mean(ranks):.2f}",
    )
    show("Nodes whose error is under twice their uncertainty", f"{np.mean(covered):.0%}")


def known_answers():
    nodes, prism = Grid(np.zeros((64, 64)), -31.5, -31.5), Prism(-2, 2, -2, 2, 6, 12, 262.555)
    pole = geocore.rtp(magnetic_field(nodes, [prism], **known_fields.FIELD), **known_fields.FIELD)
    worst = abs(pole.values - magnetic_field(nodes, [prism]).values).max() / 7681
    show("The report's pole model, worst node", f"{worst:.2%} of the peak", "1%", worst < 0.01)


def oasis_montaj():
    gaussian = {"wavelength": 10, "shape": "gaussian"}
    with warnings.catch_warnings(action="ignore"):
        grid = geocore.read(DATA / "reference/filter_data.grd")
        for name, operation, given in (
            ("rtp", geocore.rtp, {"inclination": 60, "declination": 45}),
            ("lp10", geocore.lowpass, gaussian),
            ("hp10", geocore.highpass, gaussian),
        ):
            theirs = geocore.read(DATA / f"reference/filter_{name}.grd").values
            worst = abs(operation(grid, **given, edges="none").values - theirs).max()
            measured = f"{worst:.2g} in a range of {np.ptp(theirs):.0f}"
            show(f"Oasis montaj's {operation.__name__}, no margin, worst node", measured)


def main():
    known_answers()
    cases = [known_fields.sixty_prisms(seed) for seed in range(100, 110)]
    synthetic(cases)
    if DATA.is_dir():
        real()
        oasis_montaj()
    uncertainty(cases[:3])


if __name__ == "__main__":
    main()
