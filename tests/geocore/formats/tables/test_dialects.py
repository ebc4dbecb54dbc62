"""One survey, written in many dialects, orders, units and spellings, gives one result."""

from itertools import product

import numpy as np
import pytest

import geocore
from tests.geocore.formats.tables.samples import opened, plain
from tests.geocore.formats.tables.test_delimited import SAVED
from tests.geocore.formats.tables.test_layouts import SPACED
from tests.geocore.formats.tables.test_lines import XYZ

COUNT = 30
STEPS = np.arange(COUNT)
TRUTH = {
    "longitude": -97.5 - 0.0125 * STEPS,
    "latitude": -35.25 - 0.0125 * (STEPS * 7 % COUNT),
    "height": 304.8 + 3.81 * STEPS,
    "gravity": 979_655.25 + 0.5 * STEPS,
}
STEMS = {
    "longitude": ["lon", "long", "longitude", "gps longitude"],
    "latitude": ["lat", "latitude", "gps latitude"],
    "height": ["elev", "elevation", "height", "station elevation", "ortho ht"],
    "gravity": ["gravity", "gobs", "observed gravity", "obs grav"],
}
# Each unit's spellings, and how many of it make a metre or a mGal.
UNITS = {
    "height": [("m metres meters", 1), ("ft feet usft", 1 / 0.3048), ("km", 1e-3), ("cm", 100)],
    "gravity": [("mGal milligal", 1), ("uGal microgal", 1000), ("gu um/s2", 10), ("Gal", 1e-3)],
}
SIDES = {"longitude": "W", "latitude": "S"}


def written(seed):
    """The survey as one person might write it, and the index of the row whose height is null."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    separator = pick(",", ";", "\t", "|", " ")
    mark = "." if separator == "," else pick(".", ",")
    gap, case = (
        pick("_", "-", "." if separator == " " else " "),
        pick(str.lower, str.upper, str.title),
    )
    place_of_units, null = pick("name", "brackets", "row", "remark"), random.integers(COUNT)
    groups, remarks = [[("station", "-", [f"S{n}" for n in STEPS])]], ["# Survey of 1986"]
    for role, values in TRUTH.items():
        name, unit, beside = case(pick(*STEMS[role])).replace(" ", gap), "deg", []
        if role in UNITS:
            spellings, factor = pick(*UNITS[role])
            unit, cells = pick(*spellings.split()), [f"{v * factor:.12g}" for v in values]
            if place_of_units == "remark":
                remarks.append(f"# {role} in {unit.replace('um/s2', 'gu')}")
            name += {"name": gap + unit, "brackets": f"({unit})"}.get(place_of_units, "")
        elif (style := pick("signed", "letter", "column", "minutes")) == "minutes":
            cells = [f"{int(-v)}°{-v % 1 * 60:.2f}'{SIDES[role]}" for v in values]
        else:
            ending = SIDES[role] * (style == "letter")
            cells = [f"{v if style == 'signed' else -v:.4f}{ending}" for v in values]
            beside = [(f"{role[:3]}_hem", "-", [SIDES[role]] * COUNT)] * (style == "column")
        if role == "height":
            cells[null] = pick("*", "NaN", "-99999", "-1e32", *[""] * (separator != " "))
        groups.append([(name, unit, [cell.replace(".", mark) for cell in cells]), *beside])
    names, units, cells = zip(*(c for n in random.permutation(5) for c in groups[n]), strict=True)
    rows = [names, *[units] * (place_of_units == "row"), *zip(*cells, strict=True)]
    quote = pick("", "", '"')
    lines = [separator.join(f"{quote}{cell}{quote}" for cell in row) for row in rows]
    text = pick("\n", "\r\n").join([*remarks, *lines, ""])
    return text.encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252")), null


@pytest.fixture
def small_blocks(monkeypatch):
    """Let pandas convert the numbers of a small file, as it does those of a large one."""

    def shrink(sample):
        monkeypatch.setattr("geocore.formats.tables.parsing._SAMPLE", sample)
        monkeypatch.setattr("geocore.formats.tables.parsing._BLOCK", sample)

    return shrink


@pytest.mark.filterwarnings("ignore:Results are empty")
@pytest.mark.parametrize("seed", range(60))
def test_one_survey_gives_one_anomaly(tmp_path, small_blocks, seed):
    if seed % 2:
        small_blocks(500)
    content, null = written(seed)
    table, _ = opened(tmp_path, content)
    expected = geocore.bouguer(geocore.Table(TRUTH))["simple_bouguer"].copy()
    expected[null] = np.nan
    np.testing.assert_allclose(table.positions()[:2], [TRUTH["longitude"], TRUTH["latitude"]])
    np.testing.assert_allclose(geocore.bouguer(table)["simple_bouguer"], expected, atol=1e-5)


LATE = "line,x,y,tmi\n" + "1000,1.5,2,3.25\n" * 5
CHANGING = {
    "nothing": LATE,
    "CRLF and decimal commas": LATE.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
    "nulls": LATE + "1000,*,-99999,3.25\n",
    "short row": LATE + "1000,1.5,2\n",
    "empty cells over": LATE + "1000,1.5,2,3.25,,\n",
    "decimals": LATE + "1000,1.5,2.5,3.25\n",
    "comment": LATE + "# x in km\n",
    "padded line": LATE + "0999,1.5,2,3.25\n",
    "line with decimals": LATE + "1000.10,1.5,2,3.25\n",
    "word": LATE + "1000,1.5,2,lost\n",
    "truth value": LATE + "1000,1.5,2,True\n" * 3,
    "infinity": LATE + "1000,1.5,2,inf\n",
    "zero byte": LATE + "1000,1.5,2,3\x0025\n" + "1000,1.5,2,3.25\n" * 20,
    "blank line": LATE + "\n" + "1000,1.5,2,3.25\n",
    "Fortran's exponent": LATE + "1000,1.5,2,3.25D2\n",
    "17 digits": LATE + "1000,0.30000000000000004,2,1.2345678901234567e-21\n",
    "minus zero": "lat_deg,lat_min,lon,g\n" + "1,30,2.5,3\n" * 5 + "-0,30,2.5,3\n",
    "Geosoft XYZ": XYZ,
    "fixed widths": SPACED,
}


@pytest.mark.parametrize(
    ("how", "as_plain"), [*product(SAVED, [False]), *product(CHANGING, [False, True])]
)
def test_a_file_reads_the_same_as_if_large(tmp_path, monkeypatch, small_blocks, how, as_plain):
    content = (SAVED | CHANGING)[how]
    whole, said = opened(tmp_path, content)
    small_blocks(20)
    monkeypatch.setattr("geocore.formats.tables.delimited._PLAIN_BYTES", (0, 2**20 * as_plain))
    monkeypatch.setattr("geocore.formats.tables.delimited._PLAIN_SAMPLE", 4)
    pieces, said_again = opened(tmp_path, content)
    assert (plain(pieces), said_again) == (plain(whole), said)
    assert [c.dtype for c in pieces.columns.values()] == [c.dtype for c in whole.columns.values()]
