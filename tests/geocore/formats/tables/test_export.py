import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geocore
from tests.geocore.formats.tables.samples import joined, opened, plain

CELLS = st.tuples(
    st.floats(-1e29, 1e29).filter(lambda value: not -1e29 < value <= -999),
    st.integers(-998, 2**53),
    st.floats(-900, 900) | st.just(np.nan),
    st.text("aé한7 ,;.|\"'=+-@#\t\n", max_size=6).map(lambda text: text + "q"),
)


@settings(max_examples=150)
@given(st.lists(CELLS, min_size=2, max_size=8), st.sampled_from(["csv", "tsv"]), st.booleans())
def test_a_table_comes_back_unchanged(tmp_path_factory, rows, extension, backwards):
    x, count, y, note = zip(*rows, strict=True)
    columns = {"x": x, "count": count, "y": y, "note": np.array(note, object)}
    table = geocore.Table(dict(list(columns.items())[:: -1 if backwards else 1]))
    path = tmp_path_factory.getbasetemp() / f"trip.{extension}"
    geocore.write(table, path)
    back = geocore.read(path)
    assert list(plain(back).items()) == list(plain(table).items())
    assert back["count"].dtype == np.int64


def test_a_users_file_is_written_as_it_was(tmp_path):
    text = joined().replace(",85,", ",,")
    geocore.write(opened(tmp_path, text)[0], tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == text


def test_single_precision_gains_no_digits(tmp_path):
    geocore.write(geocore.Table({"x": np.float32([0.1]), "y": [True]}), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "x,y\n0.1,1\n"


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =A1", "\t=A1"])
def test_text_never_becomes_a_formula_and_negative_numbers_stay_numbers(tmp_path, text):
    geocore.write(geocore.Table({"=x": [-1.5], "note": np.array([text])}), tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="") as file:
        assert list(csv.reader(file)) == [["'=x", "note"], ["-1.5", f"'{text}"]]


def test_korean_is_marked_for_excel(tmp_path):
    geocore.write(geocore.Table({"측점": [1], "x": [2]}), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_bytes() == "측점,x\n1,2\n".encode("utf-8-sig")


@pytest.mark.parametrize(
    ("role", "name", "unit"),
    [
        *(("height", "ELEV", unit) for unit in ("ft", "km", "cm", "mm", "yd")),
        *(("x", "X", unit) for unit in ("ft", "km")),
        *(("gravity", "g", unit) for unit in ("µGal", "µm/s²", "m/s²", "Gal", "nm/s²")),
        *(("value", "TMI", unit) for unit in ("pT", "µT", "T")),
        ("value", "simple_bouguer_2", "µGal"),
    ],
)
def test_an_unusual_unit_travels_in_the_heading(tmp_path, role, name, unit):
    table = geocore.Table({"fid": [1, 2], name: [3.5, 4.5]}, units={name: unit})
    geocore.write(table, tmp_path / "out.csv")
    alone, _ = opened(tmp_path, (tmp_path / "out.csv").read_text(), "alone.csv")
    assert (alone[role].tolist(), alone.units[alone.find(role)]) == ([3.5, 4.5], unit)
