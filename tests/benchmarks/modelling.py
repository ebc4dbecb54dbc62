"""Inversion beside SimPEG and UBC, equivalent sources beside Harmonica, and directions.

Name the parts to run, or none for all. SimPEG comes with the `benchmark` extra.
"""

import contextlib
import io
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import harmonica
import numpy as np

import geocore
from geocore.modelling.equivalent_sources import _best_settings
from geocore.modelling.observations import observations_of
from geocore.modelling.source_layer import SourceLayer
from tests.benchmarks.measure import best_time, in_own_process, peak_bytes, show
from tests.conftest import DATA
from tests.geocore.lines.surveys import osborne
from tests.geocore.modelling import bodies
from tests.geocore.modelling.bodies import correlation, field_of, surveyed

FIELD = {"inclination": 60, "declination": 10, "intensity": 50_000}
NAME = "slab and block"


def by_command(case, *flags):
    """The model and the seconds of the whole command, from file to file."""
    with tempfile.TemporaryDirectory() as folder:
        table, dem, model = (Path(folder, name) for name in ("in.csv", "dem.tif", "out.nc"))
        geocore.write(case.table, table)
        geocore.write(case.dem, dem)
        words = [sys.executable, "-m", "app", "invert", table, model, "--dem", dem, *flags]
        words += [f"--{name}={value}" for name, value in FIELD.items()]
        seconds = best_time(lambda: subprocess.run(words, check=True, capture_output=True), 2)
        return geocore.read(model), seconds


def by_simpeg(case, like):
    """SimPEG's sparse inversion as its tutorial sets it up, on the cells of another model."""
    import discretize
    import simpeg
    from simpeg import directives
    from simpeg.potential_fields import magnetics

    start, table, cells = time.perf_counter(), case.table, like.mesh
    corner = cells.region.west, cells.region.south, cells.z_edges[-1]
    mesh = discretize.TensorMesh([list(each) for each in (cells.dx, cells.dy, cells.dz)], corner)
    active = np.isfinite(like.values[::-1]).ravel()
    places = np.column_stack([table["x"], table["y"], table["height"]])
    source = magnetics.UniformBackgroundField([magnetics.Point(places)], 50_000, 60, 10)
    survey, same = magnetics.Survey(source), simpeg.maps.IdentityMap(nP=int(active.sum()))
    simulation = magnetics.Simulation3DIntegral(
        mesh, survey=survey, chiMap=same, active_cells=active, engine="choclo"
    )
    data = simpeg.Data(survey, dobs=np.array(table["value"]), standard_deviation=2.0)
    problem = simpeg.inverse_problem.BaseInvProblem(
        simpeg.data_misfit.L2DataMisfit(data, simulation),
        simpeg.regularization.Sparse(mesh, active_cells=active, mapping=same, norms=[0, 1, 1, 1]),
        simpeg.optimization.ProjectedGNCG(maxIter=100, lower=0.0, cg_maxiter=20, cg_rtol=1e-3),
    )
    steps = [
        directives.UpdateSensitivityWeights(every_iteration=False),
        directives.UpdateIRLS(max_irls_iterations=18),
        directives.BetaEstimate_ByEig(beta0_ratio=10, random_seed=1),
        directives.UpdatePreconditioner(),
    ]
    with contextlib.redirect_stdout(io.StringIO()):
        found = simpeg.inversion.BaseInversion(problem, steps).run(np.full(active.sum(), 1e-4))
    values = np.full(active.size, np.nan)
    values[active] = found
    return replace(like, values=values.reshape(cells.shape)[::-1]), time.perf_counter() - start


def simpeg():
    case = surveyed()
    for flags, target in (((), 5), (("--cell=40",), 30)):
        ours, seconds = by_command(case, *flags)
        theirs, peer = by_simpeg(case, ours)
        cells = f"{np.isfinite(ours.values).sum():,} cells"
        likeness = [correlation(each, NAME) for each in (ours, theirs)]
        met = likeness[0] > max(0.7, likeness[1])
        show(f"Correlation, {cells}", "{:.2f}; SimPEG {:.2f}".format(*likeness), "0.7", met)
        times = f"{peer / seconds:.1f} times ({seconds:.1f} s, {peer:.0f} s)"
        show(f"Speed, {cells}", times, target, peer / seconds >= target)
        misfit = np.std(case.table["value"] - field_of(ours, case.table, (60, 10)))
        show("Misfit by Harmonica's prisms", f"{misfit:.2f} nT", "2 nT", misfit < 2.2)


