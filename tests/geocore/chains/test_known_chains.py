"""Chains in which a step must know what an earlier one did, each with its right value."""

import datetime
from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import laplace

import geocore
from geocore import Grid, Step, Survey
from geocore.core.operation import OPERATIONS
from tests.geocore.chains import buried_ball as ball
from tests.geocore.chains.buried_ball import ANOMALY, DEPTH, SENSOR, X, Y, warned
from tests.geocore.depth.known_sources import contact, layer_field
from tests.geocore.filters.known_fields import relative_error
from tests.geocore.forward.prisms import Prism, magnetic_field
from tests.geocore.gravity.grounds import CASES, round_dem, station_table

pytestmark = pytest.mark.filterwarnings("error::geocore.IsogamWarning")

POLE = replace(ANOMALY, inclination=90, declination=0)
GRAVITY = Survey(quantity="gravity", sensor_height=SENSOR)
CONTINUATIONS = [
    Step("upward", {"height": 300}),
    Step("downward", {"depth": 60}),
    Step("downward", {"depth": 150}),
]


def objection(work):
    """The one warning that some work draws."""
    (warning,) = warned(work)[1]
    return warning


def through(data, folder, name):
    warned(lambda: geocore.write(data, folder / name))  # Some formats ask to keep a companion.
    return geocore.read(folder / name)


def alone(table, folder):
    """The table as read from a CSV file that has travelled without its companion."""
    geocore.write(table, folder / "sent.csv")
    return geocore.read((folder / "sent.csv").rename(folder / "received.csv"))


def layer():
    values = 100 * layer_field(300, 1, (160, 160), (50, 50))
    return Grid(values, 0, 0, 50, 50, unit="nT")


@pytest.mark.parametrize("step", CONTINUATIONS, ids=str)
def test_depths_stay_below_the_ground_after_a_continuation(step):
    def continued(grid):
        return geocore.run_recipe(grid, [step])

    field = ball.field(ANOMALY)
    assert ball.euler_depth(continued(field)) == pytest.approx(DEPTH, rel=0.02)
    assert geocore.spectrum(continued(layer())).layers[0].depth == pytest.approx(300, rel=0.05)
    edge = replace(contact(ball.nodes(), DEPTH + SENSOR), survey=POLE)
    assert np.median(geocore.tilt_depth(continued(edge))["depth"]) == pytest.approx(DEPTH, rel=0.15)
    image = geocore.image3d(continued(field), layers=10, thickness=100, iterations=20)
    assert image.depths[image.peak[0]] == pytest.approx(DEPTH, abs=60)


def test_a_height_that_leaves_out_the_continuation_is_questioned():
    risen = geocore.upward(ball.field(ANOMALY), height=300)
    assert "Give 400 m" in objection(lambda: ball.euler_depth(risen, sensor_height=100)).message
    assert ball.euler_depth(risen, sensor_height=400) == pytest.approx(DEPTH, rel=0.02)


def test_solutions_above_the_ground_are_questioned():
    warning = objection(lambda: ball.euler_depth(ball.field(ANOMALY), sensor_height=800))
    assert "above the ground" in warning.message


def test_with_no_height_known_depths_stay_below_the_sensor():
    field = replace(ball.field(ANOMALY), survey=replace(ANOMALY, sensor_height=None))
    found = ball.euler_depth(geocore.upward(field, height=300))
    assert found == pytest.approx(DEPTH + SENSOR, rel=0.02)


def test_mount_milligan_keeps_its_euler_depth_when_continued(data):
    survey = geocore.read(data / "surveys/mount_milligan_tf.grd")
    before, after = (
        np.median(geocore.euler(grid, structural_index=1)["depth"])
        for grid in (survey, geocore.upward(survey, height=500))
    )
    assert before == pytest.approx(390, abs=3)
    assert after == pytest.approx(before, rel=0.1)


@pytest.mark.parametrize(
    ("steps", "error"),
    [([Step("rtp")], 0.007), ([Step("rte")], 0.012), ([Step("rtp"), CONTINUATIONS[0]], 0.025)],
)
def test_the_main_field_may_be_removed_after_the_pole(steps, error, tmp_path):
    """Subtracting it as it stands would leave 17% or more."""
    total = geocore.sample()
    proper = geocore.run_recipe(total, [Step("remove_igrf"), *steps])
    late = geocore.remove_igrf(through(geocore.run_recipe(total, steps), tmp_path, "pole.tif"))
    assert relative_error(late, proper) < error


def test_a_field_reduced_to_the_pole_is_known_to_be_vertical():
    pole = geocore.rtp(ball.field(ANOMALY))
    np.testing.assert_allclose(geocore.rtp(pole).values, pole.values, atol=1e-6)
    assert relative_error(geocore.pseudogravity(pole), ball.field(GRAVITY)) < 0.05
    image = geocore.image3d(pole, layers=4, thickness=200, iterations=8)
    assert image.steps[-1].parameters["inclination"] == 90
    again = objection(lambda: geocore.rtp(pole, inclination=50, declination=20))
    assert "already reduced to the pole" in again.message


