import warnings
from dataclasses import replace

import harmonica
import numpy as np
import pytest

import geocore
from geocore.core.errors import IsogamWarning, ParameterError
from geocore.core.grid import Grid
from geocore.core.operation import OPERATIONS, caption_of
from tests.geocore.filters.known_fields import FIELD, buried_prisms, relative_error
from tests.geocore.forward.prisms import Prism, magnetic_field

NODES = Grid(np.zeros((64, 64)), -31.5, -31.5)
REPORTS_PRISM = Prism(-2, 2, -2, 2, 6, 12, 262.555)
CHUNGJU = Grid(np.eye(8), 399_500, 4_081_000, 125, 125, crs="EPSG:32652")


def test_the_reports_model_is_within_one_percent_of_the_peak_at_every_node():
    truth = magnetic_field(NODES, [REPORTS_PRISM]).values
    pole = geocore.rtp(magnetic_field(NODES, [REPORTS_PRISM], **FIELD), **FIELD)
    assert abs(pole.values - truth).max() < 0.01 * 7681
    assert pole.values.min() == pytest.approx(-127, abs=30)
    assert caption_of(pole.steps[0]) == "Pole 52°/-7°"


def test_the_pole_agrees_with_oasis_montaj(data):
    with pytest.warns(IsogamWarning):
        grid, theirs = (geocore.read(data / f"reference/filter_{n}.grd") for n in ("data", "rtp"))
    ours = geocore.rtp(grid, inclination=60, declination=45, edges="none")
    assert abs(ours.values - theirs.values).max() < 0.01 * np.ptp(theirs.values)
    assert ours.statistics.mean == pytest.approx(grid.statistics.mean)


@pytest.mark.parametrize(("inclination", "declination"), [(-53, 7), (75, 25), (-30, -110)])
def test_the_pole_is_right_in_both_hemispheres(inclination, declination):
    field = {"inclination": inclination, "declination": declination}
    pole = geocore.rtp(buried_prisms(**field), **field)
    assert relative_error(pole, buried_prisms(inclination=90)) < 0.02


def test_remanence_is_reduced_with_its_own_direction():
    grid = buried_prisms(magnetisation=(-40, 120))
    pole = geocore.rtp(grid, **FIELD, mag_inclination=-40, mag_declination=120)
    assert relative_error(pole, buried_prisms(inclination=90)) < 0.02


@pytest.mark.parametrize("inclination", [0, 5, -10])
def test_near_the_equator_the_pole_is_steadied_and_says_so(inclination):
    grid = buried_prisms(inclination=inclination)
    noise = np.random.default_rng(0).normal(0, 0.02 * grid.values.std(), grid.values.shape)
    with pytest.warns(IsogamWarning, match="taken at 20°"):
        pole = geocore.rtp(
            grid.with_values(grid.values + noise), inclination=inclination, declination=-7
        )
    truth = buried_prisms(inclination=90).values
    assert np.corrcoef(pole.values.ravel(), truth.ravel())[0, 1] > 0.85
    assert pole.values.max() < truth.max()


@pytest.mark.parametrize("inclination", [-15, 0, 40])
def test_the_equator_matches_the_field_computed_there(inclination):
    equator = geocore.rte(
        buried_prisms(inclination=inclination), inclination=inclination, declination=-7
    )
    assert relative_error(equator, buried_prisms(inclination=0)) < 0.02


def test_pseudogravity_matches_the_gravity_of_the_same_body():
    field = magnetic_field(NODES, [REPORTS_PRISM._replace(strength=2)], **FIELD)
    pseudo = geocore.pseudogravity(field, **FIELD, density=150)
    stations = (*NODES.nodes(), NODES.values)
    gravity = harmonica.prism_gravity(stations, [-2, 2, -2, 2, -12, -6], 300, "g_z", parallel=False)
    assert relative_error(pseudo, gravity) < 0.05
    assert pseudo.unit == "mGal"


def test_the_igrf_gives_the_angles_from_a_date_or_the_header():
    dated = replace(CHUNGJU, facts={"date": "1986-04-15"})
    for angles in (
        geocore.rtp(CHUNGJU, date="1986-04-15", edges="none").steps[0].parameters,
        geocore.rtp(dated, edges="none").steps[0].parameters,
        OPERATIONS["rtp"].recorded(dated),
    ):
        # True north is 0.7° east of map north there.
        assert angles["inclination"] == pytest.approx(52.2, abs=0.1)
        assert angles["declination"] == pytest.approx(-7.2 + 0.7, abs=0.1)
    assert OPERATIONS["rtp"].recorded(CHUNGJU) == {}


def test_angles_that_disagree_with_the_date_are_used_with_a_warning():
    with pytest.warns(IsogamWarning, match="Leave them empty"):
        pole = geocore.rtp(CHUNGJU, inclination=60, declination=0, date="1986", edges="none")
    with warnings.catch_warnings(action="error"):
        geocore.rtp(CHUNGJU, **geocore.rtp(CHUNGJU, date="1986").steps[0].parameters)
    assert pole.steps[0].parameters["inclination"] == 60


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ({}, "inclination"),
        ({"inclination": 50}, "declination"),
        ({"inclination": 95, "declination": 0}, "inclination"),
        ({"date": "1850-01-01"}, "date"),
        ({**FIELD, "mag_inclination": 10}, "mag_declination"),
    ],
)
def test_missing_and_impossible_directions_are_refused(given, name):
    with pytest.raises(ParameterError) as raised:
        geocore.rtp(CHUNGJU, **given)
    assert raised.value.parameter == name