def other_bodies():
    fields = (60, 10), (75, 5), (-30, -15), (45, 0)
    for name, field in zip(bodies.BODIES, fields, strict=True):
        angles = FIELD | {"inclination": field[0], "declination": field[1]}
        cases = (surveyed(name, field), angles), (surveyed(name, None, 0.01), {})
        found = [correlation(geocore.invert(c.table, dem=c.dem, **a), name) for c, a in cases]
        show(f"Correlation, {name}", "{:.2f} magnetic, {:.2f} gravity".format(*found))


def _fine_model(cell):
    case, start = surveyed(), time.perf_counter()
    volume = geocore.invert(case.table, dem=case.dem, cell=cell, depth=1000, **FIELD)
    return int(np.isfinite(volume.values).sum()), time.perf_counter() - start, peak_bytes()


def large():
    for cell in (25, 13):
        cells, seconds, peak = in_own_process(_fine_model, cell)
        met = seconds < 330 and peak < 4e9
        show(f"{cells:,} cells", f"{seconds:.0f} s, {peak / 1e9:.1f} GB", "5 minutes, 4 GB", met)


def raglan():
    table, theirs = (geocore.read(DATA / "models/raglan" / n) for n in ("obs.mag", "mesh.msh"))
    ours = geocore.invert(table, sensor_height=40)
    readings = observations_of(table, None)
    values, errors = readings.values, readings.errors
    for name, volume in (("Isogam", ours), ("UBC", theirs)):
        # The prisms' field is computed for 50,000 nT, and Raglan's is 60,000.
        residual = values - 1.2 * field_of(volume, table, (83, -32))
        residual -= np.average(residual, weights=errors**-2.0)
        x, y, z = (axis[volume.peak] for axis in bodies.centres_of(volume))
        fit = f"χ²/N {np.mean((residual / errors) ** 2):.1f}"
        show(f"Raglan, {name}", f"{fit}; strongest at {x:.0f}, {y:.0f}, {z:.0f} m")


def sources():
    errors = []
    for seed in range(3):
        case, field = bodies.draped(seed)
        level = geocore.equivalent_sources(case.table, elevation=820)
        true = field(*level.nodes(), 820.0)
        errors.append(np.sqrt(np.nanmean((level.values - true) ** 2)) / true.std())
    show("From a drape to a level, worst of three", f"{max(errors):.1%}", "3%", max(errors) < 0.03)


def withheld_lines():
    """Both programs fit the same block means of nine lines in ten, and foretell the tenth."""

    table = osborne(DATA)
    lines = table["line"]
    is_out = np.isin(lines, np.unique(lines)[5::10])
    every = observations_of(table, None)
    kept, out = every.only(~is_out), every.only(is_out)
    start, lattice = time.perf_counter(), every.gap / 2
    blocks = kept.in_blocks(lattice / 2)
    depth, damping = _best_settings(table, blocks, lattice, None, None)
    layer = SourceLayer(blocks, lattice, depth)
    layer.fit(blocks, damping)
    ours = np.std(layer.field(out.east, out.north, out.up) - out.values)
    seconds, start = time.perf_counter() - start, time.perf_counter()
    peer = harmonica.EquivalentSourcesGB(
        depth=depth, damping=1, window_size=5000, block_size=2 * lattice, random_state=0
    ).fit((blocks.east, blocks.north, blocks.up), blocks.values)
    theirs = np.std(peer.predict((out.east, out.north, out.up)) - out.values)
    ratio = (time.perf_counter() - start) / seconds
    show("Osborne, withheld lines", f"{ours:.1f} nT; Harmonica {theirs:.1f}", "", ours <= theirs)
    show("Osborne, speed", f"{ratio:.1f} times ({seconds:.1f} s)", 5, ratio >= 5)


def directions():
    errors, stated = [], []
    for seed in range(200, 240):
        grid, field, true = bodies.remanent(seed)
        found = geocore.magnetisation_direction(grid, inclination=field[0], declination=field[1])
        errors.append(bodies.angle_between((found.inclination, found.declination), true))
        stated.append(found.uncertainty)
    median, worst = np.median(errors), max(errors)
    show(
        "40 bodies", f"median {median:.1f}°, worst {worst:.1f}°", "3°, 8°", median < 3 and worst < 8
    )
    show("Within the uncertainty", f"{np.less(errors, stated).mean():.0%} of {np.median(stated)}°")
    table = geocore.read(DATA / "models/montes_claros.csv")
    found = geocore.magnetisation_direction(
        table, value="anomaly_nt", inclination=-19.5, declination=-18.5
    )
    off = bodies.angle_between((found.inclination, found.declination), (-45.5, 38.4))
    show("Montes Claros", f"{off:.0f}° from the published; {found}", "", off < found.uncertainty)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = simpeg, other_bodies, large, raglan, sources, withheld_lines, directions
    for part in parts:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