def test_the_declination_turns_with_the_map():
    moved = geocore.reproject(ball.field(ANOMALY), crs="EPSG:32634")
    # Six degrees of longitude at 60°N turn the meridian by 6°·sin 60°.
    assert moved.survey.declination == pytest.approx(20 + 5.2, abs=0.05)
    assert relative_error(geocore.rtp(moved), ball.field(POLE, moved)) < 0.02


def test_a_recipe_chooses_its_automatic_values_afresh(tmp_path):
    first = geocore.downward(geocore.rtp(geocore.sample()), depth=50)
    geocore.write_recipe(through(first, tmp_path, "first.tif").steps, tmp_path / "pole.toml")
    steps = geocore.read_recipe(tmp_path / "pole.toml")
    assert not {"inclination", "cutoff"} & {name for step in steps for name in step.parameters}
    other = geocore.run_recipe(ball.field(ANOMALY), steps)
    assert relative_error(other, ball.field(replace(POLE, sensor_height=50))) < 0.03


def test_magnetic_filters_object_to_what_is_no_magnetic_field():
    field = ball.field(ANOMALY)
    angles = {"inclination": 50, "declination": 20}
    assert "holds gravity" in objection(lambda: geocore.rtp(ball.field(GRAVITY), **angles)).message
    for made in geocore.tilt, geocore.shade, geocore.derivative:
        result, (warning,) = warned(lambda made=made: geocore.pseudogravity(made(field)))
        assert "but “Pseudo-gravity”" in warning.message
        assert result.unit != "mGal"


def test_pseudogravity_converts_picotesla():
    field = ball.field(ANOMALY)
    fine = replace(field, values=field.values * 1000, unit="pT")
    assert relative_error(geocore.pseudogravity(fine), ball.field(GRAVITY)) < 0.05


def test_the_spectrum_allows_for_a_derivative_and_a_mild_filter():
    for made in (
        geocore.derivative(layer()),
        geocore.vertical_integral(layer()),
        geocore.lowpass(layer(), wavelength=300),
        geocore.highpass(layer(), wavelength=2000),
        geocore.resample(layer(), cell=150),
    ):
        assert geocore.spectrum(made).layers[0].depth == pytest.approx(300, rel=0.05)


def test_the_spectrum_objects_to_a_strong_low_pass_and_to_a_tilt():
    smooth, tilt = geocore.lowpass(layer(), wavelength=1000), geocore.tilt(layer())
    assert "Filters have bent" in warned(lambda: geocore.spectrum(smooth))[1][0].message
    assert "tilt angle" in warned(lambda: geocore.spectrum(tilt))[1][0].message


def test_euler_offers_an_index_that_suits_a_derivative_and_objects_to_a_tilt():
    field = ball.field(ANOMALY)
    slope = geocore.derivative(field)
    offered = [OPERATIONS["euler"].suggested(g)["structural_index"] for g in (field, slope)]
    assert offered == [1, 2]
    assert ball.euler_depth(slope, structural_index=4) == pytest.approx(DEPTH, rel=0.02)
    assert (
        "No source has 0"
        in objection(lambda: ball.euler_depth(slope, structural_index=0, tolerance=50)).message
    )
    assert "tilt angle" in OPERATIONS["euler"].objections(geocore.tilt(field))[0]


def test_tilt_depth_asks_for_the_pole_and_objects_to_a_derivative():
    body = Prism(X - 2500, X + 2500, Y - 2500, Y + 2500, 300, 40_000, 1)
    field = magnetic_field(ball.nodes(count=121), [body], inclination=30)
    field = replace(field, survey=replace(ANOMALY, inclination=30, declination=0, sensor_height=0))
    offer = objection(lambda: geocore.tilt_depth(field)).offer
    pole = geocore.run_recipe(field, [offer])
    assert np.median(geocore.tilt_depth(pole)["depth"]) == pytest.approx(300, rel=0.1)
    assert "derivative" in objection(lambda: geocore.tilt_depth(geocore.derivative(pole))).message


@pytest.mark.parametrize("name", ["upward", "regional", "residual"])
def test_a_total_gradient_cannot_be_continued(name):
    amplitude = geocore.total_gradient(ball.field(ANOMALY))
    warning = objection(lambda: getattr(geocore, name)(amplitude, height=200))
    assert "holds a total gradient" in warning.message


@pytest.mark.parametrize("ending", [None, "tif", "nc", "grd", "ers", "gxf", "asc", "xyz"])
def test_single_precision_does_not_stipple_a_smooth_total_field(ending, tmp_path):
    single = replace(geocore.sample(), values=geocore.sample().values.astype(np.float32))

    def roughness(grid, ending=None):
        for step in Step("rtp"), Step("upward", {"height": 1500}):
            grid = geocore.run_recipe(grid, [step])
            grid = through(grid, tmp_path, f"{step.operation}.{ending}") if ending else grid
        return laplace(geocore.derivative(grid, order=2).values)[20:-20, 20:-20].std()

    assert roughness(single, ending) < 1.5 * roughness(
        replace(single, values=single.values - 50_000)
    )


