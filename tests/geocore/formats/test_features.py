import json
from dataclasses import replace

import numpy as np
import pyogrio
import pytest
import shapely

import geocore
from geocore import IsogamError, IsogamWarning
from geocore.core.feature import Feature
from geocore.formats.features.records import geometry_of
from geocore.formats.files import read_features
from tests.geocore.formats.feature_files import write_features

UTM = "EPSG:32652"
FEATURES = (
    Feature("point", ((500_000, 0),), '충주 "A" & <B>', UTM),
    Feature("line", ((500_000, 0), (501_000, 2000)), "Fault", UTM),
    Feature("outline", ((500_000, 0), (501_000, 0), (501_000, 900)), "Pluton", UTM),
)


def test_geojson_is_in_longitude_and_latitude(tmp_path):
    write_features(FEATURES, tmp_path / "a.geojson")
    point, _, outline = json.loads((tmp_path / "a.geojson").read_bytes())["features"]
    assert point["geometry"]["coordinates"] == pytest.approx([129, 0], abs=1e-9)
    assert point["properties"]["name"] == '충주 "A" & <B>'
    (ring,) = outline["geometry"]["coordinates"]
    assert ring[0] == ring[-1]


def test_a_geopackage_has_a_layer_for_each_shape_and_comes_back(tmp_path):
    write_features(FEATURES, tmp_path / "a.gpkg")
    assert set(pyogrio.list_layers(tmp_path / "a.gpkg")[:, 1]) == {"Point", "LineString", "Polygon"}
    assert set(read_features(tmp_path / "a.gpkg")) == set(FEATURES)


