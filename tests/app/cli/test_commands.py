import json
from pathlib import Path

import numpy as np
import pypdf
import pytest

import geocore
from app.cli.commands import all_commands
from app.cli.reference import reference
from geocore.core.operation import OPERATIONS
from tests.conftest import ROOT


def test_a_filter_goes_from_file_to_file_in_silence(isogam, wave):
    assert isogam("upward wave.tif --height 200 up.nc --edges none") == (0, "", "")
    expected = wave.values * np.exp(-200 * 2 * np.pi / 1600)
    np.testing.assert_allclose(geocore.read("up.nc").values, expected, atol=1e-6)


def test_negative_numbers_are_values_in_any_spelling(isogam):
    assert isogam("crop wave.tif part.tif --region -1.25e3 -.5 0 5e6").status == 0
    assert (geocore.read("part.tif").x0, geocore.read("part.tif").nx) == (-1200, 12)
    assert isogam("rtp wave.tif pole.tif --inclination -53. --declination=-7").status == 0
    assert geocore.read("pole.tif").steps[0].parameters["inclination"] == -53


def test_every_operation_is_a_subcommand_with_help(isogam):
    overview = isogam("--help").out
    for name, operation in OPERATIONS.items():
        assert f"  {name.replace('_', '-')} " in overview
        status, told, _ = isogam(f"{name} --help")
        assert status == 0
        assert all(f"--{each.replace('_', '-')}" in told for each in operation.parameters)
    assert all(isogam(f"help {name}").out.startswith("usage") for name in all_commands())


def test_the_reference_is_current():
    page = (ROOT / "docs" / "operations.md").read_text(encoding="utf-8")
    assert page == reference(), "run: python -m app.cli.reference docs"


def test_info_agrees_with_an_independent_reader(isogam, data):
    name = "surveys/mount_milligan_tf.grd"
    told = json.loads(isogam(f"info '{data / name}' --json").out)
    expected = json.loads((data / "expected.json").read_text())[name]
    for key in ("nx", "ny", "x0", "y0", "dx", "dy", "nulls", "min", "max", "mean"):
        assert told[key] == pytest.approx(expected[key], rel=1e-6)
    assert (told["crs"], told["rotation"]) == ("EPSG:26710", 0)
    assert "UTM zone 10N" in isogam(f"info '{data / name}'").out


def test_json_is_strict_for_a_column_without_values(isogam):
    Path("points.csv").write_text("x,y,gravity\n1,2,NaN\n4,7,NaN\n")
    told = json.loads(isogam("info points.csv --json").out, parse_constant=pytest.fail)
    assert (told["columns"][2]["nulls"], told["columns"][2]["mean"]) == (2, None)


def test_text_on_a_lattice_is_a_grid_or_a_table_as_needed(isogam):
    rows = [f"{x},{y},{x + y}" for y in range(0, 500, 100) for x in range(0, 600, 100)]
    Path("nodes.csv").write_text("\n".join(["x,y,value", *rows]))
    assert isogam("convert nodes.csv nodes.tif --crs EPSG:32652").status == 0
    assert isogam("convert nodes.csv nodes.tsv").status == 0
    assert isogam("grid nodes.csv fine.tif --value value --cell 50 --crs EPSG:32652").status == 0
    assert (geocore.read("nodes.tif").nx, geocore.read("fine.tif").dx) == (6, 50)


def test_columns_can_be_chosen(isogam):
    Path("points.csv").write_text("name,across,up,reading\n007,1,2,3\n008,4,5,\n")
    told = isogam("info points.csv --column x=across --column Y=up").out
    assert "1 to 4; taken as x" in told
    assert "3 to 3; 1 null" in told
    assert "--column x=NAME" in isogam("grid points.csv g.tif --value reading").err


def test_convert_names_the_flag_that_a_bare_file_needs(isogam, wave):
    assert isogam("convert wave.tif bare.bin --format kier-binary").status == 0
    assert "error: --spacing: " in isogam("convert bare.bin back.tif").err
    assert isogam("convert bare.bin back.tif --spacing 125 --crs EPSG:5179 --unit mGal").status == 0
    back = geocore.read("back.tif")
    assert (back.dx, back.crs, back.unit) == (125, "EPSG:5179", "mGal")


