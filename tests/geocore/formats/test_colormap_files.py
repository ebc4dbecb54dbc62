import random

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_rgba_array

from geocore.core.errors import FileError, IsogamError
from geocore.formats.colormap_files import read_colormap

RED_TO_BLUE = [
    "{ red grn blu }\n255 0 0\n0 0 255\n",
    "{blu grn red}\n0 0 255\n255 0 0\n",
    "{ blk cyn mag yel }\n0 0 255 255\n0 255 255 0\n",
    "255,0,0\n0,0,255\n",
    "0 255 0 0 1 0 0 255\nB 0 0 0\n",
    "# a comment\n-1 255/0/0 0 gray50 L\n0 128 1e3 blue@50 ;high\nN -\n",
    "0 #FF0000 1 100/100/0/0\n",
    "# COLOR_MODEL = +HSV\n0 0 1 1 1 240 1 1\n",
    "0 0-1-1 1 240-1-1\n",
    "1 red ;granite\n2 blue ;basalt\n",
]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "table").write_bytes(text.encode(encoding))
        return read_colormap(tmp_path / "table")

    return read


def test_geosofts_viridis_is_matplotlibs(data):
    colours = to_rgba_array(read_colormap(data / "formats/colour/viridis.tbl"))
    np.testing.assert_allclose(colours, colormaps["viridis"](np.arange(256)), atol=1 / 255)


def test_a_cpts_slices_keep_their_widths(data):
    colours = 255 * to_rgba_array(read_colormap(data / "formats/colour/earth_mag.cpt"))[:, :3]
    for value, colour in {-200: (23, 1, 73), 50: (230, 145, 64), 100: (212, 37, 113)}.items():
        np.testing.assert_allclose(colours[round((value + 200) / 400 * 511)], colour, atol=3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("text", RED_TO_BLUE)
def test_each_spelling_gives_the_same_ends(read, text, encoding):
    colours = read(text.replace("\n", "\r\n"), encoding)
    assert (colours[0], colours[-1]) == ("#ff0000", "#0000ff")


def test_an_hsv_table_runs_through_the_hues(read):
    assert read(RED_TO_BLUE[7])[256].startswith("#00ff0")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# nothing\n", "holds no colours"),
        ("{ red grn blu }\n1 2 3\n", "fewer than two"),
        ("{ red grn blu }\n1 2 3\n1 2 300\n", "line 3.*from 0 to 255"),
        ("{ hue sat }\n1 2\n", "should name the columns"),
        ("0 0 255 255\n0 255 255 0\n", "should name the columns"),
        ("0 red 1 bluish\n", "line 1.*not a known colour"),
        ("5 red 6 blue\n0 red 1 blue\n", "line 2 is out of order"),
    ],
)
def test_faults_are_named(read, text, cause):
    with pytest.raises(FileError, match=cause):
        read(text)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(FileError, match=r"lost\.tbl"):
        read_colormap(tmp_path / "lost.tbl")


@pytest.mark.filterwarnings("ignore::geocore.IsogamWarning")
def test_damage_ends_in_colours_or_in_our_own_error(read):
    chance, outcomes = random.Random(1), set()
    pieces = [*"0123456789 \n-/#{};@.e\0é", "nan", "inf", "1e999", "", "b", "²"]
    for _ in range(1000):
        text = list(chance.choice(RED_TO_BLUE))
        for _ in range(chance.randint(1, 3)):
            text[chance.randrange(len(text))] = chance.choice(pieces)
        try:
            outcomes |= {len(colour) for colour in read("".join(text))}
        except IsogamError:
            outcomes.add("refused")
    assert outcomes == {len("#rrggbb"), "refused"}


@pytest.mark.parametrize(
    ("name", "colour"),
    [
        ("darkorange3", "#cd6600"),
        ("SteelBlue1", "#63b8ff"),
        ("red4", "#8b0000"),
        ("hotpink3", "#cd6090"),
        ("lightbrown", "#ebbe55"),
    ],
)
def test_a_cpt_may_name_x11_colours(tmp_path, name, colour):
    (tmp_path / "a.cpt").write_text(f"0 {name} 1 white\n")
    assert read_colormap(tmp_path / "a.cpt")[0] == colour
