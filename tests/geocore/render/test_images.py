import io
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from PIL import Image
from pyproj import Transformer

from geocore.core.errors import FileError
from geocore.render.images import export_image
from geocore.render.look import Look, StyledGrid, Sun
from tests.geocore.render.surfaces import UTM, surface


def spot(**more):
    """A bright spot 1 km east and 500 m north of the middle of a rotated grid, and its place."""
    grid = surface(lambda e, n: np.exp(-((e - 1000) ** 2 + (n - 500) ** 2) / 300**2), **more)
    return StyledGrid(grid, Look("grey", "linear"), "colour"), np.add(grid.centre, (1000, 500))


def brightest(grey):
    return np.argwhere(grey > 128).mean(axis=0)


@pytest.mark.parametrize("name", ["map.tif", "map.png"])
def test_gdal_finds_an_anomaly_where_it_is(tmp_path, name):
    styled, place = spot(rotation=30)
    export_image(styled, Sun(), tmp_path / name)
    with rasterio.open(tmp_path / name) as file:
        np.testing.assert_allclose(file.xy(*brightest(file.read(1))), place, atol=5)
        assert file.dataset_mask()[0, 0] == 0
        assert name == "map.png" or file.crs == UTM


@pytest.mark.parametrize(("crs", "x0"), [(UTM, 400_000), ("EPSG:32660", 764_000)])
def test_a_kmz_puts_an_anomaly_at_its_longitude_and_latitude(tmp_path, crs, x0):
    styled, place = spot(crs=crs, x0=x0, name="충주 <&>")
    export_image(styled, Sun(), tmp_path / "map.kmz")
    with zipfile.ZipFile(tmp_path / "map.kmz") as archive:
        kml = ElementTree.fromstring(archive.read("doc.kml"))
        image = np.asarray(Image.open(io.BytesIO(archive.read(kml.findtext(".//{*}href")))))
    west, east, south, north = (
        float(kml.findtext(f".//{{*}}{side}")) for side in ("west", "east", "south", "north")
    )
    down, across = (brightest(image[..., 0]) + 0.5) / image.shape[:2]
    found = west + across * (east - west), north - down * (north - south)
    back = Transformer.from_crs(4326, crs, always_xy=True).transform(*found)
    np.testing.assert_allclose(back, place, atol=5)
    assert east - west < 1
    assert kml.findtext(".//{*}name") == "충주 <&>"


@pytest.mark.parametrize(("name", "cause"), [("a.kmz", "no coordinate system"), ("a.jpg", ".tif")])
def test_what_cannot_be_written_is_refused(tmp_path, name, cause):
    with pytest.raises(FileError, match=cause):
        export_image(spot(crs=None)[0], Sun(), tmp_path / name)
    assert not list(tmp_path.iterdir())
