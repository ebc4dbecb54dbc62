import datetime
from dataclasses import replace

import numpy as np
import pytest

import geocore
from geocore.core import progress
from geocore.core.data import Data
from geocore.core.step import Step
from geocore.core.survey import ColumnRecord, Survey
from geocore.formats import catalogue
from geocore.formats.files import read_for
from geocore.formats.format import Format
from tests.geocore.formats.grids.support import WRITABLE, heard, read, saved, small_grid

STEPS = (Step("rtp", {"inclination": -63.0, "edges": "predict"}, ("inclination",)),)
FACTS = {"title": '충주 <&> "x"'}
RECORD = Survey(
    quantity="magnetic anomaly",
    sensor_height=80,
    inclination=-63,
    declination=4.5,
    reduced="pole",
    date=datetime.date(1986, 4, 15),
)
NAMES = [*WRITABLE, "csv", "tsv"]
WITH_COMPANION = [name for name in NAMES if name not in ("geotiff", "netcdf")]


def recorded(name):
    if name in WRITABLE:
        return small_grid(facts=FACTS, steps=STEPS, survey=RECORD)
    columns = {"a": [4e5, 4.1e5, 4.3e5], "b": [4e6, 4.2e6, 4.3e6], "c": [1.5, 2, 3], "d": [7.5] * 3}
    return geocore.Table(
        {heading: np.array(values) for heading, values in columns.items()},
        roles={"x": "a", "y": "b", "height": "c"},
        units={"c": "ft", "d": "nT"},
        crs="EPSG:32652",
        facts=FACTS,
        steps=STEPS,
        survey=replace(RECORD, columns={"d": ColumnRecord(quantity="magnetic anomaly")}),
    )


def written(data, folder, name):
    path = folder / f"out{WRITABLE[name].extensions[0] if name in WRITABLE else '.' + name}"
    with heard():
        geocore.write(data, path, format=name)
    return path


def read_with_notes(path):
    data, notices = progress.with_notices(lambda: geocore.read(path, spacing=50))
    return data, " ".join(notice.message for notice in notices)


@pytest.mark.parametrize("name", NAMES)
def test_the_record_survives_every_format(tmp_path, name):
    data = recorded(name)
    back, notes = read_with_notes(written(data, tmp_path, name))
    assert (back.survey, dict(back.facts), back.steps) == (data.survey, FACTS, STEPS)
    assert back.steps[0].automatic == ("inclination",)
    assert "set aside" not in notes
    if name not in WRITABLE:
        assert list(back.columns) == list(data.columns)
        assert (back.roles, back.units, back.crs) == (data.roles, data.units, data.crs)
        np.testing.assert_array_equal(back.columns["c"], data.columns["c"])


@pytest.mark.parametrize("name", WITH_COMPANION)
@pytest.mark.parametrize("fault", ["file changed", "cut short", "not an object", "bad date"])
def test_a_companion_that_cannot_be_trusted_is_set_aside(tmp_path, name, fault):
    data = recorded(name)
    path = written(data, tmp_path, name)
    companion = path.with_name(path.name + ".isogam.json")
    text = companion.read_text()
    if fault == "file changed":
        if name in WRITABLE:
            other = data.with_values(data.values + 1)
        else:
            other = data.changed(columns={**data.columns, "d": np.full(3, 8.5)})
        written(other, tmp_path, name)
    damaged = {"cut short": text[:-20], "not an object": "[]"}
    companion.write_text(
        damaged.get(fault, text.replace("1986-04", "April") if "date" in fault else text)
    )
    back, notes = read_with_notes(path)
    assert (back.steps, back.survey.reduced, back.survey.date) == ((), None, None)
    assert f"{companion.name} {'describes' if fault == 'file changed' else 'is damaged'}" in notes


@pytest.mark.parametrize("name", WITH_COMPANION)
def test_overwriting_removes_the_old_companion(tmp_path, name):
    written(recorded(name), tmp_path, name)
    plain = small_grid() if name in WRITABLE else geocore.Table({"d": np.ones(3), "e": np.ones(3)})
    back, notes = read_with_notes(written(plain, tmp_path, name))
    assert (back.steps, back.survey.date, list(tmp_path.glob("*.isogam.json"))) == ((), None, [])
    assert "set aside" not in notes


@pytest.mark.parametrize("name", WRITABLE)
def test_a_total_field_keeps_its_double_precision_or_a_warning_says_so(tmp_path, name):
    grid = small_grid().with_values(51_234 + np.random.default_rng(0).random((5, 7)))
    path = tmp_path / f"out{WRITABLE[name].extensions[0]}"
    with heard() as warnings:
        geocore.write(grid, path, format=name)
    if name == "surfer6" or name.startswith("kier"):
        assert any("double precision" in w.message or "rounds" in w.message for w in warnings)
    else:
        np.testing.assert_array_equal(read(path).values, grid.values)


def test_a_registered_format_comes_first_and_is_read_unchecked(tmp_path, monkeypatch):
    layers = {"nulls": geocore.Grid(np.full((2, 2), np.nan), name="nulls"), "rows": recorded("csv")}

    def read_layer(path, hints):
        return [*layers.values()][hints.chosen(path, [*layers])]

    monkeypatch.setattr(catalogue, "_REGISTERED", {})
    catalogue.register(
        Format(
            "own", "Own", Data, (), lambda _, head: head[:1] == b"x", read_layer, holds_record=True
        )
    )
    path = saved(tmp_path, "a.csv", "x,y\n1,2\n")
    assert geocore.read(path, band=1) is layers["nulls"]
    assert read_for((geocore.Grid,), path, band="rows") is layers["rows"]
