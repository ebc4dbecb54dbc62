import numpy as np
import pytest
from PIL import Image

import geocore
from app.cli.main import main
from geocore import Body, ParameterError, Picture, Section

BLOCK = Body(
    "Ore $x^2$",
    [(1000, -200), (3000, -200), (3000, -700), (1000, -700)],
    colour="#ff00ff",
    density=200,
)
SECTION = Section([BLOCK], ground=[(0, 0), (5000, 0)])


def millimetres_of(colour, path):
    rows, columns = np.nonzero((np.asarray(Image.open(path))[..., :3] == colour).all(axis=-1))
    # The key's swatch lies at the foot, and is left out.
    body = rows < rows[np.flatnonzero(np.diff(rows, append=10**6) > 5)[0]] + 1
    return np.ptp(columns[body]) / 10, np.ptp(rows[body]) / 10


@pytest.mark.parametrize("times", [1, 2.5])
def test_a_section_is_printed_at_its_scale_and_exaggeration(tmp_path, times):
    geocore.write(SECTION, tmp_path / "m.toml")
    flags = f"--scale 25000 --exaggeration {times} --dpi 254".split()
    assert main(["map", str(tmp_path / "m.toml"), str(tmp_path / "m.png"), *flags]) == 0
    assert millimetres_of((255, 0, 255), tmp_path / "m.png") == pytest.approx(
        (80, 20 * times), abs=0.5
    )


def test_a_picture_behind_lies_where_it_was_placed(tmp_path):
    pixels = np.zeros((40, 40, 4), np.uint8) + np.uint8([0, 255, 0, 255])
    section = SECTION.changed(picture=Picture(pixels, (25, 0, 3500, 0, -10, -100)))
    geocore.print_map(section, tmp_path / "m.png", scale=25_000, exaggeration=2, dpi=254)
    assert millimetres_of((0, 255, 0), tmp_path / "m.png") == pytest.approx((40, 32), abs=1)


def test_a_scale_that_cannot_fit_is_refused_with_one_that_would(tmp_path):
    with pytest.raises(ParameterError, match="It fits at 1:20,000"):
        geocore.print_map(SECTION, tmp_path / "m.pdf", scale=10_000, paper="A4")