def test_a_result_to_read_is_printed_and_parts_get_a_file_each(isogam):
    geocore.write(geocore.sample(), "sample.tif")
    layers = json.loads(isogam("spectrum sample.tif --json").out)["layers"]
    assert layers[0]["depth"] > layers[-1]["depth"] > 0
    paths = isogam("split sample.tif part.tif").out.split()
    assert paths[0] == "part_layer1.tif"
    total = sum(geocore.read(path).values for path in paths)
    np.testing.assert_allclose(total, geocore.sample().values, atol=0.1)


def test_a_map_takes_its_flags(isogam):
    assert isogam("map wave.tif wave.pdf --title 'A wave' --paper a3 --scale 20000").status == 0
    (page,) = pypdf.PdfReader("wave.pdf").pages
    assert max(page.mediabox) == pytest.approx(420 / 25.4 * 72, abs=0.1)
    assert "A wave" in page.extract_text()
    assert "1:20,000" in page.extract_text()


def test_a_warning_comes_with_the_command_that_mends_it(isogam, data):
    warning = isogam(f"info '{data}/surveys/flin_flon_tmi_geographic.tif'").err
    offered = warning.split("To do so: isogam ")[1].replace("OUT", "masked.tif")
    assert isogam(offered).status == 0
    assert geocore.read("masked.tif").statistics.nulls == 87229


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("upward wave.tif o.tif --height -5", 1, "--height: must be above 0 m"),
        ("upward wave.tif o.tif --height 1,5", 1, "--height: must be a number"),
        ("upward wave.tif o.tif", 1, "--height: is needed"),
        ("upward wave.tif o.tif --hieght 5", 2, "did you mean --height?"),
        ("upward wave.tif --height 5", 2, "required: OUT"),
        ("upward my wave.tif o.tif --height 5", 2, "in quotes"),
        ("upward absent.tif o.tif --height 5", 1, "absent.tif: does not exist"),
        ("upward absent.tif o.doc --height 5", 1, "o.doc: has no extension"),
        ("upward absent.tif no/o.tif --height 5", 1, "its folder does not exist"),
        ("upward absent.tif . --height 5", 1, "is a folder"),
        ("rtp wave.tif o.tif --mag-inclination 95", 1, "--mag-inclination: must be at most 90°"),
        ("info wave.tif --input-format doc", 1, "--input-format: "),
        ("info wave.tif --column across", 1, "--column: must be ROLE=NAME"),
        ("map wave.tif wave.tif", 1, "is also the input"),
        ("run absent.toml wave.tif --out-dir o", 1, "one of: upward-1250, "),
        ("run pole wave.tif --out-dir o --paper A3", 1, "--paper: is for maps"),
        ("upwrd wave.tif o.tif", 2, "Did you mean `isogam upward`?"),
        ("1VD wave.tif o.tif", 2, "Did you mean `isogam derivative`?"),
        ("wave.tif upward", 2, "the command comes first"),
        ("wave.tif --json", 2, "--json goes with a command"),
    ],
)
def test_a_mistake_gets_one_plain_line_and_leaves_nothing(isogam, line, status, message):
    ending = isogam(line)
    assert (ending.status, ending.out, ending.err.count("\n")) == (status, "", 1)
    assert message in ending.err
    assert [file.name for file in Path().iterdir()] == ["wave.tif"]


def test_even_a_fault_of_our_own_has_no_traceback(isogam, monkeypatch):
    monkeypatch.setattr(geocore, "write", lambda *_: 1 / 0)
    status, _, err = isogam("convert wave.tif o.tif")
    assert (status, err.count("\n")) == (1, 1)
    assert "ZeroDivisionError" in err


def test_run_reports_a_failed_file_and_does_the_others(isogam):
    Path("r.toml").write_text('[[step]]\noperation = "arithmetic"\nconstant = 5')
    Path("torn.tif").write_bytes(Path("wave.tif").read_bytes()[:300])
    status, out, err = isogam("run r.toml *.tif --out-dir out --jobs 1")
    assert (status, out.split()) == (1, [str(Path("out/wave.tif"))])
    assert "torn.tif" in err
    assert "2 files: 1 done, 1 failed." in err
    assert geocore.read("out/wave.tif").statistics.mean == pytest.approx(-5)
    assert isogam("run r.toml wave.tif --out-dir out").status == 0
