"""Chains in their proper order draw no warning: the shipped recipes, the manual's, and others."""

import shlex
from dataclasses import replace
from functools import cache
from importlib import resources

import numpy as np
import pytest

import geocore
from geocore import Step, Survey
from tests.geocore.chains.buried_ball import quietly

RECIPES = sorted((resources.files("resources") / "recipes").iterdir(), key=str)
MAGNETIC_CHAINS = [
    "remove_igrf; rtp; upward height=200; derivative; euler structural_index=2",
    "rtp; remove_igrf; tilt_depth",
    "rtp; derivative; upward height=300; tilt; lowpass wavelength=600; shade",
    "despike; decorrugate line_direction=90 line_spacing=500; fill_holes; rtp; total_gradient",
    "remove_trend; rtp; residual height=1000; derivative; automatic_gain window=2000",
    "remove_trend order=2; pseudogravity; horizontal_gradient",
    "pseudogravity; derivative; tilt_depth",
    "rte; upward height=500; spectrum",
    "downward depth=50; rtp; euler structural_index=1",
    "resample cell=200; rtp; euler structural_index=1",
    "reproject crs=EPSG:4326; reproject; rtp; tilt_depth",
    "lowpass wavelength=400; rtp; euler structural_index=1",
    "derivative; rtp; vertical_integral; tilt_depth",
    "derivative axis=x; upward height=200; rtp",
    "arithmetic constant=50000; rtp; bandpass short=500 long=5000; directional strike=45; theta",
    "separate layer=1; rtp; tilt_gradient",
    "upward height=300; split",
]


def run(data, chain):
    for words in map(shlex.split, chain.split(";")):
        given = dict(word.split("=") for word in words[1:])
        data = getattr(geocore, words[0])(data, **given)
    return data


@cache
def middle_of_milligan(folder):
    survey = geocore.read(folder / "surveys/mount_milligan_tf.grd")
    return geocore.crop(survey, region=(425_000, 443_000, 6_103_000, 6_121_000))


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda path: path.name)
def test_the_shipped_recipes(recipe):
    steps = geocore.read_recipe(recipe)
    assert len(quietly(lambda: geocore.run_recipe(geocore.sample(), steps)).steps) == len(steps)


@pytest.mark.parametrize("chain", MAGNETIC_CHAINS)
def test_proper_chains_on_the_sample(chain):
    assert quietly(lambda: run(geocore.sample(), chain)) is not None


@pytest.mark.parametrize("chain", MAGNETIC_CHAINS)
def test_proper_chains_on_mount_milligan(chain, data):
    assert quietly(lambda: run(middle_of_milligan(data), chain)) is not None


def test_the_manuals_worked_example_of_depths(data):
    survey = geocore.read(data / "surveys/mount_milligan_tf.grd")
    clean = quietly(lambda: geocore.separate(survey, layer=3, reject=True))
    box = (428_000, 440_000, 6_105_000, 6_118_000)
    image = quietly(lambda: geocore.image3d(clean, region=box, iterations=20))
    assert quietly(lambda: geocore.volume_slice(image, depth=500)).unit == "A/m"
    pole = quietly(lambda: geocore.rtp(clean, inclination=74.9, declination=25.5))
    assert len(quietly(lambda: geocore.euler(pole, structural_index=1))) > 100
    assert len(quietly(lambda: geocore.tilt_depth(pole))) > 100


@pytest.mark.parametrize(
    "chain",
    [
        "rtp inclination=52 declination=-7; upward height=200; euler structural_index=1",
        "pseudogravity inclination=52 declination=-7; horizontal_gradient",
        "tilt_depth",
        "spectrum",
    ],
)
def test_a_part_that_is_merely_unknown(chain):
    sample = geocore.sample()
    bare = geocore.Grid(sample.values - 50_000, 0, 0, sample.dx, sample.dy)
    assert bare.survey == Survey()
    assert quietly(lambda: run(bare, chain)) is not None


def test_a_residual_made_by_hand_and_a_dem_with_its_slope():
    field = geocore.sample()
    residual = geocore.arithmetic(field, other=geocore.upward(field, height=2000))
    assert quietly(lambda: run(residual, "rtp; derivative; tilt")).unit == "°"
    dem = replace(field, values=np.abs(field.values - 50_000), unit="m", survey=Survey(), facts={})
    steps = [Step("residual", {"height": 500}), Step("horizontal_gradient"), Step("shade")]
    assert len(quietly(lambda: geocore.run_recipe(dem, steps)).steps) == 3
