import base64
import io
import subprocess
import threading
import unicodedata
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import font_manager, rc_context
from PIL import Image
from pypdf import PdfReader

from geocore.core import progress
from geocore.core.errors import Cancelled, IsogamWarning
from geocore.render.look import StyledGrid
from geocore.render.pages import fonts, marks
from geocore.render.pages.output import write_page
from geocore.render.pages.request import Map, PageRequest
from tests.geocore.render.pages.paper import (
    TITLE,
    needs_poppler,
    pixels_of,
    red_millimetres,
    square,
)
from tests.geocore.render.surfaces import drawn, hill, surface

LOPSIDED = StyledGrid(surface(lambda east, north: hill(east - 900, north - 700)))
KINDS = [pytest.param("pdf", marks=needs_poppler), "png", "tif"]


def titled(title):
    return PageRequest((Map.of(LOPSIDED, contours=True),), title, dpi=30)


@pytest.fixture
def korean():
    if fonts.printable("충주") != "충주":
        pytest.skip("no Korean font is installed")


@pytest.mark.parametrize("kind", KINDS)
def test_ten_kilometres_measure_200_millimetres_at_1_to_50_000(tmp_path, kind):
    path = tmp_path / f"map.{kind}"
    write_page(PageRequest((Map.of(square()),), scale=50_000, dpi=127), path)
    assert red_millimetres(pixels_of(path, 127), 127) == pytest.approx([200, 200], abs=0.5)
    if kind != "pdf":
        with Image.open(path) as image:
            assert image.info["dpi"] == pytest.approx((127, 127), abs=0.01)
            assert sorted(image.size) == [297 * 5, 420 * 5]


@pytest.mark.parametrize("kind", KINDS)
def test_paper_has_the_colours_of_the_screen(tmp_path, kind):
    path = tmp_path / f"map.{kind}"
    page = write_page(PageRequest((Map.of(LOPSIDED),), scale=50_000, dpi=127), path)
    (image,) = (mark for mark in page.marks if isinstance(mark, marks.Image) and mark.detail)
    left, top, right, bottom = np.rint(5 * image.points.ravel()).astype(int)
    paper = pixels_of(path, 127)[top:bottom, left:right].astype(int)
    screen = drawn(LOPSIDED, width=right - left, height=bottom - top)[::-1, :, :3]
    difference = abs(paper - screen).max(axis=-1)
    assert np.median(difference) <= 1
    assert np.percentile(difference, 98) <= 6


@pytest.mark.usefixtures("korean")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("title", [TITLE, unicodedata.normalize("NFD", TITLE), "Total field — TMI"])
def test_a_title_can_be_copied_from_the_pdf(tmp_path, title):
    with rc_context({"text.usetex": True, "font.family": "serif"}):
        write_page(titled(title), tmp_path / "map.pdf")
    (page,) = PdfReader(tmp_path / "map.pdf").pages
    assert unicodedata.normalize("NFC", title) in page.extract_text()
    assert page.get_contents().get_data().count(b" l\n") > 1000, "the contours are not vectors"


@needs_poppler
def test_poppler_keeps_a_title_with_a_dash_in_one_piece(tmp_path):
    write_page(titled("Hill — TMI"), tmp_path / "map.pdf")
    text = subprocess.check_output(["pdftotext", "-enc", "UTF-8", tmp_path / "map.pdf", "-"])
    assert "Hill — TMI" in text.decode()


@pytest.mark.usefixtures("korean")
def test_svg_has_real_text_and_the_map_the_right_way_up(tmp_path):
    page = write_page(titled(TITLE), tmp_path / "map.svg")
    svg = ElementTree.parse(tmp_path / "map.svg").getroot()
    assert TITLE in [text.text for text in svg.findall(".//{*}text")]
    assert float(svg.get("width")[:-2]) == pytest.approx(page.size[0] / 25.4 * 72)
    image = svg.findall(".//{*}image")[-1]
    content = base64.b64decode(image.get("{http://www.w3.org/1999/xlink}href").split(",")[1])
    pixels = np.asarray(Image.open(io.BytesIO(content)))
    assert float(image.get("transform").split()[3]) < 0, "its first row is not the lowest"
    assert np.array_equal(pixels, drawn(LOPSIDED, None, *pixels.shape[1::-1]))


@pytest.mark.usefixtures("korean")
def test_a_missing_font_is_named_and_then_found_once_installed(tmp_path, monkeypatch):
    manager = font_manager.fontManager
    monkeypatch.setattr(manager, "ttflist", [f for f in manager.ttflist if "DejaVu" in f.name])
    monkeypatch.setattr(fonts, "_family_of", {})
    monkeypatch.setattr(fonts, "_seen_files", set())
    with monkeypatch.context() as bare:
        bare.setattr(font_manager, "findSystemFonts", list)
        with pytest.warns(IsogamWarning, match="has 충 주.*Install Noto Sans CJK"):
            write_page(titled(TITLE), tmp_path / "map.pdf")
    write_page(titled(TITLE), tmp_path / "map.pdf")
    assert TITLE in PdfReader(tmp_path / "map.pdf").pages[0].extract_text()


@pytest.mark.parametrize("kind", ["pdf", "svg", "png", "tif"])
def test_cancelling_leaves_the_earlier_page(tmp_path, kind):
    path, cancelled = tmp_path / f"map.{kind}", threading.Event()
    path.write_text("earlier")
    monitor = progress.Monitor(lambda at: at.fraction and cancelled.set(), cancelled=cancelled)
    with progress.watching(monitor), pytest.raises(Cancelled):
        write_page(PageRequest((Map.of(LOPSIDED),), paper="A0"), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]
