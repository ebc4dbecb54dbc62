import pytest
from pypdf import PdfReader

import geocore
from geocore.core.errors import IsogamError
from geocore.core.feature import Feature
from tests.geocore.formats.feature_files import write_features
from tests.geocore.render.surfaces import UTM, hill, surface

HILL = surface(hill, name="hill", unit="nT")


def printed(tmp_path, grids, **options):
    geocore.print_map(grids, tmp_path / "map.pdf", dpi=30, **options)
    (page,) = PdfReader(tmp_path / "map.pdf").pages
    return " ".join(page.extract_text().split())


def test_a_real_survey_prints_from_its_file(data, tmp_path):
    table = str(data / "formats/colour/earth_mag.cpt")
    text = printed(tmp_path, data / "surveys/mount_milligan_tf.grd", paper="a3", table=table)
    assert "NAD27 / UTM zone 10N" in text
    assert "Scale 1:250,000" in text


def test_options_reach_the_page(tmp_path):
    write_features([Feature("point", (HILL.centre,), "Drill here", UTM)], tmp_path / "notes.gpkg")
    text = printed(
        tmp_path,
        HILL,
        title="Block 7",
        azimuth=315,
        stretch="clipped",
        interval=25,
        stations=[geocore.Table({"x": [402e3], "y": [4082e3]}, name="Bases")],
        features=tmp_path / "notes.gpkg",
    )
    for said in ("Block 7", "Azimuth 315°", "2% clipped", "interval 25 nT", "Bases", "Drill here"):
        assert said in text


def test_three_grids_are_three_maps_or_one_ternary_image(tmp_path):
    grids = [surface(hill, name=name) for name in ("K", "Th", "U")]
    assert "(c) U" in printed(tmp_path, grids)
    assert "K, Th, U" in printed(tmp_path, grids, ternary=True, drape=HILL)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("map.doc", {}, "Use .pdf"),
        ("missing/map.pdf", {}, "folder does not exist"),
        ("map.pdf", {"paper": "B5"}, "paper: must be one of"),
        ("map.pdf", {"scale": -1}, "scale: must be above 0"),
        ("map.pdf", {"table": "jet"}, "table: must be one of"),
        ("map.pdf", {"ternary": True}, "needs three grids"),
        ("map.pdf", {"low": 5, "high": 1}, "high: must be above"),
        ("map.pdf", {"stations": HILL}, "not a table"),
        ("map.pdf", {"region": (0, 1, 0, 1)}, "region: lies off"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(tmp_path, name, options, cause):
    with pytest.raises(IsogamError, match=cause):
        geocore.print_map(HILL, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
