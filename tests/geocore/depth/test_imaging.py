import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import geocore
from geocore import Grid, IsogamError
from geocore.core import progress
from geocore.core.errors import Cancelled, ParameterError
from geocore.depth.prism_layers import PrismLayers
from tests.geocore.depth.known_sources import anomaly_of, dipping_body, likeness

FIELD = {"inclination": 60, "declination": 0, "sensor_height": 2}


@pytest.fixture(scope="module")
def anomaly():
    return anomaly_of(dipping_body("north"))


@pytest.fixture(scope="module")
def volume(anomaly):
    return geocore.image3d(anomaly, **FIELD)


def mesh_of(shape):
    return PrismLayers(
        shape, (10, 10), layers=10, thickness=10, height=2, inclination=60, declination=0
    )


def test_the_mesh_gives_the_gradient_of_its_prisms():
    body, mesh = dipping_body("east"), mesh_of((16, 16))
    made = mesh.gradient(mesh.spectrum(body), mesh.field)
    for axis, (east, north) in enumerate([(0.1, 0), (0, 0.1)]):
        ahead, behind = (
            anomaly_of(body, (60, 0), Grid(body[0], side * east, side * north, 10, 10)).values
            for side in (1, -1)
        )
        assert made[axis] == pytest.approx((ahead - behind) / 0.2, abs=0.01 * float(made.max()))


def test_back_projection_is_the_transpose():
    mesh, random = mesh_of((9, 14)), np.random.default_rng(0)
    cells, vectors = random.random((10, 9, 14)), random.normal(size=(3, 9, 14))
    forward = np.sum(mesh.gradient(mesh.spectrum(cells), mesh.field) * vectors)
    assert np.sum(mesh.back_project(vectors, mesh.field) * cells) == pytest.approx(forward, 1e-3)


@pytest.mark.parametrize("towards", ["north", "south", "east", "west"])
@pytest.mark.parametrize("magnetisation", [(75, 35), (-75, 215)], ids=["normal", "reversed"])
def test_the_papers_body_comes_back_in_place_and_dipping_the_right_way(towards, magnetisation):
    body = dipping_body(towards)
    image = geocore.image3d(anomaly_of(body, magnetisation), **FIELD, layers=10, thickness=10)
    correlation, distance, run = likeness(image.values, body, towards)
    assert correlation > 0.7
    assert distance < 15
    assert run > 0.15


def test_a_normal_and_a_reversed_body_on_one_grid_are_both_found():
    normal, opposed = np.zeros((2, 10, 24, 44))
    normal[2:5, 10:14, 9:13], opposed[2:5, 10:14, 31:35] = 1, 1
    field = anomaly_of(normal).values + anomaly_of(opposed, (-50, 160)).values
    image = geocore.image3d(Grid(field, 0, 0, 10, 10), **FIELD, layers=10, thickness=10)
    for half, body in ((np.s_[..., :22], normal), (np.s_[..., 22:], opposed)):
        correlation, distance, _ = likeness(image.values[half], body[half], "north")
        assert correlation > 0.6
        assert distance < 30


def test_the_defaults_suit_the_grid_and_the_gradient_is_fitted(volume):
    assert (volume.values.shape, volume.thickness) == ((10, 16, 16), 10)
    assert volume.steps[-1].parameters["layers"] == 10
    assert volume.values.min() >= 0
    assert 0.6 < volume.values.max() < 2
    miss = np.linalg.norm(volume.predicted.values - volume.observed.values)
    assert miss / np.linalg.norm(volume.observed.values) == pytest.approx(volume.misfits[-1], 1e-3)
    assert volume.misfits[-1] < min(0.03, volume.misfits[0] / 3)


def test_a_rotated_grid_gives_the_same_image(anomaly, volume):
    turned = geocore.image3d(replace(anomaly, rotation=40), **FIELD | {"declination": -40})
    assert np.corrcoef(turned.values.ravel(), volume.values.ravel())[0, 1] > 0.99


def test_a_region_with_nulls_in_a_larger_grid():
    body = dipping_body("west")
    grid = anomaly_of(body, nodes=Grid(np.zeros((40, 40)), -120, -120, 10, 10))
    holed = grid.values + 50_000
    holed[12:16, 12:17] = holed[20, 21] = np.nan
    image = geocore.image3d(grid.with_values(holed), **FIELD, region=(-1, 151, -1, 151))
    assert (image.observed.x0, image.observed.statistics.nulls) == (0, 21)
    assert image.predicted.statistics.nulls == image.layer(0).statistics.nulls == 21
    assert likeness(image.values, body, "west")[0] > 0.7


def test_a_source_just_outside_a_box_does_not_pile_into_its_rim():
    cells = np.zeros((10, 50, 60))
    cells[2:5, 23:27, 22:26] = cells[2:5, 23:27, 37:41] = 1
    image = geocore.image3d(anomaly_of(cells), **FIELD, region=(150, 330, 160, 330), thickness=10)
    assert image.values[..., -1].max() < 0.2 * image.values.max()
    assert image.observed.position(*image.peak[:0:-1]) == pytest.approx((235, 245), abs=16)


def test_each_iteration_reports_its_misfit_and_can_be_the_last(anomaly):
    heard = []

    def listen(report):
        if report.misfit is not None:
            heard.append(report.misfit)
        if len(heard) == 5:
            monitor.cancelled.set()

    monitor = progress.Monitor(listen)
    with progress.watching(monitor), pytest.raises(Cancelled):
        geocore.image3d(anomaly, **FIELD)
    assert len(heard) == 5
    assert heard == sorted(heard, reverse=True)


def test_a_mesh_too_large_is_refused_with_a_size_that_fits(monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=5e6))
    grid = Grid(np.random.default_rng(0).normal(size=(200, 200)), 0, 0, 10, 10)
    mesh = FIELD | {"layers": 4, "thickness": 10, "iterations": 20}
    with pytest.raises(IsogamError, match="200×200×4 cells needs") as refusal:
        geocore.image3d(grid, **mesh)
    side = int(re.search(r"One of (\d+)×", str(refusal.value))[1])
    assert geocore.image3d(replace(grid, values=grid.values[:side, :side]), **mesh).values.any()


@pytest.mark.parametrize("given", [{"thickness": 1e-9}, {"thickness": 1e6}, {"sensor_height": 900}])
def test_lengths_out_of_all_scale_are_refused(anomaly, given):
    with pytest.raises(ParameterError, match=next(iter(given))):
        geocore.image3d(anomaly, **FIELD | given)


def test_a_small_grid_is_refused(anomaly):
    with pytest.raises(IsogamError, match="too small to give a depth"):
        geocore.image3d(anomaly, **FIELD, region=(0, 40, 0, 150))


def test_a_slice_is_the_layer_that_holds_the_depth(volume):
    for depth, layer in ((0, 0), (34, 3), (100, 9)):
        cut = geocore.volume_slice(volume, depth=depth)
        assert np.array_equal(cut.values, volume.values[layer])
    assert (cut.unit, [step.operation for step in cut.steps]) == (
        "A/m",
        ["image3d", "volume_slice"],
    )
    with pytest.raises(ParameterError, match="at most 100 m"):
        geocore.volume_slice(volume, depth=101)
