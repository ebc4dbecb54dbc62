from dataclasses import replace

import harmonica
import numpy as np
import pytest

import geocore
from geocore import Body, MagneticVector, ParameterError, Section, Table
from tests.geocore.modelling.sections.known import (
    fields_of_block,
    model,
    stations,
    tilted_block,
    warned,
)

BLOCK = Body("Block", [(0, -100), (400, -100), (400, -300), (0, -300)], density=300)
MAGNETISED = replace(BLOCK, susceptibility=0.02)
SLAB = 2 * np.pi * 6.6743e-11 * 1e5


def response(table, *bodies, **options):
    return warned(lambda: geocore.section_response(table, model=model(*bodies), **options))


@pytest.mark.parametrize("strike", [None, (-300, 300), (-150, 2000), (200, 900), (-np.inf, 0)])
@pytest.mark.parametrize("seed", range(4))
def test_it_matches_a_prism_at_any_tilt_azimuth_and_remanence(strike, seed):
    random = np.random.default_rng(seed)
    shape = (random.uniform(-300, 300), -700), random.uniform(50, 700, 2), 37 * seed
    remanence = MagneticVector(0.8, random.uniform(-90, 90), random.uniform(-180, 180))
    body = tilted_block(
        *shape, strike=strike, density=-250, susceptibility=0.03, remanence=remanence
    )
    table = stations(random.uniform(-3000, 3000, 60), random.uniform(0, 250, 60))
    azimuth = random.uniform(0, 360)
    found = geocore.section_response(table, model=model(body, azimuth=azimuth))
    known = fields_of_block(body, *shape, table["distance"], table["height"], azimuth)
    for column, values in zip(("model_gravity", "model_magnetic"), known, strict=True):
        assert found[column] == pytest.approx(values, abs=2e-5 * abs(values).max())


@pytest.mark.parametrize(
    ("name", "skipped", "column"), [("grv", 2, "model_gravity"), ("mag", 3, "model_magnetic")]
)
def test_it_matches_gm_sys(data, name, skipped, column):
    distance, depth, _, known, _ = np.loadtxt(
        data / f"models/gmsys/block.{name}", skiprows=skipped
    ).T
    corners = [[2225, -50], [2775, -50], [2775, -500], [2225, -500]]
    rock = {"susceptibility": 0.000796 * 4 * np.pi, "remanence": MagneticVector(0.199, 35, 80)}
    block = Body("Block", corners, strike=(-1000, 1000), density=130, **rock)
    section = Section([block], azimuth=90, field=MagneticVector(30_000, -63, -17))
    found = geocore.section_response(stations(1000 * distance, -1000 * depth), model=section)
    assert found[column] == pytest.approx(known, abs=1e-3 * abs(known).max())


def test_it_matches_the_pelotas_margin(data):
    def read(name):
        return np.loadtxt(data / f"models/pelotas/{name}.txt")

    along = (np.arange(149) + 0.5) * 383_000 / 149
    surfaces = (
        f"pelotas-profile-interpreted-{name}-surface" for name in ("toi", "basement", "moho")
    )
    sea, (igneous, basement, moho) = read("etopo1-pelotas"), (-read(name) for name in surfaces)

    def between(name, upper, lower, density, start=-766_000.0):
        x = np.r_[start, along[along > start], 383_000 + 766_000]
        top, base = (np.interp(x, along, np.broadcast_to(z, 149)) for z in (upper, lower))
        outline = np.c_[np.r_[x, x[::-1]], np.r_[top, np.minimum(base, top - 1e-3)[::-1]]]
        return Body(name, outline, strike=(-1e5, 1e5), density=density - 2870)

    bodies = (
        between("Water", 0, sea, 1030),
        between("Sediment", sea, igneous, 2350),
        between("Igneous", igneous, basement, 2855),
        between("Ocean crust", basement, moho, 2885, 350_000),
        between("Mantle", moho, -43_200, 3240),
    )
    found, _ = response(stations(along, 150), *bodies)
    assert found["model_gravity"] == pytest.approx(
        read("pelotas-profile-synthetic-gravity-data"), abs=0.2
    )


def test_the_order_of_the_vertices_does_not_matter():
    table, corners = (
        stations(np.linspace(-900, 900, 19)),
        [(0, -90), (300, -150), (100, -200), (250, -500), (-80, -400)],
    )
    orders = corners, corners[::-1], corners[2:] + corners[:3]
    first, *others = (response(table, replace(MAGNETISED, vertices=each))[0] for each in orders)
    for other in others:
        assert other["model_gravity"] == pytest.approx(first["model_gravity"])
        assert other["model_magnetic"] == pytest.approx(first["model_magnetic"])


