import tomllib
from dataclasses import replace

import numpy as np
import pytest

import geocore
from app.cli.main import main
from geocore import FileError, MagneticVector
from geocore.core.section import Borehole, Estimate, Observed
from tests.geocore.modelling.sections.known import dyke, dyke_anomaly, model, stations

MODEL = """\
version = 1
azimuth = 90
field = { intensity = 30000, inclination = -63, declination = -17 }

[[body]]
name = "Block"
vertices = [[2225, -50], [2775, -50], [2775, -500], [2225, -500]]
strike = [-1000, 1000]
density = 130
susceptibility = 0.01
remanence = { intensity = 0.199, inclination = 35, declination = 80 }
"""


def test_a_model_is_read_as_it_is_written(tmp_path):
    (tmp_path / "block.toml").write_text(MODEL)
    (block,) = (section := geocore.read(tmp_path / "block.toml")).bodies
    assert (section.azimuth, section.field) == (90, MagneticVector(30_000, -63, -17))
    assert (block.strike, block.density, block.remanence.declination) == ((-1000, 1000), 130, 80)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        (
            "[2775, -50], [2775, -500]",
            "[2775, -500], [2775, -50]",
            "Block.*vertices.*crosses itself",
        ),
        (", [2775, -500], [2225, -500]", "", "Block.*vertices.*three"),
        ("[2225, -50]", "[2225]", "Block.*vertices"),
        ("[2225, -50]", "[2225, nan]", "Block.*vertices"),
        ("vertices", "# vertices", "Block.*vertices: is missing"),
        ("density", "densty", "Block.*densty.*Did you mean density"),
        ("= 130", '= "heavy"', "Block.*density"),
        ("= 130", "= true", "Block.*density"),
        ("[-1000, 1000]", "[5, 5]", "Block.*strike"),
        ("[-1000, 1000]", "1000", "Block.*strike"),
        ("inclination = 35", "inclination = 135", "Block.*remanence.*inclination"),
        (", declination = 80", "", "Block.*remanence.*declination"),
        ("density = 130", "free = ['depth']", "Block.*free.*depth"),
        ("density = 130", "free = ['vertex 5']", "Block.*free"),
        ("density = 130", "bounds = { top = [0, -5] }", "Block.*bounds"),
        ("density = 130", "azimuth = 5", "Block.*azimuth.*above"),
        ("30000", "30", "field.*nT"),
        ("field =", "# field =", "field.*Block"),
        ("azimuth =", "# azimuth =", "azimuth.*Block"),
        ("version = 1", "version = 2", "version.*newer"),
        ("[[body]]", "[body]", "double brackets"),
        ("= 0.01", "= 0,01", "line 10"),
    ],
)
def test_a_mistake_is_refused_with_its_body_and_key(tmp_path, old, new, named):
    (tmp_path / "m.toml").write_text(MODEL.replace(old, new))
    with pytest.raises(FileError, match=rf"m\.toml.*{named}"):
        geocore.section_response(stations([0]), model=tmp_path / "m.toml")


def test_everything_in_a_model_survives_its_file(tmp_path):
    free = {"free": ("dip", "elevation 2"), "bounds": {"elevation 2": (None, -5.0)}}
    body = replace(dyke(strike=(-np.inf, 70), colour="#102030", **free), name='화강암 "A"\n\\')
    readings = Observed(np.arange(50.0), np.ones(50), np.arange(50) / 7, "tmi")
    section = model(
        body,
        levels={"magnetic": -1 / 3},
        ground=[(0, 1), (9, 2)],
        observed={"magnetic": readings},
        boreholes=(Borehole("B", 3, 4, 50, (("Clay", 1.0), ("Clay", 9.0))),),
        estimates=(Estimate("", "level", 1.5, None, "nT"),),
    )
    geocore.write(section, tmp_path / "m.toml")
    again = geocore.read(tmp_path / "m.toml")
    for name in ("bodies", "azimuth", "field", "levels", "ground", "boreholes", "estimates"):
        assert getattr(again, name) == getattr(section, name)
    assert (again.observed["magnetic"].values == readings.values).all()
    assert [file.name for file in tmp_path.iterdir()] == ["m.toml"]


def test_the_commands_fit_a_model_and_give_its_response(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    along = np.linspace(-2000, 2000, 101)
    geocore.write(stations(along, 50, tmi=dyke_anomaly(along, 50.0) + 25), "line.csv")
    geocore.write(model(dyke(top=-200, width=150, dip=85)), "guess.toml")
    fit = "fit-section line.csv fit.toml --model guess.toml --value tmi --free top,width,dip"
    assert main(fit.split()) == 0
    assert "Dyke dip: 60" in capsys.readouterr().err
    written = tomllib.loads((tmp_path / "fit.toml").read_text("utf-8"))
    assert np.array(written["body"][0]["vertices"]) == pytest.approx(
        np.array(dyke().vertices), abs=1
    )
    assert main(["section-response", "line.csv", "out.csv", "--model", "fit.toml"]) == 0
    out = geocore.read("out.csv")
    assert out["model_magnetic"] == pytest.approx(out["tmi"], abs=0.1)
