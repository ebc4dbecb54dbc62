import struct
from dataclasses import replace

import numpy as np
import pytest

import geocore
from geocore.core.errors import FileError, ParameterError
from geocore.formats.grids.kier_binary import from_rds, to_rds
from tests.geocore.formats.grids.support import (
    heard,
    place_of,
    read,
    said,
    saved,
    small_grid,
    write,
)

FREE = [
    "C001    TMAG            총자력",
    "C002    충주            area",
    "C003    LL              origin",
    "C004    LR              direction",
    "C005    Apr. 1986       flown",
    "C006    N036D45M00S     south",
    "C007    E127D45M00S     west",
    "C008    N037D00M00S     north",
    "C009    E128D00M00S     east",
]
SIZES = ["C010           3      NX", "C011           2      NY", "C012    (2f8.2)   format", "C999"]
SCANS = ["-1234.5012345.25", "********", "    1.00     250", "   -3.00"]
ONE, MINUS_ONE, THREE = (bytes.fromhex(word) for word in ("00814000", "0081C000", "00826000"))
TAPE = b"\0\3\0\2SAMPLE" + ONE + MINUS_ONE + bytes(4) + THREE + ONE + ONE


def cards(folder, lines):
    return saved(folder, "survey.grd", "\r\n".join([*lines, "\x1a"]).encode("cp949"))


def test_cards_with_touching_overflowed_and_pointless_fields(tmp_path):
    with heard() as warnings:
        grid = geocore.read(cards(tmp_path, FREE + SIZES + SCANS))
    np.testing.assert_array_equal(grid.values, [[-1234.5, 12345.25, np.nan], [1, 2.5, -3]])
    assert place_of(grid) == (127.75, 36.75, 0.125, 0.25, 0)
    assert (grid.crs, grid.facts["date"]) == ("EPSG:4326", "1986-04-15")
    assert "asterisks" in said(warnings)
    assert "no datum" in said(warnings)


def test_the_header_cards_survive_a_journey_through_geotiff(tmp_path):
    grid = read(write(read(cards(tmp_path, FREE + SIZES + SCANS)), tmp_path, "geotiff"))
    lines = write(grid, tmp_path, "kier-cards").read_text("cp949").splitlines()
    assert lines[:9] == FREE
    assert [line.split()[1] for line in lines[9:12]] == ["3", "2", "(2f8.2)"]
    assert lines[12:] == ["C999", *SCANS[:2], "    1.00    2.50", SCANS[3]]


def test_the_corners_follow_the_grid(tmp_path):
    grid = read(cards(tmp_path, FREE + SIZES + SCANS))
    text = write(replace(grid, x0=-0.5), tmp_path, "kier-cards").read_text("cp949")
    assert "C007    W000D30M00S     west\n" in text
    projected = write(replace(grid, crs="EPSG:32652"), tmp_path, "kier-cards")
    with pytest.raises(ParameterError, match="spacing"):
        read(projected)


def test_an_upper_left_origin_is_honoured_and_not_written_back(tmp_path):
    free = [line.replace("LL", "UL") for line in FREE]
    grid = read(cards(tmp_path, free + SIZES + SCANS))
    assert list(grid.values[0]) == [1, 2.5, -3]
    np.testing.assert_array_equal(read(write(grid, tmp_path, "kier-cards")).values, grid.values)


@pytest.mark.parametrize("scans", [SCANS[:3], [*SCANS[:3], "   -3.0"], [*SCANS[:2], "    1.00"]])
def test_cards_that_are_cut_short_are_refused(tmp_path, scans):
    with pytest.raises(FileError, match="cut short"):
        read(cards(tmp_path, FREE + SIZES + scans))


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_values_that_the_usual_format_would_ruin_get_another(tmp_path, scale):
    grid = small_grid().with_values(small_grid().values * scale)
    back = read(write(grid, tmp_path, "kier-cards"), spacing=1)
    np.testing.assert_allclose(back.values, grid.values, rtol=1e-7)


def test_rds_floats_have_their_published_bytes():
    values = np.array([0, 1, -1, 3, 0.5 + 2**-23 + 2**-14, 1 - 2**-30])
    words = bytes(4) + ONE + MINUS_ONE + THREE + bytes.fromhex("01804002") + ONE
    assert to_rds(values).tobytes() == words
    assert list(from_rds(np.frombuffer(words, "u1").reshape(-1, 4))) == [*values[:5], 1]


@pytest.mark.parametrize(
    "content",
    [
        TAPE,
        TAPE.replace(b"SAMPLE", b""),
        struct.pack("<2h8f", 3, 2, 3, -1, 1, -1, 0, 3, 1, 1),
        struct.pack("<2h6f", 3, 2, 1, -1, 0, 3, 1, 1),
    ],
    ids=["tape", "tape without comment", "binary", "SHADE's binary"],
)
def test_a_binary_grid_asks_for_its_spacing(tmp_path, content):
    path = saved(tmp_path, "survey.grd", content)
    with pytest.raises(ParameterError, match=r"^spacing: .*survey\.grd"):
        read(path)
    grid = read(path, spacing=125)
    assert (grid.values.tolist(), grid.dx) == ([[1, -1, 0], [3, 1, 1]], 125)


@pytest.mark.parametrize("name", ["kier-tape", "kier-binary"])
def test_a_size_that_reads_alike_in_both_byte_orders(tmp_path, name):
    grid = geocore.Grid(np.random.default_rng(1).normal(58000, 100, (257, 257)).round())
    np.testing.assert_array_equal(read(write(grid, tmp_path, name), spacing=1).values, grid.values)


def test_the_pc_header_has_the_maximum_first(tmp_path):
    path = write(geocore.Grid([[1.0, -2.0, 7.0]]), tmp_path, "kier-binary")
    assert path.read_bytes() == struct.pack("<2h5f", 3, 1, 7, -2, 1, -2, 7)


@pytest.mark.parametrize("lines", [FREE, FREE + SIZES, [line[8:] for line in FREE]])
def test_a_tape_and_a_description_make_cards(tmp_path, lines):
    tape, description = saved(tmp_path, "tape", TAPE), cards(tmp_path, lines)
    on_reading = write(read(tape, description=description), tmp_path, "kier-cards").read_bytes()
    path = write(read(tape, spacing=1), tmp_path, "kier-cards", description=description)
    assert path.read_bytes() == on_reading
    assert on_reading.decode("cp949").splitlines()[:9] == FREE
    assert read(path).values.tolist() == [[1, -1, 0], [3, 1, 1]]


def test_a_description_adds_its_date_and_leaves_the_rest_of_the_record(tmp_path):
    grid = geocore.set_survey(
        small_grid(), date="2020-02-03", inclination=50, declination=-7, sensor_height=100
    )
    description, expected = cards(tmp_path, FREE[:5]), replace(grid.survey, date="1986-04-15")
    assert read(write(grid, tmp_path, "geotiff"), description=description).survey == expected
    assert read(write(grid, tmp_path, "geotiff", description=description)).survey == expected
