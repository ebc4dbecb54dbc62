"""What makes a page fit for a client: logo, inset, rose, templates, layouts, volumes and fonts."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image as Pillow
from pypdf import PdfReader

import geocore
from app.cli.main import main
from geocore.core.feature import Feature
from geocore.core.picture import Picture
from geocore.core.volume import Volume
from geocore.render.look import StyledGrid
from geocore.render.pages.layout import lay_out
from geocore.render.pages.logo import read_logo
from geocore.render.pages.output import write_page
from geocore.render.pages.request import Map, PageRequest, PageSetup
from geocore.render.pages.rose import strike_lengths
from geocore.render.pages.template import write_template
from geocore.workflow.page_layout import PageLayout
from geocore.workflow.project import Layer, Project
from geocore.workflow.project_file import read_project, write_project
from geocore.workflow.project_pages import page_request
from geocore.workflow.stack_row import StackRow
from geocore.workflow.view import Drawing, View
from tests.geocore.render.pages.paper import (
    needs_poppler,
    pixels_of,
    red_millimetres,
    square,
    texts,
)
from tests.geocore.render.surfaces import UTM, hill, surface

HILL = surface(hill)
GREEN = (0, 200, 0)
FAULT = Feature("line", ((401e3, 4081e3), (404e3, 4085e3)), "F1", UTM, category="fault")
DYKE = Feature("line", ((405e3, 4082e3), (406e3, 4082e3)), "", UTM, category="dyke")


@pytest.fixture
def logo(tmp_path):
    Pillow.new("RGB", (60, 30), GREEN).save(tmp_path / "logo.png")
    return tmp_path / "logo.png"


def count(path, colour):
    return int((np.array(Pillow.open(path).convert("RGB")) == colour).all(axis=2).sum())


def words(path):
    return " ".join(PdfReader(path).pages[0].extract_text().split())


def said(request):
    return " ".join(text.text for text in texts(lay_out(request)))


@pytest.mark.parametrize("orientation", ["portrait", "landscape"])
def test_the_logo_and_an_inset_with_land_sea_and_marker_are_printed(tmp_path, logo, orientation):
    page = tmp_path / "page.png"
    geocore.print_map(HILL, page, logo=logo, inset=True, orientation=orientation, dpi=200)
    land, sea, marker = (247, 243, 227), (214, 232, 244), (208, 2, 27)
    assert count(page, GREEN) == pytest.approx(24 * 12 * (200 / 25.4) ** 2, rel=0.05)
    assert min(count(page, land), count(page, sea)) > 10_000
    assert count(page, marker) > 20


def test_the_rose_weighs_lines_by_their_length():
    request = PageRequest((Map.of(StyledGrid(HILL), features=(FAULT, DYKE)),), rose=True)
    lengths = strike_lengths(request)
    assert lengths[[3, 9]] == pytest.approx([5000, 1000], rel=2e-3)
    assert "Strikes of 6 km" in said(request)


def test_the_legend_lists_only_the_classes_on_the_page():
    far = replace(DYKE, vertices=((0, 0), (1, 1)))
    text = said(PageRequest((Map.of(StyledGrid(HILL), features=(FAULT, far)),)))
    assert "Fault" in text
    assert "Dyke" not in text


def test_a_pdf_embeds_truetype_fonts_alone(tmp_path):
    geocore.print_map(HILL, tmp_path / "page.pdf", title="Höhe 5°", contours=True)
    fonts = PdfReader(tmp_path / "page.pdf").pages[0]["/Resources"]["/Font"].values()
    inner = [font.get_object()["/DescendantFonts"][0].get_object() for font in fonts]
    assert {font["/Subtype"] for font in inner} == {"/CIDFontType2"}
    assert all("/FontFile2" in font["/FontDescriptor"] for font in inner)
    assert "Höhe 5°" in words(tmp_path / "page.pdf")


def test_an_impossible_scale_is_not_blamed_on_the_template(tmp_path):
    write_template(PageSetup(paper="A3"), template := tmp_path / "firm.toml")
    with pytest.raises(geocore.ParameterError, match="scale: must be above 0"):
        geocore.print_map(HILL, tmp_path / "page.pdf", template=template, scale=0)


def test_a_template_serves_the_command_and_a_batch(tmp_path, logo):
    template, grid = tmp_path / "firm.toml", tmp_path / "hill.nc"
    write_template(PageSetup(paper="A3", firm="Firm & Co", logo=read_logo(logo)), template)
    logo.unlink()
    geocore.write(HILL, grid)
    page = tmp_path / "page.pdf"
    assert main(["map", str(grid), str(page), "--template", str(template), "--client", "Us"]) == 0
    assert "Firm & Co Prepared for Us" in words(page)
    assert max(PdfReader(page).pages[0].mediabox) == pytest.approx(420 / 25.4 * 72, abs=0.1)

    (tmp_path / "up.toml").write_text('[[step]]\noperation = "upward"\nheight = 100\n')
    run = ["run", str(tmp_path / "up.toml"), str(grid), "--out-dir", str(tmp_path / "out")]
    assert main([*run, "--map", "--template", str(template)]) == 0
    (printed,) = (tmp_path / "out").glob("*.pdf")
    assert "Firm & Co" in words(printed)


@needs_poppler
def test_layouts_reopen_as_they_were_and_print_at_true_scale(tmp_path, logo):
    red = square()
    setup = PageSetup(scale=50_000, paper="A2", logo=read_logo(logo), inset=True)
    layouts = (
        PageLayout((1,), title="First", style=red.style, setup=setup),
        PageLayout((1,), title="Second", contours=True, remarks="Draft"),
    )
    project = Project((Layer(1, red.grid, look=red.look),), layouts=layouts)
    write_project(project, View(), tmp_path / "job.isogam")
    assert read_project(tmp_path / "job.isogam")[0].layouts == layouts
    page = tmp_path / "page.pdf"
    assert main(["map", str(tmp_path / "job.isogam"), str(page), "--layout", "first"]) == 0
    assert red_millimetres(pixels_of(page, 127), 127) == pytest.approx([200, 200], rel=0.0025)


def test_the_page_prints_the_stack_and_leaves_out_what_is_unticked(tmp_path):
    x, y = HILL.centre
    scan = Picture(np.full((2, 2, 4), (*GREEN, 255), np.uint8), (500, 0, x, 0, -500, y), crs=UTM)
    layers, layout = (Layer(1, HILL), Layer(2, scan)), PageLayout((1,), setup=PageSetup(dpi=100))
    for visible in (True, False):
        project = Project(layers, stack=(StackRow(), StackRow(2, visible=visible)))
        page = write_page(page_request(project, layout, Drawing()), tmp_path / "page.png")
        square_pixels = (1e6 / page.scale * 100 / 25.4) ** 2
        assert count(tmp_path / "page.png", GREEN) == pytest.approx(
            visible * square_pixels, rel=0.1
        )


def test_a_volume_prints_as_a_slice_or_as_a_section(tmp_path):
    volume = geocore.image3d(HILL.changed(unit="nT"), inclination=60, declination=0, layers=4)
    assert isinstance(volume, Volume)
    depth = float(volume.depths[1])
    geocore.print_map(volume, tmp_path / "slice.pdf", depth=depth)
    assert f"{depth:,.0f} m" in words(tmp_path / "slice.pdf")
    line = [401e3, 4083e3, 406e3, 4083e3]
    geocore.print_map(volume, tmp_path / "section.pdf", section=line, inset=True)
    assert "The section in plan" in words(tmp_path / "section.pdf")
    assert volume.unit in words(tmp_path / "section.pdf")
