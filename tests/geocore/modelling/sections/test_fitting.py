from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import geocore
from geocore import Body, ParameterError
from geocore.core import progress
from geocore.modelling.sections.body_shape import shape_of
from tests.geocore.modelling.sections.known import (
    dyke,
    dyke_anomaly,
    fields_of_block,
    model,
    stations,
    tilted_block,
    warned,
)

ALONG = np.linspace(-2000, 2000, 201)
SHAPE = ("position", "top", "width", "dip")


@cache
def anomaly(**shape):
    return dyke_anomaly(ALONG, 30.0, **shape)


def fit(*bodies, noise=0.0, seed=0, values=None, name="tmi"):
    values = anomaly() if values is None else values
    values = values + 40 + np.random.default_rng(seed).normal(0, noise, len(ALONG))
    table = stations(ALONG, 30, **{name: values})
    section, warnings = warned(lambda: geocore.fit_section(table, model=model(*bodies)))
    return section, {each.name: each for each in section.estimates}, warnings


def test_a_dykes_shape_is_its_top_width_and_dip():
    assert shape_of(dyke(dip=115).vertices[::-1]) == pytest.approx((40, -120, -2000, 90, 115))


@pytest.mark.parametrize("seed", range(8))
def test_a_dyke_is_recovered_from_a_rough_guess(seed):
    random, dip = np.random.default_rng(seed), (60, 125)[seed % 2]
    rough = [random.uniform(*span) for span in ((-400, -40), (80, 500), (50, 130), (-600, 600))]
    guess = dyke(*rough, susceptibility=random.uniform(0.01, 0.1), free=(*SHAPE, "susceptibility"))
    _, found, warnings = fit(guess, noise=1, seed=seed, values=anomaly(width=250, dip=dip))
    for name, true in {"top": -120, "width": 250, "dip": dip, "magnetic level": 40}.items():
        assert found[name].value == pytest.approx(true, rel=0.05)
    assert not warnings


def test_freed_vertices_recover_it_too():
    section, _, _ = fit(dyke(-200, 150, 80, -50, free=("vertex 1", "vertex 2", "distance")))
    shape = shape_of(section.bodies[0].vertices)
    assert (shape.top, shape.width, shape.dip) == pytest.approx((-120, 90, 60), rel=0.05)


def test_the_uncertainties_match_the_scatter_of_repeated_fits():
    fits = [fit(dyke(free=SHAPE), noise=3, seed=seed)[1] for seed in range(30)]
    for name in (*SHAPE, "magnetic level"):
        stated = np.mean([each[name].uncertainty for each in fits])
        assert np.std([each[name].value for each in fits]) == pytest.approx(stated, rel=0.35)


def test_only_what_is_freed_changes_and_within_its_bounds():
    guess = dyke(width=50, free=("width",), bounds={"width": (20, 70)})
    section, found, warnings = fit(guess)
    assert shape_of(section.bodies[0].vertices) == pytest.approx(
        (40, -120, -2000, 70, 60), abs=0.01
    )
    assert section.bodies[0].susceptibility == 0.05
    assert found.keys() == {"width", "magnetic level"}
    assert "ended at a bound" in warnings
    with pytest.raises(ParameterError, match=r"width of “Dyke”.*bounds"):
        fit(replace(guess, bounds={"width": (60, 70)}))


def test_with_nothing_freed_only_the_level_is_fitted():
    section, _, warnings = fit(dyke())
    assert section.bodies == (dyke(),)
    assert section.levels["magnetic"] == pytest.approx(40, abs=0.01)
    assert "Nothing is freed" in warnings


@pytest.mark.parametrize("noise", [0, 0.2])
def test_a_thin_dykes_width_and_susceptibility_cannot_be_told_apart(noise):
    guess = dyke(width=15, free=("width", "susceptibility", "top"))
    _, _, warnings = fit(guess, noise=noise, values=anomaly(width=10))
    assert "“Dyke width” and “Dyke susceptibility” cannot be told apart" in warnings


def test_a_value_that_the_readings_do_not_feel_stays_and_is_not_determined():
    section, found, warnings = fit(dyke(density=100, free=("density", "top")), noise=1)
    assert section.bodies[0].density == pytest.approx(100)
    assert found["density"].uncertainty is None
    assert "Dyke density" in warnings


def test_a_shared_boundary_moves_as_one_and_outlines_stay_valid():
    shape = (100, -400), (600, 400), 0
    pull, _ = fields_of_block(tilted_block(*shape, density=300), *shape, ALONG, 0 * ALONG + 30, 90)
    ore = Body(
        "Ore",
        [(-200, -200), (50, -200), (50, -600), (-200, -600)],
        density=300,
        free=("distance 2", "distance 3"),
    )
    wall = Body("Wall", [(50, -200), (900, -200), (900, -600), (50, -600)])
    section, _, _ = fit(ore, wall, values=pull, name="gravity")
    assert np.array(section.bodies[0].vertices[1:3]) == pytest.approx(
        np.array([(400, -200), (400, -600)]), abs=0.5
    )
    assert {*section.bodies[0].vertices[1:3]} < {*section.bodies[1].vertices}
    wrong, _, warnings = fit(replace(ore, free=("vertices",)), values=-pull, name="gravity")
    assert max(z for _, z in wrong.bodies[0].vertices) <= 30
    assert "unexplained" in warnings


def test_a_fit_can_be_stopped_and_kept():
    steps = []

    def stop_at_second(told):
        steps.append(told.misfit)
        if len(steps) == 2:
            told.stop()

    with progress.watching(progress.Monitor(stop_at_second)):
        section, _, warnings = fit(dyke(-300, 200, 90, free=SHAPE))
    assert len(steps) == 2
    assert steps[1] < steps[0]
    assert "stopped early" in warnings
    assert len(section.estimates) == 5
