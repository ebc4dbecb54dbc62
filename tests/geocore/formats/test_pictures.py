import numpy as np
import pytest
import rasterio
from PIL import Image
from pyproj import CRS

import geocore
from geocore import FileError, IsogamWarning, ParameterError

COLOURS = np.uint8(
    [[[255, 0, 0], [0, 255, 0], [0, 0, 255]], [[0, 0, 0], [255, 255, 255], [255, 255, 0]]]
)
RGB = COLOURS.repeat(16, 0).repeat(16, 1)
WORLD = "10\n2\n3\n-10\n400000\n6000000\n"


def scan(path, mode="RGB", ending=".wld", world=WORLD):
    Image.fromarray(RGB).convert(mode).save(path)
    path.with_suffix(ending).write_text(world)
    path.with_suffix(".prj").write_text(CRS(32610).to_wkt("WKT1_ESRI"))
    return path


@pytest.mark.parametrize(
    ("name", "mode", "ending"),
    [
        ("a.png", "RGB", ".pgw"),
        ("a.png", "P", ".PGW"),
        ("a.png", "LA", ".wld"),
        ("a.png", "1", ".pngw"),
        ("a.jpg", "RGB", ".jgw"),
        ("a.jpg", "CMYK", ".jgw"),
        ("a.tif", "P", ".tfw"),
        ("a.tif", "CMYK", ".tfw"),
        ("a.tif", "L", ".tfw"),
        ("a.tif", "1", ".tfw"),
    ],
)
def test_a_scan_has_its_colours_and_its_world_files_rotation(tmp_path, name, mode, ending):
    path = scan(tmp_path / name, mode, ending)
    picture = geocore.read(path, format="picture" if name == "a.tif" else None)
    expected = np.asarray(Image.fromarray(RGB).convert(mode).convert("RGBA"))
    np.testing.assert_allclose(picture.pixels[8::16, 8::16], expected[8::16, 8::16], atol=4)
    assert (picture.name, picture.crs) == ("a", "EPSG:32610")
    assert picture.position(0.5, 0.5) == (400_000, 6_000_000)
    assert picture.position(2.5, 1.5) == (400_000 + 20 + 3, 6_000_000 + 4 - 10)


def geotiff(path, bands, **profile):
    place = {"crs": "EPSG:32610", "transform": rasterio.Affine(10, 0, 4e5, 0, -10, 6e6)}
    with rasterio.open(
        path, "w", "GTiff", 48, 32, len(bands), dtype=bands.dtype, **place, **profile
    ) as file:
        file.write(bands)
        if len(bands) == 1 and bands.dtype == np.uint8:
            file.write_colormap(1, {0: (9, 8, 7), 255: (1, 2, 3)})
    return path


def test_a_geotiff_of_16_bits_with_a_null_colour_is_read_and_written(tmp_path):
    bands = RGB.transpose(2, 0, 1).astype(np.uint16) * 257
    picture = geocore.read(
        geotiff(tmp_path / "a.tif", bands, photometric="RGB", nodata=0), format="picture"
    )
    np.testing.assert_array_equal(picture.pixels[..., :3], RGB)
    assert picture.pixels[::16, ::16, 3].tolist() == [[255, 255, 255], [0, 255, 255]]
    geocore.write(picture, tmp_path / "b.tif")
    again = geocore.read(tmp_path / "b.tif", format="picture")
    np.testing.assert_array_equal(again.pixels, picture.pixels)
    assert again.extent == ((4e5, 400_480, 5_999_680, 6e6), "EPSG:32610")


@pytest.mark.filterwarnings("ignore:.*looks like a null")
def test_a_tiff_of_colours_is_still_a_grid_unless_a_picture_is_asked_for(tmp_path):
    rgb = geotiff(tmp_path / "rgb.tif", RGB.transpose(2, 0, 1))
    with pytest.raises(ParameterError, match="holds 3 grids"):
        geocore.read(rgb)
    for path, band in ((rgb, 1), (geotiff(tmp_path / "p.tif", RGB[None, ..., 0]), None)):
        with pytest.warns(IsogamWarning, match="is a picture"):
            np.testing.assert_array_equal(geocore.read(path, band=band).values, RGB[::-1, :, 0])


def test_a_scan_with_no_system_warns_and_can_be_assigned_one(tmp_path):
    path = scan(tmp_path / "a.png")
    path.with_suffix(".prj").unlink()
    with pytest.warns(IsogamWarning, match="names no coordinate system"):
        picture = geocore.read(path)
    assert (picture.crs, geocore.assign(picture, crs="EPSG:26710").crs) == (None, "EPSG:26710")


def test_what_cannot_be_placed_or_read_is_refused_by_name(tmp_path):
    for world, cause in (("1 2 3", r"a\.wld.*six numbers"), ("0 0 0 0 1 1", r"a\.png.*no size")):
        with pytest.raises(FileError, match=cause):
            geocore.read(scan(tmp_path / "a.png", world=world))
    for path in (scan(tmp_path / "a.jpg"), scan(tmp_path / "a.png")):
        path.write_bytes(path.read_bytes()[:-40])
        with pytest.raises(FileError, match=f"{path.name}.*damaged"):
            geocore.read(path)
    scan(path).with_suffix(".wld").unlink()
    for format in (None, "picture"):
        with pytest.raises(FileError, match=r"a\.png.*world file"):
            geocore.read(path, format=format)
    with pytest.raises(FileError, match="holds measurements"):
        geocore.read(geotiff(tmp_path / "f.tif", np.ones((1, 32, 48), "f4")), format="picture")
