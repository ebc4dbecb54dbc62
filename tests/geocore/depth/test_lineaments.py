from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import geocore
from geocore import Grid, IsogamError, IsogamWarning
from tests.geocore.depth.dykes import CELL, shares, swarm
from tests.geocore.depth.known_sources import contact, ragged
from tests.geocore.forward.storages import every_way, stored

pytestmark = pytest.mark.filterwarnings("error::geocore.IsogamWarning")


def in_cells(traced):
    return [np.array(feature.vertices) @ (1, 1j) / CELL for feature in traced.features]


def attribute(traced, name):
    return np.array([feature.attributes[name] for feature in traced.features])


@pytest.mark.parametrize(
    "ground",
    [
        {},
        {"noise": 0},
        {"noise": 1},
        {"depth": 1, "strikes": (0, 90)},
        {"depth": 4, "strikes": (45, 135)},
        {"strikes": (30, 60)},
        {"count": 8, "noise": 0.4},
        {"grain": 2},
        {"order": 1},
    ],
    ids=str,
)
def test_weak_dykes_are_traced_across_strong_ones_under_noise(ground):
    grid, truth = swarm(11, **ground)
    assert min(shares(in_cells(geocore.lineaments(grid)), truth)) >= 0.85


def test_each_dyke_is_one_line_with_its_strike_and_strength():
    traced = geocore.lineaments(swarm(3)[0])
    strong = attribute(traced, "strike") < 90
    assert (len(traced.features), strong.sum()) == (8, 4)
    assert attribute(traced, "strike") == pytest.approx(np.where(strong, 35, 115), abs=5)
    strengths = attribute(traced, "strength")
    assert strengths[strong].mean() / strengths[~strong].mean() == pytest.approx(4, rel=0.15)
    assert traced.units == {"strike": "°", "length": "m", "strength": "nT/m²"}


def test_troughs_are_the_ridges_of_the_negative_and_no_ridge_is_a_troughs_rim():
    grid, truth = swarm(5, count=2, noise=0.02)
    reversed_dykes = grid.with_values(-grid.values)
    assert min(shares(in_cells(geocore.lineaments(reversed_dykes, follow="troughs")), truth)) > 0.9
    with pytest.warns(IsogamWarning, match="no ridges stand out"):
        geocore.lineaments(reversed_dykes)


@every_way
def test_a_dyke_has_its_true_strike_and_length_however_the_grid_is_stored(way):
    def dyke(east, north):
        along, across = (east * 0.5 + north * 0.866), (east * 0.866 - north * 0.5)
        return 100 / (1 + (across / 200) ** 2) / (1 + np.exp((abs(along) - 2500) / 120))

    traced = geocore.lineaments(stored(dyke, way))
    assert attribute(traced, "strike") == pytest.approx(30, abs=2)
    assert attribute(traced, "length").sum() == pytest.approx(5000, rel=0.15)


def test_an_edge_lies_on_its_contact_with_the_gradient_as_its_strength():
    nodes = Grid(np.zeros((101, 101)), -2500, -2500, 50, 50)
    (edge,) = geocore.lineaments(contact(nodes, 400), follow="edges").features
    x, y = np.transpose(edge.vertices)
    assert abs(x * np.cos(np.pi / 6) - y * np.sin(np.pi / 6)).max() < 25
    assert edge.attributes["strength"] == pytest.approx(200 / 400, rel=0.05)


def test_thinning_keeps_long_weak_lines_over_short_strong_ones():
    y, x = np.mgrid[:200, :200]
    values = 25 / (1 + ((x - 50) / 2) ** 2) + 100 / (1 + ((x - 140) / 2) ** 2) * np.exp(
        -(((y - 100) / 25) ** 4)
    )
    grid = Grid(values, 0, 0, CELL, CELL)
    assert len(geocore.lineaments(grid).features) == 2
    for thinned in geocore.lineaments(grid, keep=50), geocore.lineaments(grid, min_length=5000):
        assert [line.vertices[0][0] for line in thinned.features] == pytest.approx(
            [50 * CELL], abs=5
        )


def test_no_line_follows_a_ragged_outline():
    grid, truth = swarm(2)
    assert shares(in_cells(geocore.lineaments(ragged(grid))), truth)[1] > 0.95


NOISE = np.random.default_rng(0).normal(size=(200, 200))
EMPTY = {
    "level": np.full((50, 50), 50_000, np.float32),
    "plane": np.add.outer(np.arange(80.0), 2 * np.arange(90.0)),
    "noise": NOISE,
}


@pytest.mark.parametrize("follow", ["ridges", "troughs", "edges"])
@pytest.mark.parametrize(
    "values", [*EMPTY.values(), gaussian_filter(NOISE, 3)], ids=[*EMPTY, "smooth noise"]
)
def test_nothing_to_trace_gives_an_empty_result_that_says_so(values, follow):
    with pytest.warns(IsogamWarning, match="No lineaments were found"):
        assert geocore.lineaments(Grid(values, dx=50, dy=50), follow=follow).features == ()


@pytest.mark.parametrize("name", EMPTY)
def test_no_edges_give_no_worms_and_say_so(name):
    with pytest.warns(IsogamWarning, match="No worms were found"):
        table = geocore.worms(Grid(EMPTY[name], dx=50, dy=50))
    assert (len(table), list(table.columns)) == (0, ["x", "y", "height", "strength"])


def test_a_tiny_grid_is_refused():
    for trace in geocore.lineaments, geocore.worms:
        with pytest.raises(IsogamError, match="too small to trace"):
            trace(Grid(np.eye(5)))


def dipping_slab(dip):
    """Gravity of ground from 200 m to 2 km down, east of a contact at x = 0 that dips east."""
    x, depths = np.arange(-120, 121) * 100.0, np.linspace(200, 2000, 200)[:, None]
    edge = (depths - 200) / np.tan(np.radians(dip))
    profile = np.mean(np.pi / 2 + np.arctan((x - edge) / depths), axis=0)
    return Grid(np.tile(profile, (200, 1)), x[0], 0, 100, 100, unit="mGal"), x, depths, edge


@pytest.mark.parametrize("dip", [45, 90, 135])
def test_worms_lean_the_way_a_contact_dips(dip):
    grid, _, depths, edge = dipping_slab(dip)
    table = geocore.worms(grid)
    heights, fine = np.unique(table["height"]), np.arange(-3000.0, 3000)
    found = [np.median(table["x"][table["height"] == height]) for height in heights]
    slopes = [np.mean((depths + h) / ((fine - edge) ** 2 + (depths + h) ** 2), 0) for h in heights]
    assert found == pytest.approx(fine[np.argmax(slopes, axis=1)], abs=30)
    assert np.sign(round((found[-1] - found[0]) / 100)) == np.sign(90 - dip)
    lowest = table["strength"][table["height"] == heights[0]]
    assert np.median(lowest) == pytest.approx(slopes[0].max(), rel=0.05)
    assert (table.main_column, table.units["strength"]) == ("height", "mGal/m")


def test_worms_of_a_tilt_are_objected_to():
    tilt = geocore.tilt(replace(dipping_slab(90)[0], name="slab"))
    with pytest.warns(IsogamWarning, match="slab holds a tilt angle"):
        geocore.worms(tilt, heights=[200])
