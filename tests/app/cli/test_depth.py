import json
from dataclasses import replace

import numpy as np
import pytest

import geocore
from tests.geocore.depth.known_sources import contact, two_layers


def test_spectrum_and_split(isogam):
    grid = replace(two_layers(1)[0], crs="EPSG:32652")
    geocore.write(grid, "grid.tif")
    layers = json.loads(isogam("spectrum grid.tif --json").out)["layers"]
    assert [layer["depth"] for layer in layers] == pytest.approx([2400, 350], rel=0.15)
    paths = isogam("split grid.tif part.tif").out.split()
    assert paths == ["part_layer1.tif", "part_layer2.tif", "part_noise.tif"]
    assert sum(geocore.read(path).values for path in paths) == pytest.approx(grid.values, abs=0.01)


def test_a_small_grid_is_refused_with_the_reason(isogam):
    assert "too small to give a depth" in isogam("spectrum wave.tif").err


@pytest.mark.parametrize("command", ["euler --structural-index 0", "tilt-depth"])
def test_solutions_are_written_as_a_table(isogam, command):
    geocore.write(contact(geocore.Grid(np.zeros((60, 60)), 0, 0, 50, 50), 200), "contact.tif")
    isogam(f"{command} contact.tif found.csv")
    depths = np.genfromtxt("found.csv", delimiter=",", names=True)["depth"]
    assert np.median(depths) == pytest.approx(200, rel=0.15)


def test_an_image_is_written_and_sliced(isogam):
    isogam("image3d wave.tif body.nc --inclination 60 --declination 0 --layers 4 --thickness 50")
    isogam("volume-slice body.nc slice.tif --depth 120")
    volume = geocore.read("body.nc")
    assert volume.values.shape == (4, 16, 32)
    assert np.array_equal(geocore.read("slice.tif").values, volume.values[2])