def test_a_shapefile_gives_every_part_and_is_reprojected(tmp_path):
    parts = shapely.MultiLineString([[(129, 0), (129, 1)], [(130, 0), (130, 1)]])
    geometry, names = shapely.to_wkb([parts]), [np.array(["road"], object)]
    options = {"geometry_type": "MultiLineString", "crs": "EPSG:4326"}
    pyogrio.raw.write(str(tmp_path / "a.shp"), geometry, names, ["NAME"], **options)
    first, _ = read_features(tmp_path / "a.shp")
    assert first.name == "road"
    assert first.placed(UTM).vertices[0] == pytest.approx((500_000, 0), abs=1e-3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"type": "FeatureCollection", "features": [', "damaged"),
        ('{"type": "FeatureCollection", "features": []}', "holds no"),
        ('{"type": "Feature", "crs": {"type": "link", "properties": {"href": "a.prj"}}}', "links"),
        ("x,y", "is not a shapefile"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, cause):
    (tmp_path / "a.geojson").write_text(content)
    with pytest.raises(IsogamError, match=rf"a\.geojson: .*{cause}"):
        read_features(tmp_path / "a.geojson")


@pytest.mark.parametrize("longitude", [None, "n/a", np.nan, np.inf])
def test_a_damaged_geometry_is_left_out_with_a_warning(tmp_path, longitude):
    lines = [{"type": "LineString", "coordinates": [[x, 0], [130, 1]]} for x in (129, longitude)]
    features = [{"type": "Feature", "geometry": line} for line in lines]
    path = tmp_path / "a.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    with pytest.warns(IsogamWarning, match=r"a\.geojson: left out 1 of 2 features.*number 2"):
        (kept,) = read_features(path)
    assert kept.vertices == ((129, 0), (130, 1))


SQUARE = ((5e5, 0.0), (502_000.0, 0.0), (502_000.0, 2000.0), (5e5, 2000.0))
HOLE = ((500_500.0, 500.0), (500_500.0, 900.0), (500_900.0, 900.0))
INTERPRETATION = (
    Feature(
        "line",
        SQUARE[:3],
        "단층 <A>",
        UTM,
        category="fault",
        confidence="inferred",
        remark="Offsets the dykes",
        set_name="Structure",
        attributes={"throw": 12.5, "count": 3, "source": "=1+1"},
    ),
    Feature("line", SQUARE[1:], "", UTM, category="shear zone", attributes={"count": 4}),
    Feature("outline", SQUARE, "Pluton", UTM, category="unit", holes=(HOLE,)),
    Feature("point", SQUARE[:1], "T1", UTM, category="target"),
)


@pytest.mark.parametrize("ending", ["gpkg", "geojson", "shp"])
def test_classes_attributes_and_holes_come_back(ending, tmp_path):
    write_features(INTERPRETATION, tmp_path / f"a.{ending}")
    files = sorted(tmp_path.glob(f"*.{ending}"))
    found = {f.name: f.placed(UTM) for file in files for f in geocore.read(file).features}
    assert len(files) == (3 if ending == "shp" else 1)
    for feature in INTERPRETATION:
        back = found[feature.name]
        assert replace(back, vertices=feature.vertices, holes=feature.holes) == feature
        assert shapely.hausdorff_distance(geometry_of(back), geometry_of(feature)) < 1e-6


@pytest.mark.parametrize("ending", ["gpkg", "geojson", "shp"])
def test_gdal_reads_the_fields_with_their_types(ending, tmp_path):
    write_features(INTERPRETATION[:2], tmp_path / f"a.{ending}")
    meta, _, _, columns = pyogrio.raw.read(tmp_path / f"a.{ending}")
    fields = dict(zip(meta["fields"], columns, strict=True))
    assert list(fields["class"]) == ["fault", "shear zone"]
    assert (list(fields["count"]), fields["count"].dtype.kind) == ([3, 4], "i")
    np.testing.assert_array_equal(fields["throw"], [12.5, np.nan])


@pytest.mark.parametrize("ending", ["gpkg", "geojson", "shp"])
def test_an_empty_set_is_a_sound_file(ending, tmp_path):
    geocore.write(geocore.FeatureSet((), crs=UTM), tmp_path / f"a.{ending}")
    assert pyogrio.read_info(tmp_path / f"a.{ending}")["features"] == 0
    assert geocore.read(tmp_path / f"a.{ending}").features == ()


def test_a_shapefile_says_what_it_cuts(tmp_path):
    long = {"susceptibility": 0.1, "susceptibility_2": 0.2}
    with pytest.warns(IsogamWarning, match="'susceptibility_2' to 'susceptib2'") as told:
        write_features(
            [replace(FEATURES[1], remark="가" * 100, attributes=long)], tmp_path / "a.shp"
        )
    (back,) = read_features(tmp_path / "a.shp")
    assert "texts of 'remark'" in str(told[0].message)
    assert (back.remark, back.attributes) == ("가" * 84, {"susceptibi": 0.1, "susceptib2": 0.2})


def test_a_shapefile_leaves_a_grids_prj_alone(tmp_path):
    geocore.write(geocore.Grid(np.eye(3), crs="EPSG:32651"), tmp_path / "block.asc")
    before = (tmp_path / "block.prj").read_bytes()
    with pytest.raises(IsogamError, match=r"share its \.prj with block\.asc"):
        write_features(FEATURES[1:2], tmp_path / "block.shp")
    assert (tmp_path / "block.prj").read_bytes() == before


def test_geojson_in_a_maps_own_coordinates_is_not_taken_for_degrees(tmp_path):
    with pytest.warns(IsogamWarning, match="map's own coordinates"):
        write_features([Feature("line", ((0, 0), (50, 80)))], tmp_path / "a.geojson")
    with pytest.warns(IsogamWarning, match="names no coordinate system"):
        assert geocore.read(tmp_path / "a.geojson").crs is None


def test_gdal_reads_the_dxf_with_a_layer_for_each_class(tmp_path):
    write_features(INTERPRETATION, tmp_path / "a.dxf")
    meta, _, shapes, columns = pyogrio.raw.read(tmp_path / "a.dxf", force_2d=True)
    fields = dict(zip(meta["fields"], columns, strict=True))
    assert set(fields["Layer"]) == {"fault", "shear zone", "unit", "target"}
    assert {r"\U+b2e8\U+ce35 <A>", "Pluton", "T1"} <= set(fields["Text"])  # AutoCAD's escapes
    assert (fields["Linetype"][0], shapely.from_wkb(shapes[0]).length) == ("DASHED", 4000)
