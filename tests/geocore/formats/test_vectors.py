import json

import numpy as np
import pyogrio
import pytest
import shapely

from geocore import IsogamError, IsogamWarning
from geocore.core.feature import Feature
from geocore.formats.vectors import read_features, write_features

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