@pytest.mark.parametrize("strike", [None, (-200, 500), (0, 500)])
def test_stations_on_and_in_a_body_are_right_or_empty(strike):
    distance, height = np.transpose(
        [
            (0, -100),
            (400, -300),
            (0, -200),
            (200, -300),
            (90, -150),
            (130, -100),
            (900, -100),
            (0, 50),
        ]
    )
    body = replace(MAGNETISED, strike=strike)
    found, warnings = response(stations(distance, height), body)
    prism = [0, 400, *(strike or (-1e7, 1e7)), -300, -100]
    pull = harmonica.prism_gravity((distance, 0 * distance, height), prism, 300, "g_z")
    assert found["model_gravity"] == pytest.approx(pull, abs=1e-4)
    assert np.isnan(found["model_magnetic"][:5]).all()
    assert "left empty at" in warnings
    outside = slice(6 if strike == (0, 500) else 5, None)
    _, known = fields_of_block(
        body, (200, -200), (400, 200), 0, distance[outside], height[outside] + 1e-3, 90
    )
    assert found["model_magnetic"][outside] == pytest.approx(known, abs=1e-4 * abs(known).max())
    assert strike != (0, 500) or np.isnan(found["model_magnetic"][5])


def test_a_layer_has_no_edge_and_gives_way_to_a_body_in_it():
    layer = Body(
        "Layer",
        [(-900, 0), (900, 0), (900, -1000), (-900, -1000)],
        density=-200,
        susceptibility=0.01,
        extend="both",
    )
    table = stations(np.linspace(-900, 900, 7), 30)
    alone, _ = response(table, layer)
    assert alone["model_gravity"] == pytest.approx(-200 * 1000 * SLAB, rel=1e-5)
    assert alone["model_magnetic"] == pytest.approx(0, abs=0.01)
    finite = replace(BLOCK, strike=(-100, 300))
    both, warnings = response(table, layer, finite)
    in_place, _ = response(table, replace(finite, density=500, susceptibility=-0.01))
    for column in ("model_gravity", "model_magnetic"):
        assert both[column] == pytest.approx(alone[column] + in_place[column], abs=1e-6)
    assert not warnings


@pytest.mark.parametrize(
    ("name", "metres", "options"),
    [
        ("distance_km", 1000, {}),
        ("Dist (ft)", 0.3048, {}),
        ("Distance", 1000, {"distance_unit": "km"}),
        ("x", 1, {}),
        ("along", 1, {"distance": "along"}),
    ],
)
def test_distances_may_be_in_any_unit(name, metres, options):
    along = np.linspace(-2000, 2000, 21)
    table = Table({name: along / metres, "elevation_ft": np.full(21, 100.0)})
    found, warnings = response(table, BLOCK, **options)
    assert found["model_gravity"] == pytest.approx(
        response(stations(along, 30.48), BLOCK)[0]["model_gravity"]
    )
    assert not warnings


def test_a_table_of_places_gives_its_own_distances():
    along = np.linspace(0, 2000, 21)
    table = Table({"x": 5e5 + 0.6 * along, "y": 4e6 - 0.8 * along, "height": 0 * along})
    found, warnings = response(table, BLOCK)
    assert found["model_gravity"] == pytest.approx(
        response(stations(along), BLOCK)[0]["model_gravity"]
    )
    assert "runs towards 143°" in warnings


@pytest.mark.parametrize(
    ("table", "bodies", "said"),
    [
        (stations(np.linspace(0, 2, 20)), [BLOCK], "in km"),
        (stations([0, 50]), [replace(BLOCK, density=0.3)], "g/cm³"),
        (stations([0, 50]), [replace(BLOCK, density=2900)], "contrast"),
        (stations([0, 50]), [replace(BLOCK, vertices=np.abs(BLOCK.vertices))], "not a depth"),
        (stations([0, 50]), [BLOCK, replace(BLOCK, name="Twin")], "overlap"),
        (stations([0, np.nan]), [BLOCK], "left out"),
        (Table({"distance": [0.0, 50]}), [BLOCK], "no heights"),
    ],
)
def test_likely_slips_are_warned_of(table, bodies, said):
    assert said in response(table, *bodies)[1]


def test_a_magnetised_body_needs_the_field():
    with pytest.raises(ParameterError, match=r"field.*Block"):
        geocore.section_response(stations([0]), model=Section([MAGNETISED], azimuth=0))
