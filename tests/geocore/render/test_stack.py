import numpy as np
import pytest
from pyproj import Transformer

from geocore import Feature, Grid, Picture, Region, Table
from geocore.render.look import StyledGrid, Sun
from geocore.render.points import Points
from geocore.render.scene import prepare
from geocore.render.stack import Contours, DrawnRow, Features, compose, split_rows
from geocore.render.viewport import Viewport

UTM, SUN = "EPSG:32610", Sun(300, 35)
VIEW = Viewport(Region(4e5, 402_000, 6e6, 6_002_000), 200, 200)
X, Y = np.meshgrid(*[np.arange(50.0)] * 2)
HILLS = Grid(np.sin(X / 4) * np.cos(Y / 6), 400_020, 6_000_020, 40, 40, crs=UTM)
RAMP = HILLS.with_values(X + Y / 3)
FORMULAS = {
    "normal": lambda _, top: top,
    "multiply": np.multiply,
    "screen": lambda under, top: under + top - under * top,
    "overlay": lambda under, top: np.where(
        under < 0.5, 2 * under * top, 1 - 2 * (1 - under) * (1 - top)
    ),
    "darken": np.minimum,
    "lighten": np.maximum,
}


def at(image, east, north):
    return image[int(north // 10), int(east // 10)].tolist()


@pytest.mark.parametrize("blend", FORMULAS)
@pytest.mark.parametrize(
    "styles", [("relief", "colour"), ("colour", "shaded"), ("shaded", "relief"), ("raw", "colour")]
)
def test_blends_follow_their_formulas(blend, styles):
    grids = StyledGrid(HILLS, style=styles[0]), StyledGrid(RAMP, style=styles[1])
    under, top = (prepare(each, VIEW).lit(SUN)[..., :3] / 255 for each in grids)
    rows = DrawnRow(grids[0]), DrawnRow(grids[1], opacity=0.7, blend=blend)
    image = compose(rows, VIEW, UTM, SUN)
    expected = 0.3 * under + 0.7 * FORMULAS[blend](under, top)
    np.testing.assert_allclose(image[..., :3], 255 * expected, atol=3.5)
    assert (image[..., 3] == 255).all()


def test_a_see_through_row_lies_on_white_and_nothing_stays_clear():
    red = Picture(np.tile(np.uint8([255, 0, 0, 255]), (4, 4, 1)), (250, 0, 4e5, 0, -250, 6_002_000))
    image = compose([DrawnRow(red, opacity=0.5)], VIEW, UTM, SUN)
    assert (at(image, 500, 1500), at(image, 500, 500)) == ([255, 127, 127, 255], [0, 0, 0, 0])
    assert not compose([], VIEW, UTM, SUN).any()


@pytest.mark.parametrize("side", [40, 1600])
def test_a_turned_picture_in_degrees_is_reprojected(side):
    pixels = np.full((side, side, 4), 255, np.uint8)
    pixels[side // 4 : side // 2, side // 2 : 3 * side // 4, :3] = 0
    to_utm = Transformer.from_crs(4326, 32610, always_xy=True)
    east, north = to_utm.transform(400_300, 6_001_500, direction="INVERSE")
    a, b, d, e = np.array([0.02, 0.005, 0.003, -0.012]) / side
    picture = Picture(pixels, (a, b, east, d, e, north), crs="EPSG:4326")
    image = compose([DrawnRow(picture)], VIEW, UTM, SUN)
    rows, columns = np.nonzero((image[..., 0] < 128) & (image[..., 3] > 0))
    column, row = 0.625 * side, 0.375 * side
    expected = to_utm.transform(east + a * column + b * row, north + d * column + e * row)
    assert VIEW.position(columns.mean(), rows.mean()) == pytest.approx(expected, abs=2)


def vectors():
    def ring(*corners):
        return tuple((4e5 + x, 6e6 + y) for x, y in corners)

    outline = ring((100, 100), (900, 100), (900, 900), (100, 900))
    hole = ring((400, 400), (600, 400), (600, 600), (400, 600))
    features = (
        Feature("outline", outline, "Granite", UTM, category="unit", holes=(hole,)),
        Feature("line", ring((1505, 0), (1505, 1200)), crs=UTM, category="dyke").placed(
            "EPSG:4326"
        ),
    )
    stations = Table({"x": [400_305.0, 401_805], "y": [6_001_505.0, 6_000_995]}, crs=UTM)
    return DrawnRow(Features(features)), DrawnRow(Points(stations))


def test_features_and_points_are_drawn_where_they_lie():
    image = compose(vectors(), VIEW, UTM, SUN)
    assert (at(image, 250, 250)[3], at(image, 500, 500)[3], at(image, 250, 1250)[3]) == (255, 0, 0)
    assert (at(image, 1505, 300), at(image, 1505, 1500)[3]) == ([176, 0, 30, 255], 0)
    assert at(image, 305, 1505) == [30, 30, 30, 255]


def test_bands_join_without_a_seam():
    noise = np.random.default_rng(0).integers(0, 256, (60, 60, 4), np.uint8)
    scan = Picture(noise, (25, 5, 4e5, 5, -25, 6_001_700), crs=UTM)
    rows = (
        DrawnRow(StyledGrid(HILLS)),
        DrawnRow(Contours(RAMP, 5)),
        *vectors(),
        DrawnRow(scan, opacity=0.4, blend="multiply"),
    )
    whole = compose(rows, VIEW, UTM, SUN).astype(int)
    bands = [compose(rows, VIEW.rows(slice(n, n + 50)), UTM, SUN) for n in range(0, 200, 50)]
    assert np.mean(abs(np.vstack(bands) - whole) > 12) < 1e-3
    assert (whole != compose(rows[:1] + rows[2:], VIEW, UTM, SUN)).any(axis=2).mean() > 0.02


def test_only_the_lines_on_top_can_stay_vectors():
    grid, (features, points) = DrawnRow(StyledGrid(HILLS)), vectors()
    assert split_rows([features, grid, points]) == ((features, grid), (points,))
    mixed = DrawnRow(Contours(RAMP), blend="overlay")
    assert split_rows([grid, mixed, points]) == ((grid, mixed), (points,))