def test_the_main_field_is_taken_at_the_height_of_the_data():
    import ppigrf

    risen = geocore.upward(geocore.sample(), height=5000)
    parts = ppigrf.igrf(127.8776, 36.8749, 5, datetime.datetime(1986, 4, 15))
    main = risen.values - geocore.remove_igrf(risen).values
    assert main[111, 90] == pytest.approx(np.linalg.norm(parts), abs=1)


@pytest.mark.parametrize(
    ("step", "difference"), [(CONTINUATIONS[0], "height"), (Step("rtp"), "reduction to the pole")]
)
def test_a_mosaic_of_unlike_grids_is_objected_to(step, difference):
    field = ball.field(ANOMALY)
    other = geocore.run_recipe(field, [step])
    assert difference in objection(lambda: geocore.mosaic(field, others=[other])).message
    assert geocore.mosaic(other, others=[geocore.resample(other, cell=200)]).survey == other.survey


def test_a_unit_stays_true_or_goes():
    field = ball.field(ANOMALY)
    slope = geocore.derivative(field)
    per_km = geocore.arithmetic(slope, operator="multiply", constant=1000)
    assert per_km.unit == "nT/km"
    assert geocore.arithmetic(slope, operator="multiply", constant=7).unit == ""
    second = geocore.derivative(per_km)
    assert second.unit == "nT/m²"
    assert relative_error(second, ball.field(replace(ANOMALY, order=2))) < 0.02


def test_heights_in_feet_are_still_feet_in_a_lone_csv(tmp_path):
    metres = station_table(127.5, 36.5, 304.8, gravity=979_790.0)
    feet = replace(station_table(127.5, 36.5, 1000.0, gravity=979_790.0), units={"height": "ft"})
    found, true = (geocore.bouguer(t)["free_air_anomaly"] for t in (alone(feet, tmp_path), metres))
    assert found == pytest.approx(true)


@pytest.fixture(scope="module")
def island():
    """A station with sea round it, its DEM, and its complete anomaly at 2,000 kg/m³."""
    dem = [round_dem(CASES["island"][0], step=0.05)]
    table = station_table(127.5, 36.5, 900.0, gravity=979_700.0)
    return table, dem, geocore.bouguer(table, dem=dem, density=2000)["complete_bouguer"]


def test_a_terrain_correction_is_rescaled_to_another_density(island, tmp_path):
    table, dem, true = island
    corrected = geocore.terrain(table, dem=dem)
    stored = through(corrected, tmp_path, "terrain.csv")
    assert geocore.bouguer(stored, density=2000)["value"] == pytest.approx(true, abs=1e-3)
    lone = alone(corrected, tmp_path)
    assert "is not known" in objection(lambda: geocore.bouguer(lone, density=2000)).message


@pytest.mark.parametrize("first", ["terrain", "bouguer"])
def test_terrain_and_bouguer_complete_the_anomaly_in_either_order(first, island, tmp_path):
    table, dem, true = island
    steps = [Step("terrain", {"dem": dem}), Step("bouguer", {"density": 2000})]
    one, two = steps if first == "terrain" else steps[::-1]
    stored = through(geocore.run_recipe(table, [one]), tmp_path, "half.csv")
    result = geocore.run_recipe(stored, [two])
    assert result.roles["value"] == "complete_bouguer"
    assert result["value"] == pytest.approx(true, abs=1e-3)


def scattered(**columns):
    longitude, latitude = np.random.default_rng(0).uniform(0, 0.05, (2, 200))
    return station_table(127.5 + longitude, 36.5 + latitude, 500.0, **columns)


@pytest.mark.parametrize("stored", [lambda t, folder: through(t, folder, "two.csv"), alone])
def test_the_second_density_gives_the_value_to_grid(stored, tmp_path):
    twice = geocore.bouguer(geocore.bouguer(scattered(gravity=979_750.0)), density=2000)
    grid = geocore.grid(stored(twice, tmp_path))
    # The slab is 0.04193 mGal for each metre of 1,000 kg/m³.
    true = twice["free_air_anomaly"].mean() - 0.04193 * 2 * 500
    assert (grid.statistics.mean, grid.unit) == (pytest.approx(true, abs=0.5), "mGal")


def test_a_tables_dates_reach_the_pole_and_the_page(tmp_path):
    from pypdf import PdfReader

    table = scattered(tmi=50_500 + np.arange(200.0), date="2015-07-04")
    anomaly = through(geocore.remove_igrf(table), tmp_path, "anomaly.csv")
    pole = geocore.rtp(through(geocore.grid(anomaly), tmp_path, "anomaly.grd"))
    assert pole.steps[-1].parameters["inclination"] == pytest.approx(52.8, abs=0.5)
    geocore.print_map(pole, tmp_path / "map.pdf", dpi=50)
    assert "2015" in PdfReader(tmp_path / "map.pdf").pages[0].extract_text()


@pytest.mark.parametrize("ending", ["gxf", "ers", "asc", "xyz"])
def test_the_date_and_angles_survive_formats_with_no_room_for_them(ending, tmp_path):
    field = ball.field(ANOMALY)
    assert through(field, tmp_path, f"ball.{ending}").survey == ANOMALY
